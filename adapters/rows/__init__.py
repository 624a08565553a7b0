"""The one path from rows of text to tasks and events, whatever the format of the file."""

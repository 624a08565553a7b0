"""Read-only answers about a folder: its status, summary and reasons."""

"""File formats. A reader turns bytes into rows of text, and knows nothing of what the rows mean."""

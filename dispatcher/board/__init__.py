"""The board and the report."""

"""Where the service gets its files."""

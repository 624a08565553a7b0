"""Where the service sends its moves."""

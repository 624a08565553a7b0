"""The outside world: file formats, sources and publishers."""

"""Finding and opening adapters by their entry points."""

"""The long-running service. `daemon` has its lifecycle, and `steps` says when the engine decides what."""

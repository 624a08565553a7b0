"""Facts and moves in the order of time."""

"""The coarse model: which trains run from where, and which boxes take which way to them."""

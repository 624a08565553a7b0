"""From a window to a checked plan, with a proven bound."""

"""The dispatcher's decisions, and when each is due."""

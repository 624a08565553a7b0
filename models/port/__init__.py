"""The site: what the port has, and when and how fast it works."""

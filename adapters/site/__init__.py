"""Reading the site file."""

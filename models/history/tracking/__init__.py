"""Following what the crews report: the true present, the forecast from it, and how long moves really take."""

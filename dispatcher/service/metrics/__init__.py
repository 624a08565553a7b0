"""`/metrics`. Gauges are read from the stored state, so they survive a restart."""

"""The port and its mathematics: no files, network or logging set-up."""

"""The program: the step, its store, the service and the command line."""

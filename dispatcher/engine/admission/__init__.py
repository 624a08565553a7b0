"""A file's rows, judged against what earlier files said. `check`, `simulate` and the service all use this."""

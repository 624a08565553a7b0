"""Where everything is, and what each box still has to do."""

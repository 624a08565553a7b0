"""One sparse model in, one result out."""

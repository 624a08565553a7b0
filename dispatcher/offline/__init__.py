"""The engine with no service around it: simulate, verify and what-if."""

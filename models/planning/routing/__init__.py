"""The routing kernel: integer tables in, timed routes and lifts out. It imports nothing else of ours.

Its functions use only integers, loops and tables, so one source runs compiled by numba and as plain Python, with the
same results.
"""

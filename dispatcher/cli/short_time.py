"""Times as a reader at the terminal wants them."""


def short_time(iso: str) -> str:
    """Site time to the minute, without its offset."""
    return iso[:16].replace("T", " ")

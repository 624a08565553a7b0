"""Reading a user's file, with a refusal in place of an OSError."""

from pathlib import Path

from adapters import limits
from adapters.problems import refusal


def read_within_limit(path: Path) -> bytes:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise refusal(path, limits.TOO_LARGE)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # A pipe has no size to ask for.
    except OSError as error:
        raise refusal(path, cannot_read(error)) from None
    if len(data) > limits.FILE_BYTES:
        raise refusal(path, limits.TOO_LARGE)
    return data


def cannot_read(error: OSError) -> str:
    return f"the file cannot be read: {(error.strerror or type(error).__name__).lower()}"


def storable(name: str) -> str:
    """A file's name need not be valid Unicode, but logs and the store need it to be."""
    return name.encode("utf-8", "replace").decode()

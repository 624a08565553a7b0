"""Writing a file so that it is either whole or absent, even after a power cut."""

import os
from pathlib import Path
from zlib import crc32


def write_atomically(path: Path, data: bytes) -> None:
    """Write, fsync, rename. The draft is a dotfile ending in .tmp; a retry reuses the one that a crash left."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{crc32(os.fsencode(path.name)):08x}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Make the renames in a folder durable. Windows has no way to ask for that."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

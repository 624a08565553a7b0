"""Each job has a process of its own, so that one that crashes or runs out of memory takes no other with it."""

import os
import pickle
import shutil
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from dispatcher.logs import set_up_logs

_LOG, _FAILURE = "log.txt", "failure.txt"


class Outcome(NamedTuple):
    """The files travel with it, as a cluster need not share a disk."""

    files: dict[str, bytes]
    failure: str | None


def perform_apart(pickled_job: bytes) -> Outcome:
    """It starts a plain subprocess, which even Dask's daemonic workers may do."""
    with TemporaryDirectory(prefix="itt-study-", ignore_cleanup_errors=True) as name:
        folder, command = Path(name), [sys.executable, "-P", "-m", __name__, name]
        with (
            (folder / _LOG).open("wb") as log,
            suppress(BrokenPipeError),  # The exit code tells of a process that died before it read its job.
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log, process_group=0) as process,
        ):
            assert process.stdin
            process.stdin.write(pickled_job)
            process.stdin.flush()
            process.wait()
        code = process.wait()
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    ending = f"its process was killed by signal {-code}" if code < 0 else f"its process ended with code {code}"
    return Outcome(files, files.pop(_FAILURE, ending.encode()).decode() if code else None)


def _serve(folder: Path) -> None:
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_parent, args=[folder], daemon=True).start()
    set_up_logs(readable=True)
    try:
        job.perform(folder)
    except Exception as error:
        traceback.print_exc()
        (folder / _FAILURE).write_text(f"{type(error).__name__}: {error}", "utf-8", "replace")
        sys.exit(1)


def _end_with_the_parent(folder: Path) -> None:
    os.read(sys.stdin.fileno(), 1)  # Only the parent holds the other end.
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))

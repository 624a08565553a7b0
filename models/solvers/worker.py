"""The solver's process: jobs in on standard input, reports out on standard output."""

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue

from models.solvers.messages import Finished, Interrupt, Job, Report

SEAT_RELEASE_SECONDS = 0.3
"""How long Gurobi gets to hand back its licence seat before its process ends."""


def serve(backend: str) -> None:
    # Whatever a solver prints must not reach the pipe.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    jobs: SimpleQueue[tuple[Job, threading.Event] | None] = SimpleQueue()

    def listen() -> None:
        # Only the parent holds the other end, so the input ends when the parent does, however it dies.
        interrupted = threading.Event()
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if isinstance(message, Interrupt):
                    interrupted.set()
                else:
                    interrupted = threading.Event()
                    jobs.put((message, interrupted))
        finally:
            interrupted.set()
            jobs.put(None)
            time.sleep(SEAT_RELEASE_SECONDS if backend == "gurobi" else 0)
            os._exit(0)

    def send(report: Report) -> None:
        with suppress(BrokenPipeError):  # The parent has died: there may still be a seat to hand back.
            pickle.dump(report, pipe)
            pipe.flush()

    threading.Thread(target=listen, daemon=True).start()
    module = f"{__package__}.{backend}"
    with suppress(ImportError):  # The first job reports it.
        import_module(module)
    while work := jobs.get():
        job, interrupted = work
        try:
            last = import_module(module).solve(job, send, interrupted)
        except Exception as error:
            last = Finished("failed", f"{type(error).__name__}: {error}")
        send(last)
    import_module(module).release()
    os._exit(0)


if __name__ == "__main__":
    serve(sys.argv[1])

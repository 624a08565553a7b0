"""The solver's process: jobs in on standard input, reports out on standard output."""

import os
import pickle
import sys
import threading
import time
from importlib import import_module
from queue import SimpleQueue

from models.solvers.messages import Finished, Job, Report

SEAT_RELEASE_SECONDS = 0.3
"""How long Gurobi gets to hand back its licence seat before its process ends."""


def serve(backend: str) -> None:
    # Whatever a solver prints must not reach the pipe.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    jobs: SimpleQueue[Job] = SimpleQueue()
    busy, dismissed = threading.Event(), threading.Event()

    def listen() -> None:
        # Only the parent holds the other end, so the input ends when the parent does, however it dies.
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            dismissed.set()
            patience = time.monotonic() + SEAT_RELEASE_SECONDS
            while backend == "gurobi" and busy.is_set() and time.monotonic() < patience:
                time.sleep(0.005)
            os._exit(0)

    def send(report: Report) -> None:
        pickle.dump(report, pipe)
        pipe.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job = jobs.get()
        busy.set()
        try:
            last = import_module(f"models.solvers.{backend}").solve(job, send, dismissed)
        except Exception as error:
            last = Finished("failed", f"{type(error).__name__}: {error}")
        busy.clear()
        send(last)


if __name__ == "__main__":
    serve(sys.argv[1])

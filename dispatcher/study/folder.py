"""A study's output folder."""

from pathlib import Path

from adapters.io.atomic_write import write_atomically
from adapters.io.safe_csv import csv_bytes
from adapters.problems import refusal
from dispatcher.study.jobs import BOUNDS
from dispatcher.study.tables import Tables

PAGE = "study.html"
_TABLES = ("runs", "handling", "trains", "failures", "horizons", "findings", "means")


def claim_folder(out: Path) -> None:
    """Only an earlier study's files are overwritten."""
    try:
        for name in () if (out / BOUNDS).is_dir() else (PAGE, *(f"{table}.csv" for table in _TABLES)):
            if (out / name).exists():
                raise refusal(out, f"it holds a {name} that no study wrote: choose another folder for --out")
        (out / BOUNDS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal(out, f"it cannot be used as the output folder: {error.strerror}") from None


def write_tables(tables: Tables, out: Path) -> None:
    """A table with no rows has no file, not even one from an earlier call."""
    for name in _TABLES:
        if rows := tables.get(name):
            write_atomically(out / f"{name}.csv", csv_bytes([*rows[0]], ([*row.values()] for row in rows), bom=True))
        else:
            (out / f"{name}.csv").unlink(missing_ok=True)

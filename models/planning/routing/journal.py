"""Every change to a schedule goes through `write`, so that a failed or refused one can be undone."""

from models.planning.routing.memory import address_of, store
from models.planning.routing.tables import JOURNAL, RANDOM, WORK, Column, Tables


def write(t: Tables, column: Column, row: int, value: int) -> None:
    if column[row] != value:
        scratch = t.scratch
        entry = scratch.cells[JOURNAL]
        scratch.addresses[entry] = address_of(column, row)
        scratch.values[entry] = column[row]
        scratch.cells[JOURNAL] = entry + 1
        column[row] = value


def add(t: Tables, column: Column, row: int, amount: int) -> None:
    write(t, column, row, column[row] + amount)


def undo(t: Tables, mark: int) -> None:
    """Back to when the journal had `mark` entries."""
    scratch = t.scratch
    entry = scratch.cells[JOURNAL]
    while entry > mark:
        entry -= 1
        store(scratch.addresses[entry], scratch.values[entry])
    scratch.cells[JOURNAL] = mark


def keep(t: Tables) -> None:
    t.scratch.cells[JOURNAL] = 0


def is_full(t: Tables) -> bool:
    """A change must then fail. Beyond its room the journal has enough for any one stop or box."""
    return t.scratch.cells[JOURNAL] > t.scratch.journal_room


def count_work(t: Tables, amount: int) -> None:
    """Searches end on this count, so that a slower machine finds the same plan."""
    t.scratch.cells[WORK] += amount


def random_below(t: Tables, limit: int) -> int:
    """Marsaglia's 32-bit xorshift, whose numbers never overflow."""
    state = t.scratch.cells[RANDOM]
    state ^= (state << 13) & 0xFFFFFFFF
    state ^= state >> 17
    state ^= (state << 5) & 0xFFFFFFFF
    t.scratch.cells[RANDOM] = state
    return (state * limit) >> 32

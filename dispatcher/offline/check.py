"""What would come of some files: by themselves, or if they were sent to a service now."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from adapters.problems import InputRefused, Problem
from adapters.reading import Reading
from dispatcher.engine.admission.rows import Admission, demand_first
from dispatcher.engine.intake import take_in
from dispatcher.engine.site_change import put_in_force
from dispatcher.store.clock import present_of
from dispatcher.store.scratch import scratch_copy
from models.events import Event
from models.history.facts import Fact, apply_fact
from models.port.site import Site
from models.state.state import State
from models.times import Instant

Read = Callable[[Instant], list[Reading]]
"""Reads the files as if they arrived then."""


class Checked(NamedTuple):
    now: Instant
    readings: list[Reading]
    site_problems: list[Problem]


def checked_alone(site: Site, read: Read, now: Instant) -> Checked:
    readings = Admission(site).admit_all(read(now), now)
    # With no move made, only an event can keep a row from doing what it says.
    if any(isinstance(news, Event) for reading in readings for _, news in reading.entries):
        state = State(site)
        rows = [(readings[index], *entry) for index in demand_first(readings) for entry in readings[index].entries]
        for reading, row, news in sorted(rows, key=lambda item: item[2].announced):
            notes = apply_fact(state, Fact(news.announced, news))
            reading.problems += (Problem("warning", *reading.place_of(row), None, note) for note in notes)
    return Checked(now, readings, [])


def checked_against(folder: Path, site: Site, site_file: str, read: Read) -> Checked:
    """The service's own code takes the site and the files, into a copy of its store."""
    with scratch_copy(folder) as store:
        now, ledger, site_problems = max(present_of(store), store.feeds.last_known()), store.ledger(), []
        try:
            ledger = put_in_force(site, store, ledger, now, site_file)
        except InputRefused as refused:
            site_problems = refused.problems
        readings = Admission(site, store, ledger).admit_all(read(now), now)
        files = {store.feeds.add(readings[index], "file", now): readings[index] for index in demand_first(readings)}
        for row, note in take_in(store.feeds.waiting(now), store, ledger, now).notes:
            file, number = store.feeds.place_of(row.number)
            if file in files:
                files[file].problems.append(Problem("warning", *files[file].place_of(number), None, note))
    return Checked(now, readings, site_problems)

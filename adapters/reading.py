"""What one demand or event file said."""

from dataclasses import dataclass, field
from typing import NamedTuple

from adapters.problems import Problem
from models.demand import Task
from models.events import Event


class Entry(NamedTuple):
    """A good row."""

    row: int | None
    news: Task | Event


@dataclass
class Reading:
    file: str
    entries: list[Entry] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

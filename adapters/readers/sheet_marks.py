"""What a person sees in a sheet beside its values, and the workbook parser does not pass on."""

from dataclasses import dataclass, field

Place = tuple[int, int]
"""A row, from 1, and a column, from 0."""


@dataclass
class SheetMarks:
    formats: dict[Place, str] | None = None
    """The number formats that change a meaning: "time", or the zeros that pad a number. None if they are unknown."""
    errors: dict[Place, str] = field(default_factory=dict)
    """What is shown in place of a value, as #N/A."""
    struck: set[Place] = field(default_factory=set)
    partly_struck: set[Place] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    merged_down: dict[Place, int] = field(default_factory=dict)
    """By its first cell, the last row of each merged range."""

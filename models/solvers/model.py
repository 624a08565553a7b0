"""A sparse mixed-integer model, built once and read by either solver. It always maximises."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

Terms = Iterable[tuple[int, float]]
Bounds = dict[int, tuple[float, float]]
"""The lower and upper bound of some columns."""
ZERO = 1e-4
"""A value of a solution that is this near a whole number is that number."""


@dataclass
class Model:
    name: str
    column_names: list[str] = field(default_factory=list)
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    gain: list[float] = field(default_factory=list)
    integer: list[bool] = field(default_factory=list)
    row_names: list[str] = field(default_factory=list)
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)
    row_starts: list[int] = field(default_factory=lambda: [0])
    entry_columns: list[int] = field(default_factory=list)
    entry_values: list[float] = field(default_factory=list)

    @property
    def columns(self) -> int:
        return len(self.column_names)

    @property
    def rows(self) -> int:
        return len(self.row_names)

    def relaxed(self) -> "Model":
        return replace(self, name=f"{self.name}-relaxed", integer=[False] * len(self.integer))

    def bounds_of(self, columns: Iterable[int], others: Bounds) -> tuple[list[float], list[float]]:
        """The lower and the upper ones, where `others` replace the model's."""
        both = [others.get(column, (self.lower[column], self.upper[column])) for column in columns]
        return [float(lower) for lower, _ in both], [float(upper) for _, upper in both]

    def add_column(
        self, name: str, *, lower: float = 0, upper: float = math.inf, gain: float = 0, integer: bool = False
    ) -> int:
        self.column_names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.gain.append(gain)
        self.integer.append(integer)
        return self.columns - 1

    def add_row(self, name: str, terms: Terms, *, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Require `lower` <= the sum of `terms` <= `upper`. A column may appear more than once."""
        summed: dict[int, float] = {}
        for column, value in terms:
            summed[column] = summed.get(column, 0) + value
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        self.entry_columns.extend(summed)
        self.entry_values.extend(summed.values())
        self.row_starts.append(len(self.entry_columns))

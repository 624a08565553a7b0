"""The study file's format: a site, demand or a recipe, and the values to vary."""

import math
from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from adapters.io.toml_lines import KeyPath
from adapters.io.validation import faults
from adapters.problems import nearest
from dispatcher.study.changes import Change
from dispatcher.study.recipe import Recipe
from models.port.tables import Name, Table

MOST_RUNS = 10_000

Factor = dict[str, Change]
"""The options of one thing to vary, by name."""


class StudyFile(Table):
    format: Literal[1]
    title: Name
    site: str
    demand: tuple[str, ...] = ()
    recipe: Recipe | None = None
    seeds: int = Field(1, ge=1, le=1000, strict=True)
    vary: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_one_kind_of_demand(self) -> Self:
        if bool(self.demand) == bool(self.recipe):
            raise ValueError("give either demand, a list of files, or a [recipe]")
        if self.demand and self.seeds > 1:
            raise ValueError("seeds needs a [recipe]: files of demand are the same for every seed")
        return self

    def factors(self) -> tuple[dict[str, Factor], list[tuple[KeyPath, str]]]:
        """What `[vary]` says, and every fault in it."""
        found: list[tuple[KeyPath, str]] = []
        factors = {name: _factor(name, given, found) for name, given in self.vary.items()}
        found += self._clashes(factors)
        if (runs := self.seeds * math.prod(map(len, factors.values()))) > MOST_RUNS:
            found.append((("vary",), f"this makes {runs:,} runs, and a study may have {MOST_RUNS:,}"))
        return factors, found

    def _clashes(self, factors: dict[str, Factor]) -> Iterator[tuple[KeyPath, str]]:
        owners: dict[str, str] = {}
        for name, factor in factors.items():
            for key in sorted({key for change in factor.values() for key in change.model_fields_set}):
                if owners.setdefault(key, name) != name:
                    yield ("vary", name), f"{key} is already varied by vary.{owners[key]}"
                if key == "demand_teu" and not self.recipe:
                    yield ("vary", name), "demand_teu needs a [recipe]"


def _factor(name: str, given: object, found: list[tuple[KeyPath, str]]) -> Factor:
    """A list gives the values of the key `name`. A table gives named options, each of which may set any keys."""
    if fault := _fault_of_form(name, given):
        found.append((("vary", name), fault))
        return {}
    factor: Factor = {}
    assert isinstance(given, list | dict)
    options = given if isinstance(given, dict) else {str(value): {name: value} for value in given}
    for option, keys in options.items():
        try:
            factor[option] = Change.model_validate(keys)
        except ValidationError as error:
            under: KeyPath = ("vary", name, option) if isinstance(given, dict) else ("vary",)
            found += (((*under, *path), cause) for path, cause in faults(error, Change, show_values=True))
    return factor


def _fault_of_form(name: str, given: object) -> str | None:
    if not given or not isinstance(given, list | dict):
        return "should be a list of values, such as [4, 6, 8], or a table of named options"
    if isinstance(given, dict):
        return None
    if name not in Change.model_fields:
        return f"this cannot be varied{nearest(name, Change.model_fields)}"
    if any(isinstance(value, list | dict) for value in given):
        return f"each of these needs a name: under [vary.{name}], write NAME = {{ {name} = ... }}"
    return "a value is listed twice" if len(set(given)) < len(given) else None

"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Problem:
    """`row` is numbered as a spreadsheet would number it. A problem of the whole file has none."""

    level: Literal["error", "warning"]
    file: str
    row: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else None, self.column]
        return f"{', '.join(part for part in place if part)}: {self.message}"


class InputRefused(Exception):
    """The call or an input cannot be used. The command line lists the problems and exits 2."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(file: object, message: str) -> InputRefused:
    """A refusal with one error, about a whole file, folder or option."""
    return InputRefused([Problem("error", str(file), None, None, message)])


def has_error(problems: Iterable[Problem]) -> bool:
    return any(problem.level == "error" for problem in problems)

"""What is wrong with an input, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal


@dataclass(frozen=True, slots=True)
class Problem:
    """`row` is numbered as a spreadsheet would; in a site file it is the line. A whole file's problem has none."""

    level: Literal["error", "warning"]
    file: str
    row: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        unit = "line" if self.file.endswith(".toml") else "row"
        place = [self.file, f"{unit} {self.row}" if self.row else None, self.column]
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


def quoted(text: str) -> str:
    """A user's value, short enough for a message, and with no character that could not be shown or stored."""
    text = text.replace("\v(", " (")  # A reader's note on a cell, which keeps it from being read as plain text.
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the choices most like it, else the first few."""
    known = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word[:60].casefold(), known, n=3):
        return f" (nearest: {', '.join(known[choice] for choice in close)})"
    some = [*list(known.values())[:12], *["…"] * (len(known) > 12)]
    return f" (there are: {', '.join(some)})" if some else ""

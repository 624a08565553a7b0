"""The site file: TOML in; a `Site`, or every problem, out."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from adapters.feasibility.port import flaws
from adapters.io.files import read_within_limit
from adapters.io.text import decode
from adapters.io.toml_lines import KeyPath, TomlLines
from adapters.io.validation import faults, key_name
from adapters.problems import InputRefused, Problem, nearest, quoted, refusal
from adapters.rows.columns import DEMAND, EVENTS, TRANSPORT_MODE
from models.demand import Task
from models.port.site import Site
from models.times import Instant


def read_site(path: Path) -> Site:
    return parse_site(read_within_limit(path), str(path))


def parse_site(data: bytes, name: str) -> Site:
    text, assumed = decode(data, name)
    if assumed:
        _refuse_foreign_text(text, name)
    tables = _parse_toml(unicodedata.normalize("NFC", text), name)
    found = list(_unknown_feed_columns(tables))
    try:
        site = Site.model_validate(tables)
    except ValidationError as error:
        found[:0] = faults(error, Site, show_values=True)
    if found:
        lines = TomlLines(text)
        raise InputRefused(
            Problem("error", name, _line_of(lines, path, cause), key_name(path), cause) for path, cause in found
        )
    return site


def site_warnings(site: Site, path: Path, now: Instant, tasks: Iterable[Task] = ()) -> list[Problem]:
    """The parts of the port that can never work, each with its line in the file that `site` was read from."""
    found = list(flaws(site, now, tasks))
    lines = TomlLines(decode(read_within_limit(path), str(path)).text if found else "")
    return [Problem("warning", str(path), lines.of_key(key), key_name(key), cause) for key, cause in found]


def _refuse_foreign_text(text: str, name: str) -> None:
    """A guessed code page may misspell a name. In a comment that does no harm."""
    for number, line in enumerate(text.split("\n"), 1):
        if not re.sub(r"""#[^"']*$|^\s*#.*""", "", line).isascii():
            cause = "this line is not UTF-8, so its letters cannot be told for certain: save the file as UTF-8"
            raise InputRefused([Problem("error", name, number, None, cause)])


def _parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise refusal(name, "not valid TOML: it is nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = int(place[1]) if place else None
        cause = f"not valid TOML: {error}"
        if line and re.search("[\u2018\u2019\u201c\u201d\xa0]", text.split("\n")[line - 1]):
            cause += "; the line has curly quotes or a no-break space, so type it again in a plain text editor"
        raise InputRefused([Problem("error", name, line, None, cause)]) from None


def _unknown_feed_columns(tables: dict[str, Any]) -> Iterator[tuple[KeyPath, str]]:
    ours = [*DEMAND, *EVENTS]
    feeds = tables.get("feeds")
    for index, feed in enumerate(feeds if isinstance(feeds, list) else ()):
        for key, known in (("columns", [*ours, TRANSPORT_MODE]), ("defaults", ours)):
            given = feed.get(key) if isinstance(feed, dict) else None
            for column in given if isinstance(given, dict) else ():
                if column not in known:
                    cause = f"{quoted(column)} is not a column of demand or events{nearest(column, known)}"
                    yield ("feeds", index, key, column), cause


def _line_of(lines: TomlLines, path: KeyPath, cause: str) -> int | None:
    """A fault between tables has no key, but it quotes the name at fault."""
    name = re.search(r'"([^"]+)"', cause)
    return lines.of_key(path) or (lines.of_name(name[1]) if name and not path else None)

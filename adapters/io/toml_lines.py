"""Finding the line of a key in TOML text, which tomllib does not keep."""

import re
from collections import Counter

KeyPath = tuple[str | int, ...]

_KEY = r"""(?:"[^"]*"|'[^']*'|[\w-]+)"""
_DOTTED = rf"{_KEY}(?:\s*\.\s*{_KEY})*"
_TABLE = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?$")
_PAIR = re.compile(rf"\s*({_DOTTED})\s*=")


class TomlLines:
    def __init__(self, text: str) -> None:
        self._lines = ["" if line.lstrip().startswith("#") else line for line in text.split("\n")]
        self._starts: dict[KeyPath, int] = {}
        table: KeyPath = ()
        entries: Counter[KeyPath] = Counter()
        for number, line in enumerate(self._lines, 1):
            if header := _TABLE.match(line):
                *parents, last = _keys(header[2])
                table = ()
                for key in parents:
                    table += (key,)
                    table += (entries[table] - 1,) if entries[table] else ()
                table += (last,)
                if header[1] == "[[":
                    self._starts.setdefault(table, number)
                    entries[table] += 1
                    table += (entries[table] - 1,)
                self._starts.setdefault(table, number)
            elif pair := _PAIR.match(line):
                self._starts.setdefault(table + _keys(pair[1]), number)

    def of_key(self, path: KeyPath) -> int | None:
        """The key's line, else that of the nearest table around it."""
        depth = next((n for n in range(len(path), 0, -1) if path[:n] in self._starts), 0)
        if not depth:
            return None
        line = self._starts[path[:depth]]
        if depth < len(path) and isinstance(index := path[depth], int):
            end = min((start for start in self._starts.values() if start > line), default=len(self._lines) + 1)
            inline_tables = [n for n in range(line, end) for _ in range(self._lines[n - 1].count("{"))]
            return inline_tables[index] if index < len(inline_tables) else line
        return line

    def of_name(self, name: str) -> int | None:
        """The line that holds this name, if just one does."""
        word = re.compile(rf"(?<![\w-]){re.escape(name)}(?![\w-])")
        found = [number for number, line in enumerate(self._lines, 1) if word.search(line)]
        return found[0] if len(found) == 1 else None


def _keys(dotted: str) -> tuple[str, ...]:
    return tuple(key.strip("\"'") for key in re.findall(_KEY, dotted))

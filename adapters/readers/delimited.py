"""CSV and TSV, with any usual separator."""

import csv
import re
from collections.abc import Iterator

from adapters.document import Document, Row, Table
from adapters.problems import Problem, refusal

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_BINARY = re.compile("[\0-\b]")
_OTHER_FORMATS = {"%PDF": "a PDF", "<": "XML or a web page", "{\\rtf": "a text document"}


class DelimitedReader:
    """CSV and TSV."""

    def recognises(self, document: Document) -> bool:
        return len(_BINARY.findall(document.text[:500].rstrip("\0"))) < 3

    def tables(self, document: Document) -> Iterator[Table]:
        """One table for each separator: the right one is that which gives a header."""
        text = document.text.rstrip("\0")
        if not text.strip():
            raise refusal(document.name, "the file is empty: even with no rows, it needs its header")
        for start, what in _OTHER_FORMATS.items():
            if text[:100].lstrip().startswith(start):
                raise refusal(document.name, f"this is {what}, whatever its name: save it as CSV or xlsx")
        lines = text.split("\n")
        separators = [separator for separator in _SEPARATORS if separator in text] or [","]
        if (declared := _DECLARED.fullmatch(lines[0])) and declared[1] not in '" ':
            # Excel obeys this line and does not show it, so it has no row number.
            separators, lines = [declared[1]], lines[1:]
        for separator in separators:
            problems: list[Problem] = []
            yield Table(_rows(document.name, lines, separator, problems), problems)


def _rows(file: str, lines: list[str], separator: str, problems: list[Problem]) -> Iterator[Row]:
    """A quote that is never closed spoils its own row, and not the rows that it would swallow."""
    number = position = 0
    while position < len(lines):
        line, taken = lines[position], 1
        number += 1
        if '"' not in line:
            yield number, line.split(separator)
        elif record := _quoted_record(lines, position, separator):
            cells, taken = record
            yield number, cells
        else:
            cause = 'a cell opens a quote (") and does not close it, or is far too long'
            problems.append(Problem("error", file, number, None, cause))
        position += taken


def _quoted_record(lines: list[str], first: int, separator: str) -> tuple[list[str], int] | None:
    """Its cells, and how many lines they take."""
    source = (f"{lines[position]}\n" for position in range(first, len(lines)))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
        broken = [cell for cell in cells if "\n" in cell]
        if broken:
            record = re.sub(r'" +(?=[,;\t|]|$)', '"', "\n".join(lines[first : first + reader.line_num]))
            next(csv.reader([record], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    # Two stray quotes, such as ditto marks, make valid CSV of the whole rows between them.
    width = max(len(cells) - 1, 4)
    if any(line.count(separator) >= width for cell in broken for line in cell.split("\n")[1:]):
        return None
    return cells, reader.line_num

"""CSV for spreadsheets, in which no cell can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Where the list separator is a semicolon, a spreadsheet starts a new cell after one, whatever our quotes say.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])|^(?=[\t\r])""")


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]], *, bom: bool = False) -> bytes:
    """UTF-8. Excel needs the `bom` to know that; most programs are better off without it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(as_text, header))
    writer.writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig" if bom else "utf-8", "replace")


def as_text(cell: object) -> object:
    """An apostrophe goes before text that a spreadsheet would run. Numbers stay numbers."""
    return cell if cell is None or isinstance(cell, int | float) else _FORMULA.sub(r"\1'", str(cell))

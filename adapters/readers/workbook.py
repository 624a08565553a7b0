"""Workbooks: xlsx, xlsb, xls and ods.

They are parsed in a process of their own. The parser allocates a sheet's whole rectangle at once, and aborts its
process when it cannot, so one stray cell or damaged length could otherwise end the service.
"""

import io
import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

from adapters import limits
from adapters.document import Document, Table
from adapters.problems import Problem, quoted, refusal

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "the workbook or archive is damaged or cut short"
_LOCKED = "the workbook is locked with a password: save it without one"


class WorkbookReader:
    """Excel and OpenDocument workbooks."""

    def recognises(self, document: Document) -> bool:
        return document.data.startswith((_ZIP, _COMPOUND_FILE))

    def tables(self, document: Document) -> Iterator[Table]:
        if document.data.startswith(_ZIP):
            _refuse_unless_it_unpacks(document)
        else:
            _refuse_other_compound_files(document)
        sheets = _parse_apart(document)
        if not sheets:
            raise refusal(document.name, "the workbook is empty: even with no rows, it needs its header")
        for line in sheets:
            sheet = json.loads(line)
            notes = [Problem("warning", document.name, row, None, note) for row, note in sheet["notes"]]
            table = Table(sheet["rows"], notes, f"sheet {sheet['name']}")
            for row, column in sheet["merged"]:
                table.merged_down.setdefault(column, []).append(row)
            yield table


def _refuse_unless_it_unpacks(document: Document) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise refusal(document.name, f"{_DAMAGED}: send it again") from None
    if unpacked > limits.UNPACKED_BYTES:
        raise refusal(document.name, f"the workbook unpacks to more than {limits.UNPACKED_BYTES // 10**6} MB: split it")


def _refuse_other_compound_files(document: Document) -> None:
    """They are told by the name of a stream in them."""
    for stream, cause in (
        ("EncryptedPackage", _LOCKED),
        ("__substg1.0_", "this is a mail in Outlook's own format: save it as .eml, or send its attachment"),
    ):
        if stream.encode("utf-16-le") in document.data:
            raise refusal(document.name, cause)


def _parse_apart(document: Document) -> list[bytes]:
    # Started from the folder that holds our packages, it finds them and nothing of the caller's working folder.
    command = [sys.executable, "-m", "adapters.readers.workbook_process"]
    home = Path(__file__).parents[2]
    try:
        run = subprocess.run(
            command, input=document.data, capture_output=True, timeout=limits.WORKBOOK_SECONDS, cwd=home
        )
    except subprocess.TimeoutExpired:
        raise refusal(
            document.name, f"the workbook was not read in {limits.WORKBOOK_SECONDS} s: save it as CSV"
        ) from None
    if run.returncode == 0:
        return run.stdout.splitlines()
    said = run.stderr.decode(errors="replace").strip()
    if "memory" in said.lower() or "Cell limit" in said:
        cure = "delete any stray cells far below or beside the table, or save it as CSV"
        raise refusal(document.name, f"the workbook is damaged, or a sheet is too large to read: {cure}")
    if "password" in said.lower():
        raise refusal(document.name, _LOCKED)
    cause = quoted(said.rpartition("\n")[2].rpartition("Error: ")[2])
    raise refusal(document.name, f"{_DAMAGED} ({cause}): send it again")

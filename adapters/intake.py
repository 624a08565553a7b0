"""Reading a demand or event file, in any format. Bad input gives problems, never an exception."""

from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from adapters import limits
from adapters.archives import Part, Unpacker
from adapters.document import Document
from adapters.io.files import read_within_limit, storable
from adapters.plugins.entry_points import PluginError, installed, is_built_in, load
from adapters.problems import InputRefused, Problem, quoted, refusal
from adapters.protocols import Delivery, Reader
from adapters.reading import Entry, Reading
from adapters.rows.columns import Subject
from adapters.rows.names import Names
from adapters.rows.table import read_tables
from models.port.settings import Feed
from models.port.site import Site
from models.times import Instant

# A workbook is told by its bytes, so it goes before the formats that decode text. Any other text is taken for CSV.
_BUILT_IN_ORDER = {"workbook": 1, "copino": 2, "codeco": 3, "dcsa": 4, "json": 5, "csv": 6}


def read_path(path: Path, site: Site, arrival: Instant, expect: Subject | None = None) -> Reading:
    try:
        data = read_within_limit(path)
    except InputRefused as refused:
        return Reading(str(path), problems=refused.problems)
    return read_bytes(str(path), data, site, arrival, expect=expect)


def read_delivery(delivery: Delivery, site: Site, arrival: Instant) -> Reading:
    if delivery.refusal:
        return Reading(delivery.name, problems=refusal(delivery.name, delivery.refusal).problems)
    reading = read_bytes(delivery.name, delivery.data, site, arrival, delivery.content_type)
    if delivery.warning:
        reading.problems.insert(0, Problem("warning", reading.file, None, None, delivery.warning))
    return reading


def read_bytes(
    name: str,
    data: bytes,
    site: Site,
    arrival: Instant,
    content_type: str | None = None,
    expect: Subject | None = None,
) -> Reading:
    """Every good row, in file order. The columns tell demand from events; a row's `announced` defaults to `arrival`."""
    name = storable(name)
    warnings: list[Problem] = []
    try:
        if len(data) > limits.FILE_BYTES:
            raise refusal(name, limits.TOO_LARGE)
        plugins, built_in = _readers(name, warnings)
        unpacker = Unpacker(lambda part: any(reader.recognises(_document(part, site)) for reader in plugins))
        parts = unpacker.files_in(Part(name, data, content_type))
        readings = (_read(_document(part, site), plugins + built_in, site, arrival, expect) for part in parts)
        reading = next(readings) if parts[0].name == name else _joined(name, readings)
        warnings += unpacker.problems
    except Exception as error:
        reading = _failed(name, error)
    reading.problems[:0] = warnings
    return reading


def _read(document: Document, readers: list[Reader], site: Site, arrival: Instant, expect: Subject | None) -> Reading:
    try:
        reader = next((reader for reader in readers if reader.recognises(document)), None)
        if reader is None:
            raise refusal(document.name, "no installed reader knows this format: send CSV, a workbook, JSON or EDIFACT")
        reading = read_tables(document, reader.tables(document), site, arrival, expect)
    except Exception as error:
        return _failed(document.name, error)
    reading.problems[:0] = _doubted_letters(document, reading)
    return reading


def _failed(name: str, error: Exception) -> Reading:
    """A plugin's reader may fail in any way, and one file must not stop the service."""
    if not isinstance(error, InputRefused):
        error = refusal(name, f"the reader failed on this file: {type(error).__name__}: {quoted(str(error))}")
    return Reading(name, problems=error.problems)


def _joined(name: str, readings: Iterable[Reading]) -> Reading:
    whole, before, broadcasts = Reading(name), 0, set()
    for part in readings:
        whole.parts.append((before, part.file))
        whole.problems += part.problems
        whole.obstacles |= {(row or 0) + before: problem for row, problem in part.obstacles.items()}
        whole.entries += [Entry((row or 0) + before, news) for row, news in part.entries]
        whole.revisions += [replace(revision, row=revision.row + before) for revision in part.revisions]
        whole.messages += [
            replace(message, first_row=message.first_row + before, last_row=message.last_row + before)
            for message in part.messages
        ]
        rows = [row or 0 for row, _ in part.entries[-1:]] + [revision.row for revision in part.revisions[-1:]]
        broadcasts |= {part.is_broadcast} if rows else set()
        before += max([0, *rows, *(message.last_row for message in part.messages[-1:])])
        if len(whole.entries) + len(whole.revisions) + len(whole.problems) > limits.ROWS:
            raise refusal(name, limits.TOO_MANY_ROWS)
    if len(broadcasts) > 1:
        raise refusal(name, "it holds a terminal's reports beside other files: send them apart")
    whole.is_broadcast = any(broadcasts)
    return whole


def _document(part: Part, site: Site) -> Document:
    return Document(part.name, part.data, part.content_type, _feed_for(part, site), Names(site).words)


def _feed_for(part: Part, site: Site) -> Feed:
    """By the file's own name, else by that of the archive or mail that holds it."""
    for name in (part.name, *reversed(part.within)):
        base = PurePath(name).name.casefold()
        if feed := next((feed for feed in site.feeds if fnmatchcase(base, feed.match.casefold())), None):
            return feed
    return Feed(match="*")


def _readers(file: str, warnings: list[Problem]) -> tuple[list[Reader], list[Reader]]:
    """The plugins' and the built-in. Plugins are asked first, so one can take over a sender's odd CSV."""
    plugins: list[Reader] = []
    built_in: list[Reader] = []
    for point in sorted(installed("reader"), key=lambda p: _BUILT_IN_ORDER.get(p.name, 0) if is_built_in(p) else 0):
        try:
            (built_in if is_built_in(point) else plugins).append(load("reader", point)())
        except PluginError as error:
            warnings.append(Problem("warning", file, None, None, str(error)))
    return plugins, built_in


def _doubted_letters(document: Document, reading: Reading) -> list[Problem]:
    """A guessed code page matters only in an id: any other name is checked against the site."""
    if not document.assumed_encoding:
        return []
    cause = f"the file is not UTF-8, and is taken to be {document.assumed_encoding}"
    return [
        Problem("warning", document.name, row, None, f"{cause}: if the id is not {quoted(news.id)}, save it as UTF-8")
        for row, news in reading.entries
        if not news.id.isascii()
    ]

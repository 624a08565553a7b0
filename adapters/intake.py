"""Reading a demand or event file, in any format. Bad input gives problems, never an exception."""

from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from adapters import limits
from adapters.document import Document
from adapters.io.files import read_within_limit, storable
from adapters.plugins.entry_points import PluginError, installed, is_built_in, load
from adapters.problems import InputRefused, Problem, quoted, refusal
from adapters.protocols import Delivery, Reader
from adapters.reading import Reading
from adapters.rows.columns import Subject
from adapters.rows.names import Names
from adapters.rows.table import read_tables
from models.port.settings import Feed
from models.port.site import Site
from models.times import Instant

# A workbook is told by its bytes, so it goes before the formats that decode text. Any other text is taken for CSV.
_BUILT_IN_ORDER = {"workbook": 1, "copino": 2, "json": 3, "csv": 4}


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
    document = Document(name, data, content_type, _feed_for(name, site), Names(site).words)
    warnings: list[Problem] = []
    try:
        if len(data) > limits.FILE_BYTES:
            raise refusal(name, limits.TOO_LARGE)
        reading = read_tables(document, _reader_for(document, warnings).tables(document), site, arrival, expect)
    except InputRefused as refused:
        reading = Reading(name, problems=refused.problems)
    except Exception as error:  # A plugin's reader may fail in any way, and one file must not stop the service.
        cause = f"the reader failed on this file: {type(error).__name__}: {quoted(str(error))}"
        reading = Reading(name, problems=refusal(name, cause).problems)
    reading.problems[:0] = warnings + _doubted_letters(document, reading)
    return reading


def _feed_for(name: str, site: Site) -> Feed:
    base = PurePath(name).name.casefold()
    return next((feed for feed in site.feeds if fnmatchcase(base, feed.match.casefold())), Feed(match="*"))


def _reader_for(document: Document, warnings: list[Problem]) -> Reader:
    """Plugins are asked first, so one can take over a sender's odd CSV."""
    for point in sorted(installed("reader"), key=lambda p: _BUILT_IN_ORDER.get(p.name, 0) if is_built_in(p) else 0):
        try:
            reader: Reader = load("reader", point)()
        except PluginError as error:
            warnings.append(Problem("warning", document.name, None, None, str(error)))
            continue
        if reader.recognises(document):
            return reader
    raise refusal(document.name, "no installed reader knows this format: send CSV, a workbook, JSON or COPINO")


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

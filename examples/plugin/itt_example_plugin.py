"""A reader for one sender's XML, and a publisher that lists the trains."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from itt_dispatcher import (
    AdapterOptions,
    Batch,
    Document,
    Table,
    csv_bytes,
    refusal,
    table_of_records,
    write_atomically,
)


class OrderReader:
    """XML with one <order> a task."""

    def recognises(self, document: Document) -> bool:
        return document.suffix == ".xml"

    def tables(self, document: Document) -> Iterator[Table]:
        try:
            orders = ElementTree.fromstring(document.data).iter("order")
        except ElementTree.ParseError as error:
            raise refusal(document.name, f"not valid XML: {error}") from None
        yield table_of_records(document, enumerate((order.attrib for order in orders), 1))


class DepartureList:
    """Lists the trains that each batch sends."""

    class Options(AdapterOptions):
        folder: Path = Path("departures")

    def __init__(self, options: Options, folder: Path) -> None:
        self._folder = folder / options.folder

    def publish(self, batch: Batch) -> None:
        trains = [move for move in batch.moves if move["kind"] == "train" and move["action"] in ("depart", "revoke")]
        rows = [(move["action"], move["resource"], move["start"], move["to"], len(move["boxes"])) for move in trains]
        table = csv_bytes(("action", "train", "departs", "to", "boxes"), rows)
        write_atomically(self._folder / f"{batch.name}.csv", table)

    def close(self) -> None:
        """It holds nothing open."""

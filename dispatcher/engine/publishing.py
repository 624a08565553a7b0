"""A stored batch as publishers get it."""

from datetime import tzinfo

from adapters.move_files import move_record
from adapters.protocols import Batch
from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from dispatcher.store.streams import stream_numbers
from models.times import iso


def batch_of(store: Store, record: BatchRecord, zone: tzinfo) -> Batch:
    moves = [move_record(move, zone) for move in store.batches.moves_of(record)]
    return Batch(
        record.sequence, iso(record.step, zone), record.name, moves, stream_numbers(store.database, record.sequence)
    )

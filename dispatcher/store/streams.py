"""Each move's number among all that were ever published for its kind and resource, by which a consumer sees a loss."""

from collections import Counter

from dispatcher.store.database import Database


def number_in_streams(database: Database, batch: int) -> None:
    """For the transaction that adds the batch. The counts are kept apart, so that they outlive old moves."""
    query = (
        "SELECT number, kind, resource, coalesce(last, 0) FROM moves LEFT JOIN streams USING (kind, resource)"
        " WHERE batch = ? ORDER BY number"
    )
    last: Counter[tuple[str, str]] = Counter()
    numbered = []
    for number, kind, resource, before in database.rows(query, batch):
        last[kind, resource] = max(last[kind, resource], before) + 1
        numbered.append((last[kind, resource], number))
    database.run_many("UPDATE moves SET in_stream = ? WHERE number = ?", numbered)
    database.run_many("INSERT OR REPLACE INTO streams VALUES (?, ?, ?)", [(*stream, n) for stream, n in last.items()])


def stream_numbers(database: Database, batch: int) -> list[int]:
    return [number for (number,) in database.rows("SELECT in_stream FROM moves WHERE batch = ? ORDER BY number", batch)]

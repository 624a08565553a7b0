"""What was committed: batches of moves, in the order in which publishers send them."""

import json
import secrets
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC
from typing import Any, Literal, NamedTuple

from dispatcher.store.database import Database
from dispatcher.store.encoding import MOVE_COLUMNS, PUBLISHED_COLUMNS, decode, encode, move_from_row, move_row
from dispatcher.store.streams import number_in_streams
from models.history.renaming import Renaming
from models.moves import Move
from models.planning.plan import Quality
from models.times import EPOCH, NEVER, Instant, local

BatchKind = Literal["step", "revocation", "replan"]

_MARK_LETTERS, _MARK_LENGTH = "0123456789abcdefghjkmnpqrstvwxyz", 6


class BatchRecord(NamedTuple):
    """`period_end` is how far the committed plan reaches with it; `committed` is on the dispatcher's clock."""

    sequence: int
    kind: BatchKind
    name: str
    step: Instant
    period_end: Instant
    committed: Instant
    moves: int
    revoked: int
    quality: Quality | None


class Batches:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._suffix = ""

    def make_names_unique(self) -> None:
        """End each new move's id and batch's name with a random mark.

        A restored backup cannot know which numbers were used after it was made, nor even that it is one.
        """
        self._suffix = "-" + "".join(secrets.choice(_MARK_LETTERS) for _ in range(_MARK_LENGTH))

    def numbered(self, moves: Sequence[Move]) -> list[Move]:
        """The moves, which have their `step`, with ids that were never used."""
        query = "SELECT count(*) FROM moves WHERE id BETWEEN ? AND ?"
        stamps = {step: _stamp(step).replace("00Z", "Z") for step in {move.step for move in moves}}
        used = Counter({step: self._database.value(query, f"{s}-", f"{s}.") for step, s in stamps.items()})
        result = []
        for move in moves:
            used[move.step] += 1
            result.append(move._replace(id=f"{stamps[move.step]}-{used[move.step]:04}{self._suffix}"))
        return result

    def add(
        self,
        kind: BatchKind,
        step: Instant,
        period_end: Instant,
        now: Instant,
        moves: Sequence[Move],
        quality: Quality | None = None,
    ) -> BatchRecord:
        revoked = [(move.revokes,) for move in moves if move.revokes]
        with self._database.transaction():
            last = self.last()
            sequence = last.sequence + 1 if last else 1
            # A repair can come after the next period was published, and its name must still sort after that one's.
            stamp = max(_stamp(step), last.name.partition("-")[0] if last else "")
            counts = sum(move.is_an_order for move in moves), len(revoked)
            name = f"{stamp}-{sequence:08}{self._suffix}"
            record = BatchRecord(sequence, kind, name, step, period_end, now, *counts, quality)
            self._database.run(
                "INSERT INTO batches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", *record[:-1], quality and encode(quality)
            )
            self._database.run_many(
                f"INSERT INTO moves (batch, is_standing, {MOVE_COLUMNS}) VALUES (?, ?{', ?' * len(Move._fields)})",
                [(sequence, move.is_an_order, *move_row(move)) for move in moves],
            )
            self._database.run_many("UPDATE moves SET is_standing = 0 WHERE id = ?", revoked)
            # A revocation is a copy of the move as it was published, whatever has been renamed since.
            self._database.run(
                "UPDATE moves AS copy SET (resource, source, target, starts, ends, boxes) = (SELECT resource, source,"
                " target, coalesce(first_starts, starts), coalesce(first_ends, ends), coalesce(first_boxes, boxes)"
                " FROM moves WHERE id = copy.revokes)"
                " WHERE batch = ? AND revokes IS NOT NULL",
                sequence,
            )
            number_in_streams(self._database, sequence)
        return record

    def set_standing(self, names: Iterable[str], *, stands: bool) -> None:
        """For moves whose revocation is withheld."""
        self._database.run_many("UPDATE moves SET is_standing = ? WHERE id = ?", [(stands, name) for name in names])

    def track(self, moves: Sequence[Move]) -> None:
        """Store the true or expected course of these moves. One that was revoked stands again."""
        self._database.run_many(
            "UPDATE moves SET first_starts = coalesce(first_starts, starts), first_ends = coalesce(first_ends, ends),"
            " first_boxes = coalesce(first_boxes, boxes), is_standing = 1,"
            " starts = ?, ends = ?, boxes = ?, ordered = ?, progress = ? WHERE id = ?",
            [(m.start, m.end, json.dumps(m.boxes), m.ordered, m.progress, m.id) for m in moves],
        )

    def begun_since(self, since: Instant) -> list[tuple[Move, Instant]]:
        """The moves whose start was reported, each with the start that it was first published with."""
        query = f"SELECT first_starts, {MOVE_COLUMNS} FROM moves WHERE starts >= ? AND +progress IN ('started', 'done')"
        return [(move_from_row(row[1:]), row[0]) for row in self._database.rows(query, since)]

    def amendments_of(self, batch: BatchRecord) -> list[tuple[str, str, int]]:
        """How many of its moves revoke or retime another, by action and reason."""
        query = "SELECT action, reason, count(*) FROM moves WHERE batch = ? AND reason IS NOT NULL GROUP BY 1, 2"
        return [(action, reason, count) for action, reason, count in self._database.rows(query, batch.sequence)]

    def last_timed(self, limit: int) -> list[Move]:
        """The latest moves of which both the start and the end were reported."""
        return self._moves_where("progress = 'done' ORDER BY number DESC LIMIT ?", limit)

    def last(self, kind: BatchKind | None = None) -> BatchRecord | None:
        query = "SELECT * FROM batches WHERE kind = coalesce(?, kind) ORDER BY sequence DESC LIMIT 1"
        return next(map(_record, self._database.rows(query, kind)), None)

    def last_plan(self) -> BatchRecord | None:
        """The last step or replan."""
        query = "SELECT * FROM batches WHERE quality IS NOT NULL ORDER BY sequence DESC LIMIT 1"
        return next(map(_record, self._database.rows(query)), None)

    def after(self, sequence: int, limit: int = -1) -> list[BatchRecord]:
        query = "SELECT * FROM batches WHERE sequence > ? ORDER BY sequence LIMIT ?"
        return [_record(row) for row in self._database.rows(query, sequence, limit)]

    def first_plan_since(self, committed: Instant) -> BatchRecord | None:
        """The first step or replan that was committed then or later."""
        query = "SELECT * FROM batches WHERE quality IS NOT NULL AND committed >= ? ORDER BY sequence LIMIT 1"
        return next(map(_record, self._database.rows(query, committed)), None)

    def last_sequence(self) -> int:
        return self._database.value("SELECT max(sequence) FROM batches") or 0

    def cursor(self, publisher: str) -> int:
        """The last batch that the publisher has sent."""
        return self._database.value("SELECT sequence FROM cursors WHERE publisher = ?", publisher) or 0

    def move_cursor(self, publisher: str, sequence: int) -> None:
        self._database.run("INSERT OR REPLACE INTO cursors VALUES (?, ?)", publisher, sequence)

    def moves_of(self, batch: BatchRecord) -> list[Move]:
        """As they were published."""
        return self._as_published("batch = ? ORDER BY number", batch.sequence)

    def add_renaming(self, edition: int, renaming: Renaming) -> None:
        """Moves of earlier editions are then read in the new names, except by `moves_of` and `page`."""
        self._database.run("INSERT INTO renamings VALUES (?, ?)", edition, encode(renaming))

    def revoked_for(self, causes: Iterable[str], since: Instant) -> set[tuple[str, str | None]]:
        """Each of these ids that has had moves revoked, with each vehicle or train of those moves."""
        clause = "starts >= ? AND cause IN (SELECT value FROM json_each(?))"
        return {(str(m.cause), m.carrier) for m in self._as_published(clause, since, json.dumps(list(causes)))}

    def standing(self, since: Instant = EPOCH, before: Instant = NEVER) -> list[Move]:
        clause = "is_standing AND starts >= ? AND starts < ? ORDER BY starts, ends, number"
        return self._moves_where(clause, since, before)

    def standing_of_task(self, task: str, since: Instant, before: Instant) -> list[Move]:
        """Those with a box whose id begins with the task's."""
        clause = "is_standing AND starts >= ? AND starts < ? AND instr(boxes, ?) ORDER BY starts, ends, number"
        return self._moves_where(clause, since, before, json.dumps(task)[:-1])

    def standing_lifts_and_departures(self, since: Instant, before: Instant) -> list[Move]:
        clause = "is_standing AND starts >= ? AND starts < ? AND (action = 'depart' OR resource GLOB '*/crane-*')"
        return self._moves_where(clause, since, before)

    def published(self, since: Instant = EPOCH) -> list[Move]:
        """Revoked moves and their revocations too."""
        return self._renamed(self._as_published("coalesce(first_starts, starts) >= ? ORDER BY number", since))

    def page(
        self, after: int, limit: int, resource: str | None, start: Instant, end: Instant, only_standing: bool
    ) -> list[tuple[int, Move]]:
        """Moves in the order of publication, each with its place in that order. Standing ones are as tracked."""
        columns = MOVE_COLUMNS if only_standing else PUBLISHED_COLUMNS
        query = (
            f"SELECT number, {columns} FROM moves WHERE number > ?1 AND is_standing >= ?6"
            " AND (?3 IS NULL OR ?3 IN (resource, vehicle)) AND (ends > ?4 OR starts = ?4) AND starts < ?5"
            " ORDER BY number LIMIT ?2"
        )
        rows = self._database.rows(query, after, limit, resource, start, end, only_standing)
        return [(row[0], move_from_row(row[1:])) for row in rows]

    def first_form(self, move: Move) -> Move:
        """Before tracking changed its times or boxes."""
        return self._as_published("id = ?", move.id)[0]

    def was_revoked(self, move: Move) -> bool:
        query = "SELECT 1 FROM moves WHERE starts >= ? AND revokes = ?"
        return bool(self._database.value(query, move.step, move.id))

    def move(self, name: str) -> Move | None:
        return next(iter(self._moves_where("id = ?", name)), None)

    def _moves_where(self, clause: str, *values: object) -> list[Move]:
        rows = self._database.rows(f"SELECT {MOVE_COLUMNS} FROM moves WHERE {clause}", *values)
        return self._renamed(list(map(move_from_row, rows)))

    def _renamed(self, moves: list[Move]) -> list[Move]:
        for edition, body in self._database.rows("SELECT edition, body FROM renamings ORDER BY edition"):
            renaming = decode(Renaming, body)
            moves = [renaming.move(move) if move.edition < edition else move for move in moves]
        return moves

    def _as_published(self, clause: str, *values: object) -> list[Move]:
        return [
            move_from_row(row)
            for row in self._database.rows(f"SELECT {PUBLISHED_COLUMNS} FROM moves WHERE {clause}", *values)
        ]


def _record(row: Any) -> BatchRecord:
    return BatchRecord._make((*row[:-1], row[-1] and decode(Quality, row[-1])))


def _stamp(at: Instant) -> str:
    return local(at, UTC).strftime("%Y%m%dT%H%M%SZ")

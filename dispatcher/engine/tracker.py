"""Taking the crews' reports in. What they say is stored with their moves, so a replay never reads them again."""

from collections.abc import Sequence
from typing import NamedTuple

from dispatcher.engine.admission.targets import too_old
from dispatcher.store import Store
from dispatcher.store.feeds import Waiting
from models.events import Event
from models.history.causes import Cause, revocations
from models.history.facts import says_the_same
from models.history.ledger import Ledger
from models.history.tracking.durations import Durations, learnt_from
from models.history.tracking.follow import Followed, Follower
from models.history.tracking.forecast import Known
from models.history.tracking.order import crew_of, turn_of
from models.history.tracking.progress import is_followed, move_confirmed_by, reported, unreported
from models.moves import Move
from models.port.site import Site
from models.times import EPOCH, HOUR, MINUTE, Instant

_LOOK_SECONDS = MINUTE
"""With no report, the forecast is made again so often."""
_LEARN_SECONDS = HOUR
_MOVES_LEARNT_FROM = 5000
_SHARE_OF_NEWS = 0.02
"""Learning takes longer the more is known, and so few new reports change nothing."""


class Tracked(NamedTuple):
    """Nothing of it is stored yet."""

    ledger: Ledger
    changed: list[Move]
    revocations: list[Move]
    retimings: list[Move]
    spent: list[Waiting]
    notes: list[tuple[Waiting, str]]
    reporters: dict[str, bool]

    @property
    def loses_a_train(self) -> bool:
        return any(move.resource in self.ledger.state.trains for move in self.revocations)


def durations_of(store: Store, ledger: Ledger) -> Durations:
    return learnt_from(ledger.site, store.batches.last_timed(_MOVES_LEARNT_FROM))


class Tracker:
    def __init__(self, store: Store) -> None:
        self._store, self._follower = store, Follower()
        self._looked = self._learnt = EPOCH
        self._durations, self._heard_since = Durations(), 0
        self._learnt_of: Site | None = None
        self._passed_on: set[int] = set()

    def next_look(self, ledger: Ledger) -> Instant | None:
        """When the lack of a report next changes the forecast."""
        if not ledger.site.planning.tracking:
            return None
        looked = self._looked
        due = [
            move.start if move.progress is None else move.end
            for move in ledger.moves
            if move.progress is None or (move.progress == "started" and move.end >= looked)
        ]
        return max(min(due) + 1, looked + _LOOK_SECONDS) if due else None

    def has_stored(self, now: Instant) -> None:
        self._looked = now

    def learn(self, ledger: Ledger) -> Durations:
        if self._learnt_of is not ledger.site or self._heard_since >= _SHARE_OF_NEWS * self._durations.overall.reports:
            self._durations, self._learnt_of, self._heard_since = durations_of(self._store, ledger), ledger.site, 0
        return self._durations

    def follow(self, rows: Sequence[Waiting], ledger: Ledger, now: Instant) -> Tracked:
        """It leaves the rows that are no reports, and the reports on boxes that confirm no move."""
        if not self._learnt <= now < self._learnt + _LEARN_SECONDS:
            self.learn(ledger)
            self._learnt = now
        reports = _Reports(self._store, ledger, now)
        spent = [row for row in rows if reports.take(row)]
        self._heard_since += len(spent)
        self._passed_on = {row.number for row in rows} - {row.number for row in spent}
        causes, known = reports.causes, Known(self._durations, reports.reporters)
        result = self._follower.follow(ledger, {name: reports.moves[name] for name in causes}, causes, known, now)
        revoked = _revocations(ledger, result, causes, now)
        return Tracked(
            result.ledger, result.changed, revoked, result.retimings, spent, reports.notes, reports.reporters
        )

    def awaits(self, row: Waiting, site: Site) -> bool:
        """Whether the row may be for tracking, and came after `follow` last looked."""
        news = row.news
        may_be_its = isinstance(news, Event) and site.planning.tracking and (news.cancelled or is_followed(site, news))
        return may_be_its and row.number not in self._passed_on


class _Reports:
    """The rows of one turn, and the moves as they leave them."""

    def __init__(self, store: Store, ledger: Ledger, now: Instant) -> None:
        self.moves, self.reporters = {move.id: move for move in ledger.moves}, dict(store.settings.reporters)
        self.causes: dict[str, str] = {}
        """By move, the id of the last report on it."""
        self.notes: list[tuple[Waiting, str]] = []
        self._store, self._ledger, self._now = store, ledger, now
        self._taken: dict[str, Event] = {}

    def take(self, row: Waiting) -> bool:
        """False for a row that is not for tracking."""
        report, site = row.news, self._ledger.site
        if not (isinstance(report, Event) and (report.cancelled or is_followed(site, report))):
            return False
        earlier = self._earlier(report.id)
        if earlier and (report.announced < earlier.announced or says_the_same(report, earlier)):
            return True
        if earlier:
            self._take_back(row, earlier)
        move = None if report.cancelled else self._subject_of(report)
        if isinstance(move, str):
            self.notes.append((row, move))
        elif move:
            self._apply(row, report, move)
        if is_taken := bool(move or (earlier and report.cancelled)):
            self._taken[report.id] = report
        return is_taken

    def _earlier(self, name: str) -> Event | None:
        if name in self._ledger.state.events:
            return None
        last = self._taken.get(name) or next(iter(self._store.feeds.last_reports([name])), None)
        return None if last and last.cancelled else last

    def _take_back(self, row: Waiting, report: Event) -> None:
        move = self._subject_of(report)
        if not (isinstance(move, Move) and move.id in self.moves and move.is_reported):
            if row.news.cancelled:
                self.notes.append((row, move if isinstance(move, str) else "no move rests on that report"))
        elif self._store.batches.was_revoked(move):
            self.notes.append((row, f"{move.id} was revoked, and still counts as made: report where its boxes are"))
        else:
            self.moves[move.id] = unreported(move, report, self._store.batches.first_form(move))
            self.causes[move.id] = report.id

    def _apply(self, row: Waiting, report: Event, move: Move) -> None:
        if move.id not in self.moves:
            self.notes.append((row, f"{move.id} was revoked, and is now taken as made all the same"))
        if not report.is_about_a_box:
            crew, has_start = crew_of(self._ledger.site, move), report.kind == "move_started" or move.is_reported
            self.reporters[crew] = self.reporters.get(crew, True) and has_start
        self.moves[move.id], self.causes[move.id] = reported(move, report, self._now), report.id

    def _subject_of(self, report: Event) -> Move | str | None:
        """The move that the report is about, or why it is set aside."""
        moves, ledger = self.moves, self._ledger
        if report.is_about_a_box:
            own = [move for move in moves.values() if report.target in move.boxes]
            move = move_confirmed_by(report, own)
            if move is None and (later := next((m for m in own if m.is_reported and m.start > report.end), None)):
                return f"{report.target} has moved since, in {later.id}, so this changes nothing"
            return move
        move = moves.get(report.target) or self._store.batches.move(report.target)
        if move is None or min(move.start, report.end) < ledger.since:
            return too_old(ledger)
        if move.action == "depart" and move.id not in moves:
            # A train leaves once, under whichever of its orders the crew saw last.
            return next((m for m in moves.values() if (m.action, m.resource) == ("depart", move.resource)), move)
        return move


def _revocations(before: Ledger, result: Followed, reports: dict[str, str], now: Instant) -> list[Move]:
    """Each has as its cause the last report on a move that it waited for."""
    if not result.revoked:
        return []
    last: dict[tuple[str, str], str] = {}
    given = {}
    for move in before.moves:
        turn = turn_of(before.site, move)
        cause = reports.get(move.id) or next((last[queue] for queue in turn.waits_for if queue in last), None)
        last |= dict.fromkeys(turn.holds, cause) if cause else {}
        given[move.id] = Cause("move_late", cause)
    return revocations(before, result.ledger, [move for move in result.revoked if move.id in given], [], given, now)

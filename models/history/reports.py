"""Reports of late moves that come only after a train has left with boxes that waited on them.

Taken at its word, such a report would undo the departure, and send cranes to unload a train that is gone. That the
train left shows that the time was made up, so the report is set aside.
"""

from collections.abc import Sequence

from models.events import Event
from models.history.facts import Fact
from models.history.replay import replay
from models.moves import Move
from models.state.state import State


def overtaken_reports(
    base: State, known: Sequence[Fact], moves: Sequence[Move], new: Sequence[Fact]
) -> dict[Event, Move]:
    """Each such report among the `new` facts, with the departure. `known` are the facts that were taken in before."""
    late = {fact.news: fact for fact in new if isinstance(fact.news, Event) and fact.news.kind == "move_late"}
    others = [*known, *(fact for fact in new if not (isinstance(fact.news, Event) and fact.news in late))]

    def undone(*reports: Fact) -> list[Move]:
        return [move for move, _ in replay(base, [*others, *reports], moves).refused if move.action == "depart"]

    def left_meanwhile(departures: list[Move], report: Event) -> list[Move]:
        return [move for move in departures if report.end < move.start < late[report].known]

    by_all = undone(*late.values()) if late else []
    suspects = [report for report in late if left_meanwhile(by_all, report)]
    anyway = set(undone()) if suspects else set()
    found = (
        (report, left_meanwhile([m for m in undone(late[report]) if m not in anyway], report)) for report in suspects
    )
    return {report: departures[0] for report, departures in found if departures}

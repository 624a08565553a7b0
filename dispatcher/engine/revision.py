"""A way to plan on inside a committed period, and whether it earns the orders that it takes back."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from models import rules
from models.history.ledger import Ledger
from models.moves import Move
from models.planning.plan import Plan
from models.state.journey import ends_at_a_terminal
from models.state.state import Stage, State
from models.state.totals import is_delivered
from models.times import DAY

REVOCATION_TEU = 0.15
"""The price of revoking one move."""
_FEW_MOVES = 10
"""Each move beyond so many costs double: it is then no longer one job that changes, but several crews' lists."""
_SOONER_SHARE = 0.1
"""Of a box's worth, for sending it within the horizon when a later step could still send it on time."""
_LATE_SHARE = _STRANDED_SHARE = 0.5
"""Of a box's TEU, for sending it late rather than never, and for not stranding it."""
_FORESIGHT_SECONDS = 7 * DAY
"""A timetable repeats itself after so long."""


@dataclass(frozen=True)
class Revision:
    """`plan` follows on `ledger`, which is without the moves in `revoked`."""

    ledger: Ledger
    revoked: list[Move]
    plan: Plan

    @cached_property
    def price(self) -> float:
        """In TEU. A move that the plan repeats stands, and costs nothing."""
        count = len({move.as_draft() for move in self.revoked} - set(self.plan.moves))
        return REVOCATION_TEU * (count + max(count - _FEW_MOVES, 0))

    def gains_on(self, other: "Revision") -> bool:
        """A driver has been told, so saving working minutes is no gain."""
        # A train that is cancelled or not is seen in what it delivers.
        return replace(self.plan.score, abandoned_trains=0).gains_on(replace(other.plan.score, abandoned_trains=0))

    def gain_over(self, other: "Revision") -> "Gain":
        mine, theirs = self.plan.score, other.plan.score
        my_rest, their_rest = self._rest, other._rest
        teu = mine.delivered - theirs.delivered + (1 - _SOONER_SHARE) * (my_rest.deferred - their_rest.deferred)
        teu += _LATE_SHARE * max(mine.sent_late - theirs.sent_late, 0)
        teu += _STRANDED_SHARE * (their_rest.stranded - my_rest.stranded)
        return Gain(theirs.loose_ends - mine.loose_ends, theirs.left_aboard - mine.left_aboard, round(teu, 6))

    @cached_property
    def outcome(self) -> State:
        """The port once the plan is through."""
        return rules.after(self.ledger.state, self.plan.moves)

    @cached_property
    def _rest(self) -> "_Rest":
        state, end = self.outcome, self.plan.quality.horizon_end
        next_train = {
            train.destination: train.departs for train in state.departures(end + 1, end + _FORESIGHT_SECONDS)[::-1]
        }
        deferred, stranded = 0.0, 0
        for box in state.boxes.values():
            task = state.task_of(box)
            if box.stage is Stage.GONE:
                deferred += box.teu * task.priority * (box.ready > end and is_delivered(state, box))
            elif not task.cancelled:
                chance = end + 1 if ends_at_a_terminal(state.site, task) else next_train.get(task.destination)
                if chance is not None and chance <= task.due and not task.train:
                    deferred += box.teu * task.priority
                else:
                    stranded += box.teu * (not box.is_at_origin)
        return _Rest(deferred, stranded)


class _Rest(NamedTuple):
    """Of the boxes that a plan does not send within its horizon."""

    deferred: float
    """Weighted TEU that can still be on time."""
    stranded: int
    """The TEU of the others that have left their origin."""


class Gain(NamedTuple):
    """The fields count in their order. Only the last has a price."""

    loose_ends: int = 0
    left_aboard: int = 0
    teu: float = 0

    def less(self, price: float) -> "Gain":
        return self._replace(teu=round(self.teu - price, 6))

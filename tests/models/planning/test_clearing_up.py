"""The paper's model gains nothing by unloading soon, or at all. Its steps must do so all the same."""

from dataclasses import replace

import pytest

from models import rules
from models.events import Event
from models.history.facts import Fact, apply_fact
from models.moves import Move
from models.planning.paper import cancelling_early
from models.planning.params import Params
from models.planning.planner import plan
from models.planning.search import Search
from models.solvers.session import SolverSettings
from tests.ports import at, make_site, state_of, task, window_of

TRAIN = "S6@2027-03-01"
BOXES = ("K#1", "K#2")


def planned(moves, news, start):
    state = rules.after(state_of(make_site(planning={"method": "exact"}), task(origin="M")), moves)
    apply_fact(state, Fact(at(start), news))
    result = plan(window_of(state, start), 60, SolverSettings("highs"))
    assert (result.quality.outcome, result.quality.warnings) == ("optimal", ())
    return result.moves, rules.after(state, result.moves)


def crane(action, resource, vehicle, start, boxes):
    place = resource.partition("/")[0]
    return Move("crane", action, resource, vehicle, place, place, at(start), at(start + 10), boxes)


ON_A_SHUTTLE = [
    crane("transfer", "M/stack", None, 0, BOXES),
    *(crane("load", "M/crane-1", "shuttle-1", 10 + 10 * n, (box,)) for n, box in enumerate(BOXES)),
]
ON_A_TRUCK = [
    Move("truck", "drive", "truck-1", None, "Q", "M", at(0), at(15), ()),
    crane("load", "M/stack", "truck-1", 15, BOXES),
]
ON_THE_TRAIN = [
    *ON_A_SHUTTLE,
    Move("train", "shuttle", "shuttle-1", None, "M", "R", at(30), at(50), BOXES),
    *(crane("unload", f"R/crane-{n}", "shuttle-1", 50, (box,)) for n, box in enumerate(BOXES, 1)),
    *(crane("load", f"R/crane-{n}", TRAIN, 240, (box,)) for n, box in enumerate(BOXES, 1)),
]


def test_a_train_that_will_not_run_is_unloaded_and_cancelled_at_once():
    moves, _ = planned(ON_THE_TRAIN, Event("E", "cancel_train", TRAIN), 260)
    assert [(move.action, move.start) for move in moves] == [("unload", at(260))] * 2 + [("cancel", at(265))]


def test_lifts_off_a_cancelled_train_move_to_the_first_gaps():
    outage = Event("E", "outage", "R/crane-2", at(260), at(600))
    state = rules.after(state_of(make_site(), task(origin="M"), outage), ON_THE_TRAIN)
    late = [crane("unload", "R/crane-1", TRAIN, 500 + 10 * n, (box,)) for n, box in enumerate(BOXES)]
    cancel = Move("train", "cancel", TRAIN, None, "R", "R", at(520), at(520), ())
    moves = cancelling_early(Search(window_of(state, 260), Params(), None, 60), [*late, cancel])
    assert [move.start for move in moves] == [at(260), at(265), at(270)]


@pytest.mark.parametrize("before", [ON_A_TRUCK, ON_A_SHUTTLE], ids=["truck", "shuttle"])
def test_boxes_without_a_train_do_not_stay_aboard(before):
    moves, state = planned(before, replace(task(), cancelled=True), 60)
    assert moves[0].start == at(60)
    assert {state.boxes[box].stage for box in BOXES} == {"yard"}

"""What `verify` finds in a whole history, beyond what the rules find in one move."""

import pytest

from models.history.audit import audit
from models.history.facts import Fact
from tests.driven_port import event
from tests.ports import at, make_site, state_of, task
from tests.written_moves import HAULED, LOADED, S6, SENT, cancel, haul, lift, published


def faults(moves, *events, until=1440):
    facts = [Fact(item.announced, item) for item in events]
    found = audit(state_of(make_site(), task()), facts, moves, at(until)).violations
    return [(violation.rule, violation.subject) for violation in found]


def revoking(minute, *moves):
    return [move.revocation()._replace(id=f"not {move.id}", step=at(minute)) for move in moves]


def test_a_sound_history_passes_in_any_order():
    assert faults(published(SENT)) == faults(published(SENT)[::-1]) == []


def test_an_id_is_used_once():
    moves = published(SENT)
    assert faults([*moves, moves[0]]) == [("form", "m1")]


def test_r8_a_loaded_train_leaves_or_is_unloaded_and_cancelled():
    unloaded = [*LOADED, lift("unload", S6, 400, "K#1"), lift("unload", S6, 405, "K#2")]
    assert faults(published(LOADED), until=360) == []
    assert faults(published(LOADED)) == faults(published(unloaded)) == [("R8", S6)]
    assert faults(published([*unloaded, cancel(410)])) == []


def test_r10_the_step_that_loads_a_truck_commits_the_rest_of_its_job():
    job = published(haul(230, "K#1"))
    assert faults([move._replace(step=at(0)) for move in job]) == []
    assert faults(job) == [("R10", "m3")]
    assert faults(job[:2]) == [("R10", "truck-1")]


@pytest.mark.parametrize(("minute", "found"), [(0, []), (1, [("revoke", "not m1")])])
def test_a_move_is_revoked_only_before_it_begins(minute, found):
    moves = published(HAULED)
    assert faults(moves + revoking(minute, *moves)) == found


def test_a_failed_move_may_be_revoked_with_what_followed_from_it_and_with_nothing_before():
    moves, failure = published(HAULED), event("move_failed", "m2", announced=at(30))
    assert faults(moves + revoking(30, *moves[1:]), failure) == []
    assert faults(moves + revoking(30, *moves), failure) == [("revoke", "not m1")]
    assert faults(moves + revoking(29, *moves[1:]), failure) == [("revoke", "not m2"), ("revoke", "not m3")]
    assert faults(moves, failure) == [("move_failed", "m2"), ("R2", "m3")]


def test_a_revocation_is_a_copy_of_a_move_that_stands():
    moves = published(SENT)
    (revocation,) = revoking(300, moves[-1])
    assert faults([*moves, revocation], until=300) == []
    assert faults([*moves, revocation._replace(revokes="m9")]) == [("revoke", "not m6")]
    assert faults([*moves, revocation._replace(boxes=())], until=300) == [("revoke", "not m6")]
    assert faults([*moves, revocation, revocation._replace(id="again")], until=300) == [("revoke", "again")]


def test_what_hung_on_a_revoked_move_is_refused():
    moves = published(SENT)
    assert faults(moves + revoking(241, moves[4]), until=360) == [("R1", "m6")]


@pytest.mark.parametrize(("announced", "found"), [(241, []), (240, [("outage", "m4")])])
def test_a_move_begun_before_an_outage_was_announced_finishes(announced, found):
    outage = event("outage", "R/crane-1", 200, 245, announced=at(announced))
    assert faults(published(LOADED), outage, until=250) == found

"""The best plan on the grid, by trying every move that the rules accept. It shares nothing with the models."""

from itertools import combinations

from models import rules
from models.moves import Move
from models.state.state import Stage, TrainStatus


def best_by_brute_force(window, *, keeping_promises=True, as_the_paper=False):
    """The greatest (promises, weighted TEU, less stranded TEU, less working minutes) of any plan.

    The paper's trucks load only at quays.
    """
    step = round(window.site.planning.step_minutes * 60)
    known = {}

    def best(state, now):
        if now > window.horizon_end:
            promises, *others = _merit(window, state)
            return promises * keeping_promises, *others
        key = now, _essence(window, state, now)
        if key not in known:
            outcomes = [best(state, now + step)]
            for move in legal_moves(window, state, now, as_the_paper):
                after = state.copy()
                rules.carry_out(after, move)
                *merit, minutes = best(after, now)
                outcomes.append((*merit, minutes - (move.action != "transfer") * (move.end - move.start) / 60))
            known[key] = max(outcomes)
        return known[key]

    return best(window.state, window.start)


def legal_moves(window, state, now, as_the_paper=True):
    for move in _moves(window, state, now, as_the_paper):
        try:
            rules.check(state, move)
        except rules.Refusal:
            continue
        yield move


def _merit(window, state):
    before = window.state.trains
    changed = [train for name, train in state.trains.items() if name not in before or before[name].status == "open"]
    promises = -sum({"open": 2, "cancelled": 1, "departed": 0}[train.status] for train in changed)
    stranded = sum(box.teu for box in window.boxes if state.boxes[box.id].stage in (Stage.YARD, Stage.ABOARD))
    return promises, window.worth_sent(state), -stranded, 0


def _essence(window, state, now):
    """All of the state that can still matter."""
    return (
        tuple((box.stage, box.at, max(box.ready, now)) for box in state.boxes.values()),
        window.worth_sent(state),
        frozenset((at, end) for at, spans in state.handlings.items() for _, end in spans if end > now),
        tuple((vehicle.at, max(vehicle.arrived, now), max(vehicle.free, now)) for vehicle in state.vehicles.values()),
        frozenset((crane, end) for crane, lifts in state.lifts.items() for _, end in lifts if end > now),
        frozenset((name, t.yard, t.status, t.track_span(now)) for name, t in state.trains.items()),
    )


def _moves(window, state, now, as_the_paper):
    site = state.site

    def move(kind, action, resource, vehicle, source, target, minutes, boxes):
        return Move(kind, action, resource, vehicle, source, target, now, now + round(minutes * 60), tuple(boxes))

    def boxes_at(stage, place):
        return [box.id for box in state.boxes.values() if (box.stage, box.at) == (stage, place) and box.ready <= now]

    for name, vehicle in state.vehicles.items():
        kind, action, links = ("truck", "drive", site.roads) if name in site.truck else ("train", "shuttle", site.rails)
        for (source, target), minutes in links.items():
            if source == vehicle.at and vehicle.free <= now:
                yield move(kind, action, name, None, source, target, minutes, vehicle.cargo)
    for terminal in site.terminals:
        place, here = terminal.id, (terminal.id, terminal.id)
        if terminal.transfer_minutes is not None:
            for box in boxes_at(Stage.QUAY, place):
                yield move("crane", "transfer", terminal.stack, None, *here, terminal.transfer_minutes, [box])
        standing = [name for name, vehicle in state.vehicles.items() if vehicle.at == place]
        for truck in (name for name in standing if name in site.truck):
            waiting = boxes_at(Stage.QUAY, place) + ([] if as_the_paper else boxes_at(Stage.YARD, place))
            for action, boxes in (("load", waiting), ("unload", boxes_at(Stage.ABOARD, truck))):
                for some in (some for count in (1, 2, 3) for some in combinations(boxes, count)):
                    yield move("crane", action, terminal.stack, truck, *here, terminal.truck_handling_minutes, some)
        opened = [name for name, train in state.trains.items() if train.yard == place and train.status == "open"]
        shuttles = [name for name in standing if name in site.shuttle]
        for crane in terminal.cranes:
            for wagon in shuttles + [train.id for train in window.departures]:
                for box in boxes_at(Stage.YARD, place):
                    yield move("crane", "load", crane, wagon, *here, terminal.lift_minutes, [box])
            for wagon in [*shuttles, *window.arrivals, *(name for name in opened if name in window.state.trains)]:
                for box in boxes_at(Stage.ABOARD, wagon):
                    yield move("crane", "unload", crane, wagon, *here, terminal.lift_minutes, [box])
    for name, train in state.trains.items():
        if train.status is TrainStatus.OPEN:
            yield move("train", "depart", name, None, train.yard, train.departure.destination, 0, train.cargo)
            yield move("train", "cancel", name, None, train.yard, train.yard, 0, [])

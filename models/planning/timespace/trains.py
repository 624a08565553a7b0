"""Hinterland trains: which run, and the lifts that load them."""

from collections import defaultdict
from itertools import pairwise

from models.planning.timespace.cranes import Cranes
from models.planning.timespace.network import LEAVES, Lift, Network
from models.planning.timespace.open_trains import OpenTrain
from models.planning.train_rows import (
    Claim,
    Placing,
    Runs,
    Stay,
    require_a_track,
    require_one_train_a_slot,
    require_train_load,
    require_trains_a_day,
    settled_stays,
)
from models.state.state import TrainStatus
from models.times import Instant


def add_trains(network: Network, cranes: dict[str, Cranes]) -> tuple[Runs, list[OpenTrain]]:
    """Equation (9): a column for each slot and yard that could reach its minimum, and none for any other time."""
    model, window = network.model, network.window
    runs: dict[Placing, int] = {}
    for departure, yard in (chance.placing for chance in network.prospects.chances):
        runs[departure, yard] = model.add_column(f"run:{departure.id}:{yard}", upper=1, integer=True)
    boarding = _add_boarding(network, cranes)
    opened = {train.departure.id: OpenTrain(network, train, cranes, runs, boarding) for train in network.open_trains}
    for chance in network.prospects.chances:
        load = [(column, float(lift.commodity.teu)) for column, lift in boarding[chance.placing]]
        if train := opened.get(chance.placing[0].id):
            load += train.staying
        require_train_load(model, chance.placing, runs[chance.placing], load, chance.teu)
    require_one_train_a_slot(model, runs)
    require_a_track(model, window, settled_stays(window, runs) + _open_stays(network, runs, opened))
    still_open = [name for name, train in network.state.trains.items() if train.status is TrainStatus.OPEN]
    require_trains_a_day(model, window, runs, dict.fromkeys(still_open))
    return runs, list(opened.values())


def _add_boarding(network: Network, cranes: dict[str, Cranes]) -> dict[Placing, list[tuple[int, Lift]]]:
    """R6, R7 and R9: a box boards a train that it may take, in its loading period."""
    grid = network.grid
    boarding: dict[Placing, list[tuple[int, Lift]]] = defaultdict(list)
    for commodity in network.commodities:
        for departure, yard in commodity.placings:
            if yard not in cranes or yard not in commodity.arrivals:
                continue
            first = max(departure.opens, commodity.arrivals[yard], _room_made(network, departure.id))
            last = grid.last_by(departure.departs - cranes[yard].turn_seconds)
            for step in cranes[yard].turns(grid.first_from(first), last, []):
                lift = Lift(step + LEAVES, "load", yard, departure.id, commodity)
                if (column := cranes[yard].add_lift(lift)) is not None:
                    network.worth[column] = commodity.teu * commodity.priority
                    network.stranded[column] = -commodity.teu
                    boarding[departure, yard].append((column, lift))
    return boarding


def _room_made(network: Network, train: str) -> Instant:
    """The state already counts the room that standing moves make: on the train, on a track, or in the day."""
    is_new = train not in network.state.trains
    ends = (
        move.end
        for move in network.window.standing
        if (move.action == "unload" and move.vehicle == train) or (move.action == "cancel" and is_new)
    )
    return max(ends, default=network.window.start)


def _open_stays(network: Network, runs: Runs, opened: dict[str, OpenTrain]) -> list[Stay]:
    """R8: an open train holds its track against each train that opens before it is cancelled."""
    stays = []
    for name, train in network.state.trains.items():
        if train.status is not TrainStatus.OPEN:
            continue
        opens, ends = train.track_span(network.window.start)
        if name not in opened:
            stays.append(Stay(train.yard, (opens, ends), Claim(None, True)))
            continue
        new = [d for d, yard in runs if yard == train.yard and d.id not in network.state.trains]
        instants = sorted({opens, *(at for d in new for at in (d.opens, d.departs) if opens < at < ends), ends})
        for begins, until in pairwise(instants):
            if rivals := [d.opens for d in new if d.opens <= begins < d.departs]:
                stays.append(Stay(train.yard, (begins, until), Claim(opened[name].still_there(min(rivals)), True)))
    return stays

"""Hinterland trains: which run, and the lifts that load them."""

from collections import defaultdict
from itertools import pairwise

from models.load import UNLIMITED, Load
from models.planning.exact.cranes import Cranes
from models.planning.exact.network import LEAVES, Lift, Network
from models.planning.exact.open_trains import OpenTrain
from models.planning.problem.options import TrainOption
from models.planning.problem.train_limits import (
    Claim,
    Runs,
    Stay,
    fixed_stays,
    require_a_track,
    require_one_train_a_slot,
    require_train_load,
    require_trains_a_day,
)
from models.state.state import TrainStatus


def add_trains(network: Network, cranes: dict[str, Cranes]) -> tuple[Runs, list[OpenTrain]]:
    """Equation (9): a column for each slot and yard that could reach its minimum, and none for any other time."""
    model, window = network.model, network.window
    runs: dict[TrainOption, int] = {}
    for option in (prospect.option for prospect in network.prospects.trains):
        runs[option] = model.add_column(f"run:{option}", upper=1, integer=True)
    boarding = _add_boarding(network, cranes)
    opened = {train.departure.id: OpenTrain(network, train, cranes, runs, boarding) for train in network.open_trains}
    for prospect in network.prospects.trains:
        option, departure = prospect.option, prospect.option.departure
        loads = [(column, Load(lift.commodity.teu, 0, lift.commodity.teu - 1)) for column, lift in boarding[option]]
        loads += opened[departure.id].staying if option.is_promised else []
        most = departure.capacity if option.is_promised else prospect.teu
        require_train_load(model, option, runs[option], loads, Load(most, UNLIMITED, UNLIMITED), departure.minimum)
    require_one_train_a_slot(model, runs)
    require_a_track(model, window, fixed_stays(window, runs) + _open_stays(network, runs, opened))
    still_open = [name for name, train in network.state.trains.items() if train.status is TrainStatus.OPEN]
    require_trains_a_day(model, window, runs, dict.fromkeys(still_open))
    return runs, list(opened.values())


def _add_boarding(network: Network, cranes: dict[str, Cranes]) -> dict[TrainOption, list[tuple[int, Lift]]]:
    """R6, R7 and R9: a box boards a train that it may take, in its loading period."""
    grid = network.grid
    boarding: dict[TrainOption, list[tuple[int, Lift]]] = defaultdict(list)
    for commodity in network.commodities:
        for option in commodity.trains:
            departure, yard = option.departure, option.yard
            if yard not in cranes or yard not in commodity.arrivals:
                continue
            first = max(option.opens, commodity.arrivals[yard])
            last = grid.last_by(departure.closes - cranes[yard].turn_seconds)
            for step in cranes[yard].turns(grid.first_from(first), last, []):
                lift = Lift(step + LEAVES, "load", yard, departure.id, commodity)
                if (column := cranes[yard].add_lift(lift)) is not None:
                    network.worth[column] = commodity.teu * commodity.priority
                    network.stranded[column] = -commodity.teu
                    boarding[option].append((column, lift))
    return boarding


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
        new = [option.departure for option in runs if option.yard == train.yard and not option.is_promised]
        instants = sorted({opens, *(at for d in new for at in (d.opens, d.departs) if opens < at < ends), ends})
        for begins, until in pairwise(instants):
            if rivals := [d.opens for d in new if d.opens <= begins < d.departs]:
                stays.append(Stay(train.yard, (begins, until), Claim(opened[name].still_there(min(rivals)), True)))
    return stays

"""The paper's model of one window, put together."""

from collections.abc import Callable

from models.planning.exact.boxes import conserve_boxes, release_boxes
from models.planning.exact.cranes import Cranes, require_crane_rate
from models.planning.exact.network import Network
from models.planning.exact.shuttles import add_shuttles
from models.planning.exact.trains import add_trains
from models.planning.exact.trucks import add_trucks
from models.planning.window import Window
from models.state.state import TrainStatus


class Formulation:
    def __init__(self, window: Window, should_stop: Callable[[], bool], most_columns: int) -> None:
        """Raises `Abandoned` as soon as `should_stop` says so, or it outgrows `most_columns`."""
        self.network = network = Network(window, should_stop, most_columns)
        self.cranes = {t.id: Cranes(network, t.id) for t in window.site.terminals if t.rail_cranes}
        release_boxes(network)
        add_trucks(network)
        add_shuttles(network, self.cranes)
        self.runs, self.open_trains = add_trains(network, self.cranes)
        self.gang_lifts = require_crane_rate(network, self.cranes)
        conserve_boxes(network)

    @property
    def covers_every_plan(self) -> bool:
        """Whether the model's own bound holds for the rules too.

        With all times on the grid, any plan stays within the rules when each move is brought forward to the grid.
        The other conditions rule out the cases in which the model is the more careful of the two:
        its trucks, for one, load only at quays.
        """
        network = self.network
        site, state = network.site, network.state
        handling = [terminal.truck_handling_minutes for terminal in site.terminals]
        minutes = [*site.roads.values(), *site.rails.values(), *handling]
        minutes += [terminal.lift_minutes for terminal in site.terminals if terminal.rail_cranes]
        minutes += [terminal.transfer_minutes or 0 for terminal in site.terminals]
        instants = [pool.ready for pool in network.prospects.groups]
        instants += [at for train in network.window.departures for at in (train.opens, train.closes)]
        return (
            network.grid.fits(instants, minutes)
            and all(handling)
            and (len(site.yards) == 1 or not site.truck)
            and not (state.events or network.window.unfinished)
            and all(vehicle.free <= network.window.start for vehicle in state.vehicles.values())
            and all(end <= network.window.start for lifts in state.lifts.values() for _, end in lifts)
            and all(train.status is not TrainStatus.OPEN for train in state.trains.values())
            and not (site.shuttle.values() and any(terminal.rail_cranes > 1 for terminal in site.terminals))
        )

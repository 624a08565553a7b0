"""Where boxes enter the network, and that none is made or lost on its way."""

from models.planning.exact.commodities import Commodity
from models.planning.exact.network import LOADS, Network, Transfer
from models.planning.problem.groups import BoxGroup
from models.state.state import Stage
from models.times import seconds_up


def release_boxes(network: Network) -> None:
    """R1, equations (2) and (17): a box enters where the carried state has it, once it is released and free."""
    for commodity in network.commodities:
        for pool in commodity.groups:
            if pool.stage is not Stage.ABOARD or pool.at in network.site.shuttle:
                stock = network.stocks[commodity, pool.stage, pool.at]
                stock.supply(network.grid.first_from(pool.ready), len(pool.boxes))
            if pool.stage is Stage.QUAY:
                _add_transfer(network, commodity, pool)


def _add_transfer(network: Network, commodity: Commodity, pool: BoxGroup) -> None:
    """R4. A transfer is free and unlimited, so its first chance is as good as any."""
    grid, minutes = network.grid, network.site.terminal[pool.at].transfer_minutes
    if minutes is None:
        return
    seconds, outages = seconds_up(minutes), network.outages(pool.at)
    for step in range(grid.first_from(pool.ready), network.steps):
        if grid.is_clear(commodity.holds, step) and grid.is_clear(outages, step, seconds):
            column = network.add_arc(f"transfer:{pool.boxes[0]}", Transfer(step, pool.at, commodity), len(pool.boxes))
            network.stocks[commodity, Stage.QUAY, pool.at].flow(step, column, -1)
            network.stocks[commodity, Stage.YARD, pool.at].flow(step + (grid.steps(seconds) or LOADS), column)
            network.stranded[column] = commodity.teu
            return


def conserve_boxes(network: Network) -> None:
    """R1 and R5, equations (3) and (13): a box leaves a quay, yard or shuttle only after it came.

    No arc joins two vehicles, so every box passes through a yard.
    """
    for (commodity, stage, place), stock in network.stocks.items():
        stock.require(network.model, f"boxes:{commodity.name}:{stage}:{place}")
        network.carry_on()

"""Equations (1) and (19), in the order of the goal, as two solves of one model."""

from collections.abc import Mapping, Sequence

from models.planning.exact.network import Network

TIE_BREAK_SHARE = 0.2
"""In the first solve, all waste together weighs at most this share of the smallest step in weighted TEU."""


def send_most(network: Network, unit: float) -> None:
    """Equation (1): the most weighted TEU, once open trains have left. Waste weighs just enough to steer."""
    waste, most_waste = _waste(network)
    scale = TIE_BREAK_SHARE * unit / most_waste
    _set_gains(network, _sending(network), {column: -scale * amount for column, amount in waste.items()})


def waste_least(network: Network, values: Sequence[float]) -> None:
    """Send as much as `values` does, with the fewest stranded (equation 19), and then the fewest working minutes."""
    for name, gains in (("promises", network.promises), ("worth", network.worth)):
        reached = sum(gain * round(values[column]) for column, gain in gains.items())
        network.model.add_row(f"keep_{name}", gains.items(), lower=reached - 1e-6)
    _set_gains(network, {column: -amount for column, amount in _waste(network)[0].items()})


def _sending(network: Network) -> dict[int, float]:
    everything = sum(c.teu * c.priority * c.boxes for c in network.commodities) + 1
    return network.worth | {column: rank * everything for column, rank in network.promises.items()}


def _waste(network: Network) -> tuple[dict[int, float], float]:
    """Each column's waste in working steps, of which one stranded TEU outweighs all; and the most there can be."""
    workers = len(network.site.vehicle) + len(network.site.crane_yard)
    overhang = max(network.working_seconds.values(), default=0) / network.grid.seconds
    all_work = workers * (network.steps + overhang) + 1
    waste = {column: seconds / network.grid.seconds for column, seconds in network.working_seconds.items()}
    for column, teu in network.stranded.items():
        waste[column] = waste.get(column, 0) + teu * all_work
    # A best plan takes no box off its quay in vain, so its stranded boxes are among those already off.
    off_quay = sum(
        c.teu * len(group.boxes) for c in network.commodities for group in c.groups if not group.is_at_origin
    )
    return waste, all_work * (off_quay + 1)


def _set_gains(network: Network, *parts: Mapping[int, float]) -> None:
    gains = network.model.gain = [0.0] * network.model.columns
    for part in parts:
        for column, gain in part.items():
            gains[column] += gain

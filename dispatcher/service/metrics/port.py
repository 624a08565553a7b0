"""Gauges of the port: its boxes, trains, fleet and cranes."""

from collections import Counter
from collections.abc import Iterator

from prometheus_client import Metric

from dispatcher.service.metrics.gauge import gauge, gauges
from dispatcher.service.metrics.tracking import tracking_gauges
from dispatcher.service.state import ServiceState
from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from dispatcher.views.status import status_of
from models.history.ledger import Ledger
from models.state.state import TrainStatus
from models.times import DAY, MINUTE, Instant


class PortGauges:
    """Judging each box takes time from the planner, so it is done again only for a new ledger, step or minute."""

    def __init__(self, running: ServiceState) -> None:
        self._running = running
        self._ledger: Ledger | None = None
        self._moment: object = None
        self._gauges: list[Metric] = []

    def __call__(self) -> list[Metric]:
        running = self._running
        ledger, now, step = running.ledger, running.now(), running.last_step
        if ledger is not self._ledger or (step, now // MINUTE) != self._moment:
            self._gauges = list(_read(running.store, ledger, step, now))
            self._ledger, self._moment = ledger, (step, now // MINUTE)
        return self._gauges


def _read(store: Store, ledger: Ledger, step: BatchRecord | None, now: Instant) -> Iterator[Metric]:
    status = status_of(store, ledger, now)
    yield gauge("demand_teu", "TEU asked for since the first step, less the cancelled.", status.demand_teu)
    yield gauge("delivered_teu", "TEU that have left in time since the first step.", status.delivered_teu)
    yield gauge("waiting_teu", "TEU in the port or still to be released, and not overdue.", status.waiting_teu)
    yield gauge("at_risk_teu", "TEU that will be late unless something changes.", status.at_risk_teu)
    yield gauge("missed_teu", "TEU that were overdue and not delivered, even if they went late.", status.missed_teu)
    yield gauge("stranded_teu", "TEU that left their quay and missed their due time.", status.stranded_teu)
    load = _train_load(ledger, now)
    yield gauge("train_load_ratio", "TEU over capacity, of the trains of the last day and those committed.", load)
    use = _use_of_resources(ledger, step.step, step.period_end) if step else {}
    yield gauges("use_ratio", "The share of the last committed period spent working.", "resource", use)
    yield from tracking_gauges(store, ledger, now)


def _train_load(ledger: Ledger, now: Instant) -> float | None:
    trains = ledger.state.trains.values()
    sent = [train for train in trains if train.status is TrainStatus.DEPARTED and train.departure.departs > now - DAY]
    return sum(train.teu for train in sent) / sum(train.departure.capacity for train in sent) if sent else None


def _use_of_resources(ledger: Ledger, start: Instant, end: Instant) -> dict[str, float]:
    """A truck works while it drives or is handled, a shuttle while it travels, and a rail crane while it lifts."""
    site = ledger.site
    groups = {"truck": site.truck.keys(), "shuttle": site.shuttle.keys(), "crane": site.crane_yard.keys()}
    seconds: Counter[str | None] = Counter()
    for move in ledger.moves:
        worker = move.carrier if move.carrier in site.truck else move.resource
        seconds[worker] += max(min(move.end, end) - max(move.start, start), 0)
    return {
        group: sum(seconds[name] for name in names) / (len(names) * (end - start))
        for group, names in groups.items()
        if names
    }

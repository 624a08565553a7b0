"""A run's totals and steps, as `summary.json` gives them."""

from typing import Any

from dispatcher.store.batches import BatchRecord
from models.port.site import Site
from models.state.state import State
from models.state.totals import stranded_teu, tally_at
from models.times import Instant


def summary_of(state: State, batches: list[BatchRecord], end: Instant) -> dict[str, Any]:
    site, tally = state.site, tally_at(state, end)
    return {
        "format": 1,
        "site": site.name,
        "end": site.iso(end),
        "demand_teu": state.totals.demand_teu,
        "delivered_teu": state.totals.delivered_teu,
        "stranded_teu": stranded_teu(state, end),
        "late_teu": state.totals.late_teu,
        "missed_teu": tally.missed_teu,
        "left_aboard_teu": tally.left_aboard_teu,
        "trains": state.totals.trains,
        "revoked_moves": sum(batch.revoked for batch in batches),
        "steps": [step_record(batch, site) for batch in batches if batch.kind == "step"],
        "replans": [step_record(batch, site) for batch in batches if batch.kind == "replan"],
    }


def step_record(batch: BatchRecord, site: Site) -> dict[str, Any]:
    quality = batch.quality
    assert quality is not None
    return {
        "step": site.iso(batch.step),
        "horizon_end": site.iso(quality.horizon_end),
        "solver": quality.solver,
        "method": quality.method,
        "outcome": quality.outcome,
        "seconds": quality.seconds,
        "objective": quality.objective,
        "bound": quality.bound,
        "gap": round(quality.gap, 6),
        "moves": batch.moves,
    }

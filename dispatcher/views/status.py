"""How the port stands at one moment: what `status`, the API, the metrics and the board all show."""

from pydantic import BaseModel, Field

from dispatcher.store import Store
from dispatcher.views.concerns import port_concerns
from dispatcher.views.explain import TaskAtRisk, tasks_at_risk
from dispatcher.views.summary import step_record
from models.history.ledger import Ledger
from models.state.totals import tally_at
from models.times import Instant


class StepStatus(BaseModel):
    step: str
    horizon_end: str
    solver: str
    method: str
    outcome: str
    seconds: float
    objective: float
    bound: float
    gap: float
    moves: int


class Status(BaseModel):
    site: str
    timezone: str
    now: str
    covered_until: str | None = Field(description="The end of the committed plan, and so the next step.")
    demand_teu: int
    delivered_teu: int
    waiting_teu: int = Field(description="In the port or still to be released, and not overdue.")
    at_risk_teu: int = Field(description="Not overdue yet, and not delivered by the plan: see `at_risk`.")
    stranded_teu: int
    missed_teu: int = Field(description="Overdue and not delivered, whether or not it went late.")
    late_teu: int = Field(description="That reached its end after its due time.")
    trains: int = Field(description="That have left.")
    last_step: StepStatus | None
    last_replan: StepStatus | None = Field(description="The last that changed a move, unless a step has followed it.")
    at_risk: list[TaskAtRisk] = Field(description="Soonest due first.")
    concerns: list[str] = Field(description="A sentence on each thing that is wrong now, worst first.")


def status_of(store: Store, ledger: Ledger, now: Instant, *, with_risks: bool = True) -> Status:
    """Finding why each box is at risk is the only slow part."""
    site, last, tally = ledger.site, store.batches.last("step"), tally_at(ledger.state, now)
    at_risk, plan = tasks_at_risk(store, ledger, now) if with_risks else [], store.batches.last_plan()
    return Status(
        site=site.name,
        timezone=site.timezone,
        now=site.iso(now),
        covered_until=site.iso(last.period_end) if last else None,
        demand_teu=tally.demand_teu,
        delivered_teu=tally.delivered_teu,
        waiting_teu=tally.waiting_teu,
        at_risk_teu=sum(task.teu for task in at_risk),
        stranded_teu=tally.stranded_teu,
        missed_teu=tally.missed_teu,
        late_teu=tally.late_teu,
        trains=tally.trains,
        last_step=StepStatus(**step_record(last, site)) if last else None,
        last_replan=StepStatus(**step_record(plan, site)) if plan and plan.kind == "replan" else None,
        at_risk=at_risk,
        concerns=port_concerns(store, ledger, at_risk, now),
    )

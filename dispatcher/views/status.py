"""How the port stands at one moment: what `status`, the API, the metrics and the board all show."""

from pydantic import BaseModel, Field

from dispatcher.store import Store
from dispatcher.views.explain import TaskAtRisk, tasks_at_risk
from dispatcher.views.summary import step_record
from models.history.ledger import Ledger
from models.state.state import Stage, TrainStatus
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
    trains: int = Field(description="That have left.")
    last_step: StepStatus | None
    at_risk: list[TaskAtRisk] = Field(description="Soonest due first.")


def status_of(store: Store, ledger: Ledger, now: Instant) -> Status:
    state, site, last = ledger.state, ledger.site, store.batches.last("step")
    # The ledger's state is ahead of the clock: these trains are committed, and have not left yet.
    to_leave = [t for t in state.trains.values() if t.status is TrainStatus.DEPARTED and t.departure.departs > now]
    on_time = not_late_yet = waiting = 0
    for box in state.boxes.values():
        task = state.task_of(box)
        if box.stage is not Stage.GONE:
            waiting += box.teu * (now < task.due and not task.cancelled)
        elif now < box.ready <= task.due:
            on_time += box.teu
        elif now < task.due < box.ready:
            not_late_yet += box.teu
    at_risk = tasks_at_risk(store, ledger, now)
    return Status(
        site=site.name,
        timezone=site.timezone,
        now=site.iso(now),
        covered_until=site.iso(last.period_end) if last else None,
        demand_teu=state.totals.demand_teu,
        delivered_teu=state.totals.delivered_teu - on_time,
        waiting_teu=waiting + on_time + not_late_yet,
        at_risk_teu=sum(task.teu for task in at_risk),
        stranded_teu=state.stranded_teu(now) - not_late_yet,
        trains=state.totals.trains - len(to_leave),
        last_step=StepStatus(**step_record(last, site)) if last else None,
        at_risk=at_risk,
    )

"""The boxes that will be late unless something changes."""

from dispatcher.store import Store
from dispatcher.views.explain.answers import STILL_OPEN, TaskAtRisk
from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.verdict import MissFinder, span_weighed
from models.history.ledger import Ledger
from models.state.state import Stage
from models.times import Instant


def tasks_at_risk(store: Store, ledger: Ledger, now: Instant) -> list[TaskAtRisk]:
    """Soonest due first. A box that no plan has weighed yet is listed only if it is certain not to go."""
    visits = [visit for visit in ledger.state.visits.values() if not visit.task.cancelled and now < visit.task.due]
    first = min((span_weighed(visit.task, now)[0] for visit in visits), default=now)
    around = PlanContext(store, ledger, now, (first, now))
    judge = MissFinder(around)
    found: list[TaskAtRisk] = []
    for task, names, _ in sorted(visits, key=lambda visit: visit.task.due):
        by_reason: dict[str, TaskAtRisk] = {}
        for box in map(ledger.state.boxes.__getitem__, names):
            planned = around.planned(box)
            if box.number in task.withdrawn or (planned.stage is Stage.GONE and planned.ready <= task.due):
                continue
            why = judge.verdict(task, box).reason
            if why.code in STILL_OPEN:
                continue
            if why.text not in by_reason:
                due = ledger.site.iso(task.due)
                by_reason[why.text] = TaskAtRisk(
                    task=task.id, destination=task.destination, due=due, boxes=[], teu=0, reason=why
                )
            by_reason[why.text].boxes.append(box.id)
            by_reason[why.text].teu += box.teu
        found += by_reason.values()
    return found

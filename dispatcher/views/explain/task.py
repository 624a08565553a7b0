"""One task, box by box."""

from collections.abc import Iterable, Iterator
from functools import cache

from dispatcher.store import Store
from dispatcher.views.explain.answers import (
    STILL_OPEN,
    BoxExplanation,
    Explanation,
    Leg,
    LegStatus,
    Outlook,
    TrainMissed,
    reason,
)
from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.verdict import MissFinder, Verdict, span_weighed
from models.demand import Task
from models.history.ledger import Ledger
from models.moves import Move
from models.rules.effects import whereabouts_after
from models.state.journey import ends_at_a_terminal
from models.state.state import Box, Stage, Visit
from models.times import EPOCH, NEVER, Instant


def explain(store: Store, ledger: Ledger, task_id: str, now: Instant) -> Explanation | None:
    """None if no row that was announced by now has named the task. A returning container shows its last visit."""
    if visit := ledger.state.visits.get(task_id):
        boxes = tuple(ledger.state.boxes[name] for name in visit.boxes)
    elif dormant := store.archive.named([task_id]):
        visit, boxes = dormant[0]
    else:
        return None
    moved = [box for box in boxes if not box.is_at_origin]
    first, last = min((box.known for box in moved), default=0), max((box.ready for box in moved), default=0)
    older = store.batches.standing_of_task(task_id, first, min(last + 1, ledger.since))
    return _Explainer(PlanContext(store, ledger, now, span_weighed(visit.task, now), older)).task(visit, boxes)


def explain_all(store: Store, ledger: Ledger, now: Instant) -> Iterator[Explanation]:
    """`explain` of every task, finished ones too, at a fraction of the cost of asking for each."""
    around = PlanContext(store, ledger, now, (EPOCH, NEVER), store.batches.standing(EPOCH, ledger.since))
    explainer = _Explainer(around)
    for visit in around.past.visits.values():
        boxes = (ledger.state.boxes.get(name) or around.past.boxes[name] for name in visit.boxes)
        yield explainer.task(visit, boxes)


class _Explainer:
    def __init__(self, around: PlanContext) -> None:
        self._around, self._judge = around, MissFinder(around)
        self._iso, self._leg = cache(around.site.iso), cache(self._leg_of)

    def task(self, visit: Visit, boxes: Iterable[Box]) -> Explanation:
        task = visit.task
        return Explanation(
            task=task.id,
            origin=task.origin,
            destination=task.destination,
            size=task.size,
            release=self._iso(task.release),
            due=self._iso(task.due),
            priority=task.priority,
            booking=task.train,
            cancelled=task.cancelled,
            now=self._iso(self._around.now),
            boxes=[self._box(task.of_box(box.number), box, self._around.way(box)) for box in boxes],
        )

    def _box(self, task: Task, box: Box, way: list[Move]) -> BoxExplanation:
        planned, legs = self._around.planned(box), [self._leg(move) for move in way]
        begun = [move for move, leg in zip(way, legs, strict=True) if leg.status in ("done", "under_way")]
        stage, at = (box.first_stage, box.origin) if way else (box.stage, box.at)
        if begun:
            stage, at = whereabouts_after(self._around.site, task, begun[-1])
        is_sent = planned.stage is Stage.GONE
        has_train = is_sent and not ends_at_a_terminal(self._around.site, task)
        has_left = box.stage is Stage.GONE and (stage is Stage.GONE if has_train else box.ready <= self._around.now)
        if has_left:
            stage, at = box.stage, box.at
        elif stage is Stage.GONE:
            stage, at = (Stage.ABOARD, str(begun[-1].carrier)) if begun else (box.first_stage, box.origin)
        outlook, verdict = self._outlook(task, box, has_left=has_left)
        return BoxExplanation(
            box=box.id,
            stage=stage.value,
            at=at,
            outlook=outlook,
            train=planned.at if has_train else None,
            departs=self._iso(planned.ready) if has_train else None,
            arrives=self._iso(planned.ready) if is_sent and not has_train else None,
            way=legs,
            reason=verdict.reason if verdict else None,
            trains_missed=[
                TrainMissed(train=train.id, departs=self._iso(train.departs), reason=why)
                for train, why in (verdict.misses if verdict else ())
            ],
        )

    def _outlook(self, task: Task, box: Box, *, has_left: bool) -> tuple[Outlook, Verdict | None]:
        planned = self._around.planned(box)
        if planned.stage is Stage.GONE and planned.ready <= task.due:
            return "delivered" if has_left else "committed" if box.stage is Stage.GONE else "drafted", None
        if task.cancelled and planned.stage is not Stage.GONE:
            return "cancelled", Verdict(reason("cancelled", "Its task is cancelled, so it goes no further"))
        verdict = self._judge.verdict(task, box)
        if has_left:
            return "left_late", verdict
        if verdict.reason.code in STILL_OPEN:
            return "waiting", verdict
        return "missed" if task.due <= self._around.now else "at_risk", verdict

    def _leg_of(self, move: Move) -> Leg:
        now, report = self._around.now, self._around.reports.get(move.id)
        end = report.end if report and report.kind == "move_late" else move.end
        status: LegStatus = "done" if end <= now else "under_way" if move.start < now else "committed"
        return Leg(
            move=move.id or None,
            status=status if move.id else "draft",
            action=move.action,
            resource=move.resource,
            vehicle=move.vehicle,
            source=move.source,
            target=move.target,
            start=self._iso(move.start),
            end=self._iso(end),
        )

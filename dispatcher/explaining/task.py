"""One task, box by box."""

import json
from collections import defaultdict

from dispatcher.explaining.answers import STILL_OPEN, BoxExplanation, Explanation, Leg, Outlook, TrainMissed, reason
from dispatcher.explaining.circumstances import Circumstances
from dispatcher.explaining.verdict import Judge, Verdict, late_on, span_weighed
from dispatcher.store import Store
from models.demand import Task
from models.ledger import Ledger
from models.moves import Move
from models.rules.effects import whereabouts_after
from models.state import Box, Stage, Visit
from models.times import Instant


def explain(store: Store, ledger: Ledger, task_id: str, now: Instant) -> Explanation | None:
    """None if no row that was announced by now has named the task. A returning container shows its last visit."""
    if visit := ledger.state.visits.get(task_id):
        boxes = tuple(ledger.state.boxes[name] for name in visit.boxes)
    elif dormant := store.dormant([task_id]):
        visit, boxes = dormant[0]
    else:
        return None
    task, site = visit.task, ledger.site
    around = Circumstances(store, ledger, now, span_weighed(task, now))
    judge, ways = Judge(around), _ways(around, visit, boxes)
    return Explanation(
        task=task.id,
        origin=task.origin,
        destination=task.destination,
        size=task.size,
        release=site.iso(task.release),
        due=site.iso(task.due),
        priority=task.priority,
        booking=task.train,
        cancelled=task.cancelled,
        now=site.iso(now),
        boxes=[_explain_box(around, judge, task, box, ways[box.id]) for box in boxes],
    )


def _ways(around: Circumstances, visit: Visit, boxes: tuple[Box, ...]) -> dict[str, list[Move]]:
    """Each box's moves in this visit: past, committed and drafted."""
    ways: dict[str, list[Move]] = defaultdict(list)
    moved = [box for box in boxes if box.stage is not Stage.QUAY]
    span = min((box.known for box in moved), default=0), max((box.ready for box in moved), default=0)
    clause = "is_standing AND starts BETWEEN ? AND ? AND starts < ? AND instr(boxes, ?) ORDER BY starts, ends, number"
    older = around.store.batches.moves_where(clause, *span, around.ledger.since, json.dumps(visit.task.id)[:-1])
    names = set(visit.boxes)
    for move in (*older, *around.ledger.moves, *around.draft):
        for name in names.intersection(move.boxes) if move.start > visit.last_visit_ended else ():
            ways[name].append(move)
    return ways


def _explain_box(around: Circumstances, judge: Judge, task: Task, box: Box, way: list[Move]) -> BoxExplanation:
    iso, planned = around.site.iso, around.planned(box)
    begun = [move for move in way if move.id and _has_begun(move, around.now)]
    stage, at = whereabouts_after(begun[-1]) if begun else (Stage.QUAY, box.origin) if way else (box.stage, box.at)
    has_train = planned.stage is Stage.GONE
    outlook: Outlook
    verdict = None
    if has_train and planned.ready <= task.due:
        outlook = "delivered" if stage is Stage.GONE else "committed" if box.stage is Stage.GONE else "drafted"
    elif has_train:
        outlook, verdict = "left_late" if stage is Stage.GONE else "at_risk", Verdict(late_on(around, planned))
    elif task.cancelled:
        outlook, verdict = "cancelled", Verdict(reason("cancelled", "Its task is cancelled, so it goes no further"))
    else:
        verdict = judge.verdict(task, box)
        outlook = "waiting" if verdict.reason.code in STILL_OPEN else "missed" if task.due <= around.now else "at_risk"
    return BoxExplanation(
        box=box.id,
        stage=stage.value,
        at=at,
        outlook=outlook,
        train=planned.at if has_train else None,
        departs=iso(planned.ready) if has_train else None,
        way=[_leg(around, move) for move in way],
        reason=verdict.reason if verdict else None,
        trains_missed=[
            TrainMissed(train=train.id, departs=iso(train.departs), reason=why)
            for train, why in (verdict.misses if verdict else ())
        ],
    )


def _has_begun(move: Move, now: Instant) -> bool:
    return move.start < now or move.end <= now


def _leg(around: Circumstances, move: Move) -> Leg:
    now = around.now
    return Leg(
        move=move.id or None,
        status="draft"
        if not move.id
        else "done"
        if move.end <= now
        else "under_way"
        if move.start < now
        else "committed",
        action=move.action,
        resource=move.resource,
        vehicle=move.vehicle,
        source=move.source,
        target=move.target,
        start=around.site.iso(move.start),
        end=around.site.iso(move.end),
    )

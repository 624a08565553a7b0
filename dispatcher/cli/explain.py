"""`explain`: where a task's boxes are, and how they will go or why they will not."""

from typing import TYPE_CHECKING, Annotated

import typer

from adapters.problems import nearest, quoted, refusal
from dispatcher.cli.options import AsJson, Folder
from dispatcher.cli.short_time import short_time
from dispatcher.cli.terminal import print_json, printable

if TYPE_CHECKING:
    from dispatcher.views.explain.answers import BoxExplanation, Explanation

_PLACES = {"quay": "on the quay of", "yard": "in the yard of", "aboard": "aboard", "gone": "left on"}


def explain(
    task: Annotated[str, typer.Argument(metavar="TASK", help="A task's id.")], folder: Folder, as_json: AsJson = False
) -> None:
    """Show where each box of a task is, its planned way and its train; or why it will not go."""
    from dispatcher.store import Store
    from dispatcher.store.clock import present_of
    from dispatcher.views import explain as explaining

    task = task.encode(errors="replace").decode()
    with Store(folder) as store:
        ledger = store.ledger()
        found = explaining.explain(store, ledger, task, present_of(store))
        if found is None and store.feeds.names_task(task):
            raise refusal(folder, f"task {quoted(task)} is stored, but not announced yet: no step knows of it")
        if found is None:
            raise refusal(folder, f"there is no task {quoted(task)}{nearest(task, ledger.state.visits)}")
    if as_json:
        print_json(found.model_dump())
    else:
        _print_explanation(found)


def _print_explanation(found: "Explanation") -> None:
    count = f"{len(found.boxes)} box{'' if len(found.boxes) == 1 else 'es'}"
    lines = [
        f"Task {found.task}: {count} of {found.size} ft from {found.origin} to {found.destination},"
        f" released {short_time(found.release)}, due {short_time(found.due)}."
        if found.boxes
        else f"Task {found.task} is cancelled, and has no boxes."
    ]
    alike: dict[tuple[str, ...], list[str]] = {}
    for box in found.boxes:
        alike.setdefault(_describe(box), []).append(box.box)
    for (summary, *details), names in alike.items():
        lines += ["", f"{', '.join(names)}: {summary}", *(f"  {detail}" for detail in details)]
    print("\n".join(map(printable, lines)))


def _describe(box: "BoxExplanation") -> tuple[str, ...]:
    place = "unloaded at" if box.stage == "gone" and box.arrives else _PLACES[box.stage]
    summary = f"{box.outlook.replace('_', ' ')}; {place} {box.at}"
    if box.arrives:
        summary += f"{'' if box.stage == 'gone' else '; arrives'} at {short_time(box.arrives)}"
    if box.departs:
        train = "" if box.stage == "gone" else f"; leaves on {box.train}"
        summary += f"{train} at {short_time(box.departs)}"
    details = [box.reason.text] if box.reason else []
    if len(box.trains_missed) > 1:
        details += [f"- {miss.reason.text}" for miss in box.trains_missed]
    for leg in box.way:
        where = leg.source if leg.source == leg.target else f"{leg.source} to {leg.target}"
        what = f"{leg.action} {leg.vehicle or leg.resource}"
        details.append(f"{short_time(leg.start)}  {leg.status.replace('_', ' '):9}  {what}, {where}")
    return summary, *details

"""`status`: how the port stands."""

from typing import TYPE_CHECKING

from dispatcher.cli.options import AsJson, Folder
from dispatcher.cli.short_time import short_time
from dispatcher.cli.terminal import print_json, print_table, printable

if TYPE_CHECKING:
    from dispatcher.views.status import Status, StepStatus

_MOST_SHOWN = 20


def status(folder: Folder, as_json: AsJson = False) -> None:
    """Show the totals, the last plan and the concerns of a service or a simulation, running or not."""
    from dispatcher.store import Store
    from dispatcher.store.clock import present_of
    from dispatcher.store.presence import Presence
    from dispatcher.views.status import status_of

    with Store(folder) as store:
        found = status_of(store, store.ledger(), present_of(store))
        is_service = store.settings.mode != "simulation"
    presence = Presence(folder)
    is_running = is_service and presence.is_running()
    if is_running:
        found.concerns[:0] = presence.concerns()
    elif is_service and is_running is False:
        found.concerns.insert(0, "The service is not running: no file is taken, and nothing more is planned.")
    if as_json:
        print_json(found.model_dump() | {"running": is_running})
    else:
        _print_status(found)


def _described(plan: "StepStatus") -> str:
    return (
        f"{short_time(plan.step)}: {plan.moves:,} moves, {plan.outcome}, gap {plan.gap:.1%},"
        f" {plan.seconds:.1f} s with {plan.solver}."
    )


def _print_status(found: "Status") -> None:
    print(f"{printable(found.site)} at {short_time(found.now)} ({found.timezone})")
    if (step := found.last_step) and found.covered_until:
        print(f"Committed until {short_time(found.covered_until)}.")
        print(f"Last step {_described(step)}")
        if found.last_replan:
            print(f"Last replan {_described(found.last_replan)}")
    else:
        print("No step is committed yet.")
    print(
        f"Delivered {found.delivered_teu:,} of {found.demand_teu:,} TEU on {found.trains:,} trains;"
        f" {found.waiting_teu:,} waiting, {found.at_risk_teu:,} at risk, {found.stranded_teu:,} stranded."
    )
    if found.missed_teu:
        print(f"Missed {found.missed_teu:,} TEU, of which {found.late_teu:,} went late.")
    if found.concerns:
        print("\nConcerns:", *(f"- {printable(concern)}" for concern in found.concerns), sep="\n")
    if found.at_risk:
        print()
        print_table(
            ("task at risk", "to", "due", "TEU", "why"),
            ((t.task, t.destination, short_time(t.due), t.teu, t.reason.text) for t in found.at_risk[:_MOST_SHOWN]),
            text_columns=5,
        )
    if len(found.at_risk) > _MOST_SHOWN:
        print(f"... and {len(found.at_risk) - _MOST_SHOWN:,} more; --json lists them all.")

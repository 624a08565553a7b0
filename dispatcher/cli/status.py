"""`status`: how the port stands."""

from typing import TYPE_CHECKING

from dispatcher.cli.options import AsJson, Folder
from dispatcher.cli.short_time import short_time
from dispatcher.cli.terminal import print_json, print_table, printable

if TYPE_CHECKING:
    from dispatcher.views.status import Status

_MOST_SHOWN = 20


def status(folder: Folder, as_json: AsJson = False) -> None:
    """Show the totals, the last step and the boxes at risk of a service or a simulation, running or not."""
    from dispatcher.store import Store
    from dispatcher.store.clock import present_of
    from dispatcher.views.status import status_of

    with Store(folder) as store:
        found = status_of(store, store.ledger(), present_of(store))
    if as_json:
        print_json(found.model_dump())
    else:
        _print_status(found)


def _print_status(found: "Status") -> None:
    print(f"{printable(found.site)} at {short_time(found.now)} ({found.timezone})")
    if (step := found.last_step) and found.covered_until:
        print(f"Committed until {short_time(found.covered_until)}.")
        print(
            f"Last step {short_time(step.step)}: {step.moves:,} moves, {step.outcome}, gap {step.gap:.1%},"
            f" {step.seconds:.1f} s with {step.solver}."
        )
    else:
        print("No step is committed yet.")
    print(
        f"Delivered {found.delivered_teu:,} of {found.demand_teu:,} TEU on {found.trains:,} trains;"
        f" {found.waiting_teu:,} waiting, {found.at_risk_teu:,} at risk, {found.stranded_teu:,} stranded."
    )
    if found.at_risk:
        print()
        print_table(
            ("task at risk", "to", "due", "TEU", "why"),
            ((t.task, t.destination, short_time(t.due), t.teu, t.reason.text) for t in found.at_risk[:_MOST_SHOWN]),
            text_columns=5,
        )
    if len(found.at_risk) > _MOST_SHOWN:
        print(f"... and {len(found.at_risk) - _MOST_SHOWN:,} more; --json lists them all.")

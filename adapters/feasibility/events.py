"""Events that contradict themselves or the timetable."""

from adapters.feasibility.tasks import Fault
from models.events import EventKind
from models.port.site import Site
from models.port.timetable import departure_named
from models.times import Instant


def misplaced_end(kind: EventKind, target: str, start: Instant, end: Instant, site: Site) -> list[Fault]:
    """Why the event makes no sense. Such a row is refused."""
    if end < start:
        return [Fault("end", f"{site.iso(end)} is before the start, {site.iso(start)}")]
    if kind == "delay_train" and (train := departure_named(site, target)) and end < train.departs:
        return [Fault("end", f"{site.iso(end)} is before {target} is due to depart: a train cannot leave early")]
    return []

"""What keeps a box off a train that it could catch: the other boxes, or the lack of them."""

from functools import cache, cached_property

from dispatcher.views.explain.answers import Reason, reason
from dispatcher.views.explain.context import PlanContext, Rival, Run
from dispatcher.views.explain.wording import listed, tonnes
from models.calendar import most_at_once
from models.load import UNLIMITED, Load, most_teu_that_fit
from models.planning.problem.calendars import Calendars
from models.port.timetable import Departure, departure_named
from models.times import Instant, seconds_down


class CapacityCauses:
    def __init__(self, around: PlanContext) -> None:
        self._around, self._site = around, around.site
        # Hundreds of boxes may ask about the same few trains.
        self._riders, self.free_lifts = cache(self._find_riders), cache(self._count_free_lifts)
        self.too_few, self._no_place = cache(self._too_few), cache(self._lack_of_place)

    def certain(self, load: Load, departure: Departure, yards: list[str]) -> Reason | None:
        """What no plan for the other boxes' trains and the known demand gets round."""
        name, most = departure.id, departure.limits.load
        if run := self._around.runs.get(name):
            if run.yard not in yards:
                return reason("other_yard", f"{name} leaves from {run.yard}, where this box cannot board it")
            if run.load.teu + load.teu > most.teu:
                return reason("trains_full", f"{name} is full, with {run.load.teu} of {most.teu} TEU")
            if run.load.kg + load.kg > most.kg:
                text = f"{name} carries {tonnes(run.load.kg)} of {tonnes(most.kg)}, and this box weighs"
                return reason("weight", f"{text} {tonnes(load.kg)}")
            if run.load.long_boxes + load.long_boxes > most.long_boxes:
                return reason(
                    "places_40ft", f"The places of {name} for 40 and 45 ft boxes, {most.long_boxes}, are taken"
                )
            return None
        if load.teu > most.teu:
            return reason("trains_full", f"{name} holds only {most.teu} TEU")
        return self.too_few(departure, tuple(yards)) or self._no_place(departure, tuple(yards))

    def likely(self, load: Load, departure: Departure, yards: list[str]) -> Reason | None:
        name, run = departure.id, self._around.runs.get(departure.id)
        teu = max(_teu([r for r in self._riders(departure, yard) if not r.has_train]) for yard in yards)
        if not run and teu < departure.minimum:
            text = f"{_short(departure, teu)}, as the other boxes take other trains"
            return reason("below_minimum", text, proven=False)
        yards = [run.yard] if run else yards
        needed = 1 if run else max(1, -(-departure.minimum // load.teu))
        if all(self.free_lifts(yard, departure.opens, departure.closes) < needed for yard in yards):
            text = f"The cranes of {listed(yards)} have too little time to load it onto {name}"
            return reason("cranes_busy", text, proven=False)
        return None

    @cached_property
    def _runs(self) -> list[tuple[Departure, Run]]:
        return [(d, run) for name, run in self._around.runs.items() if (d := departure_named(self._site, name))]

    def _too_few(self, departure: Departure, yards: tuple[str, ...]) -> Reason | None:
        """R8: whether all the known boxes together could not make up its minimum."""
        if departure.id in self._around.runs:
            return None
        supplies, most = [self._riders(departure, yard) for yard in yards], departure.limits.load
        if (teu := max(map(_teu, supplies))) < departure.minimum:
            return reason("below_minimum", f"{_short(departure, teu)}, even with every known box that may take it")

        def fitting(room: Load) -> int:
            return max(most_teu_that_fit(room, [(r.journey.load, r.boxes) for r in riders]) for riders in supplies)

        if (teu := fitting(Load(most.teu, UNLIMITED, UNLIMITED))) < departure.minimum:
            return reason("below_minimum", f"{_short(departure, teu)}, as it has no room for one more long box")
        if (teu := fitting(Load(most.teu, UNLIMITED, most.long_boxes))) < departure.minimum:
            return reason("places_40ft", f"{_short(departure, teu)}, with all its places for 40 and 45 ft boxes taken")
        if (teu := fitting(most)) < departure.minimum:
            return reason("weight", f"{_short(departure, teu)}, with the lightest boxes that make {tonnes(most.kg)}")
        return None

    def _lack_of_place(self, departure: Departure, yards: tuple[str, ...]) -> Reason | None:
        others, limit = self._runs, self._site.timetable.max_trains_per_day
        if limit is not None and sum(other.day == departure.day for other, _ in others) >= limit:
            return reason("daily_limit", f"{departure.id} cannot run: its day has the most trains allowed, {limit}")
        stay = departure.opens, departure.departs
        for yard in yards:
            tracks = self._site.terminal[yard].tracks
            held = [(other.opens, run.departs) for other, run in others if run.yard == yard]
            held += [(a.arrives, a.leaves) for a in self._around.past.arrivals(*stay) if a.yard == yard]
            if tracks is None or most_at_once(held, stay) < tracks:
                return None
        return reason("no_track", f"{departure.id} cannot run: no track of {listed(yards, 'or')} is free for it")

    def _find_riders(self, departure: Departure, yard: str) -> list[Rival]:
        rivals = self._around.rivals(departure.destination)
        return [r for r in rivals if r.release < departure.departs and r.journey.may_board(departure, yard)]

    def _count_free_lifts(self, yard: str, start: Instant, end: Instant) -> int:
        calendars = Calendars(self._site, (start, end), self._around.disruptions.outages, self._around.lifts)
        return calendars.lifts(yard, start, end, seconds_down(self._site.terminal[yard].lift_minutes))


def _teu(rivals: list[Rival]) -> int:
    return sum(rival.journey.load.teu * rival.boxes for rival in rivals)


def _short(departure: Departure, teu: int) -> str:
    return f"{departure.id} would be {departure.minimum - teu} TEU short of its minimum of {departure.minimum}"

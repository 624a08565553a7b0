"""What keeps a box off a train that it could catch: the other boxes, or the lack of them."""

from functools import cache, cached_property

from dispatcher.views.explain.answers import Reason, reason
from dispatcher.views.explain.context import PlanContext, Run
from models.calendar import Calendar, merged, most_at_once
from models.port.timetable import Departure, departure_named
from models.state.state import Box, Stage, TrainStatus
from models.times import seconds_down


class CapacityCauses:
    def __init__(self, around: PlanContext) -> None:
        self._around, self._site = around, around.site
        # Hundreds of boxes may ask about the same few trains.
        self._supply, self._free_lifts = cache(self._count_supply), cache(self._count_free_lifts)
        self._no_place = cache(self._lack_of_place)

    def certain(self, box: Box, departure: Departure, yards: list[str]) -> Reason | None:
        """What no plan for the other boxes' trains and the known demand gets round."""
        name = departure.id
        if run := self._around.runs.get(name):
            if run.yard not in yards:
                return reason("other_yard", f"{name} leaves from {run.yard}, where this box cannot board it")
            if run.teu + box.teu > departure.capacity:
                return reason("trains_full", f"{name} is full, with {run.teu} of {departure.capacity} TEU")
            return None
        if box.teu > departure.capacity:
            return reason("trains_full", f"{name} holds only {departure.capacity} TEU")
        teu = max(self._supply(departure, yard)[0] for yard in yards)
        if teu < departure.minimum:
            text = f"{name} would be {departure.minimum - teu} TEU short of its minimum of {departure.minimum}"
            return reason("below_minimum", f"{text}, even with every known box that may take it")
        return self._no_place(departure, tuple(yards))

    def likely(self, box: Box, departure: Departure, yards: list[str]) -> Reason:
        name, run = departure.id, self._around.runs.get(departure.id)
        teu = max(self._supply(departure, yard)[1] for yard in yards)
        if not run and teu < departure.minimum:
            text = f"{name} would be {departure.minimum - teu} TEU short of its minimum of {departure.minimum}"
            return reason("below_minimum", f"{text}, as the other boxes take other trains", proven=False)
        yards = [run.yard] if run else yards
        needed = 1 if run else max(1, -(-departure.minimum // box.teu))
        if all(self._free_lifts(departure, yard) < needed for yard in yards):
            text = f"The cranes of {' and '.join(yards)} have too little time to load it onto {name}"
            return reason("cranes_busy", text, proven=False)
        is_there = box.at in yards and (
            box.stage is Stage.YARD or self._site.terminal[box.at].transfer_minutes is not None
        )
        if is_there and run:
            text = f"The planner found no way to get it onto {name}"
            train = self._around.ledger.state.trains.get(name)
            is_closed = train and train.status is TrainStatus.DEPARTED and departure.departs > self._around.now
            return reason("not_found", text + ", whose load only a replan can change" * bool(is_closed), proven=False)
        what = "it" if run else "enough boxes"
        return reason("fleet_busy", f"No truck or shuttle is free to bring {what} to {name} in time", proven=False)

    @cached_property
    def _runs(self) -> list[tuple[Departure, Run]]:
        return [(d, run) for name, run in self._around.runs.items() if (d := departure_named(self._site, name))]

    def _lack_of_place(self, departure: Departure, yards: tuple[str, ...]) -> Reason | None:
        others, limit = self._runs, self._site.timetable.max_trains_per_day
        if limit is not None and sum(other.day == departure.day for other, _ in others) >= limit:
            return reason("daily_limit", f"{departure.id} cannot run: its day has the most trains allowed, {limit}")
        for yard in yards:
            tracks = self._site.terminal[yard].tracks
            held = [(other.opens, run.departs) for other, run in others if run.yard == yard]
            if tracks is None or most_at_once(held, (departure.opens, departure.departs)) < tracks:
                return None
        return reason("no_track", f"{departure.id} cannot run: no track of {' or '.join(yards)} is free for it")

    def _count_supply(self, departure: Departure, yard: str) -> tuple[int, int]:
        """The TEU that may take the train from this yard, and of those the TEU that have no train."""
        rivals = [
            rival
            for rival in self._around.rivals[departure.destination]
            if rival.release < departure.departs <= rival.task.due
            and rival.task.may_ride(departure.slot, departure.id)
            and yard in self._site.may_use.get(rival.origin, ())
        ]
        left = sum(rival.teu for rival in rivals if not rival.has_train)
        return sum(rival.teu for rival in rivals), left

    def _count_free_lifts(self, departure: Departure, yard: str) -> int:
        terminal, outages = self._site.terminal[yard], self._around.past.disruptions.outages
        loading = departure.opens, departure.departs
        free = 0
        for crane in terminal.cranes:
            busy = [*self._around.lifts.get(crane, ()), *outages.get(crane, ()), *outages.get(yard, ())]
            during = merged(span for span in busy if span[0] < loading[1] and loading[0] < span[1])
            free += Calendar(tuple(during)).turns(*loading, seconds_down(terminal.lift_minutes))
        return free

"""What keeps a box off a train that it could catch: the other boxes, or the lack of them."""

from dispatcher.explaining.answers import Reason, reason
from dispatcher.explaining.circumstances import Circumstances
from models.disruptions import merged
from models.planning.bound.spans import gaps
from models.rules.trains import most_at_once
from models.state import Box, Stage
from models.times import seconds_down
from models.timetable import Departure, departure_named


class Rivalry:
    def __init__(self, around: Circumstances) -> None:
        self._around, self._site = around, around.site
        self._supplies: dict[tuple[str, str], tuple[int, int]] = {}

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
        return self._no_place(departure, yards)

    def likely(self, box: Box, departure: Departure, yards: list[str]) -> Reason:
        name, run = departure.id, self._around.runs.get(departure.id)
        teu = max(self._supply(departure, yard)[1] for yard in yards)
        if not run and teu < departure.minimum:
            text = f"{name} would be {departure.minimum - teu} TEU short of its minimum of {departure.minimum}"
            return reason("below_minimum", f"{text}, as the other boxes take earlier trains", proven=False)
        yards = [run.yard] if run else yards
        needed = 1 if run else max(1, -(-departure.minimum // box.teu))
        if all(self._free_lifts(departure, yard) < needed for yard in yards):
            text = f"The cranes of {' and '.join(yards)} have too little time to load it onto {name}"
            return reason("cranes_busy", text, proven=False)
        is_there = box.at in yards and (
            box.stage is Stage.YARD or self._site.terminal[box.at].transfer_minutes is not None
        )
        if is_there and run:
            return reason("not_found", f"The planner found no way to get it onto {name}", proven=False)
        what = "it" if run else "enough boxes"
        return reason("fleet_busy", f"No truck or shuttle is free to bring {what} to {name} in time", proven=False)

    def _no_place(self, departure: Departure, yards: list[str]) -> Reason | None:
        others = [(d, run) for name, run in self._around.runs.items() if (d := departure_named(self._site, name))]
        limit = self._site.timetable.max_trains_per_day
        if limit is not None and sum(other.day == departure.day for other, _ in others) >= limit:
            return reason("daily_limit", f"{departure.id} cannot run: its day has the most trains allowed, {limit}")
        for yard in yards:
            tracks = self._site.terminal[yard].tracks
            held = [(other.opens, run.departs) for other, run in others if run.yard == yard]
            if tracks is None or most_at_once(held, (departure.opens, departure.departs)) < tracks:
                return None
        return reason("no_track", f"{departure.id} cannot run: no track of {' or '.join(yards)} is free for it")

    def _supply(self, departure: Departure, yard: str) -> tuple[int, int]:
        """The TEU that may take the train from this yard, and of those the TEU that take no earlier train."""
        if (departure.id, yard) not in self._supplies:
            rivals = [
                rival
                for rival in self._around.rivals[departure.destination]
                if rival.release < departure.departs <= rival.task.due
                and rival.task.may_ride(departure.slot, departure.id)
                and yard in self._site.may_use.get(rival.origin, ())
            ]
            left = sum(rival.teu for rival in rivals if rival.leaves > departure.departs)
            self._supplies[departure.id, yard] = sum(rival.teu for rival in rivals), left
        return self._supplies[departure.id, yard]

    def _free_lifts(self, departure: Departure, yard: str) -> int:
        terminal, outages = self._site.terminal[yard], self._around.past.disruptions.outages
        loading = departure.opens, departure.departs
        free = 0
        for crane in terminal.cranes:
            busy = [*self._around.lifts.get(crane, ()), *outages.get(crane, ()), *outages.get(yard, ())]
            during = merged(span for span in busy if span[0] < loading[1] and loading[0] < span[1])
            free += sum(gap // seconds_down(terminal.lift_minutes) for gap in gaps(during, *loading))
        return free

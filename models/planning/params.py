"""Every tuning number of the planner, with its unit. `benchmarks/ablation.py` measures what each is worth.

Work is the kernel's count of what it has done. A million of it take about 10 ms of one core.
"""

from dataclasses import dataclass, replace

from models.times import DAY, HOUR, MINUTE


@dataclass(frozen=True, slots=True)
class Params:
    seed: int = 0

    # Tie-breaks, in seconds of a vehicle's or crane's work. They stand in for demand that is not announced yet.
    last_chance: float = 9000
    """For sending one TEU that falls due inside the horizon."""
    day_sooner: float = 1000
    """For sending one TEU on a train a day sooner, which leaves the later train to boxes still to come."""
    delay_weight: float = 0.005
    """For each second until a vehicle sets a box down."""
    late_delay_weight: float = 0.2
    """The same, for a box that is sent late."""
    haste_when_tracking: float = 3
    """Crews who run late use up the time that is left, so sooner trains and hauls count so many times as much."""
    left_laden: float = 150_000
    """For each truck or shuttle that keeps boxes aboard."""
    worth_a_change: float = 30 * MINUTE
    """People have seen the draft: it does not change for less."""
    teu_seconds: float = 150_000
    """What one TEU counts for in the assignment model, against these."""

    put_off_share: float = 0.5
    """A lift that is left to the next period ends within this share of the time that its train then has."""

    # Itineraries.
    feeder_share: float = 0.7
    """A truck feeds a shuttle only if that takes no more than this share of the direct haul's truck time."""
    few_groups: int = 30
    """With no more groups of boxes than this, every itinerary by rail is tried, and not only the cheapest."""
    furthest: int = 16 * DAY
    """Seconds. No schedule reaches further, whatever the horizon."""

    # Ruin and recreate.
    most_routes: int = 3
    most_stops: int = 4
    """A turn takes up to so many stops in a row out of each of so many routes,"""
    most_mates: int = 6
    """or so many boxes off one train or yard's cranes,"""
    most_waiting: int = 4
    """and adds so many boxes that wait."""
    most_vehicles: int = 10
    """That a turn may put them on."""
    most_choices: int = 3
    most_places: int = 3
    """The trains that are tried for a box, and the places for a leg."""
    most_passed: int = 4
    """The stops that a box may ride past."""
    blink: float = 0.02
    """The share of good places that an insertion passes over."""
    push_weight: float = 0.02
    """What an insertion reckons for each second by which it puts the rest of a route off."""
    noise: int = 600
    """Seconds of chance in the order of a box's choices."""
    trip_limit: int = 20 * MINUTE
    """Most turns take no place on a shuttle that costs more seconds than this."""
    heat: float = 1
    """A search's first temperature, in seconds, over the root of its work for each leg: a longer one strays further."""
    last_temperature: float = 8
    """Seconds."""

    # How much a step searches.
    chains: int = 2
    """Searches that run side by side, each from its own seed. It is fixed, so that the cores change no plan."""
    work_a_leg: int = 10_000
    """Of the first search, for each leg on a vehicle."""
    least_work: int = 1_000_000
    polish_a_leg: int = 80_000
    work_a_second: int = 40_000_000
    """A step does no more work in one chain than this, for each second of its time limit."""
    work_to_dive: float = 5
    work_to_branch: float = 15
    """What a pivot of the solver counts for in that, for each row of its model."""
    polish_share: float = 0.05
    """Of that work, what is kept for saving working minutes at the end."""
    busy_trucks: float = 0.7
    """Trucks that work less than this share of their time get much less of that: they have minutes to spare."""
    first_share: float = 0.3
    """Of the first search's work, what the rule of thumb's schedule gets."""
    growth: float = 2
    """Each round gives the next so many times the work."""
    fruitless_rounds: int = 6
    hopeless_rounds: int = 2
    near_gap: float = 0.025
    """A step stalls after so many rounds in a row that gain nothing or, this near its bound, that promise nothing."""
    bound_share: float = 0.03
    fleet_bound_share: float = 0.5
    """Of the time limit, how long a finished plan waits for a lower bound: without the fleet, and with it."""

    # The assignment model.
    most_groups: int = 300
    """Beyond this it blurs times, so that groups merge."""
    most_flows: int = 8000
    """Beyond this the later trains keep their yards."""
    options_a_train: float = 4
    least_options: int = 40
    """A round weighs about so many options for each train that the boxes would fill, and no fewer than this."""
    stride: int = 3
    sample_share: float = 0.8
    """Of the trains that unused slots could run, one in so many is sampled, within this share of the flows."""
    bucket: int = 30 * MINUTE
    most_buckets: int = 96
    """The stretches of time in which the fleet's work is counted."""
    tight_by_road: int = HOUR
    tight_by_rail: int = 150 * MINUTE
    """A box with fewer seconds than this to spare may well miss its train,"""
    last_minute_risk: float = 0.1
    """and one with none is expected to lose this share of its worth."""
    as_drafted: float = 600
    """Seconds, for each TEU that keeps its train."""
    off_origin: float = 0.2
    """TEU, for sending one that would otherwise be stranded."""
    late_worth: float = 0.1
    """TEU, for sending one late."""
    few_trains: int = 24
    """With no more options than this, the solver searches them all at once."""
    most_relaxations: int = 120
    """The solves of a dive."""
    few_undecided: int = 12
    """If deciding the last so many trains loses a box, it leaves them to branch and bound."""
    harmless: float = 1.2
    harmless_tie_breaks: float = 3
    """TEU. It tries no other guess if one costs less: in all, or in tie-breaks alone."""

    def for_imprecise_crews(self) -> "Params":
        haste = self.haste_when_tracking
        return replace(self, day_sooner=self.day_sooner * haste, delay_weight=self.delay_weight * haste)

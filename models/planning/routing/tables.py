"""All that the kernel knows, as columns of 64-bit integers. A thing is its row number. Times are in seconds."""

from array import array
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    Column: TypeAlias = array[int]
else:
    Column = array

NONE = -1
NEVER = 2**40
PER_MILLE = 1000

TRUCK, SHUTTLE, LIFT_OFF, LIFT_ON = range(4)
"""The modes of a leg. `LIFT_OFF` is off an arrival, and `LIFT_ON` onto a train."""
LOAD, UNLOAD, START, BREAK = range(4)
"""The kinds of a stop. A route runs from its `START` to a last `BREAK`, with one more for each end of a shift."""
PRIZE, COST, WAITING, FREE_STOP = range(4)
"""The cells of `Tables.sums`."""
WORK, JOURNAL, RANDOM, DIRTY, REMOVED, NEAR, FOUND, TURN, RECORD, KEPT, HALT, TRIP_LIMIT, HASTE = range(13)
"""The cells of `Scratch.cells`."""


def column() -> Any:
    return field(default_factory=lambda: array("q"))


@dataclass
class Calendars:
    """The closed spans of calendar `c` are the rows from `first[c]` up to `first[c + 1]`, in order."""

    first: Column = column()
    begins: Column = column()
    ends: Column = column()


@dataclass
class Pools:
    """A yard's cranes or a gate's lanes. Time is cut into ticks from `origin`, and a job takes `width` of them."""

    origin: Column = column()
    tick: Column = column()
    width: Column = column()
    ticks: Column = column()
    first: Column = column()
    """Where its ticks begin in `Tables.taken`."""
    units: Column = column()
    """One bit for each crane or lane."""
    size: Column = column()


@dataclass
class Places:
    """Terminals."""

    handling: Column = column()
    lift: Column = column()
    lanes: Column = column()
    cranes: Column = column()
    """Each a pool, or NONE."""
    closed: Column = column()
    """The calendar of its crane moves."""
    out: Column = column()
    """The calendar of drives from and to it."""


@dataclass
class Travel:
    """There is one matrix of `seconds` for each level of traffic, level 0 being none, and a last one for the rails."""

    places: int = 0
    rail_level: int = 0
    seconds: Column = column()
    hop: Column = column()
    """The next terminal on the fastest path: a matrix for the roads, and one for the rails."""
    spell_begins: Column = column()
    spell_level: Column = column()
    """The stretches of time with one level of traffic. A last one begins at NEVER."""


@dataclass
class Vehicles:
    count: int = 0
    mode: Column = column()
    kind: Column = column()
    """Vehicles of one kind may carry the same boxes."""
    teu: Column = column()
    """0 for one that cannot be emptied, and stands still."""
    kg: Column = column()
    out: Column = column()
    held: Column = column()
    """The calendar of its drives while it has a held box aboard."""
    first_stop: Column = column()


@dataclass
class Itineraries:
    """Itinerary `i` has the rows from `first[i]` up to `first[i + 1]` as its legs."""

    first: Column = column()
    seconds: Column = column()
    """The work that one box is expected to take."""
    by_rail: Column = column()
    mode: Column = column()
    source: Column = column()
    target: Column = column()
    seconds_after: Column = column()
    """The least that the later legs take."""


@dataclass
class Groups:
    """Equal boxes."""

    kinds: int = 0
    teu: Column = column()
    kg: Column = column()
    long_boxes: Column = column()
    may_ride: Column = column()
    """A matrix: for each group, whether each kind of vehicle may carry it."""
    aboard: Column = column()
    """The vehicle that it is on, or NONE."""
    is_held: Column = column()
    may_overstay: Column = column()
    """It cannot get off its vehicle before the shift ends."""
    off_from: Column = column()
    off_by: Column = column()
    """When it can be lifted off its arrival."""


@dataclass
class Choices:
    """The ways for group `g` to end are the rows from `first[g]` up to `first[g + 1]`."""

    first: Column = column()
    itinerary: Column = column()
    train: Column = column()
    ready: Column = column()
    """Before this the box may only get off a vehicle or an arrival."""
    deadline: Column = column()
    prize: Column = column()
    cost: Column = column()
    haste: Column = column()
    """The cost, per mille, of each second until a vehicle sets the box down."""


@dataclass
class Trains:
    count: int = 0
    opens: Column = column()
    minimum: Column = column()
    shortfall_price: Column = column()
    """For each TEU below its minimum."""
    most_teu: Column = column()
    most_kg: Column = column()
    most_long_boxes: Column = column()
    runs: Column = column()
    teu: Column = column()
    kg: Column = column()
    long_boxes: Column = column()


@dataclass
class Boxes:
    """A box keeps the terms of the choice that it took, so the choices can be replaced."""

    count: int = 0
    most_legs: int = 0
    """Box `b` has its legs from row `b * most_legs` on."""
    group: Column = column()
    itinerary: Column = column()
    train: Column = column()
    not_before: Column = column()
    prize: Column = column()
    cost: Column = column()
    haste: Column = column()
    legs: Column = column()
    """How many are placed."""
    best_prize: Column = column()
    best_gain: Column = column()
    """The most that any of its choices gives: the prize, and the prize less the cost."""
    waiting: Column = column()
    """The boxes that could win more than they do, in no order."""
    waiting_at: Column = column()


@dataclass
class Legs:
    mode: Column = column()
    source: Column = column()
    target: Column = column()
    ready: Column = column()
    deadline: Column = column()
    ends: Column = column()


@dataclass
class Handlings:
    """Row `2 * leg + LOAD` takes a box on, and `2 * leg + UNLOAD` sets it down. A lone lift uses the first."""

    stop: Column = column()
    next: Column = column()
    """Of the same stop."""
    start: Column = column()
    crane: Column = column()


@dataclass
class Stops:
    """A stop loads or unloads some boxes at one terminal. Each starts as soon as it can."""

    vehicle: Column = column()
    kind: Column = column()
    place: Column = column()
    previous: Column = column()
    next: Column = column()
    """For a stop that is not in use, the next such."""
    first_handling: Column = column()
    start: Column = column()
    end: Column = column()
    """A break starts when its shift ends, and ends when the next begins."""
    anywhere: Column = column()
    """A break that is taken wherever the vehicle is."""
    lane: Column = column()
    seconds: Column = column()
    """The least that it takes."""
    latest: Column = column()
    """It cannot start later without making a box late. Lanes and cranes may forbid even that."""
    teu: Column = column()
    kg: Column = column()
    held: Column = column()
    """What is aboard after it."""
    cost: Column = column()
    is_dirty: Column = column()
    drafted: Column = column()
    """Its start in the draft that is being restored."""


@dataclass
class Orders:
    """What a command is to work on."""

    boxes: Column = column()
    choice: Column = column()
    """By box: the one to take, or NONE for the best."""
    vehicle: Column = column()
    """By leg: the draft's."""
    start: Column = column()
    """By handling: when its stop starts in the draft."""


@dataclass
class Tuning:
    """See `Params`, which explains each."""

    work: int = 0
    enough: int = 0
    """The search ends at this prize."""
    most_routes: int = 0
    most_stops: int = 0
    most_mates: int = 0
    most_waiting: int = 0
    most_vehicles: int = 0
    most_choices: int = 0
    most_passed: int = 0
    blink: int = 0
    push: int = 0
    noise: int = 0
    trip_limit: int = 0
    temperatures: Column = column()
    stages: int = 0
    exponential: Column = column()
    """1,024 quantiles of the exponential distribution, per mille."""


@dataclass
class Scratch:
    """No undo restores these."""

    journal_room: int = 0
    most_found: int = 0
    cells: Column = column()
    addresses: Column = column()
    values: Column = column()
    """The journal: what each write replaced."""
    dirty: Column = column()
    removed: Column = column()
    keys: Column = column()
    box_turn: Column = column()
    vehicle_turn: Column = column()
    """The last turn that picked each."""
    near: Column = column()
    """The vehicles that an insertion looks at."""
    gains: Column = column()
    found_cost: Column = column()
    found_load: Column = column()
    found_unload: Column = column()
    """The cheapest places for a leg: twice the stop that it follows, or that plus one for a stop that it joins."""


@dataclass
class Tables:
    start: int = 0
    calendar: Calendars = field(default_factory=Calendars)
    pool: Pools = field(default_factory=Pools)
    place: Places = field(default_factory=Places)
    travel: Travel = field(default_factory=Travel)
    vehicle: Vehicles = field(default_factory=Vehicles)
    itinerary: Itineraries = field(default_factory=Itineraries)
    group: Groups = field(default_factory=Groups)
    choice: Choices = field(default_factory=Choices)
    train: Trains = field(default_factory=Trains)
    box: Boxes = field(default_factory=Boxes)
    leg: Legs = field(default_factory=Legs)
    handling: Handlings = field(default_factory=Handlings)
    stop: Stops = field(default_factory=Stops)
    taken: Column = column()
    """For each tick of each pool, one bit for each unit that is busy or closed."""
    sums: Column = column()
    orders: Orders = field(default_factory=Orders)
    tuning: Tuning = field(default_factory=Tuning)
    scratch: Scratch = field(default_factory=Scratch)

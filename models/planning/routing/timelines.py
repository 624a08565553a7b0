"""Finding time in calendars, and keeping it among a yard's cranes or a gate's lanes."""

from models.planning.routing.journal import count_work, write
from models.planning.routing.tables import NEVER, NONE, Tables


def first_open(t: Tables, calendar: int, start: int, seconds: int) -> int:
    """The first start, from `start` on, of so many open seconds. Even an instant must not fall in a closed span."""
    spans = t.calendar
    span = spans.first[calendar]
    while span < spans.first[calendar + 1] and spans.begins[span] < start + max(seconds, 1):
        start = max(start, spans.ends[span])
        span += 1
    return start


def last_open(t: Tables, calendar: int, start: int, seconds: int) -> int:
    spans = t.calendar
    span = spans.first[calendar + 1] - 1
    while span >= spans.first[calendar] and spans.ends[span] > start:
        start = min(start, spans.begins[span] - max(seconds, 1))
        span -= 1
    return start


def first_free(t: Tables, pool: int, start: int, last: int) -> int:
    """The first start, from `start` to `last`, at which one unit is free for a whole job. NEVER if there is none."""
    pools = t.pool
    origin, length, width, units = pools.origin[pool], pools.tick[pool], pools.width[pool], pools.units[pool]
    tick = (start - origin + length - 1) // length
    last_tick = min((last - origin) // length, pools.ticks[pool] - width)
    while tick <= last_tick:
        count_work(t, 1)
        # Looking from the job's end backwards finds the furthest tick that blocks it.
        busy, back = 0, width
        while back > 0 and busy != units:
            back -= 1
            busy |= t.taken[pools.first[pool] + tick + back]
        if busy != units:
            return origin + tick * length
        tick += back + 1
    return NEVER


def first_chance(t: Tables, pool: int, closed: int, out: int, start: int, seconds: int, last: int) -> int:
    """As `first_free`, and open in two calendars too. A pool of NONE is always free."""
    while start <= last:
        later = first_open(t, out, first_open(t, closed, start, seconds), seconds)
        if pool != NONE and later <= last:
            later = first_free(t, pool, later, last)
            if later <= last and first_open(t, out, later, seconds) == later:
                return later  # A pool's ticks are taken while its terminal is closed.
        elif later == start:
            return start
        start = later
    return NEVER


def take(t: Tables, pool: int, start: int) -> int:
    """Reserve a unit that is free from `start`, and return its bit. One that has just ended a job leaves no gap."""
    pools = t.pool
    tick = (start - pools.origin[pool]) // pools.tick[pool]
    first = pools.first[pool] + tick
    free = pools.units[pool]
    for row in range(first, first + pools.width[pool]):
        free &= ~t.taken[row]
    if tick > 0 and free & t.taken[first - 1]:
        free &= t.taken[first - 1]
    unit = free & -free
    for row in range(first, first + pools.width[pool]):
        write(t, t.taken, row, t.taken[row] | unit)
    return unit


def give_back(t: Tables, pool: int, start: int, unit: int) -> None:
    pools = t.pool
    first = pools.first[pool] + (start - pools.origin[pool]) // pools.tick[pool]
    for row in range(first, first + pools.width[pool]):
        write(t, t.taken, row, t.taken[row] & ~unit)

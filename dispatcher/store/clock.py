"""What time it is in a folder."""

import time

from dispatcher.store import Store
from models.times import Instant


def present_of(store: Store) -> Instant:
    """The wall clock for a service. A simulation or a rehearsal stores how far its own clock got."""
    clock = None if store.settings.mode == "service" else store.settings.clock
    return int(time.time()) if clock is None else clock

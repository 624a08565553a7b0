"""What a published move does to the orders that crews already have."""

from collections import Counter
from collections.abc import Iterable

_AMENDMENTS = {"retime": "retimed", "revoke": "revoked"}


def change_by(action: str) -> str:
    return _AMENDMENTS.get(action, "added")


def count_changes(actions: Iterable[str]) -> dict[str, int]:
    counts = Counter(map(change_by, actions))
    return {change: counts[change] for change in ("added", *_AMENDMENTS.values())}

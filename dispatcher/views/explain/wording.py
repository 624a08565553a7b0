"""Lists and weights in a sentence."""

from collections.abc import Sequence

from models.load import KG_A_TONNE


def listed(names: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def tonnes(kg: int) -> str:
    return f"{kg / KG_A_TONNE:g} tonnes"

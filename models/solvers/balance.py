"""A stock that flows fill and drain over time, and that is never negative."""

from collections import defaultdict

from models.solvers.model import Model


class Balance:
    """What comes in at an instant may go out at that same instant."""

    def __init__(self) -> None:
        self._flows: dict[float, list[tuple[int, float]]] = defaultdict(list)
        self._supply: dict[float, float] = defaultdict(float)

    def flow(self, at: float, column: int, amount: float = 1) -> None:
        """Each unit of `column` adds `amount`; a negative one drains."""
        self._flows[at].append((column, amount))

    def supply(self, at: float, amount: float) -> None:
        self._supply[at] += amount

    def require(self, model: Model, name: str, *, ends_empty: bool = False, since: int = 0) -> None:
        """Write the rows. Their names count time from `since`. Only an instant with an outflow needs one."""
        instants = sorted(self._flows.keys() | self._supply.keys())
        drains = [at for at in instants if any(amount < 0 for _, amount in self._flows.get(at, ()))]
        checks = set(drains + instants[-1:] if ends_empty else drains)
        last = max(checks, default=None)
        terms: list[tuple[int, float]] = []
        supplied = 0.0
        for at in instants:
            terms += self._flows.get(at, ())
            supplied += self._supply.get(at, 0)
            if at not in checks:
                continue
            if at == last and not ends_empty:
                model.add_row(f"{name}@{at - since}", terms, lower=-supplied)
                return
            stock = [] if at == last else [model.add_column(f"stock:{name}@{at - since}")]
            terms += [(column, -1) for column in stock]
            model.add_row(f"{name}@{at - since}", terms, lower=-supplied, upper=-supplied)
            terms, supplied = [(column, 1) for column in stock], 0.0

"""What a plan is for, and the limits that it must keep."""

from dataclasses import dataclass

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import NO_LIMIT
from metric.fleet.measures import Measure
from metric.fleet.supply_graph import SupplyGraph
from queues.runtime.arrays import Floats, Ints

MARGIN = 1e-12
"""Keeps a plan that just passes on the surrogate from just failing on the true model."""


class UnreachableError(ValueError):
    """No plan meets the goal. The message says what can be reached.

    Examples
    --------
    >>> try:
    ...     rotable.optimize(rotable.load(rotable.example("five-bases")), target=1.0)
    ... except rotable.UnreachableError as error:
    ...     print(str(error).split(".")[0])
    Cannot reach 100% availability
    """


@dataclass(frozen=True, eq=False)
class Goal:
    """The cheapest plan whose level reaches `target`, or the best that costs at most `budget`.

    The one that is not the goal stays infinite.
    """

    measure: Measure
    floors: Floats
    """[floor]: the least level of each of `metric.fleet.floors`."""
    target: float = -np.inf
    budget: float = np.inf

    @property
    def has_budget(self) -> bool:
        return self.budget < np.inf

    @property
    def perfect(self) -> float:
        """The level when nothing is ever missing."""
        return float(self.measure.per_asset)

    @property
    def asks_perfection(self) -> bool:
        return self.target >= self.perfect or bool((self.floors >= 1).any())

    @property
    def ceiling(self) -> float:
        """The budget, with room for the rounding of a sum of prices."""
        return self.budget * (1 + 1e-12)

    def miss(self, level: float, floor_level: Floats, cost: float) -> float:
        """How far a plan is from being allowed; 0 when it is."""
        short = max(self.target - level, 0) + np.maximum(self.floors - floor_level, 0).sum()
        return float(short) + (1e9 * cost if cost > self.ceiling else 0.0)

    def merit(self, level: float, floor_level: Floats, cost: float) -> tuple[float, ...]:
        """Sorts better plans first. Rounding lets ties fall the same way in any unit of time."""
        worth, spent = -round(level, 11), float(f"{cost:.12g}")
        order = (worth, spent) if self.has_budget else (spent, worth)
        miss = self.miss(level, floor_level, cost)
        return (float(miss > 0), round(miss, 11), *order)


@dataclass(frozen=True, eq=False)
class Limits:
    """Bounds on stock. Only shelves with demand are searched; the others stay as in `table`."""

    table: Ints
    """[item, site]: a stock that keeps every limit and costs the least."""
    kept: Ints
    """[item, site]: what must stay where it is."""
    lowest: Ints
    """[node], as is `highest`."""
    highest: Ints
    least: Ints
    """[item]: the bounds on an item's total over the nodes."""
    most: Ints
    fixed_cost: float
    """Of the stock on shelves without demand."""


def limits(network: SupplyGraph, kept: Ints, least: Ints, most: Ints) -> Limits:
    """`kept[item, site]` must stay where it is; `least` and `most` bound each item's total."""
    fleet, total = network.fleet, kept.sum(axis=1)
    if clashes := np.flatnonzero(total > most).tolist():
        raise InputError(
            f"Items ({fleet.items[item]}): {total[item]} are owned and are to be kept, but "
            f"max_stock is {most[item]}. Raise max_stock, or do not keep the stock."
            for item in clashes
        )
    home = np.full(len(fleet.items), fleet.top_site)
    with_demand, first = np.unique(network.item, return_index=True)
    home[with_demand] = network.site[network.holder[first]]
    table = kept.copy()
    table[np.arange(len(home)), home] += np.maximum(least - total, 0)
    no_demand = network.spread(np.zeros(network.size, dtype=np.int64), table).sum(axis=1)
    return Limits(
        table=table,
        kept=kept,
        lowest=network.held(kept),
        highest=NO_LIMIT * (network.holder == np.arange(network.size)),
        least=least - no_demand,
        most=most - no_demand,
        fixed_cost=float(fleet.unit_cost @ no_demand),
    )

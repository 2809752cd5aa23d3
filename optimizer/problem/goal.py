"""What a plan is for, and the limits that it must keep."""

from dataclasses import dataclass

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.measures import Measure
from metric.fleet.supply_graph import SupplyGraph
from queues.runtime.arrays import Floats, Ints


class UnreachableError(ValueError):
    """No plan meets the goal. The message says what can be reached."""


@dataclass(frozen=True, eq=False)
class Goal:
    """The cheapest plan whose level reaches `target`, or the best that costs at most `budget`.

    The one that is not the goal stays infinite.
    """

    measure: Measure
    floors: Floats
    """[site]: the least level of each site; −inf where there is none."""
    target: float = -np.inf
    budget: float = np.inf

    @property
    def has_budget(self) -> bool:
        return self.budget < np.inf

    @property
    def ceiling(self) -> float:
        """The budget, with room for the rounding of a sum of prices."""
        return self.budget * (1 + 1e-12)

    def miss(self, level: float, site_level: Floats, cost: float) -> float:
        """How far a plan is from being allowed; 0 when it is."""
        short = max(self.target - level, 0) + np.maximum(self.floors - site_level, 0).sum()
        return float(short) + (1e9 * cost if cost > self.ceiling else 0.0)

    def merit(self, level: float, site_level: Floats, cost: float) -> tuple[float, ...]:
        """Sorts better plans first. Rounding lets ties fall the same way in any unit of time."""
        worth, spent = -round(level, 11), float(f"{cost:.12g}")
        order = (worth, spent) if self.has_budget else (spent, worth)
        miss = self.miss(level, site_level, cost)
        return (float(miss > 0), round(miss, 11), *order)


@dataclass(frozen=True, eq=False)
class Limits:
    """Bounds on stock. Only shelves with demand are searched; the others stay as in `table`."""

    table: Ints
    """[item, site]: a stock that keeps every limit and costs the least."""
    floor: Ints
    """[node]."""
    least: Ints
    """[item]: the bounds on an item's total over the nodes."""
    most: Ints
    fixed_cost: float
    """Of the stock on shelves without demand."""


def limits(fleet: Fleet, network: SupplyGraph, floor: Ints) -> Limits:
    """`floor[item, site]` is the stock that must stay where it is."""
    kept = floor.sum(axis=1)
    if clashes := np.flatnonzero(kept > fleet.max_stock).tolist():
        raise InputError(
            f"Items ({fleet.items[item]}): {kept[item]} are owned and are to be kept, but "
            f"max_stock is {fleet.max_stock[item]}. Raise max_stock, or do not keep the stock."
            for item in clashes
        )
    home = np.full(len(fleet.items), fleet.top_site)
    with_demand, first = np.unique(network.item, return_index=True)
    home[with_demand] = network.site[first]
    table = floor.copy()
    table[np.arange(len(home)), home] += np.maximum(fleet.min_stock - kept, 0)
    idle = network.spread(np.zeros(network.size, dtype=np.int64), table).sum(axis=1)
    return Limits(
        table=table,
        floor=floor[network.item, network.site],
        least=fleet.min_stock - idle,
        most=fleet.max_stock - idle,
        fixed_cost=float(fleet.unit_cost @ idle),
    )

"""The order in which shops repair, and what it saves. Items and shops are indices."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from optimizer.planning.result import PlanSearchResult
from rotable.results.tables import ranked


@dataclass(frozen=True)
class PriorityList:
    """What one shop with priorities repairs, and in which order."""

    shop: int
    ranks: dict[int, list[int]]
    """The items of each rank in use, first rank first; within a rank, in the order of Items."""


@dataclass(frozen=True)
class PrioritySaving:
    """An optimum against the best plan without priorities.

    Priorities that were kept as given can do harm, and the saving is then below 0.
    """

    fcfs: Fleet
    fcfs_availability: float
    money: float
    points: float | None
    """Under a budget, the availability gained, in percentage points."""

    @property
    def verb(self) -> str:
        if self.points is None:
            return "save" if self.money >= 0 else "cost"
        return "gain" if self.points >= 0 else "lose"


def priority_lists(fleet: Fleet) -> list[PriorityList]:
    """One for each shop with priorities that repairs anything, in the order of Shops."""
    at = np.nonzero(ranked(fleet))
    found: dict[int, dict[int, list[int]]] = {}
    for item, shop, rank in zip(
        at[0].tolist(), fleet.shop[at].tolist(), fleet.priority[at].tolist(), strict=True
    ):
        found.setdefault(shop, {}).setdefault(rank, []).append(item)
    return [PriorityList(shop, dict(sorted(found[shop].items()))) for shop in sorted(found)]


def ranks_in_use(fleet: Fleet) -> list[PriorityList]:
    """Those lists that put some item before another."""
    return [each for each in priority_lists(fleet) if len(each.ranks) > 1]


def priority_saving(best: PlanSearchResult) -> PrioritySaving | None:
    """None where no shop has priorities, or the goal is out of reach without them."""
    fcfs, reached = best.fcfs, best.fcfs_availability
    if fcfs is None or reached is None:
        return None
    points = None if best.options.budget is None else 100 * (best.figures.availability - reached)
    return PrioritySaving(fcfs.fleet, reached, round(fcfs.cost - best.fleet.cost, 6), points)

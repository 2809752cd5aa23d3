"""What a plan asks people to do, and how its figures are written. Items and sites are indices."""

import math
from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Ints
from rotable.results.plan_result import PlanResult
from rotable.results.tables import ranked


@dataclass(frozen=True)
class Lot:
    """Some units of one item at one site."""

    item: int
    site: int
    units: int
    value: float


@dataclass(frozen=True)
class Move:
    """Owned units that the plan wants at another site."""

    item: int
    origin: int
    destination: int
    units: int


@dataclass(frozen=True)
class ServerPurchase:
    shop: int
    servers: int
    cost: float


@dataclass(frozen=True)
class Changes:
    """The way from today's stock to the plan's. The lists of stock are in the order of Items."""

    purchases: list[Lot]
    moves: list[Move]
    surplus: list[Lot]
    """Owned, and wanted nowhere."""
    servers: list[ServerPurchase]

    @property
    def cost(self) -> float:
        return sum(lot.value for lot in self.purchases) + sum(each.cost for each in self.servers)


@dataclass(frozen=True)
class PriorityList:
    """What one shop with priorities repairs, and in which order."""

    shop: int
    ranks: dict[int, list[int]]
    """The items of each rank in use, first rank first; within a rank, in the order of Items."""


def changes(outcome: PlanResult) -> Changes:
    """Owned stock is moved, over the fewest links of the network, before any is bought."""
    given, fleet = outcome.given, outcome.fleet
    wanted = fleet.stock - given.stock
    links = _links_between(fleet)
    moves = []
    for item in np.flatnonzero((wanted > 0).any(axis=1) & (wanted < 0).any(axis=1)).tolist():
        here = wanted[item]
        givers, takers = np.flatnonzero(here < 0), np.flatnonzero(here > 0)
        for pair in np.argsort(links[np.ix_(givers, takers)], axis=None, kind="stable").tolist():
            origin, destination = int(givers[pair // len(takers)]), int(takers[pair % len(takers)])
            if units := int(min(-here[origin], here[destination])):
                here[origin] += units
                here[destination] -= units
                moves.append(Move(item, origin, destination, units))
    servers = [
        ServerPurchase(shop, added, added * (new.server_cost or 0.0))
        for shop, (new, old) in enumerate(zip(fleet.shops, given.shops, strict=True))
        if (added := (new.servers or 0) - (old.servers or 0)) > 0
    ]
    return Changes(_lots(fleet, wanted), moves, _lots(fleet, -wanted), servers)


def priority_lists(fleet: Fleet) -> list[PriorityList]:
    """One for each shop with priorities that repairs anything, in the order of Shops."""
    at = np.nonzero(ranked(fleet))
    found: dict[int, dict[int, list[int]]] = {}
    for item, shop, rank in zip(
        at[0].tolist(), fleet.shop[at].tolist(), fleet.priority[at].tolist(), strict=True
    ):
        found.setdefault(shop, {}).setdefault(rank, []).append(item)
    return [PriorityList(shop, dict(sorted(found[shop].items()))) for shop in sorted(found)]


def money(amount: float, currency: str = "") -> str:
    """Such as "263,500 EUR". Only a small amount that is not whole shows decimals."""
    return f"{amount:z,.{money_decimals(amount)}f} {currency}".rstrip()


def money_decimals(amount: float) -> int:
    if 0 < abs(amount) < 0.1:
        return min(1 - math.floor(math.log10(abs(amount))), 6) if abs(amount) > 1e-6 else 0
    return 2 if abs(amount) < 1000 and round(amount, 2) % 1 else 0


def percent(share: float, decimals: int = 2) -> str:
    """Such as "95.01%". What is short of 100% never shows as 100%; NaN is a dash."""
    if math.isnan(share):
        return "-"
    if share < 1:
        share = min(share, 1 - 10.0 ** -(decimals + 2))
    return f"{share:z.{decimals}%}"


def _lots(fleet: Fleet, units: Ints) -> list[Lot]:
    item, site = at = np.nonzero(units > 0)
    columns = (item, site, units[at], units[at] * fleet.unit_cost[item])
    return [Lot(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]


def _links_between(fleet: Fleet) -> Ints:
    """[site, site]: the length of the path through the tree of sites."""
    above = np.zeros((len(fleet.sites),) * 2)
    for site in range(len(fleet.sites)):
        step = site
        while step >= 0:
            above[site, step] = 1
            step = int(fleet.parent_site[step])
    depth = above.sum(axis=1)
    links: Ints = (depth[:, None] + depth - 2 * above @ above.T).astype(np.int64)
    return links

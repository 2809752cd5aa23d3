"""The way from today's stock to a plan's. Items, sites and shops are indices."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Ints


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
    """The lists of stock are in the order of Items."""

    purchases: list[Lot]
    moves: list[Move]
    surplus: list[Lot]
    """Owned, and wanted nowhere."""
    servers: list[ServerPurchase]

    @property
    def cost(self) -> float:
        """The purchase cost: spares and servers."""
        spares = sum(lot.value for lot in self.purchases)
        return float(spares + sum(each.cost for each in self.servers))


def changes(given: Fleet, fleet: Fleet) -> Changes:
    """Owned stock is moved, over the fewest links of the network, before any is bought."""
    wanted = fleet.stock - given.stock
    movable = np.flatnonzero((wanted > 0).any(axis=1) & (wanted < 0).any(axis=1)).tolist()
    links = _links_between(fleet) if movable else np.zeros((0, 0))
    moves = []
    for item in movable:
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

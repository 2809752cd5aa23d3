"""Where failed units go: demand, repairs and shop loads. No stock level changes any of it."""

import math
from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from queues.runtime.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Flow:
    """Rates and delays by [item, site], and `load[shop]` in servers' worth of work."""

    demand: Floats
    removals: Floats
    """The part of `demand` that comes from assets and assemblies here, not from lower sites."""
    repairs: Floats
    in_transit: Floats
    """Mean units on order that are being shipped, returned or bought."""
    load: Floats


def depths(above: Ints, below: Ints, size: int) -> Ints:
    """The longest path down to each vertex of a loop-free graph with edges above → below."""
    depth = np.zeros(size, dtype=np.int64)
    for _ in range(size + 1):
        deeper = depth.copy()
        np.maximum.at(deeper, below, depth[above] + 1)
        if np.array_equal(deeper, depth):
            return depth
        depth = deeper
    raise ValueError("the graph has a loop")


def echelons(fleet: Fleet) -> Ints:
    """[site]: 0 for the top site, 1 for those it supplies, and so on."""
    lower = np.flatnonzero(fleet.parent_site >= 0)
    return depths(fleet.parent_site[lower], lower, len(fleet.sites))


def indentures(fleet: Fleet) -> Ints:
    """[item]: 0 for an item fitted to the asset, 1 for its parts, and so on."""
    return depths(fleet.assembly, fleet.part, len(fleet.items))


def flow(fleet: Fleet) -> Flow:
    """Follow failures up the sites and down the parts structure.

    These are the demand equations of Sherbrooke, Optimal Inventory Modeling of Systems, ch. 5.
    Every site orders at once, so a unit's whole way back counts at the site that replaces it.
    """
    demand = fleet.failure_rate.copy()
    removals = demand.copy()
    returning = np.zeros_like(demand)
    in_transit = np.zeros_like(demand)
    level = indentures(fleet)[fleet.assembly]
    links = [np.flatnonzero(level == depth) for depth in np.unique(level)]
    for site in np.argsort(-echelons(fleet), kind="stable"):
        share = fleet.repair_share[:, site]
        here = demand[:, site]
        for link in links:
            assembly = fleet.assembly[link]
            caused = here[assembly] * share[assembly] * fleet.cause_share[link]
            np.add.at(here, fleet.part[link], caused)
            np.add.at(removals[:, site], fleet.part[link], caused)
        passed = here * (1 - share)
        parent = fleet.parent_site[site]
        if parent < 0:
            in_transit[:, site] = returning[:, site] + passed * fleet.lead_time
        else:
            in_transit[:, site] = share * returning[:, site] + passed * fleet.ship_time[:, site]
            demand[:, parent] += passed
            returning[:, parent] += (1 - share) * returning[:, site]
            returning[:, parent] += passed * fleet.return_time[site]
    repairs = demand * fleet.repair_share
    named = fleet.shop != NO_SHOP
    load = np.zeros(len(fleet.shops))
    np.add.at(load, fleet.shop[named], (repairs * fleet.repair_time)[named])
    return Flow(demand, removals, repairs, in_transit, load)


def servers_needed(load: float) -> int:
    """The fewest servers that keep up with `load`; rounding error never makes a full shop pass."""
    return math.floor(load * (1 + 1e-9)) + 1


def overloads(fleet: Fleet, load: Floats) -> dict[int, str]:
    """A message for each shop that cannot keep up, by its index.

    Where idle assets do not fail, a shop's backlog limits itself, so none is overloaded.
    """
    if fleet.rules.idle_when_down:
        return {}
    return {
        index: f"{fleet.shop_label(index)} is overloaded: {load[index]:.2f} servers' worth of "
        f"work, {shop.servers} server{'' if shop.servers == 1 else 's'}. "
        f"Give it at least {servers_needed(load[index])}."
        for index, shop in enumerate(fleet.shops)
        if shop.servers is not None and shop.servers < servers_needed(load[index])
    }

"""The fleet laid out as the read-only tables that every replication shares.

A shelf is one item at one site, numbered `item * sites + site`. A rank is one priority in one shop.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from metric.fleet.fleet import NO_SHOP, Fleet
from queues.runtime.arrays import Floats, Ints

Records = NDArray[Any]
"""A structured array. Kernels read its fields as attributes."""

NO_RANK = -1
"""In a route: the repair never waits for a server."""


def record(**fields: str) -> np.dtype[np.void]:
    """A record type from field names and NumPy type codes."""
    return np.dtype(list(fields.items()), align=True)


ROUTE = record(
    repair_share="f8",
    repair_time="f8",
    repair_scv="f8",
    ship_time="f8",
    stock="i8",
    item="i8",
    site="i8",
    rank="i8",
    curve="i8",  # where this shelf's entries start in `log_up` and `down`
)
ITEM = record(
    lead_time="f8",
    quantity="i8",
    tolerated="i8",  # empty positions that leave an asset up
    redundant="i8",  # its number among the items that tolerate any
    first_cause="i8",
    end_cause="i8",
)
SITE = record(return_time="f8", parent="i8", assets="i8", first_asset="i8")
SHOP = record(servers="i8", first_rank="i8", end_rank="i8", preemptive="?")
RANK = record(shop="i8", first_seat="i8")
CAUSE = record(cumulative_share="f8", part="i8")
SOURCE = record(cumulative_share="f8", shelf="i8", guide="i8")


class SimulationTables(NamedTuple):
    """What does not change during a run."""

    routes: Records
    items: Records
    sites: Records
    shops: Records
    ranks: Records
    causes: Records
    sources: Records
    log_up: Floats
    down: Floats
    failure_rate: float
    assets: int
    idle_when_down: bool


def lay_out(fleet: Fleet, load: Floats, idle_when_down: bool) -> SimulationTables:
    """The tables of a fleet in which something fails. `load` only sizes the shops' memory."""
    routes = np.zeros(fleet.stock.size, ROUTE)
    for name in ("repair_share", "repair_time", "repair_scv", "ship_time", "stock"):
        routes[name] = getattr(fleet, name).ravel()
    routes["item"], routes["site"] = np.divmod(np.arange(routes.size), len(fleet.sites))
    shops, ranks, routes["rank"] = _shops(fleet, load)
    routes["curve"], up = _curves(fleet, idle_when_down)
    log_up = np.log(up, out=np.full_like(up, -np.inf), where=up > 0)

    sites = np.zeros(len(fleet.sites), SITE)
    sites["return_time"], sites["parent"] = fleet.return_time, fleet.parent_site
    sites["assets"], sites["first_asset"] = fleet.assets, np.cumsum(fleet.assets) - fleet.assets
    items, causes = _items(fleet)
    return SimulationTables(
        routes=routes,
        items=items,
        sites=sites,
        shops=shops,
        ranks=ranks,
        causes=causes,
        sources=_sources(fleet.failure_rate.ravel()),
        log_up=log_up,
        down=1 - up,
        failure_rate=float(fleet.failure_rate.sum()),
        assets=int(fleet.assets.sum()),
        idle_when_down=bool(idle_when_down),
    )


def chance_up(assets: int, quantity: int, needed: int) -> Floats:
    """[missing]: the chance that a given asset still has `needed` of its `quantity` units.

    Empty the site's positions one by one in random order. The step that downs the asset has a
    negative hypergeometric distribution, and the asset is up while that step is still to come.
    """
    positions, fatal = assets * quantity, quantity - needed + 1
    step = np.arange(fatal, positions - needed + 2)
    log_ways = gammaln(step) - gammaln(step - fatal + 1)
    log_ways += gammaln(positions - step + 1) - gammaln(positions - step - needed + 2)
    ways = np.zeros(positions + 1)
    ways[step - 1] = np.exp(log_ways - log_ways.max())
    to_come = np.cumsum(ways[::-1])[::-1]
    up: Floats = to_come / to_come[0]
    return up


def _curves(fleet: Fleet, idle_when_down: bool) -> tuple[Ints, Floats]:
    """Every distinct `chance_up` end to end, and where each shelf's starts."""
    fits = np.column_stack([fleet.quantity, fleet.needed])
    if idle_when_down:
        # Assets are then followed one by one, and a shelf counts those that it keeps down.
        fits = np.ones_like(fits)
    fits, fit = np.unique(fits, axis=0, return_inverse=True)
    sizes, size = np.unique(np.maximum(fleet.assets, 1), return_inverse=True)
    curves = [chance_up(assets, quantity, needed) for quantity, needed in fits for assets in sizes]
    starts = np.cumsum([0] + [curve.size for curve in curves])
    return starts[fit.reshape(-1, 1) * sizes.size + size].ravel(), np.concatenate(curves)


def _items(fleet: Fleet) -> tuple[Records, Records]:
    """The items, and the parts that cause each one's repairs."""
    order = np.argsort(fleet.assembly, kind="stable")
    assembly = fleet.assembly[order]
    bounds = np.searchsorted(assembly, np.arange(len(fleet.items) + 1))
    items = np.zeros(len(fleet.items), ITEM)
    items["lead_time"], items["quantity"] = fleet.lead_time, fleet.quantity
    items["tolerated"] = fleet.quantity - fleet.needed
    items["redundant"] = np.cumsum(items["tolerated"] > 0) - 1
    items["first_cause"], items["end_cause"] = bounds[:-1], bounds[1:]

    running = np.concatenate([[0.0], np.cumsum(fleet.cause_share[order])])
    causes = np.zeros(order.size, CAUSE)
    causes["cumulative_share"] = running[1:] - running[bounds[assembly]]
    causes["part"] = fleet.part[order]
    return items, causes


def _shops(fleet: Fleet, load: Floats) -> tuple[Records, Records, Ints]:
    """The shops, their ranks from first to last, and each shelf's rank."""
    limited = [index for index, shop in enumerate(fleet.shops) if shop.servers is not None]
    ranked = [index for index, shop in enumerate(fleet.shops) if shop.has_priorities]
    shop = np.where(fleet.repair_share > 0, fleet.shop, NO_SHOP).ravel()
    queued = np.isin(shop, limited)
    shop = shop[queued]
    priority = np.where(np.isin(shop, ranked), fleet.priority.ravel()[queued], 1)
    levels, level = np.unique(priority, return_inverse=True)
    keys, key = np.unique(shop * levels.size + level, return_inverse=True)
    rank = np.full(queued.size, NO_RANK)
    rank[queued] = key

    ranks = np.zeros(keys.size, RANK)
    ranks["shop"] = keys // max(levels.size, 1)
    shops = np.zeros(len(fleet.shops), SHOP)
    # Servers beyond these would never be used, and a workbook may say a billion for "plenty".
    shops["servers"] = np.minimum([shop.servers or 0 for shop in fleet.shops], 2 * load + 1000)
    shops["preemptive"] = [shop.discipline == "preemptive" for shop in fleet.shops]
    bounds = np.searchsorted(ranks["shop"], np.arange(shops.size + 1))
    shops["first_rank"], shops["end_rank"] = bounds[:-1], bounds[1:]
    seats = shops["servers"][ranks["shop"]]
    ranks["first_seat"] = np.cumsum(seats) - seats
    return shops, ranks, rank


def _sources(failure_rate: Floats) -> Records:
    """The shelves whose units fail on assets, with a guide table to draw one in constant time."""
    shelves = np.flatnonzero(failure_rate)
    cumulative = np.cumsum(failure_rate[shelves])
    cumulative /= cumulative[-1]
    sources = np.zeros(shelves.size, SOURCE)
    sources["shelf"], sources["cumulative_share"] = shelves, cumulative
    sources["guide"] = np.searchsorted(cumulative, np.arange(shelves.size) / shelves.size)
    return sources

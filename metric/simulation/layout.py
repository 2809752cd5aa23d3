"""From a fleet to the kernels' tables."""

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import Flow
from metric.simulation.rules import by_need, failures, lending, random_spread
from metric.simulation.state.tables import (
    BURST,
    CAUSE,
    FIT,
    ITEM,
    NO_GAUGE,
    NO_RANK,
    RANK,
    ROUTE,
    SHOP,
    SITE,
    SUBFLEET,
    SimulationTables,
)
from queues.runtime.arrays import Floats, Ints, Records


def lay_out(fleet: Fleet, rates: Flow, largest_burst: float) -> SimulationTables:
    """The tables at the stated rates. `largest_burst` only sizes the shops' memory, roughly."""
    routes = np.zeros(fleet.stock.size, ROUTE)
    for name in ("repair_share", "repair_time", "repair_scv", "ship_time"):
        routes[name] = getattr(fleet, name).ravel()
    routes["item"], routes["site"] = np.divmod(np.arange(routes.size), len(fleet.sites))
    shops, ranks, routes["rank"] = _shops(fleet, rates.load + largest_burst)
    items, causes = _items(fleet)

    sites = np.zeros(len(fleet.sites), SITE)
    sites["return_time"], sites["parent"] = fleet.return_time, fleet.parent_site
    sites["loan_time"], sites["next_in_pool"] = fleet.rules.loan_time, lending.rings(fleet.rules)

    types = fleet.types
    subfleets = np.zeros(types.assets.size, SUBFLEET)
    subfleets["assets"] = assets = types.assets.ravel()
    subfleets["first_asset"] = np.cumsum(assets) - assets
    fits = np.zeros(types.quantity.shape, FIT)
    fits["quantity"], fits["needed"] = types.quantity, types.needed
    fits["movable"] = fleet.rules.cannibalise[:, None] & (types.needed > 0) & fleet.size_known
    fits["curves"], curve_start, up = random_spread.curves(types)

    # A recorded demand may come where no failure was expected. It then goes by positions.
    positions = types.quantity[:, None, :] * types.assets.T.astype(float)
    type_shares = failures.cumulative_shares(types.failure_share.transpose(0, 2, 1), positions)
    bursts = failures.burst_rates(fleet)
    score_start, scores = by_need.score_table(fleet, rates.demand)
    return SimulationTables(
        routes=routes,
        items=items,
        fits=fits,
        sites=sites,
        subfleets=subfleets,
        shops=shops,
        ranks=ranks,
        causes=causes,
        gauged_shops=np.zeros(0, np.int64),
        burst_rate=float(bursts.sum()),
        sources=failures.sources(bursts),
        site_shares=failures.cumulative_shares(fleet.failure_rate, positions.sum(axis=2)),
        type_shares=type_shares.reshape(routes.size, -1),
        recorded=np.zeros(0, BURST),
        idle_when_down=bool(fleet.rules.idle_when_down),
        follows_assets=bool(fleet.rules.idle_when_down or fits["movable"].any()),
        curve_start=curve_start,
        chance_up=up,
        log_up=np.log(up, out=np.full_like(up, -np.inf), where=up > 0),
        score_start=score_start,
        scores=scores,
    )


def _items(fleet: Fleet) -> tuple[Records, Records]:
    """The items, and the parts that cause each one's repairs."""
    order = np.argsort(fleet.assembly, kind="stable")
    assembly = fleet.assembly[order]
    bounds = np.searchsorted(assembly, np.arange(len(fleet.items) + 1))
    items = np.zeros(len(fleet.items), ITEM)
    items["lead_time"], items["grace_time"] = fleet.lead_time, fleet.grace_time
    items["burst_goes_on"] = (fleet.vmr - 1) / (fleet.vmr + 1)
    items["first_cause"], items["end_cause"] = bounds[:-1], bounds[1:]
    items["name_order"] = np.argsort(np.argsort(fleet.items))

    running = np.concatenate([[0.0], np.cumsum(fleet.cause_share[order])])
    causes = np.zeros(order.size, CAUSE)
    causes["cumulative_share"] = running[1:] - running[bounds[assembly]]
    causes["part"] = fleet.part[order]
    return items, causes


def _shops(fleet: Fleet, in_work: Floats) -> tuple[Records, Records, Ints]:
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
    shops["servers"] = np.minimum([shop.servers or 0 for shop in fleet.shops], 100 * in_work + 1000)
    shops["time_scale"], shops["gauge"] = 1, NO_GAUGE
    shops["preemptive"] = [shop.discipline == "preemptive" for shop in fleet.shops]
    shops["by_need"] = [shop.repairs_by_need for shop in fleet.shops]
    shelves = np.bincount(shop, minlength=shops.size)
    shops["first_waiting"] = np.cumsum(shelves) - shelves
    bounds = np.searchsorted(ranks["shop"], np.arange(shops.size + 1))
    shops["first_rank"], shops["end_rank"] = bounds[:-1], bounds[1:]
    seats = shops["servers"][ranks["shop"]]
    ranks["first_seat"] = np.cumsum(seats) - seats
    return shops, ranks, rank

"""A plan as plain tables and as JSON. A table is a dict of equally long columns."""

import math
from typing import Any

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import flow
from optimizer.marginal.curve import CurvePoint
from optimizer.problem.options import Options
from queues.runtime.arrays import Bools, Floats
from rotable.results.plan_result import PlanResult

Table = dict[str, list[Any]]


def rows(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def ranked(fleet: Fleet) -> Bools:
    """[item, site]: repaired here, in a shop with priorities."""
    has_priorities = np.array([*(shop.has_priorities for shop in fleet.shops), False])
    assert NO_SHOP == -1
    return np.asarray(has_priorities[fleet.shop] & (flow(fleet).repairs > 0))


def stock_table(outcome: PlanResult) -> Table:
    """A row for each item and site with demand or stock."""
    fleet, figures = outcome.fleet, outcome.figures
    item, site = at = np.nonzero((flow(fleet).demand > 0) | (fleet.stock > 0))
    return {
        "item": np.array(fleet.items, dtype=object)[item].tolist(),
        "site": np.array(fleet.sites, dtype=object)[site].tolist(),
        "stock": fleet.stock[at].tolist(),
        "priority": [rank or None for rank in (fleet.priority * ranked(fleet))[at].tolist()],
        "pipeline_mean": _numbers(figures.pipeline_mean[at]),
        "pipeline_variance": _numbers(figures.pipeline_variance[at]),
        "backorders": _numbers(figures.item_backorders[at]),
        "fill_rate": _numbers(figures.item_fill_rate[at]),
    }


def site_table(outcome: PlanResult) -> Table:
    """A row for each site with assets."""
    fleet = outcome.fleet
    sites = np.flatnonzero(fleet.assets)
    return {
        "site": [fleet.sites[site] for site in sites],
        "availability": _numbers(outcome.figures.site_availability[sites]),
        "assets": fleet.assets[sites].tolist(),
    }


def shop_table(outcome: PlanResult) -> Table:
    """A row for each shop. `server_saving` is the stock that one more server would save."""
    fleet, figures = outcome.fleet, outcome.figures
    shops = range(len(fleet.shops))
    table: Table = {
        "shop": [shop.name for shop in fleet.shops],
        "site": [fleet.sites[shop.site] for shop in fleet.shops],
        "servers": [shop.servers for shop in fleet.shops],
        "utilisation": _numbers(figures.utilisation),
        "added_servers": [shop.added_servers for shop in fleet.shops],
    }
    if figures.measures:
        table["method"] = [figures.shop_methods.get(shop) for shop in shops]
    if outcome.optimum:
        table["server_saving"] = [outcome.optimum.server_savings.get(shop) for shop in shops]
    return table


def curve_table(points: list[CurvePoint], options: Options) -> Table:
    """With a column for the goal's own measure, where that is not availability."""
    table: Table = {
        "cost": [point.cost for point in points],
        "availability": [point.availability for point in points],
    }
    if options.target_fill_rate is not None:
        table["fill_rate"] = [1 + point.level for point in points]
    elif options.target_backorders is not None:
        table["backorders"] = [-point.level for point in points]
    elif options.measure != "joint":
        table[options.measure] = [point.level for point in points]
    return table


def as_json(outcome: PlanResult) -> dict[str, Any]:
    figures, optimum = outcome.figures, outcome.optimum
    result: dict[str, Any] = {
        "availability": figures.availability,
        "cost": outcome.fleet.cost,
        "backorders": figures.backorders,
        "fill_rate": figures.fill_rate,
    }
    if figures.measures:
        result["measures"] = figures.measures
    else:
        result["half_width"] = vars(figures)["half_width"]
    if optimum:
        result["lower_bound"] = optimum.lower_bound
        result["purchase_cost"] = outcome.purchase_cost
        result["fcfs"] = optimum.fcfs and {
            "cost": optimum.fcfs.cost,
            "availability": optimum.fcfs_availability,
        }
    if checked := outcome.verification:
        classic = outcome.classic
        result["verification"] = {
            **vars(checked.plan),
            "ample_capacity_plan": classic
            and checked.classic
            and {"cost": classic.fleet.cost, "promised": classic.promised, **vars(checked.classic)},
        }
    result["stock"] = rows(stock_table(outcome))
    result["sites"] = rows(site_table(outcome))
    result["shops"] = rows(shop_table(outcome))
    if optimum:
        result["curve"] = rows(curve_table(optimum.curve, optimum.options))
    result["warnings"] = outcome.warnings
    return result


def _numbers(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]

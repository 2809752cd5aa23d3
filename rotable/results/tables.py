"""A plan as plain tables. A table is a dict of equally long columns."""

import math
from typing import Any

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import flow
from optimizer.marginal.curve import CurvePoint
from optimizer.problem.options import Options
from queues.runtime.arrays import Bools, Floats
from rotable.results.changes import Lot
from rotable.results.floors import floors
from rotable.results.indicators import AVAILABILITY, of_goal
from rotable.results.plan_result import PlanResult

Table = dict[str, list[Any]]


def rows(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def ranked(fleet: Fleet) -> Bools:
    """[item, site]: repaired here, in a shop with priorities."""
    has_priorities = np.array([*(shop.has_priorities for shop in fleet.shops), False])
    assert NO_SHOP == -1
    return np.asarray(has_priorities[fleet.shop] & (flow(fleet).repairs > 0))


def stock_table(result: PlanResult) -> Table:
    """A row for each item and site with demand or stock."""
    fleet, figures = result.fleet, result.figures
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


def site_table(result: PlanResult) -> Table:
    """A row for each site with assets."""
    fleet = result.fleet
    sites = np.flatnonzero(fleet.assets)
    return {
        "site": [fleet.sites[site] for site in sites],
        "availability": _numbers(result.figures.site_availability[sites]),
        "assets": fleet.assets[sites].tolist() if fleet.size_known else [None] * len(sites),
    }


def type_table(result: PlanResult) -> Table:
    """A row for each type of asset at each site that has it."""
    fleet, types = result.fleet, result.fleet.types
    kinds, sites = at = np.nonzero(types.assets)
    return {
        "asset_type": [types.names[kind] for kind in kinds],
        "site": [fleet.sites[site] for site in sites],
        "assets": types.assets[at].tolist(),
        "availability": _numbers(result.figures.subfleet_availability[at]),
    }


def shop_table(result: PlanResult) -> Table:
    """A row for each shop. `server_saving` is the stock that one more server would save."""
    fleet, figures = result.fleet, result.figures
    shops = range(len(fleet.shops))
    table: Table = {
        "shop": [shop.name for shop in fleet.shops],
        "site": [fleet.sites[shop.site] for shop in fleet.shops],
        "servers": [shop.servers for shop in fleet.shops],
        "utilisation": _numbers(figures.utilisation),
        "added_servers": [shop.added_servers for shop in fleet.shops],
    }
    if figures.overtime_chance is not None:
        table["overtime_chance"] = _numbers(figures.overtime_chance)
    if result.command != "simulate":
        table["method"] = [figures.shop_methods.get(shop) for shop in shops]
    if result.optimum:
        table["server_saving"] = [result.optimum.server_savings.get(shop) for shop in shops]
    return table


def curve_table(points: list[CurvePoint], options: Options) -> Table:
    """With a column for the goal's own measure, where that is not availability."""
    table: Table = {
        "cost": [point.cost for point in points],
        "availability": [number(point.availability) for point in points],
    }
    if (own := of_goal(options)) != AVAILABILITY:
        table[own.key] = [own.on_curve(point) for point in points]
    elif options.measure != "joint":
        table[options.measure] = [point.level for point in points]
    return table


def lot_table(fleet: Fleet, lots: list[Lot]) -> Table:
    return {
        "item": [fleet.items[lot.item] for lot in lots],
        "site": [fleet.sites[lot.site] for lot in lots],
        "units": [lot.units for lot in lots],
        "value": [lot.value for lot in lots],
    }


def move_table(result: PlanResult) -> Table:
    fleet, moves = result.fleet, result.changes.moves
    return {
        "item": [fleet.items[move.item] for move in moves],
        "origin": [fleet.sites[move.origin] for move in moves],
        "destination": [fleet.sites[move.destination] for move in moves],
        "units": [move.units for move in moves],
    }


def floor_table(result: PlanResult) -> Table:
    found = floors(result)
    return {
        "floor_on": [each.name for each in found],
        "measure": [each.indicator.key for each in found],
        "asked": [each.asked for each in found],
        "reached": [each.reached for each in found],
        "cost": [each.cost for each in found],
    }


def number(value: float | None) -> float | None:
    """None in place of NaN, which JSON lacks."""
    return None if value is None or math.isnan(value) else float(value)


def _numbers(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]

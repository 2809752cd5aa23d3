"""Looking around a plan: other points of its curve, and why an item has its stock."""

from typing import Any

import numpy as np

from metric.analysis.model import Model
from metric.demand.history import DAYS
from metric.errors import InputError
from metric.fleet.fleet import NO_LIMIT, NO_SHOP
from metric.fleet.flow import flow
from metric.fleet.measures import AVAILABILITY, UNFILLED, Measure
from metric.fleet.supply_graph import supply_graph
from metric.progress import Progress
from metric.shops.solver import ShopSolver
from metric.threads import one_blas_thread
from optimizer.planning.assess import assess
from optimizer.planning.result import PlanSearchResult
from optimizer.studies.margins import margin
from queues.runtime.arrays import Ints
from rotable.results.history import item_histories
from rotable.results.indicators import Indicator, leading, of_goal
from rotable.results.plan_result import PlanResult
from rotable.results.tables import number, ranked
from rotable.results.whereabouts import whereabouts
from rotable.services.pins import index_of
from rotable.workbook import LoadedFleet

Record = dict[str, Any]


def at_point(result: PlanResult, point: int, progress: Progress) -> PlanResult:
    """The stock of one point of the curve, with figures of its own."""
    optimum = result.optimum
    if optimum is None:
        raise InputError("This plan has no curve. Only a plan from optimize has one.")
    if not -len(optimum.curve) <= point < len(optimum.curve):
        raise InputError(f"There is no point {point}. The curve has 0 to {len(optimum.curve) - 1}.")
    fleet = optimum.fleet_at(optimum.curve[point])
    if np.array_equal(fleet.stock, result.fleet.stock):
        return result
    with one_blas_thread():
        shops = optimum.solution.problem.shops
        figures = assess(fleet, shops, seed=result.seed, progress=progress)
    return PlanResult("evaluate", result.given, fleet, figures, seed=result.seed)


def curve_stock(optimum: PlanSearchResult) -> Ints:
    """[item, point]: the spares over all sites."""
    return np.column_stack([optimum.fleet_at(point).stock.sum(axis=1) for point in optimum.curve])


def explained(result: PlanResult, name: str) -> Record:
    fleet, given = result.fleet, result.given
    item = index_of(name, fleet.items, "item")
    estimates = given.estimates if isinstance(given, LoadedFleet) else None
    indicator = of_goal(result.optimum.options) if result.optimum else leading(fleet)
    with one_blas_thread():
        model = _model(result, indicator)
        more, fewer = (_margin(result, model, indicator, item, step) for step in (1, -1))
    sites, most = _sites(result, item), int(fleet.max_stock[item])
    return {
        "item": fleet.items[item],
        "description": fleet.descriptions[item],
        "unit_cost": float(fleet.unit_cost[item]),
        "stock": int(fleet.stock[item].sum()),
        "owned": int(given.stock[item].sum()),
        "min_stock": int(fleet.min_stock[item]),
        "max_stock": most if most < NO_LIMIT else None,
        "min_fill_rate": float(fleet.min_fill_rate[item]) or None,
        "removals_per_year": sum(site["removals_per_year"] for site in sites),
        "vmr": float(fleet.vmr[item]),
        "rate_cv": float(fleet.rate_cv[item]),
        "history": item_histories(given, estimates, [item])[0] if estimates else None,
        "whereabouts": whereabouts(fleet, result.figures, item),
        "sites": sites,
        "measure": indicator.key,
        "level": indicator.of(result.figures),
        "basis": result.figures.basis,
        "one_more": more,
        "one_fewer": fewer,
        "along_curve": _along_curve(result, indicator, float(fleet.unit_cost[item])),
    }


def _along_curve(result: PlanResult, indicator: Indicator, money: float) -> float | None:
    """What this much money changes near the plan, when it goes to the best items."""
    curve = result.optimum.curve if result.optimum else []
    ends = result.fleet.cost - money, result.fleet.cost + money
    if not (curve and money and curve[0].cost <= ends[0] and ends[1] <= curve[-1].cost):
        return None
    costs, levels = zip(*((point.cost, indicator.on_curve(point)) for point in curve), strict=True)
    below, above = np.interp(ends, costs, levels)
    return float(above - below) / 2


def _model(result: PlanResult, indicator: Indicator) -> Model:
    """The search's own, unless that was on one of the other availabilities."""
    measure = AVAILABILITY["joint"] if indicator.key == "availability" else Measure(UNFILLED)
    if (optimum := result.optimum) is None:
        return Model(result.fleet, ShopSolver(result.fleet, supply_graph(result.fleet)), measure)
    own = optimum.solution.model
    return own if optimum.options.measure == "joint" else Model(own.fleet, own.shops, measure)


def _margin(
    result: PlanResult, model: Model, indicator: Indicator, item: int, step: int
) -> Record | None:
    if (found := margin(model, result.fleet.stock, item, step)) is None:
        return None
    change = found.change if indicator.is_share else -found.change
    level = np.clip(indicator.of(result.figures) + change, 0, 1 if indicator.is_share else None)
    return {
        "site": result.fleet.sites[found.site],
        "cost": step * float(result.fleet.unit_cost[item]),
        "change": change,
        "level": float(level),
    }


def _sites(result: PlanResult, item: int) -> list[Record]:
    fleet, figures = result.fleet, result.figures
    rates, ranks = flow(fleet), fleet.priority * ranked(fleet)
    year = DAYS["year"] / DAYS[fleet.time_unit]
    shops = np.where(rates.repairs[item] > 0, fleet.shop[item], NO_SHOP)
    return [
        {
            "site": fleet.sites[site],
            "stock": int(fleet.stock[item, site]),
            "removals_per_year": float(year * rates.removals[item, site]),
            "shop": None if shops[site] == NO_SHOP else fleet.shops[shops[site]].name,
            "priority": int(ranks[item, site]) or None,
            "pipeline_mean": number(figures.pipeline_mean[item, site]),
            "backorders": number(figures.item_backorders[item, site]),
            "fill_rate": number(figures.item_fill_rate[item, site]),
        }
        for site in np.flatnonzero((rates.demand[item] > 0) | (fleet.stock[item] > 0))
    ]

"""The JSON of `optimize`, `evaluate` and `simulate`."""

from typing import Any

from metric.fleet.figures import Figures
from optimizer.planning.result import PlanSearchResult
from rotable.results import tables
from rotable.results.plan_result import PlanResult, Verification
from rotable.results.tables import number, rows


def as_json(result: PlanResult, *, lazily: bool = False) -> dict[str, Any]:
    """`lazily` gives the stock, which can have millions of rows, as an iterator."""
    found = leading_figures(result)
    table = tables.stock_table(result)
    stock = (dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True))
    found["stock"] = stock if lazily else list(stock)
    found["sites"] = rows(tables.site_table(result))
    if result.fleet.types.named:
        found["asset_types"] = rows(tables.type_table(result))
    found["shops"] = rows(tables.shop_table(result))
    if optimum := result.optimum:
        found["curve"] = rows(tables.curve_table(optimum.curve, optimum.options))
    found["warnings"] = result.warnings
    return found


def leading_figures(result: PlanResult) -> dict[str, Any]:
    """All but the tables and the warnings. A key that does not apply is left out."""
    figures = result.figures
    found: dict[str, Any] = {
        "availability": number(figures.availability),
        "cost": result.fleet.cost,
        "backorders": figures.backorders,
        "fill_rate": figures.fill_rate,
        "basis": figures.basis,
    }
    if figures.basis == "simulation":
        found |= _half_widths(figures)
    if result.command != "simulate":
        found["measures"] = {name: number(level) for name, level in figures.measures.items()}
    if result.fleet.rate_cv.any():
        known = figures.availability_range if result.fleet.size_known else None
        found["availability_range"] = known and [float(end) for end in known]
    for name, rate in (("loans", figures.loans), ("cannibalisations", figures.cannibalisations)):
        if rate is not None:
            found[name] = float(rate)
    if result.optimum:
        found |= _of_optimum(result, result.optimum)
    if result.verification:
        found["verification"] = _verification(result, result.verification)
    return found


def _half_widths(figures: Figures) -> dict[str, float | None]:
    return {
        "half_width": number(figures.half_width),
        "fill_rate_half_width": number(figures.fill_rate_half_width),
    }


def _of_optimum(result: PlanResult, optimum: PlanSearchResult) -> dict[str, Any]:
    found: dict[str, Any] = {
        "lower_bound": optimum.lower_bound,
        "purchase_cost": result.changes.cost,
    }
    if result.least_purchase_cost is not None:
        found["least_purchase_cost"] = result.least_purchase_cost
    found["fcfs"] = optimum.fcfs and {
        "cost": optimum.fcfs.cost,
        "availability": number(optimum.fcfs_availability),
    }
    return found


def _verification(result: PlanResult, checked: Verification) -> dict[str, Any]:
    def simulated(figures: Figures) -> dict[str, float | None]:
        levels = {"availability": number(figures.availability), "fill_rate": figures.fill_rate}
        return levels | _half_widths(figures)

    other = None
    if (baseline := result.baseline) and checked.baseline:
        other = {"cost": baseline.fleet.cost, "promised": baseline.promised}
    return {
        **simulated(checked.plan),
        "ample_capacity_plan": other and checked.baseline and other | simulated(checked.baseline),
    }

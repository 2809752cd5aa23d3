"""A plan to explore. The stock at every point goes along, so the slider needs no server."""

from dataclasses import asdict
from typing import Any

from metric.progress import Progress
from rotable.plan import Plan, result_of
from rotable.report.chart import Chart
from rotable.report.decision import decision
from rotable.report.history import removals_chart
from rotable.results import headlines
from rotable.results.floors import floors
from rotable.results.indicators import of_goal
from rotable.results.marks import charted
from rotable.results.plan_result import PlanResult
from rotable.results.premises import premises
from rotable.results.tables import number, rows, shop_table, site_table, type_table
from rotable.results.wording import figure, money
from rotable.services.comparisons import FOR_CHART, compared
from rotable.web.views.charts import geometry, whole_curve
from rotable.web.wording import for_the_page
from rotable.workbook import LoadedFleet

View = dict[str, Any]


def ready_to_draw(plan: Plan, progress: Progress) -> Plan:
    """With today's stock and the plans without priorities, as in the report's chart."""
    return Plan(compared(result_of(plan), FOR_CHART, progress))


def plan(plan: Plan) -> View:
    result, fleet = result_of(plan), plan.fleet
    given, stock = result.given, plan.curve_stock
    assert result.optimum and stock is not None and isinstance(given, LoadedFleet)
    words, chart, shown = decision(result), whole_curve(result), charted(result)
    goal = of_goal(result.optimum.options)
    level = goal.of(result.figures)
    reached = f"{result.percent(level) if goal.is_share else figure(level)} {goal.name}"
    notes = [*words.remarks, *premises(result), given.source.caveat]
    return {
        "summary": f"{reached} for {money(result.changes.cost, fleet.currency)}",
        "heading": words.heading,
        "title": headlines.title(result),
        "scope": headlines.scope(fleet),
        "cards": [asdict(card) for card in words.cards],
        "steps": [for_the_page(step) for step in words.steps],
        "notes": [for_the_page(note) for note in notes if note],
        "warnings": [for_the_page(warning) for warning in plan.warnings],
        "currency": fleet.currency,
        "decimals": result.decimals,
        "measure": shown.key,
        "goal": goal.key,
        "figures": point(plan),
        "has_floors": bool(floors(result)),
        "has_history": given.estimates is not None,
        "chart": geometry(chart),
        "points": _points(result, chart, stock.to_numpy().T.tolist()),
        "items": {
            "item": fleet.items,
            "description": fleet.descriptions,
            "unit_cost": fleet.unit_cost.tolist(),
            "owned": given.stock.sum(axis=1).tolist(),
            "stock": fleet.stock.sum(axis=1).tolist(),
        },
        "sites": len(fleet.sites),
        "subfleets": rows((type_table if fleet.types.named else site_table)(result)),
        "shops": rows(shop_table(result)),
    }


def point(plan: Plan) -> View:
    """A plan's own figures."""
    figures = result_of(plan).figures
    return {
        "cost": plan.cost,
        "purchase_cost": result_of(plan).changes.cost,
        "basis": plan.basis,
        "availability": plan.availability,
        "fill_rate": plan.fill_rate,
        "backorders": plan.backorders,
        "half_width": {
            "availability": plan.half_width,
            "fill_rate": plan.fill_rate_half_width,
            "backorders": number(figures.backorders_half_width),
        },
    }


def explanation(why: View) -> View:
    return why | {"chart": why["history"] and geometry(removals_chart(why["history"]))}


def _points(result: PlanResult, chart: Chart, stocks: list[list[int]]) -> list[View]:
    assert result.optimum
    shown, goal = charted(result), of_goal(result.optimum.options)
    return [
        {
            "cost": each.cost,
            shown.key: shown.on_curve(each),
            goal.key: goal.on_curve(each),
            "pixel": chart.pixel(each.cost, shown.on_curve(each)),
            "stock": stock,
        }
        for each, stock in zip(result.optimum.curve, stocks, strict=True)
    ]

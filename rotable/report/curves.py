"""The picture of what money buys, as both the page and Matplotlib draw it."""

from dataclasses import dataclass

from optimizer.marginal.curve import CurvePoint
from rotable.report.chart import Axis, Chart, axis, percent_label
from rotable.results.indicators import Indicator, of_goal
from rotable.results.marks import Mark, charted, marks
from rotable.results.plan_result import PlanResult
from rotable.results.wording import figure, money, percent

_LOWEST_OF_INTEREST = 0.6


@dataclass(frozen=True)
class Curve:
    name: str
    style: str
    points: list[CurvePoint]


@dataclass(frozen=True)
class Picture:
    indicator: Indicator
    curves: list[Curve]
    marks: list[Mark]
    x: Axis
    y: Axis


def picture(result: PlanResult) -> Picture:
    best, found = result.best, marks(result)
    curves = [Curve("Efficient plans", "plan", best.curve)] if best else []
    if best and any(mark.style == "fcfs" for mark in found):
        curves = [
            Curve("With priorities", "plan", best.curve),
            Curve("First come first served", "fcfs", best.fcfs_curve or []),
        ]
    return Picture(charted(result), curves, found, *_axes(result, curves, found))


def mark_text(result: PlanResult, mark: Mark, currency: str = "") -> str:
    return f"{_written(result, charted(result), mark.level)} for {money(mark.cost, currency)}"


def curve_chart(result: PlanResult) -> Chart:
    found, currency = picture(result), result.fleet.currency
    shown = found.indicator

    def words(name: str, cost: float, level: float) -> list[str]:
        reached = f"{shown.label} {_written(result, shown, level)}"
        return [name, f"Cost {money(cost, currency)}", reached]

    description = "; ".join(", ".join(words(m.name, m.cost, m.level)) for m in found.marks)
    chart = Chart(f"{shown.label} against cost. {description}.", found.x, found.y)
    for mark in found.marks:
        chart.add_tip(mark.cost, mark.level, *words(mark.name, mark.cost, mark.level))
    for curve in found.curves:
        line = [(point.cost, shown.on_curve(point)) for point in curve.points]
        chart.add_line(curve.style, line, curve.name)
        for point, at in zip(curve.points, line, strict=True):
            chart.add_tip(*at, *words(curve.name, *at), *_own_measure(result, point))
    chart.add_marks(
        [(m.name, mark_text(result, m), m.style, (m.cost, m.level)) for m in found.marks]
    )
    return chart


def _written(result: PlanResult, indicator: Indicator, level: float) -> str:
    return result.percent(level) if indicator.is_share else figure(level)


def _own_measure(result: PlanResult, point: CurvePoint) -> list[str]:
    if result.optimum is None:
        return []
    options = result.optimum.options
    if (own := of_goal(options)) != charted(result):
        return [f"{own.label} {_written(result, own, own.on_curve(point))}"]
    return [] if options.measure == "joint" else [f"{options.measure} {percent(point.level)}"]


def _share_axis(shown: Indicator, curves: list[Curve], found: list[Mark]) -> Axis:
    lowest = min(mark.level for mark in found)
    floor = min(_LOWEST_OF_INTEREST, max(lowest - 0.1, 0)) if lowest < 0.9 else 0.75
    levels = (shown.on_curve(point) for curve in curves for point in curve.points)
    floor = max(floor, min([max(lowest - 0.01, 0), *levels]))
    return axis(shown.label, min(floor, 0.999), 1, percent_label, most=6)


def _backorder_axis(found: list[Mark]) -> Axis:
    highest = max(4 * found[0].level, *(1.1 * mark.level for mark in found))
    return axis("Backorders", 0, highest, most=6)


def _axes(result: PlanResult, curves: list[Curve], found: list[Mark]) -> tuple[Axis, Axis]:
    """Every mark is in view; the curves' far ends are not, where they would squeeze the rest."""
    shown = charted(result)
    y = _share_axis(shown, curves, found) if shown.is_share else _backorder_axis(found)
    costs = [mark.cost for mark in found]

    def in_view(point: CurvePoint) -> bool:
        return y.low <= shown.on_curve(point) <= y.high

    seen = costs + [point.cost for curve in curves for point in curve.points if in_view(point)]
    # A curve enters the frame between its last point outside it and its first inside.
    entries = [p.cost for c in curves[:1] for p in c.points if not in_view(p)][-1:]
    dearest = max(min(max(seen), 1.5 * max(costs)) or max(seen), 1.04 * max(costs))
    fleet = result.fleet
    title = "Cost of the stock" + " and new servers" * bool(fleet.server_cost)
    title += f" ({fleet.currency})" * bool(fleet.currency)
    unit, suffix = (1e9, " bn") if dearest >= 2e9 else (1e6, " M") if dearest >= 2e6 else (1, "")

    def label(cost: float) -> str:
        return f"{cost / unit:,.10g}{suffix}" if cost else "0"

    return axis(title, min(seen + entries), dearest, label, most=9), y

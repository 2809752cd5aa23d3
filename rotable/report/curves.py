"""The cost–availability picture, as both the page and Matplotlib draw it."""

from dataclasses import dataclass

from optimizer.marginal.curve import CurvePoint
from optimizer.planning.optimize import PlanSearchResult
from rotable.report.chart import Axis, Chart, axis, percent_label
from rotable.report.rendering import figure
from rotable.results.decisions import money, percent
from rotable.results.plan_result import PlanResult

_LOWEST_OF_INTEREST = 0.6


@dataclass(frozen=True)
class Curve:
    name: str
    style: str
    points: list[CurvePoint]


@dataclass(frozen=True)
class Mark:
    name: str
    style: str
    cost: float
    availability: float

    def figures(self, currency: str = "") -> str:
        return f"{percent(self.availability)} for {money(self.cost, currency)}"


@dataclass(frozen=True)
class Picture:
    """`style` is "plan", "fcfs" or "today"."""

    curves: list[Curve]
    marks: list[Mark]
    x: Axis
    y: Axis


def picture(outcome: PlanResult) -> Picture:
    """For a plan that was only rated, this optimises the workbook's goal."""
    best, fleet = outcome.best, outcome.fleet
    name, style = ("This plan", "plan") if outcome.optimum else ("Today's stock", "today")
    marks = [Mark(name, style, fleet.cost, outcome.figures.availability)]
    curves = []
    if best:
        if not outcome.optimum:
            marks.append(Mark("Optimised plan", "plan", best.solution.cost, availability_of(best)))
        fcfs, reached = best.fcfs, best.fcfs_availability
        if fcfs and reached is not None and fcfs is not best.solution:
            marks.append(Mark("Without priorities", "fcfs", fcfs.cost, reached))
            curves = [
                Curve("With priorities", "plan", best.curve),
                Curve("First come first served", "fcfs", best.fcfs_curve or []),
            ]
        else:
            curves = [Curve("Efficient plans", "plan", best.curve)]
    if outcome.optimum and outcome.given.stock.any() and outcome.today:
        marks.append(Mark("Today's stock", "today", outcome.given.cost, outcome.today.availability))
    return Picture(curves, marks, *_axes(outcome, curves, marks))


def availability_of(best: PlanSearchResult) -> float:
    """The joint availability of an optimum, whatever its goal: it is a point of its own curve."""
    return min(best.curve, key=lambda point: abs(point.cost - best.solution.cost)).availability


def curve_chart(outcome: PlanResult) -> Chart:
    found, currency = picture(outcome), outcome.fleet.currency

    def words(name: str, at: Mark | CurvePoint) -> list[str]:
        return [
            name,
            f"Cost {money(at.cost, currency)}",
            f"Availability {percent(at.availability)}",
        ]

    description = "; ".join(", ".join(words(mark.name, mark)) for mark in found.marks)
    chart = Chart(f"Availability against cost. {description}.", found.x, found.y)
    for mark in found.marks:
        chart.add_tip(mark.cost, mark.availability, *words(mark.name, mark))
    for curve in found.curves:
        chart.add_line(curve.style, [(p.cost, p.availability) for p in curve.points], curve.name)
        for point in curve.points:
            text = words(curve.name, point) + _own_measure(outcome, point)
            chart.add_tip(point.cost, point.availability, *text)
    chart.add_marks([(m.name, m.figures(), m.style, (m.cost, m.availability)) for m in found.marks])
    return chart


def _own_measure(outcome: PlanResult, point: CurvePoint) -> list[str]:
    if outcome.optimum is None:
        return []
    options = outcome.optimum.options
    if options.target_fill_rate is not None:
        return [f"Fill rate {percent(1 + point.level)}"]
    if options.target_backorders is not None:
        return [f"Backorders {figure(-point.level)}"]
    return [] if options.measure == "joint" else [f"{options.measure} {percent(point.level)}"]


def _axes(outcome: PlanResult, curves: list[Curve], marks: list[Mark]) -> tuple[Axis, Axis]:
    """Every mark is in view; the curves' far ends are not, where they would squeeze the rest."""
    lowest = min(mark.availability for mark in marks)
    floor = min(_LOWEST_OF_INTEREST, max(lowest - 0.1, 0)) if lowest < 0.9 else 0.75
    points = [point for curve in curves for point in curve.points]
    floor = max(floor, min([max(lowest - 0.01, 0), *(point.availability for point in points)]))
    y = axis("Availability", min(floor, 0.999), 1, percent_label, most=6)
    costs = [mark.cost for mark in marks]
    seen = costs + [point.cost for point in points if point.availability >= y.low]
    # A curve enters the frame between its last point below it and its first inside.
    entries = [p.cost for c in curves[:1] for p in c.points if p.availability < y.low][-1:]
    dearest = max(min(max(seen), 1.5 * max(costs)) or max(seen), 1.04 * max(costs))
    fleet = outcome.fleet
    title = "Cost of the stock" + " and new servers" * bool(fleet.server_cost)
    title += f" ({fleet.currency})" * bool(fleet.currency)
    unit, suffix = (1e9, " bn") if dearest >= 2e9 else (1e6, " M") if dearest >= 2e6 else (1, "")

    def label(cost: float) -> str:
        return f"{cost / unit:,.10g}{suffix}" if cost else "0"

    return axis(title, min(seen + entries), dearest, label, most=9), y

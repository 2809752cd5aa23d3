"""The report's charts, as the geometry that the page's script draws."""

from dataclasses import asdict
from typing import Any

from rotable.report.chart import Chart, axis, percent_label
from rotable.report.curves import mark_text, picture
from rotable.results.plan_result import PlanResult


def geometry(chart: Chart) -> dict[str, Any]:
    x, y = chart.x, chart.y
    return asdict(chart) | {
        "frame": chart.frame,
        "x": {"title": x.title, "ticks": [(chart.pixel(at, y.low)[0], s) for at, s in x.ticks]},
        "y": {"title": y.title, "ticks": [(chart.pixel(x.low, at)[1], s) for at, s in y.ticks]},
    }


def whole_curve(result: PlanResult) -> Chart:
    """The report's picture, widened so that the slider never leaves it."""
    found = picture(result)
    shown = found.indicator
    lines = [[(p.cost, shown.on_curve(p)) for p in curve.points] for curve in found.curves]
    costs, levels = zip(*lines[0], *((m.cost, m.level) for m in found.marks), strict=True)
    unit, suffix = (1e6, " M") if max(costs) >= 2e6 else (1, "")

    def cost_label(cost: float) -> str:
        return f"{cost / unit:,.10g}{suffix}" if cost else "0"

    x = axis(found.x.title, min(costs), max(costs), cost_label, most=5)
    y = axis(shown.label, 0, max(levels), most=5)
    if shown.is_share:
        y = axis(shown.label, min(*levels, 0.999), 1, percent_label, most=5)
    chart = Chart(f"{shown.label} against cost", x, y, width=560, height=340)
    for curve, line in zip(found.curves, lines, strict=True):
        chart.add_line(curve.style, line, curve.name)
    chart.add_marks(
        [(m.name, mark_text(result, m), m.style, (m.cost, m.level)) for m in found.marks]
    )
    return chart

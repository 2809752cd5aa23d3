"""The Curve sheet: the table of efficient plans, and a chart that Excel draws from it."""

import math
from typing import Any

from optimizer.planning.optimize import PlanSearchResult
from rotable.export.layout import NAVY
from rotable.export.results import DECIMAL, money_field, share_field
from rotable.results.plan_result import PlanResult
from rotable.results.tables import curve_table
from rotable.workbook.styling import Field

_THIS_PLAN = "This plan"
_MARKS = {
    _THIS_PLAN: ("circle", "#D55E00"),
    "Without priorities": ("square", "#7F7F7F"),
    "Today": ("triangle", "#009E73"),
}


def curve_fields(outcome: PlanResult, optimum: PlanSearchResult) -> list[Field]:
    """The plans that the chart marks, then the efficient plans."""
    fleet = outcome.fleet
    marked = {_THIS_PLAN: (fleet.cost, outcome.figures.availability)}
    if optimum.fcfs and optimum.fcfs_availability is not None:
        marked["Without priorities"] = (optimum.fcfs.cost, optimum.fcfs_availability)
    if outcome.given.stock.any() and outcome.today:
        marked["Today"] = (outcome.given.cost, outcome.today.availability)
    table = curve_table(optimum.curve, optimum.options)
    costs, levels = table.pop("cost"), table.pop("availability")
    table = {name: [None] * len(marked) + values for name, values in table.items()}
    return [
        Field("Plan", [*marked, *["On the curve"] * len(costs)]),
        money_field(fleet, "Cost", [cost for cost, _ in marked.values()] + costs),
        share_field("Availability", [level for _, level in marked.values()] + levels),
        *(
            Field(name, values, DECIMAL) if name == "backorders" else share_field(name, values)
            for name, values in table.items()
        ),
    ]


def draw_curve(workbook: Any, sheet: Any, fields: list[Field]) -> None:
    """Put the chart beside the table that `curve_fields` gave."""
    plans, cost, availability = fields[:3]
    marks = sum(plan in _MARKS for plan in plans.values)
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight"})

    def add(name: object, first: int, last: int, **look: object) -> None:
        across, up = ([sheet.name, first, column, last, column] for column in (1, 2))
        chart.add_series({"name": name, "categories": across, "values": up, **look})

    add("Efficient plans", marks + 1, len(plans.values), line={"color": NAVY, "width": 2})
    # Backwards, so that this plan is drawn on top.
    for row in range(marks, 0, -1):
        name = str(plans.values[row - 1])
        shape, colour = _MARKS[name]
        marker = {"type": shape, "size": 9, "fill": {"color": colour}, "border": {"color": colour}}
        add(name, row, row, marker=marker, line={"none": True})
    lowest = min(level for level in availability.values if isinstance(level, int | float))
    dearest = max(amount for amount in cost.values if isinstance(amount, int | float))
    labels = '#,##0,," M"' if dearest >= 2e7 else "#,##0" if dearest >= 20 else "General"
    grid = {"visible": True, "line": {"color": "#E0E0E0"}}
    chart.set_title({"name": "Cost and availability", "name_font": {"size": 13}})
    chart.set_x_axis({"name": cost.header, "num_format": labels, "major_gridlines": grid})
    chart.set_y_axis(
        {
            "name": "Availability",
            "num_format": "0%",
            "min": min(math.floor(lowest * 10), 9) / 10,
            "max": 1,
            "major_gridlines": grid,
        }
    )
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 760, "height": 440})
    sheet.insert_chart(
        1, len(fields), chart, {"x_offset": 20, "y_offset": 10, "object_position": 3}
    )

"""The Curve sheet: the table of efficient plans, and a chart that Excel draws from it."""

import math
from typing import Any

from optimizer.planning.result import PlanSearchResult
from rotable.export.fields import DECIMAL, money_field, share_field
from rotable.export.layout import NAVY
from rotable.results.marks import charted, marks
from rotable.results.plan_result import PlanResult
from rotable.results.tables import curve_table
from rotable.workbook.styling import Field

_LOOKS = {
    "plan": ("circle", "#D55E00"),
    "fcfs": ("square", "#7F7F7F"),
    "today": ("triangle", "#009E73"),
}


def curve_fields(result: PlanResult, optimum: PlanSearchResult) -> list[Field]:
    """The plans that the chart marks, then the efficient plans."""
    marked, shown = marks(result), charted(result)
    table = curve_table(optimum.curve, optimum.options)
    costs = [mark.cost for mark in marked] + table["cost"]

    def levels(header: str, key: str, first: list[Any]) -> Field:
        if key == "backorders":
            return Field(header, first + table[key], DECIMAL)
        return share_field(header, first + table[key], decimals=result.decimals)

    others = [key for key in table if key not in ("cost", "availability", shown.key)]
    return [
        Field("Plan", [mark.name for mark in marked] + ["On the curve"] * len(table["cost"])),
        money_field(result.fleet, "Cost", costs),
        levels(shown.label, shown.key, [mark.level for mark in marked]),
        *(levels(key, key, [None] * len(marked)) for key in others),
    ]


def draw_curve(workbook: Any, sheet: Any, result: PlanResult, fields: list[Field]) -> None:
    """Put the chart beside the table that `curve_fields` gave."""
    plans, cost, level = fields[:3]
    marked, shown = marks(result), charted(result)
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight"})

    def add(name: object, first: int, last: int, **look: object) -> None:
        across, up = ([sheet.name, first, column, last, column] for column in (1, 2))
        chart.add_series({"name": name, "categories": across, "values": up, **look})

    add("Efficient plans", len(marked) + 1, len(plans.values), line={"color": NAVY, "width": 2})
    # Backwards, so that this plan is drawn on top.
    for row, mark in reversed(list(enumerate(marked, 1))):
        shape, colour = _LOOKS[mark.style]
        marker = {"type": shape, "size": 9, "fill": {"color": colour}, "border": {"color": colour}}
        add(mark.name, row, row, marker=marker, line={"none": True})
    lowest = min(each for each in level.values if isinstance(each, int | float))
    dearest = max(amount for amount in cost.values if isinstance(amount, int | float))
    labels = '#,##0,," M"' if dearest >= 2e7 else "#,##0" if dearest >= 20 else "General"
    grid = {"visible": True, "line": {"color": "#E0E0E0"}}
    chart.set_title({"name": f"Cost and {shown.name}", "name_font": {"size": 13}})
    # The title is its cell: given as text, a currency with ! in it would pass for a formula.
    chart.set_x_axis({"name": [sheet.name, 0, 1], "num_format": labels, "major_gridlines": grid})
    scale = {"num_format": "0%", "min": min(math.floor(lowest * 10), 9) / 10, "max": 1}
    if not shown.is_share:
        scale = {"num_format": "General", "min": 0}
    chart.set_y_axis({"name": shown.label, "major_gridlines": grid, **scale})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 760, "height": 440})
    sheet.insert_chart(
        1, len(fields), chart, {"x_offset": 20, "y_offset": 10, "object_position": 3}
    )

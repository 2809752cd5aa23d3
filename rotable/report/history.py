"""The report's section on what history says of the items that cost most."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from metric.demand.history import DAYS
from metric.fleet.fleet import Fleet
from rotable.report.chart import Axis, Chart, axis
from rotable.results.history import Row, item_histories
from rotable.results.wording import figure
from rotable.workbook import LoadedFleet

_SHOWN = 9
_MOST_TICKS = 5
_SOURCES = {"stated": "stated", "updated": "stated, then updated", "assemblies": "by assemblies"}


@dataclass(frozen=True)
class ItemHistory:
    name: str
    description: str
    value: float
    removals: int
    yearly: float
    yearly_range: tuple[float, float] | None
    source: str
    """Empty where the rate comes from history alone."""
    vmr: float
    rate_cv: float
    change: str | None
    chart: Chart


@dataclass(frozen=True)
class HistorySection:
    items: list[ItemHistory]
    notes: tuple[str, ...]


def history_section(given: Fleet, planned: Fleet) -> HistorySection | None:
    """For `history.html`; None without a history. `given` is the fleet as it was loaded."""
    if not isinstance(given, LoadedFleet) or (found := given.estimates) is None:
        return None
    value = planned.unit_cost * planned.stock.sum(axis=1)
    order = np.lexsort((-given.unit_cost * found.demand_rate, -value))
    items = order[(found.estimated | (found.removals > 0))[order]][:_SHOWN].tolist()
    rows = item_histories(given, found, items)
    shown = [
        _item(given, item, float(value[item]), row) for item, row in zip(items, rows, strict=True)
    ]
    return HistorySection(shown, found.notes) if shown else None


def removals_chart(row: Row) -> Chart:
    """One of `item_histories`: its removals by period, against the rate that is planned for."""
    periods: list[dict[str, Any]] = row["periods"]
    days = np.array([_days(period) for period in periods])
    # Months differ in length, which would make a steady rate look ragged.
    level = np.array([period["expected"] for period in periods]) * np.median(days) / days
    highest = max(level.max(), *(period["removals"] for period in periods))
    chart = Chart(
        f"Removals of {row['item']} from {periods[0]['first']} to {periods[-1]['last']}",
        _time_axis([date.fromisoformat(period["first"]) for period in periods]),
        axis(_removed_in(float(np.median(days))), 0, highest, most=4, finest=1),
        width=340,
        height=180,
    )
    bars, planned = [], []
    for at, period in enumerate(periods):
        units, left, right = period["removals"], at + 0.08, at + 0.92
        bars += [(left, 0), (left, units), (right, units), (right, 0)] if units else []
        planned += [(at, level[at]), (at + 1, level[at])]
        dates = f"{period['first']} to {period['last']}"
        text = f"{units:,} removed", f"{figure(period['expected'], 2)} at the planned rate"
        chart.add_tip(at + 0.5, units, dates, *text)
    chart.add_line("bars", bars)
    chart.add_line("today level", planned)
    return chart


def _item(fleet: Fleet, item: int, value: float, row: Row) -> ItemHistory:
    year = DAYS["year"] / DAYS[fleet.time_unit]
    return ItemHistory(
        name=row["item"],
        description=fleet.descriptions[item],
        value=value,
        removals=row["removals"],
        yearly=year * row["demand_rate"],
        yearly_range=(year * row["rate_low"], year * row["rate_high"]) if row["rate_cv"] else None,
        source=_SOURCES.get(row["source"], ""),
        vmr=row["vmr"],
        rate_cv=row["rate_cv"],
        change=row["change"],
        chart=removals_chart(row),
    )


def _removed_in(days: float) -> str:
    unit = next((unit for unit, length in DAYS.items() if abs(days / length - 1) < 0.1), None)
    return f"Removed a {unit}" if unit else f"Removed in {days:,.0f} days"


def _days(period: dict[str, Any]) -> int:
    return (date.fromisoformat(period["last"]) - date.fromisoformat(period["first"])).days + 1


def _time_axis(firsts: list[date]) -> Axis:
    """Periods are numbered from 0. The ticks are new years or, in a short history, new months."""
    form = "%Y" if (firsts[-1] - firsts[0]).days > 2 * DAYS["year"] else "%b %Y"
    labels = [day.strftime(form) for day in firsts]
    # The history may begin part of the way through a year or a month.
    whole = firsts[0].day <= 7 and (firsts[0].month == 1 or form != "%Y")
    ticks = [
        (float(at), label)
        for at, label in enumerate(labels)
        if (label != labels[at - 1] if at else whole)
    ] or [(0.0, labels[0])]
    most = _MOST_TICKS if form == "%Y" else _MOST_TICKS - 1
    return Axis("", 0, len(firsts), ticks[:: -(-len(ticks) // most)])

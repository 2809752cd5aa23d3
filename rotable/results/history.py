"""What a history says of each item, as plain tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from metric.demand.estimates import Estimates
from metric.demand.history import DAYS, History, date_text
from metric.demand.periods import count, period_edges
from metric.demand.remarks import describe
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Floats
from rotable.workbook import LoadedFleet

Row = dict[str, Any]

_FEWEST_MONTHS, _MOST_MONTHS = 6, 144
"""A log is shown by the month; a shorter one by the week, and a longer one by the year."""


def with_history(fleet: object) -> tuple[LoadedFleet, Estimates]:
    """A fleet and its estimates. Raises InputError if it was loaded without a history."""
    if not isinstance(fleet, Fleet):
        raise TypeError(
            f"Expected a fleet, not a {type(fleet).__name__}. Pass what rotable.load returns."
        )
    if not isinstance(fleet, LoadedFleet) or fleet.estimates is None:
        raise InputError(
            "There is no history of removals. Add a Removals sheet with columns item and date, "
            "give Items a column to a month, or name a file with --history. "
            "For an example: rotable example removal-log"
        )
    return fleet, fleet.estimates


def estimate_rows(fleet: Fleet, found: Estimates, items: Sequence[int] | None = None) -> list[Row]:
    """A row for each of `items`, or for all."""
    shape = np.maximum(found.rate_cv, 1e-6) ** -2
    low, high = (found.demand_rate * gammaincinv(shape, share) / shape for share in (0.1, 0.9))
    stated, fitted = ~np.isnan(found.stated_rate), fleet.fitted
    source = np.select(
        [~fitted, ~found.estimated, stated], ["assemblies", "stated", "updated"], "history"
    )
    return [
        {
            "item": fleet.items[item],
            "removals": int(found.removals[item]),
            "demand_rate": float(found.demand_rate[item]),
            "vmr": float(found.vmr[item]),
            "rate_cv": float(found.rate_cv[item]),
            "rate_low": float(low[item] if found.rate_cv[item] else found.demand_rate[item]),
            "rate_high": float(high[item] if found.rate_cv[item] else found.demand_rate[item]),
            "mean_rate": float(found.mean_rate[item]),
            "stated_rate": float(found.stated_rate[item]) if stated[item] else None,
            "source": str(source[item]),
            "change": describe(found.changes[item]) if item in found.changes else None,
        }
        for item in (range(len(fleet.items)) if items is None else items)
    ]


def estimates_json(fleet: Fleet, found: Estimates) -> dict[str, Any]:
    """What `rotable estimate --json` prints."""
    return {
        "time_unit": fleet.time_unit,
        "history_from": date_text(found.history.start),
        "history_to": date_text(found.history.last_day),
        "items": estimate_rows(fleet, found),
        "fleet_change": describe(found.fleet_change) if found.fleet_change else None,
        "notes": list(found.notes),
        "warnings": list(fleet.warnings),
    }


def item_histories(fleet: Fleet, found: Estimates, items: Sequence[int]) -> list[Row]:
    """Each item's row, with `periods`: their `first` and `last` days, `removals` and `expected`.

    `expected` is what the planned rate gives in as much running as the period had.
    """
    counts = count(found.history, _shown_edges(found.history))
    dates = [
        (date_text(start), date_text(math.ceil(end) - 1))
        for start, end in zip(counts.edges[:-1], counts.edges[1:], strict=True)
    ]
    rows = estimate_rows(fleet, found, items)
    for item, row in zip(items, rows, strict=True):
        own = counts.item == item
        units = np.bincount(counts.period[own], counts.units[own], counts.periods)
        expected = found.demand_rate[item] * counts.running / DAYS[fleet.time_unit]
        row["periods"] = [
            {"first": first, "last": last, "removals": int(seen), "expected": float(due)}
            for (first, last), seen, due in zip(dates, units, expected, strict=True)
        ]
    return rows


def _shown_edges(history: History) -> Floats:
    start, end = history.start, history.end
    months = (end - start) / DAYS["month"]
    if history.length.any() or months < _FEWEST_MONTHS:
        return period_edges(history)
    unit = "datetime64[M]" if months <= _MOST_MONTHS else "datetime64[Y]"
    first, last = np.array([start, end]).astype("datetime64[D]").astype(unit)
    days = np.arange(first, last + 1).astype("datetime64[D]").astype(float)
    return np.concatenate([[start], days[(days > start) & (days < end)], [end]])

"""A history as a table of units removed, by item and period."""

from dataclasses import dataclass, replace

import numpy as np

from metric.demand.history import History
from queues.runtime.arrays import Bools, Floats, Ints

WEEK = 7.0
"""A log is counted by the week, so that weekends and late entries are not taken for bursts."""
_LEAST_RUNNING = 0.1
"""The share of a period that counts as running where units were removed from an idle fleet."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Counts:
    """The cells of the table that are not 0, in order of item and then of period."""

    edges: Floats
    """[period + 1]: dates."""
    running: Floats
    """[period]: days of running as now."""
    first: Ints
    """[item]: the first period that counts."""

    # [cell]
    item: Ints
    period: Ints
    units: Ints

    @property
    def items(self) -> int:
        return len(self.first)

    @property
    def periods(self) -> int:
        return len(self.running)

    def total(self, values: Floats | Ints) -> Floats:
        """[item]: the sum of `values[cell]`."""
        return np.bincount(self.item, values, self.items).astype(float)

    def exposure(self, weight: Floats | float = 1.0) -> Floats:
        """[item]: days of running in the periods that count, each times its `weight`."""
        later = np.append(np.cumsum((self.running * weight)[::-1])[::-1], 0.0)
        return np.asarray(later[self.first])

    def before(self, period: int) -> "Counts":
        kept = self._cells(self.period < period)
        return replace(
            kept,
            edges=self.edges[: period + 1],
            running=self.running[:period],
            first=np.minimum(self.first, period),
        )

    def since(self, first: Ints) -> "Counts":
        """Without each item's periods before `first[item]`."""
        return replace(self._cells(self.period >= first[self.item]), first=first)

    def of(self, chosen: Bools) -> "Counts":
        """Only the `chosen[item]`, numbered anew."""
        kept = self._cells(chosen[self.item])
        return replace(kept, first=self.first[chosen], item=(np.cumsum(chosen) - 1)[kept.item])

    def period_at(self, share: Floats) -> Ints:
        """The edges nearest to each `share` of all the running."""
        so_far = np.append(0.0, np.cumsum(self.running))
        return np.asarray(np.abs(so_far - so_far[-1] * share[:, None]).argmin(axis=1))

    def _cells(self, kept: Bools) -> "Counts":
        return replace(self, item=self.item[kept], period=self.period[kept], units=self.units[kept])


def count(history: History, edges: Floats | None = None) -> Counts:
    """Net units by period, over all sites: bursts at several sites add up to the same `vmr`."""
    edges = period_edges(history) if edges is None else edges
    periods = len(edges) - 1
    units = history.net_units()
    period = np.searchsorted(edges, history.day + history.length / 2, side="right") - 1
    cell = history.item * periods + period.clip(0, periods - 1)
    cells, place = np.unique(cell[units > 0], return_inverse=True)
    running = history.running(edges)
    idle = (running <= 0) & (np.bincount(cells % periods, minlength=periods) > 0)
    running[idle] = _LEAST_RUNNING * np.diff(edges)[idle]
    return Counts(
        edges=edges,
        running=running,
        first=np.zeros(len(history.rate_stated), dtype=np.int64),
        item=cells // periods,
        period=cells % periods,
        units=np.bincount(place, units[units > 0]).astype(np.int64),
    )


def period_edges(history: History) -> Floats:
    """The history's own periods or, for a log, weeks."""
    start, end = history.start, history.end
    totals = history.length > 0
    if totals.any():
        day, length = history.day[totals], history.length[totals]
        known = np.unique(np.concatenate([[start, end], day, day + length]).clip(start, end))
        # Periods in which nothing was removed may have no record.
        parts = np.maximum(np.rint(np.diff(known) / np.median(length)), 1)
        so_far = np.append(0, np.cumsum(parts))
        return np.asarray(np.interp(np.arange(so_far[-1] + 1), so_far, known))
    return np.concatenate([[start], np.arange(end - WEEK, start + WEEK / 2, -WEEK)[::-1], [end]])


def with_month_stamps_spread(history: History) -> History:
    """A log whose dates are all the same day of the month, or its last, gives only the month."""
    dates = np.floor(history.day).astype("datetime64[D]")
    distinct = np.unique(dates)
    stamped = len(distinct) > 2 and any(
        np.ptp((shifted - shifted.astype("datetime64[M]")).astype(int)) == 0
        for shifted in (distinct, distinct + 1)
    )
    if not stamped or history.length.any():
        return history
    month = dates.astype("datetime64[M]")
    day, following = ((month + ahead).astype("datetime64[D]").astype(float) for ahead in (0, 1))
    start = min(history.start, day[0])
    return replace(
        history,
        start=start,
        end=max(history.end, following[-1]),
        day=day,
        length=following - day,
        exposure_from=np.append(min(history.exposure_from[0], start), history.exposure_from[1:]),
    )

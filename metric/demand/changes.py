"""Clear jumps and trends in demand, of the whole fleet or of one item.

The test is the likelihood ratio for a change in a Poisson rate at an unknown date. Its threshold
rises with the number of items and dates tried, so a long list of steady items seldom raises even
one alarm.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, fdtrc, logsumexp, xlogy

from metric.demand.periods import Counts
from metric.demand.significance import FALSE_ALARMS, discoveries, widespread
from queues.runtime.arrays import Bools, Floats, Ints

_SPANS = 24
"""The history is cut into this many spans of equal running, whose edges are the dates tried."""
_FEWEST_SPANS = 6
_LEAST_RATIO, _LEAST_FLEET_RATIO = 1.5, 1.25
"""A smaller change is left to the weights on recent periods."""
_MOST_FLEET_RATIO = 10.0
_GROWTH = np.linspace(-6, 6, 241)
"""The trends tried: the change in the log of the rate over the whole history."""


@dataclass(frozen=True)
class Shift:
    kind: Literal["jump", "trend"]
    period: int
    """The first period after the best dividing date."""
    level: Floats
    """[period]: the fitted rate, as a share of the latest."""


def fleet_shift(counts: Counts, in_cell: Floats) -> Shift | None:
    """A change that many items share, and that stands out from the fleet's ups and downs."""
    spans = _Spans(counts)
    if spans.size < _FEWEST_SPANS or not len(in_cell):
        return None
    # Units, in each item's mean bursts, so that items with large bursts do not drown the rest.
    own = counts.total(in_cell)
    table = spans.table(
        counts.units * (own / np.maximum(counts.total(counts.units), 1))[counts.item]
    )
    # The latest level sets every rate, so it may not rest on a few periods.
    jump = _Jumps(table.sum(axis=0, keepdims=True), spans.share, least_share=1 / 8)
    later = spans.share[jump.at[0] :].sum()
    excess = table[:, jump.at[0] :].sum(axis=1) - later * own
    # In standard deviations, and capped, so that fast movers have no more say than the rest.
    score = (excess / np.sqrt(np.maximum(own, 1) * later * (1 - later))).clip(-2, 2)
    if not (
        jump.chance_given_scatter()[0] < FALSE_ALARMS / 10
        and jump.exceeds(_LEAST_FLEET_RATIO)[0]
        and widespread(score * np.sign(excess.sum()), errors=2.5)
    ):
        return None
    shift = spans.shift(jump, 0)
    level = shift.level.clip(1 / _MOST_FLEET_RATIO, _MOST_FLEET_RATIO)
    return Shift(shift.kind, shift.period, level)


def item_shifts(counts: Counts, in_cell: Floats) -> dict[int, Shift]:
    """By item, the clearest first.

    Counting bursts finds a change in a slow mover. In a fast one, the change itself would pass for
    bursts, so units are tested too, against their scatter on either side of it.
    """
    spans = _Spans(counts)
    if spans.size < _FEWEST_SPANS:
        return {}
    tests = [_Jumps(spans.table(each), spans.share, 1 / 16) for each in (in_cell, counts.units)]
    chances = np.array([tests[0].chance(), tests[1].chance_given_scatter()])
    chances[~np.array([test.exceeds(_LEAST_RATIO) for test in tests])] = np.inf
    chance, clearer = chances.min(axis=0), chances.argmin(axis=0)
    return {
        int(item): spans.shift(tests[clearer[item]], item)
        for item in np.argsort(chance, kind="stable")[: discoveries(2 * chance).sum()]
    }


class _Jumps:
    """The likeliest jump in each row of `table[row, span]`, with `least_share` on both sides."""

    def __init__(self, table: Floats, share: Floats, least_share: float) -> None:
        self.table, self._share = table, share
        early, so_far = np.cumsum(share)[:-1], np.cumsum(table, axis=1)
        before, total = so_far[:, :-1], so_far[:, -1:]
        after = np.maximum(total - before, 0)
        gain = xlogy(before, before / early) + xlogy(after, after / (1 - early))
        gain = np.where(np.minimum(early, 1 - early) >= least_share, gain - xlogy(total, total), -1)
        best = np.arange(len(table)), gain.argmax(axis=1)
        self.at: Ints = best[1] + 1
        """[row]: the first span after the jump."""
        self.deviance: Floats = 2 * np.maximum(gain[best], 0)
        rates = (before / early)[best][:, None], (after / (1 - early))[best][:, None]
        self.rate: Floats = np.where(np.arange(len(share)) < self.at[:, None], *rates)
        """[row, span]."""

    def exceeds(self, ratio: float) -> Bools:
        return np.asarray(self.rate.max(axis=1) >= ratio * self.rate.min(axis=1))

    def chance(self) -> Floats:
        """Of so clear a jump at any date, in Poisson counts."""
        return np.asarray(len(self._share) * chdtrc(1, self.deviance))

    def chance_given_scatter(self) -> Floats:
        """The same for counts that scatter more, by the quasi-Poisson F test."""
        fitted = self.rate * self._share
        pearson = ((self.table - fitted) ** 2 / np.maximum(fitted, 1e-9)).sum(axis=1)
        # Empty spans say little of how large bursts are.
        freedom = np.maximum((self.table > 0).sum(axis=1) - 2, 1)
        scatter = np.maximum(pearson / freedom, 1)
        return np.asarray(len(self._share) * fdtrc(1, freedom, self.deviance / scatter))


class _Spans:
    """The history in spans of about equal running."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        inner = counts.period_at(np.arange(1, _SPANS) / _SPANS)
        so_far = np.append(0.0, np.cumsum(counts.running)) / counts.running.sum()
        inner = inner[(so_far[inner] > 0) & (so_far[inner] < 1 - 1e-9)]
        self._starts = np.append(0, np.unique(inner))
        self.size = len(self._starts)
        self.share = np.add.reduceat(counts.running, self._starts) / counts.running.sum()
        self._span = np.searchsorted(self._starts, np.arange(counts.periods), side="right") - 1
        growth = _GROWTH[:, None] * (np.cumsum(self.share) - self.share / 2)
        self._log_trends = growth - logsumexp(growth, b=self.share, axis=1, keepdims=True)

    def table(self, values: Floats | Ints) -> Floats:
        """[item, span], from `values[cell]`."""
        cell = self._counts.item * self.size + self._span[self._counts.period]
        sums = np.bincount(cell, values, self._counts.items * self.size)
        return sums.astype(np.float64).reshape(-1, self.size)

    def shift(self, jumps: _Jumps, row: int) -> Shift:
        """The row's jump, or a steady trend if that fits as well."""
        deviances = 2 * self._log_trends @ jumps.table[row]
        # The jump has had its date chosen to fit, which the trend has not.
        steady = deviances.max() > jumps.deviance[row] - 2
        rate = np.exp(self._log_trends[deviances.argmax()]) if steady else jumps.rate[row] + 1e-9
        period = int(self._starts[jumps.at[row]])
        return Shift("trend" if steady else "jump", period, (rate / rate[-1])[self._span])

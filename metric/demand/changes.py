"""Clear jumps and trends in how often bursts come, of the whole fleet or of one item.

The test is the likelihood ratio for a change in a Poisson rate at an unknown date. Its threshold
rises with the number of items and dates tried, so a long list of steady items seldom
raises even one alarm.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, chdtri, logsumexp, xlogy

from metric.demand.periods import Counts
from metric.demand.significance import FALSE_ALARMS, discoveries, widespread
from queues.runtime.arrays import Floats, Ints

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
    spans = _Spans(counts, in_cell)
    if len(spans.share) < _FEWEST_SPANS or not len(in_cell):
        return None
    total = spans.bursts.sum(axis=0)
    # The latest level sets every rate, so it may not rest on a few periods.
    (deviance,), (at,) = spans.best_jump(total[None, :], least_share=1 / 8)
    shift, fitted = spans.shift(total, at, deviance)
    noise = max(((total - fitted) ** 2 / np.maximum(fitted, 0.5)).sum() / (len(total) - 3), 1.0)
    later = spans.share[at:].sum()
    excess = spans.bursts[:, at:].sum(axis=1) - later * spans.bursts.sum(axis=1)
    clear = (
        deviance / noise > 2 * chdtri(1, FALSE_ALARMS / len(total))
        and widespread(excess * np.sign(excess.sum()))
        and _differs(total, spans.share, at, _LEAST_FLEET_RATIO)
    )
    level = shift.level.clip(1 / _MOST_FLEET_RATIO, _MOST_FLEET_RATIO)
    return Shift(shift.kind, shift.period, level) if clear else None


def item_shifts(counts: Counts, in_cell: Floats) -> dict[int, Shift]:
    """By item, the clearest first."""
    spans = _Spans(counts, in_cell)
    if len(spans.share) < _FEWEST_SPANS:
        return {}
    deviance, at = spans.best_jump(spans.bursts, least_share=1 / 16)
    clear = discoveries(len(spans.share) * chdtrc(1, np.maximum(deviance, 0)))
    return {
        int(item): spans.shift(spans.bursts[item], at[item], deviance[item])[0]
        for item in np.argsort(-deviance, kind="stable")[: clear.sum()]
        if _differs(spans.bursts[item], spans.share, at[item], _LEAST_RATIO)
    }


def _differs(bursts: Floats, share: Floats, at: int, ratio: float) -> bool:
    rates = bursts[:at].sum() / share[:at].sum(), bursts[at:].sum() / share[at:].sum()
    return bool(max(rates) >= ratio * min(rates))


class _Spans:
    """Bursts by [item, span], and each span's share of the running."""

    def __init__(self, counts: Counts, in_cell: Floats) -> None:
        inner = counts.period_at(np.arange(1, _SPANS) / _SPANS)
        so_far = np.append(0.0, np.cumsum(counts.running)) / counts.running.sum()
        inner = inner[(so_far[inner] > 0) & (so_far[inner] < 1 - 1e-9)]
        self._starts = np.append(0, np.unique(inner))
        self.share = np.add.reduceat(counts.running, self._starts) / counts.running.sum()
        spans = len(self._starts)
        self._span = np.searchsorted(self._starts, np.arange(counts.periods), side="right") - 1
        cell = counts.item * spans + self._span[counts.period]
        self.bursts = (
            np.bincount(cell, in_cell, counts.items * spans).astype(np.float64).reshape(-1, spans)
        )
        self._time = np.cumsum(self.share) - self.share / 2
        log_share = np.log(self.share) + _GROWTH[:, None] * self._time
        self._log_trends = log_share - logsumexp(log_share, axis=1, keepdims=True)

    def best_jump(self, bursts: Floats, least_share: float) -> tuple[Floats, Ints]:
        """By row: twice the log likelihood ratio, and the first span after the jump."""
        share, so_far = np.cumsum(self.share)[:-1], np.cumsum(bursts, axis=1)
        before, total = so_far[:, :-1], so_far[:, -1:]
        after = np.maximum(total - before, 0)
        gain = xlogy(before, before / share) + xlogy(after, after / (1 - share))
        gain = (gain - xlogy(total, total)) * (np.minimum(share, 1 - share) >= least_share)
        return 2 * gain.max(axis=1), gain.argmax(axis=1) + 1

    def shift(self, bursts: Floats, at: int, deviance: float) -> tuple[Shift, Floats]:
        """A jump at span `at`, or a steady trend if that fits as well; and the fitted bursts."""
        gains = 2 * (self._log_trends - np.log(self.share)) @ bursts
        kind: Literal["jump", "trend"]
        # The jump has had its date chosen to fit, which the trend has not.
        if gains.max() > deviance - 2:
            kind, fitted = "trend", bursts.sum() * np.exp(self._log_trends[gains.argmax()])
        else:
            after = (np.arange(len(bursts)) >= at).astype(np.int64)
            rates = np.bincount(after, bursts) / np.bincount(after, self.share)
            kind, fitted = "jump", self.share * rates[after]
        rate = np.maximum(fitted / self.share, 1e-9)
        return Shift(kind, int(self._starts[at]), (rate / rate[-1])[self._span]), fitted

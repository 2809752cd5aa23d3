"""A back-test inside the history, to widen the bursts by as much as plans need.

The cheapest plan leans on the items that look quietest, and real bursts have longer tails than
geometric ones. So plans are made on the early periods and replayed on the later ones, with every
`vmr` − 1 times a factor, and the factor that keeps their promise is taken. Items that fail singly
are not changed by it.

The plans are for a fill rate, with one shelf to an item and a fixed time to resupply it. That is
quick, and tests what every plan rests on: the upper tail of the demand in that time.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from metric.demand.forecast import Forecast, Known, forecast
from metric.demand.periods import Counts
from queues.runtime.arrays import Floats, Ints

FEWEST_ITEMS, FEWEST_PERIODS, FEWEST_BURSTS = 30, 12, 200
_CUTS = np.array([1 / 2, 3 / 4])
_TARGETS = (0.90, 0.95)
_LOG_FACTORS = np.log([1, 1.6, 3, 6])
_PRIOR_DEVIATION = 0.6
"""Of the log of the factor, about 0: a noisy back-test moves the factor little."""
_LEVELS = 32
"""Stock levels tried for each item."""
_REPLAYED_BURSTS = 100_000


@dataclass(frozen=True)
class Calibration:
    factor: float
    shortfall: float
    """The fill rate promised less that delivered, with the factor."""
    error: float
    """The standard error of that."""


def calibrate(counts: Counts, in_cell: Floats, known: Known) -> Calibration | None:
    """None if the history is too small to test on."""
    cuts = counts.period_at(_CUTS)
    tested = [counts.running[: cuts[0]].sum(), counts.running[cuts[-1] :].sum()]
    if (
        counts.items < FEWEST_ITEMS
        or counts.periods < FEWEST_PERIODS
        or in_cell.sum() < FEWEST_BURSTS
        or min(tested) <= 0
        or (counts.period < cuts[-1]).all()
    ):
        return None
    replay = _Replay(counts, in_cell, known.resupply_time)
    missed = np.zeros((len(_LOG_FACTORS), counts.items))
    for cut in cuts:
        found = forecast(counts.before(cut), known)
        units, days = replay.met(np.full(counts.items, np.inf), cut), counts.running[cut:].sum()
        for row, factor in enumerate(np.exp(_LOG_FACTORS)):
            stock, fill = _fill_rates(found.widened(factor, known), known.resupply_time)
            for target in _TARGETS:
                level = _cheapest(stock * known.unit_cost[:, None], fill, found.rate, target)
                planned = np.arange(counts.items), level
                promised = fill[planned] @ found.rate / found.rate.sum()
                # The last term adds up to 0. It gives each item's part a mean of 0.
                part = promised * units - replay.met(stock[planned], cut)
                part -= (promised - fill[planned]) * found.rate * days
                missed[row] += part / units.sum() / (len(cuts) * len(_TARGETS))
    tried = np.linspace(0, _LOG_FACTORS[-1], 37)
    shortfall = np.interp(tried, _LOG_FACTORS, missed.sum(axis=1))
    error = max(float(np.sqrt(missed[0] @ missed[0])), 1e-6)
    best = np.argmin((shortfall / error) ** 2 + (tried / _PRIOR_DEVIATION) ** 2)
    return Calibration(float(np.exp(tried[best])), float(shortfall[best]), error)


def _fill_rates(found: Forecast, resupply_time: Floats) -> tuple[Floats, Floats]:
    """[item, level]: stocks, and their fill rates.

    A unit is met if the stock exceeds the pipeline and the units ahead of it in its own burst.
    Their sum is taken as negative binomial.
    """
    pipeline, size = found.rate * resupply_time, (found.vmr + 1) / 2
    mean = np.maximum(pipeline + size - 1, 1e-9)[:, None]
    variance = pipeline * found.vmr + (pipeline * found.rate_cv) ** 2 + size * (size - 1)
    variance = np.maximum(variance[:, None], mean * (1 + 1e-6))
    deviation = np.sqrt(variance)
    step = np.maximum(10 * deviation / _LEVELS, 1)
    stock = np.rint(np.maximum(mean - 2 * deviation, 1) + step * np.arange(_LEVELS))
    fill = betainc(mean**2 / (variance - mean), stock, mean / variance)
    return np.pad(stock, ((0, 0), (1, 0))), np.pad(fill, ((0, 0), (1, 0)))


def _cheapest(cost: Floats, fill: Floats, rate: Floats, target: float) -> Ints:
    """[item]: the level to stock, by bisection on the Lagrange multiplier."""
    met = fill * (rate / rate.sum())[:, None]
    cost = cost / max(cost.max(), 1e-9)
    low, high = -30.0, 30.0
    for _ in range(20):
        middle = (low + high) / 2
        level = (met - np.exp(middle) * cost).argmax(axis=1)
        reached = met[np.arange(len(met)), level].sum() >= target
        low, high = (middle, high) if reached else (low, middle)
    return np.asarray((met - np.exp(low) * cost).argmax(axis=1))


class _Replay:
    """Each cell's units as its expected number of bursts, at random times in its period.

    Time is days of running, so the whole history is as if the fleet had run as it does now.
    """

    def __init__(self, counts: Counts, in_cell: Floats, resupply_time: Floats) -> None:
        bursts = np.minimum(np.rint(in_cell), max(20 * _REPLAYED_BURSTS // len(in_cell), 1))
        cell = np.repeat(np.arange(len(in_cell)), bursts.astype(np.int64))
        self._items = counts.items
        self._rounds = int(np.clip(_REPLAYED_BURSTS // len(cell), 1, 8))
        shelf = (counts.item[cell] + counts.items * np.arange(self._rounds)[:, None]).ravel()
        cell = np.tile(cell, self._rounds)
        self._item, self._period = counts.item[cell], counts.period[cell]
        within = np.random.default_rng(0).random(len(cell)) * counts.running[self._period]
        # Shelves follow each other on one clock, too far apart to share a pipeline.
        apart = counts.running.sum() + resupply_time.max() + 1
        time = np.sort(np.cumsum(counts.running)[self._period] - within + shelf * apart)
        self._units = (counts.units / bursts)[cell]
        before = np.cumsum(self._units) - self._units
        self._pipeline = before - before[np.searchsorted(time, time - resupply_time[self._item])]

    def met(self, stock: Floats, cut: int) -> Floats:
        """[item]: the units met from the shelf, from period `cut` on."""
        met = (stock[self._item] - self._pipeline).clip(0, self._units) * (self._period >= cut)
        return np.asarray(np.bincount(self._item, met, self._items) / self._rounds)

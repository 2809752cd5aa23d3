"""Whether rates wander: how much more recent periods should count, and what doubt is left.

Both are chosen by how well the history's first three quarters predict its last.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from metric.demand.periods import Counts
from metric.demand.shrinkage import fit_rate_prior
from metric.demand.significance import widespread
from queues.runtime.arrays import Floats

_HALF_LIVES = (1 / 2, 1 / 4, 1 / 8)
"""As shares of the history."""
_CVS = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.7, 1.0])
_FEWEST_PERIODS, _FEWEST_ITEMS = 8, 10


@dataclass(frozen=True)
class Drift:
    half_life: float | None = None
    """The days in which a period's weight halves; None where all count alike."""
    cv: float = 0.0
    """How far the coming rate may lie from the present one."""

    def weight(self, counts: Counts) -> Floats:
        """[period], scaled so that a weighted count has a Poisson count's variance."""
        if self.half_life is None:
            return np.ones(counts.periods)
        weight = 0.5 ** ((counts.edges[-1] - counts.edges[1:]) / self.half_life)
        return np.asarray(weight * (weight @ counts.running) / (weight**2 @ counts.running))


def fit_drift(counts: Counts, in_cell: Floats, covariates: Floats) -> Drift:
    """No drift, unless one predicts clearly better over many items."""
    cut = int(counts.period_at(np.array([3 / 4]))[0])
    past, early, whole = counts.before(cut), counts.period < cut, counts.first == 0
    running = counts.running[cut:].sum()
    if counts.periods < _FEWEST_PERIODS or whole.sum() < _FEWEST_ITEMS:
        return Drift()
    if not (running > 0 and past.running.any()):
        return Drift()
    came = counts.total(in_cell * ~early)[whole]

    def scores(half_life: float | None) -> Floats:
        """[cv, item]: the log of the negative binomial chance of what came."""
        weight = Drift(half_life).weight(past)
        number = past.total(in_cell[early] * weight[past.period])[whole]
        exposure = past.exposure(weight)[whole]
        mean, square = fit_rate_prior(number, exposure, covariates[whole]).posterior(
            number, exposure
        )
        shape = 1 / np.maximum(square / mean**2 * (1 + _CVS[:, None] ** 2) - 1, 1e-7)
        odds = mean * running / shape
        chance = gammaln(shape + came) - gammaln(shape) + came * np.log(odds)
        return np.asarray(chance - (shape + came) * np.log1p(odds))

    plain = scores(None)
    half_life, best = None, plain
    for share in _HALF_LIVES:
        days = share * float(np.ptp(counts.edges))
        if (tried := scores(days)).sum(axis=1).max() <= best.sum(axis=1).max():
            break
        half_life, best = days, tried
    if not widespread(best[best.sum(axis=1).argmax()] - plain[plain.sum(axis=1).argmax()]):
        half_life, best = None, plain
    level = best.sum(axis=1).argmax()
    return Drift(half_life, float(_CVS[level]) if widespread(best[level] - best[0]) else 0.0)

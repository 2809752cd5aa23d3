"""Control variates that take a busy shop's luck out of the figures.

Most of a run's noise comes from a shop happening to get more work, or less, than its load. Failures
do not depend on the past, so over the time that a shop spends at any level of backlog, the work
that they bring has a known mean: the load times that time. Any weighted sum of the surpluses has
mean zero, and may be subtracted from a figure without biasing it. The best weights grow with the
backlog, and are found by regression. This is the approximating martingale of Henderson and Glynn
(2002), Approximating martingales for variance reduction in Markov process simulation.
"""

from collections.abc import Sequence

import numpy as np

from metric.simulation.state.tables import LEVELS
from metric.simulation.true_rates import Draws
from queues.runtime.arrays import Floats, Ints, Records

GAUGES = 4
_SHAPES = np.linspace(0, 1, LEVELS)[:, None] ** np.arange(3)
"""[level, shape]: the weights are a quadratic in the backlog."""
_SAMPLES_PER_CONTROL = 10


class Controls:
    """The controls of the shops with the longest queues."""

    def __init__(self, servers: Floats, typical: Draws, *, uncertain: bool, idle: bool) -> None:
        self._servers, self._powers = servers, np.arange(1, 2 + uncertain)
        # Where assets idle, the work that arrives depends on the past.
        queue = np.zeros(0) if idle else self._queue(typical).mean(axis=0)
        longest = np.argsort(-queue, kind="stable")[:GAUGES]
        self.shops: Ints = longest[queue[longest] > queue.max(initial=0) / 10]
        self._usual_queue = queue[self.shops]

    def fit_gauges(self, shops: Records, draws: Draws, run: int) -> None:
        """Spread each gauge's levels from a shop that is less full than usual to a long queue."""
        in_work, load = draws.in_work[run, self.shops], draws.load[run, self.shops]
        wobble = in_work / np.sqrt(np.maximum(load, 1))
        span = 2 * wobble + 5 * self._queue(draws)[run, self.shops]
        shops["gauge"][self.shops] = np.arange(self.shops.size)
        shops["lowest_level"][self.shops] = in_work - wobble
        shops["levels_per_work"][self.shops] = LEVELS / np.maximum(span, 1e-100)

    def weights(self, draws: Draws, run: int) -> Floats:
        """[gauge, level, control]. A surplus does more harm where it drains more slowly."""
        queue = self._queue(draws)[run, self.shops] / self._usual_queue
        drain = (self._servers - draws.load[run])[self.shops]
        harm = queue[:, None] ** self._powers / drain[:, None]
        weights: Floats = harm[:, None, :, None] * _SHAPES[:, None, :]
        return weights.reshape(self.shops.size, LEVELS, self._powers.size * _SHAPES.shape[1])

    def _queue(self, draws: Draws) -> Floats:
        """[draw, shop]: the mean work waiting in heavy traffic."""
        return draws.variance / (2 * (self._servers - draws.load))


def luck(
    figures: Sequence[Floats], controls: Sequence[Floats], weights: Sequence[Floats]
) -> list[Floats]:
    """For each replication, the part of `figures[run, third, figure]` that its controls explain.

    `controls` are by [run, third, gauge, control], and `weights` by [run]. Only differences between
    the thirds of a run enter the regression, so that the true rates do not blur it. A replication's
    coefficients come from the other replications, which keeps its mean unbiased.
    """
    samples = 2 * sum(len(each) for each in weights)
    gauges = samples // (_SAMPLES_PER_CONTROL * controls[0].shape[3])
    kept = [each[:, :, :gauges].reshape(len(each), 3, -1) for each in controls]
    if kept[0].size == 0:
        return [np.zeros_like(each) for each in figures]

    def within_runs(values: Floats, weight: Floats) -> Floats:
        centred = (values - values.mean(axis=1, keepdims=True)) * weight[:, None, None]
        return np.reshape(centred, (-1, values.shape[2]))

    x = [within_runs(*pair) for pair in zip(kept, weights, strict=True)]
    y = [within_runs(*pair) for pair in zip(figures, weights, strict=True)]
    size = np.sqrt(sum((each**2).sum(axis=0) for each in x)) + 1e-300
    x = [each / size for each in x]
    squares = np.array([each.T @ each for each in x])
    products = np.array([a.T @ b for a, b in zip(x, y, strict=True)])
    # A slight ridge: a level that is never reached leaves the controls dependent.
    ridge = 1e-6 * np.eye(squares.shape[1])
    fits = np.linalg.solve(squares.sum(axis=0) - squares + ridge, products.sum(axis=0) - products)
    return [each / size @ fit for each, fit in zip(kept, fits, strict=True)]

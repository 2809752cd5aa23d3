"""Congestion as a hidden factor that the classes of one rank share.

Classes that queue together are long together, which means and variances cannot say. Here a rank
is in one of a few scenarios, and given the scenario its classes are independent.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, nnls
from scipy.special import pdtrc

from queues.numerics import poisson
from queues.runtime.arrays import Floats, Ints

_RAREST = 1e-9
"""The tail is fitted down to this chance."""
_MOST_POINTS = 60
_CROWD = 50
"""With more classes than this, time matters, and each sees only the broad shape of the total."""


@dataclass(frozen=True, eq=False)
class Congestion:
    """The count of each member class, by [member, scenario]."""

    members: Ints
    probability: Floats
    mean: Floats
    variance: Floats
    waiting: Floats
    """The part of `mean` that has not yet started."""

    def changed(self, waiting: Floats, started: Floats) -> "Congestion":
        """The jobs that this adds or takes away are Poisson, given the scenario."""
        more = waiting + started - self.mean
        mean, variance = self.mean + more, np.maximum(self.variance + more, 0)
        return Congestion(self.members, self.probability, mean, variance, waiting)


def congestion(
    members: Ints, total: Floats, mean: Floats, variance: Floats, waiting: Floats
) -> Congestion:
    """Scenarios from the distribution of a rank's `total`, and its members' own moments.

    The total is written as a mixture of Poisson counts. Up to a threshold a scenario's jobs have
    started; the rest wait, and each part is shared among the classes as its mean is. Every class
    keeps its mean and its variance, also a variance below the mean.
    """
    level, probability = poisson_mixture(total)
    waiting = np.clip(waiting, 0, mean)
    if len(members) > _CROWD:
        largest = max((mean / mean.sum()).max(), (waiting / (waiting.sum() + 1e-300)).max())
        level, probability = _fewer(level, probability, largest)
    beyond = _excess(level, probability, float(waiting.sum() / mean.sum() * (level @ probability)))
    started = np.outer(mean - waiting, _unit_mean(level - beyond, probability))
    queued = np.outer(waiting, _unit_mean(beyond, probability))
    given = started + queued
    swing = given - mean[:, None]
    explained = swing**2 @ probability
    shape = _unit_mean((level - beyond) ** 2, probability)
    # No count with a mean m below 1 has a variance below m − m².
    room = given * np.minimum(given, 0.75)
    narrowest = -((room + 1e-300) / (shape + 1e-300)).min(axis=1)
    spread = np.maximum(variance - mean - explained, narrowest)
    # Where the counts within a scenario cannot be narrow enough, the scenarios draw together.
    kept = np.sqrt(np.clip((variance - mean - spread + 1e-300) / (explained + 1e-300), 0, 1))
    given -= (1 - kept[:, None]) * swing
    queued -= (1 - kept[:, None]) * (queued - waiting[:, None])
    within = np.maximum(given + np.outer(spread, shape), 0)
    return Congestion(members, probability, given, within, queued)


def poisson_mixture(distribution: Floats) -> tuple[Floats, Floats]:
    """Means and chances of the Poisson mixture nearest to a distribution of counts.

    Non-negative least squares on the relative error of E[(N − k)⁺], which is what backorders
    depend on. The mean is held exactly.
    """
    at_least = np.cumsum(distribution[::-1])[::-1]
    excess = np.append(np.cumsum(at_least[:0:-1])[::-1], 0.0)
    mean = float(excess[0])
    last = int(np.count_nonzero(at_least > _RAREST * min(mean, 1.0)))
    if last < 3:
        return np.array([mean]), np.array([1.0])
    first = int(np.count_nonzero(at_least > 1 - _RAREST)) - 1
    root = np.linspace(np.sqrt(max(first, 0)), np.sqrt(last), 4 * _MOST_POINTS)
    count = np.unique(np.append(np.rint(root**2).astype(np.int64), 0))
    count = count[count < last - 1][:, None]
    # A Poisson count has the same spread everywhere on a square-root scale.
    step = max(min(0.4, np.sqrt(mean) / 2), (root[-1] - root[0]) / _MOST_POINTS)
    grid = np.sqrt(mean) + step * np.arange(-_MOST_POINTS, _MOST_POINTS + 1)
    level = np.append(0.0, grid[(grid > root[0] + step / 4) & (grid < root[-1] + step)] ** 2)
    fitted = poisson.excess(level, count)
    wanted = excess[count[:, 0]]
    weight = 1 / (wanted**0.75 * mean**0.25)
    weight[0] *= 100
    rows = np.vstack([fitted * weight[:, None], np.full(len(level), 100.0)])
    scale = np.linalg.norm(rows, axis=0)
    solution = nnls(rows / scale, np.append(wanted * weight, 100.0), maxiter=100 * len(level))[0]
    probability = solution / scale
    used = probability > 1e-3 * _RAREST * min(mean, 1.0)
    level, probability = level[used], probability[used] / probability[used].sum()
    return level * mean / (level @ probability), probability


def _fewer(level: Floats, probability: Floats, share: float) -> tuple[Floats, Floats]:
    """The smallest Gauss quadrature of the mixture that looks the same to a class of this share.

    Its points come from the Lanczos process (Golub and Welsch).
    """
    count = np.arange(min(int(share * level.max()) + 2, 500))[:, None]
    wanted = pdtrc(count, share * level) @ probability
    basis = np.sqrt(probability)[None]
    while len(basis) < len(level) - 1:
        further = level * basis[-1]
        for _ in range(2):
            further -= basis.T @ (basis @ further)
        basis = np.vstack([basis, further / np.linalg.norm(further)])
        if len(basis) >= 6:
            points, vectors = np.linalg.eigh(basis * level @ basis.T)
            points, chance = np.maximum(points, 0), vectors[0] ** 2
            if np.allclose(pdtrc(count, share * points) @ chance, wanted, rtol=0.005, atol=1e-6):
                return points, chance
    return level, probability


def _excess(level: Floats, probability: Floats, wanted: float) -> Floats:
    """E[(N − t)⁺] for N Poisson at each level, with the threshold t at which its mean is `wanted`.

    So a calm scenario also has its waiting jobs, on the days when chance fills the shop.
    """

    def beyond(threshold: float) -> Floats:
        return np.maximum(poisson.excess(level, threshold), 0)

    def surplus(threshold: float) -> float:
        return float(beyond(threshold) @ probability) - wanted

    furthest = float(level.max() + 8 * np.sqrt(level.max()) + 10)
    if surplus(0) <= 0:
        return level
    return beyond(furthest if surplus(furthest) >= 0 else brentq(surplus, 0, furthest))


def _unit_mean(values: Floats, probability: Floats) -> Floats:
    mean = float(values @ probability)
    return values / mean if mean > 0 else np.ones_like(values)

"""Distributions of counts: started jobs plus a queue, and matching them to known moments."""

import math
from itertools import pairwise

import numpy as np

from queues.numerics.geometric import TAIL_MASS, Stationary
from queues.numerics.linear import solved
from queues.numerics.thinning import trimmed
from queues.runtime.arrays import Floats

LONGEST = 4_000_000
"""A distribution longer than this would take too long to be of use."""
_REACH = 3.0


def with_queue(queue: Stationary, started: Floats, part: float) -> Floats:
    """The count of `started[phase, count]` jobs, plus each waiting job with chance `part`."""
    queue = queue.thinned(part)
    readouts = started.T.copy()
    for before, readout in pairwise(readouts):
        readout += queue.rate.dot(before)
    return np.concatenate([readouts.dot(queue.first), queue.terms(readouts[-1][:, None])[1:, 0]])


def match_moments(chances: Floats, mean: float, variance: float) -> Floats:
    """The distribution, exponentially tilted to this mean and, where it can be, this variance.

    The weights level off a few standard deviations out, so the tail keeps its rate of decay.
    """
    if mean < 1e-6:
        return np.array([1 - mean, mean])
    chances = trimmed(np.maximum(chances, 0), TAIL_MASS * min(mean, 1.0))
    chances /= chances.sum()
    offset = (np.arange(len(chances)) - mean) / np.sqrt(variance)
    misses = np.array([offset, offset**2 - 1])
    bounded = offset * np.sqrt(min(variance, 1.0))
    bounded /= np.sqrt(1 + (bounded / _REACH) ** 2)
    features = np.array([bounded, bounded**2])
    for moments in (2, 1):
        if (found := _tilted(chances, features[:moments], misses[:moments])) is not None:
            return found
    return chances


def _tilted(chances: Floats, features: Floats, misses: Floats) -> Floats | None:
    """Newton's method on log weights that are linear in `features`, until `misses` average 0."""
    for _ in range(40):
        miss = misses.dot(chances)
        if all(abs(value) < 1e-10 for value in miss.tolist()):
            return chances
        slope = (misses * chances).dot(features.T) - miss[:, None] * features.dot(chances)
        size = (
            slope[0, 0] * slope[1, 1] - slope[0, 1] * slope[1, 0] if len(miss) > 1 else slope[0, 0]
        )
        if not 1e-12 < abs(size) < math.inf:
            break
        change = solved(slope, miss).dot(features)
        chances = chances * np.exp(change / -max(float(np.abs(change).max()), 1.0))
        chances /= chances.sum()
    return None

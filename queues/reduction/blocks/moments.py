"""The first two moments of the classes of one rank."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queues.runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class Moments:
    """A class's count is its started jobs, plus its Poisson arrivals during one wait.

    That wait is the age of the arrival that is next in line, which all the classes share.
    """

    rate: Floats
    wait: float
    wait_square: float
    started: Floats
    with_wait: Floats
    """By class, the mean of the number started times the wait."""
    shares: Floats
    pairs: Floats
    """The expected pairs of started jobs, by class and class, are `shares @ pairs @ shares.T`."""

    @cached_property
    def mean(self) -> Floats:
        return self.started + self.rate * self.wait

    @cached_property
    def variance(self) -> Floats:
        pairs = ((self.shares @ self.pairs) * self.shares).sum(axis=1)
        pairs += self.rate * (2 * self.with_wait + self.rate * self.wait_square)
        return np.asarray(pairs + self.mean - self.mean**2)

    @cached_property
    def total_variance(self) -> float:
        rate, share, mean = self.rate.sum(), self.shares.sum(axis=0), self.mean.sum()
        waiting = rate * (2 * self.with_wait.sum() + rate * self.wait_square)
        return float(share @ self.pairs @ share + waiting + mean - mean**2)

    def covariance(self) -> Floats:
        across = self.with_wait + self.rate * self.wait_square / 2
        left, right = np.array([[across, self.rate, -self.mean], [self.rate, across, self.mean]])
        covariance = self.shares.dot(self.pairs).dot(self.shares.T) + left.T.dot(right)
        covariance.flat[:: len(across) + 1] = self.variance
        return np.asarray(covariance)

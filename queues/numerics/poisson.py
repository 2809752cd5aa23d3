"""The tail of a Poisson count N."""

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from queues.runtime.arrays import Floats, Ints


def at_least(mean: Floats, count: Ints | Floats) -> Floats:
    """P(N ≥ count), for a whole count."""
    return np.where(count > 0, gammainc(np.maximum(count, 1), np.maximum(mean, 0)), 1.0)


def excess(mean: Floats, threshold: Ints | float) -> Floats:
    """E[(N − threshold)⁺]. The threshold is 0 or more, and need not be whole."""
    whole, mean = np.floor(threshold), np.maximum(mean, 0)
    at_whole = np.exp(xlogy(whole, mean) - mean - gammaln(whole + 1))
    return np.asarray((mean - threshold) * gammainc(whole + 1, mean) + mean * at_whole)

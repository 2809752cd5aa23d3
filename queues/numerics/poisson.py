"""The tail of a Poisson count N."""

import numpy as np
from scipy.special import gammainc

from queues.runtime.arrays import Floats, Ints


def at_least(mean: Floats, count: Ints | Floats) -> Floats:
    """P(N ≥ count), for a whole count."""
    return np.where(count > 0, gammainc(np.maximum(count, 1), np.maximum(mean, 0)), 1.0)


def excess(mean: Floats, threshold: Ints | float) -> Floats:
    """E[(N − threshold)⁺]. The threshold need not be whole."""
    whole = np.floor(threshold)
    return mean * at_least(mean, whole) - threshold * at_least(mean, whole + 1)

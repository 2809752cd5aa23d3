"""Erlang's delay formula: the chance that all the servers of an M/M/k queue are busy."""

import math
from typing import TypeVar

import numpy as np
import scipy

from queues.runtime.arrays import Floats

Load = TypeVar("Load", float, Floats)


def log_erlang_c(servers: float, load: Load) -> Load:
    """The logarithm of Erlang C, for `load` servers' worth of work. `servers` need not be whole.

    C = B / (1 − ρ(1 − B)), where Erlang B is a Poisson term over the sum of those up to it.
    """
    term = servers * np.log(load) - load - scipy.special.gammaln(servers + 1)
    log_loss = term - np.log(scipy.special.gammaincc(servers + 1, load))
    log_delay: Load = log_loss - np.log1p(load / servers * np.expm1(log_loss))
    return log_delay


def erlang_c(servers: float, load: float) -> float:
    """Erlang C. It is never quite 0, so that one can divide by it.

    >>> round(erlang_c(2, 1.0), 4)
    0.3333
    """
    return max(math.exp(log_erlang_c(servers, load)) if load > 0 else 0.0, 1e-300)

"""A rank that is not solved, but described by its means: Poisson counts, given one shared wait."""

import math

import numpy as np
from scipy.special import gammaln, xlogy

from queues.numerics.erlang import erlang_c
from queues.numerics.geometric import check_length
from queues.reduction.blocks.counts import LONGEST
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.moments import Moments
from queues.reduction.blocks.rank import Rank
from queues.reduction.blocks.shop import likely_counts
from queues.runtime.arrays import Floats

_NEVER = 1e-8


def nothing_waits(load: float, servers: int) -> bool:
    """Whether all the servers are busy so seldom that no result could show it."""
    return load > 1 and erlang_c(servers, load) < _NEVER


def unqueued_rank(jobs: Jobs) -> Rank:
    """With a server for every job, the counts are independent and Poisson (Palm's theorem)."""
    return mixed_poisson_rank(jobs.rate, jobs.load, 0.0, 0.0)


def mixed_poisson_rank(rate: Floats, started: Floats, wait: float, wait_variance: float) -> Rank:
    """By class, a Poisson number `started`, plus the arrivals during a gamma wait."""
    second, pairs = wait**2 + wait_variance, np.ones((1, 1))
    moments = Moments(rate, wait, second, started, started * wait, started[:, None], pairs)

    def count(members: slice) -> Floats:
        arrivals = float(rate[members].sum())
        waiting = _negative_binomial(arrivals * wait, arrivals**2 * wait_variance)
        return np.convolve(_poisson(float(started[members].sum())), waiting)

    return Rank(moments, lambda: count(slice(None)), lambda i: count(slice(i, i + 1)))


def _poisson(mean: float) -> Floats:
    count = np.arange(likely_counts(mean)[1] + 1)
    return np.asarray(np.exp(xlogy(count, mean) - mean - gammaln(count + 1)))


def _negative_binomial(mean: float, excess: float) -> Floats:
    """Its variance is `mean + excess`."""
    if excess <= 1e-6 * mean or mean == 0:
        return _poisson(mean) if mean else np.ones(1)
    shape, scale = mean**2 / excess, excess / mean
    length = mean + 9 * math.sqrt(mean + excess) + 28 * (1 + scale)
    check_length(length, LONGEST)
    count = np.arange(math.ceil(length))
    ways = gammaln(count + shape) - gammaln(shape) - gammaln(count + 1)
    return np.asarray(np.exp(ways - count * math.log1p(1 / scale) - shape * math.log1p(scale)))

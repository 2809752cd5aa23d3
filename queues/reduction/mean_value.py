"""Closed formulas for the classes of a priority shop: rough, but thousands of rankings a second.

With k servers, write a_r for the load of ranks 1 to r, σ_r = a_r / k, and C for Erlang C. A job
that has to wait is taken to wait as for one server k times as fast (Cobham, 1954):

    W_r = C(k, a) R / (k (1 − σ_{r−1}) (1 − σ_r)),

where a is the load that can hold it up (a_r with preemption, else all), and R is the mean time left
of such a job in work. A started job of rank r is preempted for

    σ_{r−1} / (1 − σ_{r−1}) × (C(k, a_r) − C(k, a_{r−1})) / (a_r − a_{r−1})

of each unit of its repair time. The means are exact on one server, and on any number if all times
are the same exponential. Otherwise waits come out too long, the more so the more times differ.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.erlang import log_erlang_c
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.mixed_poisson import mixed_poisson_rank
from queues.reduction.blocks.rank import Rank, check_fits, shop_result
from queues.reduction.single_server import wait_moments
from queues.runtime.arrays import Floats

_LEAST_LOAD = 1e-9
"""A rank adds at least this share of the spare capacity, so that its own effect can be seen."""


class MeanValues(NamedTuple):
    """`[ranking, class]`: the count in the shop, and the part of its mean not yet started."""

    mean: Floats
    variance: Floats
    waiting: Floats
    rank_variance: Floats
    """Of the total count of the class's rank."""


def mean_value(queue: Queue, detail: Detail = "full") -> QueueResult:
    """The method `mean-value`."""
    check_fits(queue, detail)
    result = shop_result("mean-value", queue, detail, formula_ranks(queue))
    return replace(result, correlation=None)


def formula_ranks(queue: Queue) -> list[Rank]:
    """Each of the queue's own ranks, with a distribution that has the formulas' moments."""
    ranking = np.empty(queue.classes, dtype=np.int64)
    for number, members in enumerate(queue.ranks, start=1):
        ranking[members] = number
    mean, _, waiting, variance = (values[0] for values in mean_values(queue, ranking))
    ranks = []
    for members in queue.ranks:
        rate = queue.arrival_rate[members]
        wait = float(waiting[members].sum() / rate.sum())
        excess = max(float(variance[members[0]] - mean[members].sum()), 0.0)
        started = (mean - waiting)[members]
        ranks.append(mixed_poisson_rank(rate, started, wait, excess / rate.sum() ** 2))
    return ranks


def mean_values(queue: Queue, rankings: ArrayLike) -> MeanValues:
    """A stable shop with Poisson arrivals, under each of `rankings[ranking, class]`.

    A ranking takes the place of `queue.priority`: whole numbers from 1, which may skip some. Its
    discipline is non-preemptive unless the queue's is preemptive.

    >>> shop = Queue(1, [0.25, 0.25], 1.0, discipline="preemptive")
    >>> mean_values(shop, [[1, 1], [1, 2]]).mean.round(3).tolist()
    [[0.5, 0.5], [0.333, 0.667]]
    """
    jobs, servers = Jobs.of(queue), queue.servers
    rank = np.atleast_2d(np.asarray(rankings, dtype=np.int64)) - 1
    shape = len(rank), int(rank.max()) + 1
    cell = rank + shape[1] * np.arange(len(rank))[:, None]

    def by_rank(values: Floats) -> Floats:
        weights = np.broadcast_to(values, cell.shape).ravel()
        sums = np.bincount(cell.ravel(), weights, shape[0] * shape[1])
        return np.asarray(sums, dtype=float).reshape(shape)

    own = np.maximum(by_rank(jobs.load), _LEAST_LOAD * (servers - queue.load) / shape[1])
    own_residual = by_rank(jobs.load * jobs.residual) / servers**2
    load, residual = own.cumsum(axis=1), own_residual.cumsum(axis=1)
    square = by_rank(jobs.load * jobs.residual_square).cumsum(axis=1) / servers**3
    free, higher_residual = 1 - (load - own) / servers, residual - own_residual

    preemptive = queue.discipline == "preemptive"
    ahead = slice(None) if preemptive else slice(-1, None)
    seen = load[:, ahead]
    busy = np.exp(log_erlang_c(servers, seen))
    scale = busy * servers / seen
    in_work = scale * residual[:, ahead], scale * square[:, ahead]
    wait, wait_square = wait_moments(1 - load / servers, free, residual, higher_residual, *in_work)
    preempted = preemptive * np.diff(busy, prepend=0.0) / (own * free)
    interruptions = 2 * preempted * higher_residual / free**2
    stretch = 1 + preempted * (1 - free)

    def variance(rate: Floats, work: Floats) -> Floats:
        """Poisson given the wait, with the numbers in work linked to it as in the M/M/k queue."""
        spread, share = (wait_square - wait**2).take(cell), work * (stretch / seen).take(cell)
        waiting, started = rate * wait.take(cell), work * stretch.take(cell)
        linked = 2 * waiting * np.broadcast_to(servers - seen, shape).take(cell)
        crowded = share * np.broadcast_to(busy * seen, shape).take(cell)
        more = rate * (rate * spread + work * interruptions.take(cell))
        return np.asarray(started + waiting + np.maximum(more + share * (linked - crowded), 0))

    waiting = jobs.rate * wait.take(cell)
    return MeanValues(
        jobs.load * stretch.take(cell) + waiting,
        variance(jobs.rate, jobs.load),
        waiting,
        variance(by_rank(jobs.rate).take(cell), own.take(cell)),
    )

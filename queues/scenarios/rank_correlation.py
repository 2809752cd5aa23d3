"""How strongly the queues of a shop's ranks move together."""

from collections.abc import Sequence

import numpy as np

from queues.model.queue import Queue
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.single_server import wait_moments
from queues.runtime.arrays import Floats, Ints


def rank_correlation(queue: Queue, ranks: Sequence[Ints], spread: Floats) -> Floats:
    """[rank, rank], with 0 on the diagonal: the correlation of their counts, less Poisson noise.

    `spread` is each count's standard deviation without that noise.
    """
    jobs = Jobs.of(queue)

    def by_rank(values: Floats) -> Floats:
        return np.array([values[members].sum() for members in ranks])

    load = by_rank(jobs.load) / queue.servers
    if queue.discipline == "preemptive":
        upper = _preemptive(load, spread / by_rank(jobs.rate))
    else:
        residual, square = by_rank(jobs.load * jobs.residual), jobs.load @ jobs.residual_square
        upper = _non_preemptive(load, residual / queue.servers, float(square) / queue.servers)
    upper = np.triu(upper, 1)
    return np.asarray(upper + upper.T)


def _preemptive(load: Floats, delay: Floats) -> Floats:
    """A later rank gathers its arrivals over the age of an earlier one's congested period.

    That age is the earlier one's delay, lengthened by its own share of the capacity left to it.
    """
    free = 1 - np.cumsum(load)
    return np.outer(delay * (free + load) / free, 1 / delay)


def _non_preemptive(load: Floats, residual: Floats, square: float) -> Floats:
    """Exact for the waiting jobs of one server. Long queues on several behave as on one fast one.

    Of the time left of the job in work, `residual` is each rank's part of the mean, and `square`
    the second moment. Pairs of waiting jobs are counted by Little's law: a pair lasts until its
    earlier rank starts.
    """
    free = 1 - np.cumsum(load)
    left, ahead = free + load, np.cumsum(residual)
    each = zip(free, left, ahead, ahead - residual, strict=True)
    wait, second = np.array([wait_moments(*rank, ahead[-1], square) for rank in each]).T
    pairs = np.zeros((len(load), len(load)))
    for j in range(1, len(load)):
        with_residual = ahead[j] * wait[j] + residual[:j] @ wait[:j] + square / 2
        for i in range(j):
            with_work = with_residual + load[:i] @ pairs[:i, j]
            pairs[i, j] = (left[i] * second[i] / 2 + with_work) / free[i]
    deviation = np.sqrt(second - wait**2)
    return np.asarray((pairs - np.outer(wait, wait)) / np.outer(deviation, deviation))

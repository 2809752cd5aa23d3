"""Priorities on one server, where the moments are known in closed form (Cobham; Takács)."""

from typing import TypeVar

import numpy as np

from queues.reduction.blocks.delay_cycle import circle, work_rate
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.matrix_exponential import MatrixExponential, fit_repair_time
from queues.reduction.blocks.moments import Moments
from queues.reduction.blocks.rank import Rank
from queues.runtime.arrays import Complexes, Floats, Ints

Value = TypeVar("Value", float, Floats)

_MODES = 4


def wait_moments(
    idle: Value, free: Value, residual: Value, higher_residual: Value, in_work: Value, square: Value
) -> tuple[Value, Value]:
    """The mean and the second moment of one rank's wait.

    `idle` is the capacity that it and the higher ranks leave, and `free` what the higher ones do.
    The time left of a job in work that holds it up has the mean `in_work` and the second moment
    `square`. Of that mean, `residual` comes from it and the higher ranks, and `higher_residual`
    from those alone.
    """
    found = in_work / idle
    wait_square = (square + 2 * residual * found) / (idle * free**2)
    return found / free, wait_square + 2 * found * higher_residual / free**3


def single_server_rank(jobs: Jobs, ranks: tuple[Ints, ...], rank: int, preemptive: bool) -> Rank:
    """A job waits for the work that it finds, and for the higher ranks that come meanwhile."""
    none = ranks[0][:0]
    own = jobs.select(ranks[rank])
    higher = jobs.select(np.concatenate([none, *ranks[:rank]]))
    ahead = jobs.select(np.concatenate(ranks[: rank + 1]))
    blocking = jobs.select(np.concatenate([none, *(() if preemptive else ranks[rank + 1 :])]))
    idle, free = 1 - ahead.load.sum(), 1 - higher.load.sum()
    residual = float(ahead.load @ ahead.residual)
    in_work = residual + float(blocking.load @ blocking.residual)
    square = float(ahead.load @ ahead.residual_square + blocking.load @ blocking.residual_square)
    higher_residual = float(higher.load @ higher.residual)
    wait, wait_square = wait_moments(idle, free, residual, higher_residual, in_work, square)
    started, age = own.load, own.residual
    if preemptive:
        started, age = started / free, age / free + higher_residual / free**2
    with_wait, no_pairs = started * (wait + age), np.zeros((1, 1))
    moments = Moments(own.rate, wait, wait_square, started, with_wait, own.share[:, None], no_pairs)

    high, low, queued = (
        fit_repair_time(part, _MODES) if len(part.rate) else None
        for part in (higher, blocking, ahead)
    )

    def count(members: Jobs) -> Floats:
        """Jobs that leave in the order they came number the arrivals during one's stay."""
        assert queued is not None
        job, rate = fit_repair_time(members, _MODES), float(members.rate.sum())
        slowest = [part.decay for part in (job, low) if part is not None]
        points = circle(rate, high, min(_work_decay(queued), *slowest))
        work = points.delay_cycle
        found = (idle - blocking.load.sum() + _in_work(low, work)) / (1 - _in_work(queued, work))
        stay = 1 - work_rate(job, work if preemptive else points.plain)[0] / rate
        return points.invert(found * stay)

    return Rank(moments, lambda: count(own), lambda i: count(own.select(np.array([i]))))


def _in_work(job: MatrixExponential | None, points: Complexes) -> Complexes:
    """The load times the transform of the time left of a job in work."""
    if job is None:
        return np.zeros_like(points)
    return job.load * (1 - points * job.residual_transform(points)[0])


def _work_decay(job: MatrixExponential) -> float:
    """The rate at which the tail of one server's work falls."""
    again = job.generator.copy()
    again[:, 0] += job.load * job.exit
    return -float(np.linalg.eigvals(again).real.max())

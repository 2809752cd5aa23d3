"""The exact solution of a first-come-first-served shop with many classes."""

import math
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from queues.fcfs.states import FcfsStates, fcfs_states, states_seconds, waiting_time
from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import moment_result, require_one_rank, require_poisson
from queues.numerics.decay_rates import MAX_CELLS, cell_seconds, decay_rates, refuse_if_slow
from queues.numerics.linear import identity, ones
from queues.numerics.states import state_count
from queues.numerics.thinning import (
    joint_shape,
    multinomial,
    spread,
    thinned,
    trimmed,
    with_started,
)
from queues.runtime.arrays import Floats

_SHORT = 5000


def exact_fcfs(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Moments, correlations, class and joint distributions and the waiting time, exactly.

    van Harten and Sleptchenko (2003), sections 5 and 7. Repair times may be phase-type. Moments
    come from closed sums and are good to about 1e-8; a distribution is cut where 1e-12 is left,
    and each axis of the joint one where 1e-10 is. With N distinct exponential times (or phases) on
    k servers there are C(N + k - 1, k) server states, and some thousands are the most it takes.
    """
    require_poisson(queue)
    require_one_rank(queue)
    refuse_if_slow(queue, detail, exact_fcfs_seconds(queue, detail))
    states, pace = fcfs_states(queue), float(queue.arrival_rate.sum())
    moments = fcfs_moments(queue, states, pairs=detail != "moments")
    total = total_distribution(states)
    by_class = joint = None
    if detail != "moments":
        by_class = tuple(class_distribution(queue, states, i) for i in range(queue.classes))
        if detail == "joint":
            share = queue.arrival_rate / pace
            joint = total if queue.classes == 1 else _joint(states, share, joint_shape(by_class))
    return moment_result(
        queue,
        "exact",
        moments.mean,
        moments.waiting,
        moments.covariance,
        moments.total_variance,
        distribution=total,
        class_distribution=by_class,
        joint=joint,
        ranks=(RankResult(np.arange(queue.classes), total),),
        waiting_time=waiting_time(states.tail, states.tail_moments, pace),
    )


@lru_cache(maxsize=4)
def exact_fcfs_seconds(queue: Queue, detail: Detail = "full") -> float:
    """About how long `exact_fcfs` takes; inf where it does not apply or would not fit."""
    if not queue.poisson or len(queue.ranks) > 1 or not 0 < queue.utilisation < 1:
        return math.inf
    try:
        seconds, states = states_seconds(queue)
    except MethodError:
        return math.inf
    if seconds == math.inf:
        return seconds
    # A short queue costs too little to be worth a closer look.
    residual = float(queue.arrival_rate.sum() * (queue.mean_time * (1 + queue.scv)).max())
    cells, length = 0.0, queue.servers + 30 * (1 + residual / (queue.servers - queue.load))
    if detail == "joint" or length > _SHORT or not queue.exponential:
        reach = decay_rates(queue)
        cells, (length,) = reach.joint_cells(detail), reach.rank_lengths(1e-12)
    seconds += 1e-7 * length + 1e-10 * length * min(states, 50) ** 2
    if detail != "moments":
        seconds += queue.classes * 2e-4 + 3e-8 * (length + 30 * queue.classes) * (queue.servers + 1)
        seconds += 2e-8 * queue.classes**2
    if detail == "joint" and cells < math.inf and queue.classes > 1:
        mixes = state_count(queue.servers, queue.classes)
        table = mixes * cells ** (2 / queue.classes)
        if mixes > MAX_CELLS / 100 or (queue.classes > 2 and table > 2 * MAX_CELLS):
            return math.inf
        seconds += 3e-9 * table + 4e-6 * (length + mixes)
        seconds += 1e-10 * mixes * (cells + 50 * cells ** (1 - 1 / queue.classes))
    return seconds + cell_seconds(cells)


class FcfsMoments(NamedTuple):
    """By class; `covariance` is the matrix, or only its diagonal."""

    mean: Floats
    waiting: Floats
    covariance: Floats
    total_variance: float

    def first_class(self) -> tuple[float, float, float]:
        """Its mean, mean number waiting and variance."""
        return self.mean[0], self.waiting[0], self.covariance.flat[0]


def fcfs_moments(queue: Queue, states: FcfsStates, *, pairs: bool) -> FcfsMoments:
    """Section 7, in factorial moments, which split among classes by powers of their shares."""
    kind, within, share = states.kind, states.within, queue.arrival_rate / queue.arrival_rate.sum()
    full, waiting, waiting_pairs = states.tail_moments
    chances, in_work = np.concatenate([states.free_chances, full]), 1.0 * states.in_work
    kind_mean, mean_queue = chances.dot(in_work), waiting.sum()
    excess = (in_work.T * chances).dot(in_work) - kind_mean[:, None] * kind_mean
    excess.flat[:: len(excess) + 1] -= kind_mean
    linked = waiting.dot(in_work[-len(full) :]) - mean_queue * kind_mean
    cross, queue_excess = within * linked[kind], waiting_pairs.sum() - mean_queue**2

    mean = within * kind_mean[kind] + share * mean_queue
    if pairs:
        covariance = within[:, None] * within * excess.take(kind, 0).take(kind, 1)
        covariance += share[:, None] * (cross + share * queue_excess) + cross[:, None] * share
        covariance.flat[:: len(mean) + 1] += mean
    else:
        covariance = mean + within**2 * excess.diagonal()[kind]
        covariance += share * (2 * cross + share * queue_excess)
    variance = mean.sum() + excess.sum() + 2 * linked.sum() + queue_excess
    return FcfsMoments(mean, share * mean_queue, covariance, float(variance))


def total_distribution(states: FcfsStates) -> Floats:
    firsts = list(accumulate(map(len, states.free[:-1]), initial=0))
    tail = states.tail.terms(ones(states.tail_moments.shape[1])[:, None])[:, 0]
    return trimmed(np.concatenate([np.add.reduceat(states.free_chances, firsts), tail]))


def class_distribution(queue: Queue, states: FcfsStates, index: int) -> Floats:
    free, in_work = states.free_chances, states.in_work[:, states.kind[index]]
    tail = states.tail.thinned(queue.arrival_rate[index] / queue.arrival_rate.sum())
    table = tail.terms(identity(queue.servers + 1).take(in_work[len(free) :], 0))
    table[0] += np.bincount(in_work[: len(free)], free, queue.servers + 1)
    return trimmed(with_started(thinned(table.T, states.within[index]).T))


def _joint(states: FcfsStates, share: Floats, shape: tuple[int, ...]) -> Floats:
    """Equation (1), summed over server states. The longest axis is split off first."""
    servers, order = len(states.free), np.argsort(shape, kind="stable")
    *others, longest = (shape[index] for index in order)
    mixes, readout = states.by_class(servers)
    mixes, share = mixes[:, order], share[order]
    most = sum(others) - len(others) + 1
    terms = states.tail.terms(readout)[: most + longest]
    terms = np.pad(terms, [(0, most + longest - len(terms)), (0, 0)]).T.copy()
    split = multinomial([share[:-1].sum(), share[-1]], (most, longest))

    lone = len(others) == 1
    table = np.zeros((most + servers, 1 if lone else len(mixes), longest + servers))
    for mix, last in enumerate(mixes[:, -1]):
        waiting = sliding_window_view(terms[mix], longest)[:most] * split
        rows = slice(servers - last, servers - last + most)
        table[rows, 0 if lone else mix, last : last + longest] += waiting
    joint = table[:most, 0, :longest]
    if not lone:
        within = share[:-1] / share[:-1].sum()
        joint = spread(table[:most, :, :longest], mixes[:, :-1], within, others)

    joint = np.maximum(joint, 0.0).transpose(np.argsort(order))
    for busy, level in enumerate(states.free):
        mixes, readout = states.by_class(busy)
        inside = (mixes < shape).all(axis=1)
        joint[tuple(mixes[inside].T)] = np.maximum(level @ readout, 0.0)[inside]
    return joint

"""The ranks of a shop that never interrupts a job."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import gammaln

from queues.model.errors import ConvergenceError
from queues.numerics.qbd import Level, Stationary, first_passage, inverse
from queues.reduction.blocks.busy_period import ReducedBusyPeriod, reduce_busy_period
from queues.reduction.blocks.delay_cycle import delay_cycle_decay
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.krawtchouk import Expansion, richest_expansion
from queues.reduction.blocks.matrix_exponential import (
    MatrixExponential,
    fit_group,
    fit_repair_time,
    mixture_of,
)
from queues.reduction.blocks.rank import Rank, rank_of
from queues.reduction.blocks.shop import (
    Shop,
    busy_counts,
    first_that_converges,
    queue_level,
    restart,
    server_levels,
    solve_last_queue,
)
from queues.reduction.blocks.two_class_busy_period import TwoClassBusyPeriod, two_class_busy_period
from queues.runtime.arrays import Floats, Ints

# Modes of each group, terms of the mix, and the most that a term may cost.
_VARIED = (5, 84, 21)
_RICHER = (110, 24)
_WEAK_COST, _MOST_AMPLITUDE = 7, 0.05
_SIZES = [(3, 45, 21), (3, 28, 15)]
# A fourth entry of 1 puts the first two of three groups in one queue, as the third sees them.
_ROUGH = [(3, 45, 21, 1), (3, 28, 15, 1), (2, 28, 15, 1), (2, 15, 9, 1), (1, 15, 12, 1)]


def non_preemptive_ranks(jobs: Jobs, ranks: tuple[Ints, ...], servers: int) -> Iterator[Rank]:
    """Each rank in turn, from a shop of three groups: the ranks above it, itself, those below."""
    # On one server each rank's wait is in this proportion (Cobham). It only says who is waiting.
    free = 1 - np.cumsum([0, *(jobs.load[members].sum() for members in ranks)]) / servers
    waiting = np.zeros(len(jobs.rate))
    for members, wait in zip(ranks, 1 / (free[1:] * free[:-1]), strict=True):
        waiting[members] = jobs.rate[members] * wait

    last = max(len(ranks) - 2, 1)
    for rank in range(1, last + 1):
        groups = [
            np.concatenate(part)
            for part in (ranks[:rank], [ranks[rank]], ranks[rank + 1 :])
            if part
        ]
        parts = [jobs.select(members) for members in groups]
        attempt = partial(_solve, parts, waiting[np.concatenate(groups)], servers)
        sizes = _SIZES if jobs.exponential else [_VARIED, *_SIZES]
        (shops, queued), rough = first_that_converges(attempt, sizes, _ROUGH)
        if not rough and any(map(_oscillates, shops)):
            with suppress(ConvergenceError):
                (shops, queued), _ = first_that_converges(attempt, [(sizes[0][0], *_RICHER)], [])
        shares = np.split(shops[0].job.shares, np.cumsum([len(members) for members in groups[:-1]]))
        solved = [rank_of(*group, rough) for group in zip(shops, parts, shares, strict=True)]
        if len(ranks) == 2:
            solved[1] = replace(solved[1], with_higher=partial(_products, shops[1], parts, queued))
        yield from solved[rank > 1 : 2 + (rank == last)]


def _oscillates(shop: Shop) -> bool:
    """Whether a faint mode swings far during waits, which cutting the mix short can cause."""
    weak = np.array([0, *shop.job.costs]) >= _WEAK_COST
    amplitude = np.abs(shop.in_full_shop(shop.waiting[1] @ shop.terms)[weak]).max(initial=0)
    return bool(amplitude > _MOST_AMPLITUDE * shop.busy[-1] * shop.wait[1] > 0)


def _solve(
    parts: list[Jobs],
    waiting: Floats,
    servers: int,
    modes: int,
    terms: int,
    ceiling: int,
    merged: int = 0,
) -> tuple[list[Shop], Floats]:
    """The shop as each group's queue sees it, and the `queued` of the first one's fold.

    `waiting` is the mean number waiting of each class, to any scale.
    """
    job = mixture_of([fit_group(part, modes) for part in parts])
    busy = busy_counts(job.load, servers)
    expansion = richest_expansion(job.costs, int(busy[-1]), terms, ceiling)
    levels = server_levels(job, expansion, busy)
    moves, size = levels[-1].local + levels[-1].up, len(expansion.mass)

    def decay(groups: int) -> float:
        """Of the periods in which the first `groups` have jobs waiting."""
        higher = fit_repair_time(Jobs.joined(parts[:groups]), modes)
        return delay_cycle_decay(higher, int(busy[-1]), busy[-1] * job.decay)

    def queue_under(
        group: int, enter: Floats, ahead: ReducedBusyPeriod | TwoClassBusyPeriod, local: Floats
    ) -> Level:
        """A level of the group's queue, whose jobs start only outside the phases `ahead`."""
        phases = np.block([[local, enter], [ahead.leave, ahead.generator]])
        return queue_level(
            phases, restart(job, expansion, busy, job.starts[group]), job.starts[group, 0]
        )

    def readouts(ahead: ReducedBusyPeriod | TwoClassBusyPeriod) -> tuple[Floats, Floats]:
        """The mass and the terms of such a level's phases."""
        mass = np.append(expansion.mass, np.eye(1, len(ahead.generator)))
        return mass, np.vstack([np.eye(size), ahead.terms])

    def queue_of(group: int) -> tuple[Level, ReducedBusyPeriod]:
        """A level of the group's queue, with all the jobs above it in one queue, folded."""
        classes = sum(len(part.rate) for part in parts[:group])
        blend = job.blend(np.outer([1, 0], waiting[:classes]))
        above = _higher_queue(job, expansion, busy, moves, job.starts[:group].sum(axis=0), blend)
        period = reduce_busy_period(above, decay(group), importance)
        return queue_under(group, above.up @ period.enter, period, above.local), period

    importance = 0.5 ** expansion.order.astype(float)
    level, period = queue_of(1)
    mass, readout = readouts(period)
    if len(parts) == 2:
        shops = [last := solve_last_queue(job, expansion, busy, levels, level, mass, readout)]
    else:
        both: ReducedBusyPeriod | TwoClassBusyPeriod
        if merged:
            third, both = queue_of(2)
        else:
            both = two_class_busy_period(level, readout, decay(2), expansion, importance).leading()
            third = queue_under(2, both.enter, both, level.local[:size, :size])
        shops = [last := solve_last_queue(job, expansion, busy, levels, third, *readouts(both))]
        # With the middle queue empty a last job starts, but for the times when none is waiting.
        arrivals, lower = float(job.starts[1, 0]), restart(job, expansion, busy, job.starts[2])
        empty = level.local + arrivals * first_passage(level, mass)
        rate = arrivals * inverse(-empty)
        empty[:size, :size] += lower
        flow, filling = np.zeros(len(empty)), levels[-2].up
        flow[:size] = last.queue.first[:size] @ lower - last.spare[-1, : len(filling)] @ filling
        empty[:, 0], flow[0] = inverse(np.eye(len(rate)) - rate) @ mass, last.wait[0]
        queue = Stationary([], flow @ inverse(empty), rate)
        shops.insert(
            0, Shop(job, expansion, busy, last.spare, queue, mass, readout, arrivals).checked()
        )
    # The first queue was folded into the second's phases, which give the chances that it is empty.
    queue = Stationary([], shops[0].waiting[0, :size], period.rate)
    first = Shop(
        job, expansion, busy, last.spare, queue, expansion.mass, np.eye(size), job.starts[0, 0]
    )
    return [first.checked(), *shops], period.queued


def _products(shop: Shop, parts: list[Jobs], queued: Floats) -> Floats:
    """`[class of the first rank, class of the second]`: the mean products of their counts."""
    higher, own = parts
    high_shares, shares = np.split(shop.job.shares, [len(higher.rate)])
    always, by_wait, _ = shop.waiting[:, -len(queued) :] @ queued
    with_queue = shares @ shop.in_full_shop(always) + own.rate * by_wait[0]
    in_work = shop.products(high_shares, shares, own.rate)
    return np.asarray(in_work + np.outer(higher.rate / higher.rate.sum(), with_queue))


def _higher_queue(
    job: MatrixExponential,
    expansion: Expansion,
    busy: Ints,
    moves: Floats,
    start: Floats,
    waiting: Floats,
) -> Level:
    """A level of the queue of the stream `start`, which holds jobs of the blend `waiting`."""
    scale = np.exp((gammaln(busy[-1] + 1) - gammaln(busy[-1] + 1 - expansion.order)) / 2)
    up = scale[:, None] * expansion.exchange(start, waiting) / scale
    return Level(restart(job, expansion, busy, waiting), moves - start[0] * np.eye(len(up)), up)

"""The ranks of a shop that never interrupts a job."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import gammaln

from queues.model.errors import ConvergenceError
from queues.numerics.qbd import Level, Stationary, first_passage, inverse
from queues.reduction.blocks.delay import drawn_out_decay
from queues.reduction.blocks.excursion import Excursion, excursion
from queues.reduction.blocks.fit import StandIn, group_stand_in, side_by_side, stand_in
from queues.reduction.blocks.fold import Fold, fold
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.mix import Mix, richest_mix
from queues.reduction.blocks.rank import Rank, rank_of
from queues.reduction.blocks.shop import (
    Shop,
    busy_counts,
    first_that_converges,
    last_in_line,
    queue_level,
    restart,
    server_levels,
)
from queues.runtime.arrays import Floats, Ints

# Modes of each group, terms of the mix, and the most that a term may cost.
_VARIED = (5, 84, 21)
_RICHER = (110, 24)
_FAINT_COST, _MOST_SWING = 7, 0.05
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
        if not rough and any(map(_rings, shops)):
            with suppress(ConvergenceError):
                (shops, queued), _ = first_that_converges(attempt, [(sizes[0][0], *_RICHER)], [])
        shares = np.split(shops[0].job.shares, np.cumsum([len(members) for members in groups[:-1]]))
        solved = [rank_of(*group, rough) for group in zip(shops, parts, shares, strict=True)]
        if len(ranks) == 2:
            solved[1] = replace(solved[1], with_higher=partial(_products, shops[1], parts, queued))
        yield from solved[rank > 1 : 2 + (rank == last)]


def _rings(shop: Shop) -> bool:
    """Whether a faint mode swings far during waits, which cutting the mix short can cause."""
    faint = np.array([0, *shop.job.costs]) >= _FAINT_COST
    swing = np.abs(shop.in_full_shop(shop.waiting[1] @ shop.terms)[faint]).max(initial=0)
    return bool(swing > _MOST_SWING * shop.busy[-1] * shop.wait[1] > 0)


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
    job = side_by_side([group_stand_in(part, modes) for part in parts])
    busy = busy_counts(job.load, servers)
    mix = richest_mix(job.costs, int(busy[-1]), terms, ceiling)
    levels = server_levels(job, mix, busy)
    moves, size = levels[-1].local + levels[-1].up, len(mix.mass)

    def decay(groups: int) -> float:
        """Of the periods in which the first `groups` have jobs waiting."""
        higher = stand_in(Jobs.joined(parts[:groups]), modes)
        return drawn_out_decay(higher, int(busy[-1]), busy[-1] * job.decay)

    def queue_under(group: int, enter: Floats, ahead: Fold | Excursion, local: Floats) -> Level:
        """A level of the group's queue, whose jobs start only outside the phases `ahead`."""
        phases = np.block([[local, enter], [ahead.leave, ahead.generator]])
        return queue_level(phases, restart(job, mix, busy, job.starts[group]), job.starts[group, 0])

    def readouts(ahead: Fold | Excursion) -> tuple[Floats, Floats]:
        """The mass and the terms of such a level's phases."""
        mass = np.append(mix.mass, np.eye(1, len(ahead.generator)))
        return mass, np.vstack([np.eye(size), ahead.terms])

    def queue_of(group: int) -> tuple[Level, Fold]:
        """A level of the group's queue, with all the jobs above it in one queue, folded."""
        classes = sum(len(part.rate) for part in parts[:group])
        blend = job.blend(np.outer([1, 0], waiting[:classes]))
        above = _higher_queue(job, mix, busy, moves, job.starts[:group].sum(axis=0), blend)
        folded = fold(above, decay(group), importance)
        return queue_under(group, above.up @ folded.enter, folded, above.local), folded

    importance = 0.5 ** mix.order.astype(float)
    level, folded = queue_of(1)
    mass, readout = readouts(folded)
    if len(parts) == 2:
        shops = [last := last_in_line(job, mix, busy, levels, level, mass, readout)]
    else:
        both: Fold | Excursion
        if merged:
            third, both = queue_of(2)
        else:
            both = excursion(level, readout, decay(2), mix, importance).leading()
            third = queue_under(2, both.enter, both, level.local[:size, :size])
        shops = [last := last_in_line(job, mix, busy, levels, third, *readouts(both))]
        # With the middle queue empty a last job starts, but for the times when none is waiting.
        arrivals, lower = float(job.starts[1, 0]), restart(job, mix, busy, job.starts[2])
        empty = level.local + arrivals * first_passage(level, mass)
        rate = arrivals * inverse(-empty)
        empty[:size, :size] += lower
        flow, filling = np.zeros(len(empty)), levels[-2].up
        flow[:size] = last.queue.first[:size] @ lower - last.spare[-1, : len(filling)] @ filling
        empty[:, 0], flow[0] = inverse(np.eye(len(rate)) - rate) @ mass, last.wait[0]
        queue = Stationary([], flow @ inverse(empty), rate)
        shops.insert(0, Shop(job, mix, busy, last.spare, queue, mass, readout, arrivals).checked())
    # The first queue was folded into the second's phases, which give the chances that it is empty.
    queue = Stationary([], shops[0].waiting[0, :size], folded.rate)
    first = Shop(job, mix, busy, last.spare, queue, mix.mass, np.eye(size), job.starts[0, 0])
    return [first.checked(), *shops], folded.queued


def _products(shop: Shop, parts: list[Jobs], queued: Floats) -> Floats:
    """`[class of the first rank, class of the second]`: the mean products of their counts."""
    higher, own = parts
    high_shares, shares = np.split(shop.job.shares, [len(higher.rate)])
    always, by_wait, _ = shop.waiting[:, -len(queued) :] @ queued
    with_queue = shares @ shop.in_full_shop(always) + own.rate * by_wait[0]
    in_work = shop.products(high_shares, shares, own.rate)
    return np.asarray(in_work + np.outer(higher.rate / higher.rate.sum(), with_queue))


def _higher_queue(
    job: StandIn, mix: Mix, busy: Ints, moves: Floats, start: Floats, waiting: Floats
) -> Level:
    """A level of the queue of the stream `start`, which holds jobs of the blend `waiting`."""
    scale = np.exp((gammaln(busy[-1] + 1) - gammaln(busy[-1] + 1 - mix.order)) / 2)
    up = scale[:, None] * mix.exchange(start, waiting) / scale
    return Level(restart(job, mix, busy, waiting), moves - start[0] * np.eye(len(up)), up)

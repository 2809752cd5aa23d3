"""The ranks of a shop that never interrupts a job."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from queues.model.errors import ConvergenceError
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.rank import Rank, rank_of
from queues.reduction.blocks.shop import Shop, Size, first_that_converges
from queues.reduction.non_preemptive_groups import Groups
from queues.runtime.arrays import Floats, Ints

# Modes of each group, terms of the expansion, and the most that a term may cost.
_SIZES = [(3, 45, 21), (3, 28, 15)]
_VARIED = (5, 84, 21)
"""Tried first where some time is not exponential."""
_RICHER = (110, 24)
"""Terms and cost, for a second solve where the first one oscillates."""
# A fourth entry of 1 puts the first two of three groups in one queue, as the third sees them.
_ROUGH = [(3, 45, 21, 1), (3, 28, 15, 1), (2, 28, 15, 1), (2, 15, 9, 1), (1, 15, 12, 1)]
_WEAK_COST, _MOST_AMPLITUDE = 7, 0.05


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
        sizes = _sizes(parts)
        (shops, queued), rough = first_that_converges(attempt, sizes, _ROUGH)
        if not rough and any(map(_oscillates, shops)):
            with suppress(ConvergenceError):
                (shops, queued), _ = first_that_converges(attempt, [(sizes[0][0], *_RICHER)], [])
        shares = np.split(shops[0].job.shares, np.cumsum([len(members) for members in groups[:-1]]))
        solved = [rank_of(*group, rough) for group in zip(shops, parts, shares, strict=True)]
        if len(ranks) == 2:
            solved[1] = replace(solved[1], with_higher=partial(_products, shops[1], parts, queued))
        yield from solved[rank > 1 : 2 + (rank == last)]


def _sizes(parts: list[Jobs]) -> Sequence[Size]:
    """The models to try, in order. Two groups, each of much the same times, need few terms."""
    if not all(part.exponential for part in parts):
        return [_VARIED, *_SIZES]
    alike = len(parts) == 2 and all(part.alike for part in parts)
    return _SIZES[::-1] if alike else _SIZES


def _oscillates(shop: Shop) -> bool:
    """Whether a weak mode oscillates during waits, which cutting the expansion can cause."""
    weak = np.array([0, *shop.job.costs]) >= _WEAK_COST
    amplitude = np.abs(shop.with_wait[weak]).max(initial=0)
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
    """The shop as each group's queue sees it, and the `queued` of the first one's busy period."""
    groups = Groups(parts, waiting, servers, modes, terms, ceiling)
    second, first_period = groups.under_one_queue(1)
    if len(parts) == 2:
        lower = [groups.last_shop(second, first_period)]
    else:
        lower = groups.middle_and_last_shops(second, first_period, bool(merged))
    return [groups.first_shop(lower[0], first_period), *lower], first_period.queued


def _products(shop: Shop, parts: list[Jobs], queued: Floats) -> Floats:
    """`[class of the first rank, class of the second]`: the mean products of their counts."""
    higher, own = parts
    high_shares, shares = np.split(shop.job.shares, [len(higher.rate)])
    always, by_wait, _ = shop.waiting[:, -len(queued) :] @ queued
    with_queue = shares @ shop.in_full_shop(always) + own.rate * by_wait[0]
    in_work = shop.products(high_shares, shares, own.rate)
    return np.asarray(in_work + np.outer(higher.rate / higher.rate.sum(), with_queue))

"""The ranks of a shop in which a higher rank's job takes the server of a lower one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from queues.numerics.levels import Level
from queues.numerics.linear import block_diagonal
from queues.numerics.thinning import binomial
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.krawtchouk import MOST_DEGREE, Expansion, expansion_of, highest_limit
from queues.reduction.blocks.matrix_exponential import (
    COUNT_COST,
    MatrixExponential,
    fit_group,
    mixture_of,
)
from queues.reduction.blocks.rank import Rank, fcfs_rank
from queues.reduction.blocks.shop import (
    Shop,
    Size,
    busy_counts,
    first_that_converges,
    queue_level,
    restart,
    server_levels,
    solve_last_queue,
)
from queues.reduction.preemptive.galerkin import Basis, full_basis
from queues.reduction.preemptive.high_queue import HighQueue, one_queue, two_queues
from queues.reduction.preemptive.preempted_states import PreemptedStates, preempted_states
from queues.reduction.preemptive.transitions import HIGH, LOW, Transitions, subset_costs
from queues.runtime.arrays import Floats, Ints

# Modes of each group, terms of the expansion, Galerkin functions, and the most these may cost.
_ALIKE, _USUAL, _VARIED = (2, 20, 30, 15), (3, 28, 64, 15), (5, 45, 110, 18)
_SMALLER = [(3, 20, 36, 12)]
# A fifth entry of 1 keeps the rank just above apart from the earlier ones.
_VARIED_APART = (5, 110, 240, 18, 1)
_APART: list[Size] = [
    (5, 60, 130, 15, 1),
    (3, 45, 110, 15, 1),
    (3, 36, 80, 12, 1),
    (2, 36, 64, 12, 1),
]
_ROUGH: list[Size] = [(2, 20, 36, 12), (2, 10, 20, 9), (1, 10, 20, 12)]
_LEAST_LOAD = 1e-3
_SELDOM = 1e-3


class _Full(NamedTuple):
    """A shop of a high and a low group, with the `level` of the low one's queue."""

    job: MatrixExponential
    expansion: Expansion
    busy: Ints
    levels: list[Level]
    level: Level
    more: PreemptedStates


def preemptive_ranks(jobs: Jobs, ranks: tuple[Ints, ...], servers: int) -> Iterator[Rank]:
    """Each rank in turn, under the ranks above it. It never sees those below."""
    solved = fcfs_rank(jobs.select(ranks[0]), servers)
    held_up = np.zeros((2, 0))
    for rank, members in enumerate(ranks[1:]):
        yield solved
        moments = solved.moments
        preempted = moments.started - jobs.load[ranks[rank]]
        held_up = np.hstack([held_up, np.maximum([moments.rate * moments.wait, preempted], 0)])
        higher = jobs.select(np.concatenate(ranks[: rank + 1]))
        own = jobs.select(members)
        sizes: list[Size] = [_USUAL, *_SMALLER]
        if varied := not (higher.exponential and own.exponential):
            sizes.insert(0, _VARIED)
        elif higher.alike and own.alike:
            sizes.insert(0, _ALIKE)
        earlier, rough_sizes = len(higher.rate) - len(ranks[rank]), _ROUGH
        if _order_matters(higher, earlier, held_up):
            sizes, rough_sizes = [*[_VARIED_APART] * varied, *_APART], [*sizes, *_ROUGH]
        attempt = partial(_lower_rank, higher, own, earlier, held_up, servers)
        solved, rough = first_that_converges(attempt, sizes, rough_sizes)
        solved = replace(solved, rough=rough)
    yield solved


def _order_matters(higher: Jobs, earlier: int, held_up: Floats) -> bool:
    """Whether a lower rank can tell that the first `earlier` classes go before the others."""
    share = higher.share[:earlier].sum()
    alike = higher.exponential and higher.spread < 1 + _SELDOM
    return bool(_SELDOM < share < 1 - _SELDOM and held_up.sum() > _SELDOM and not alike)


def _lower_rank(
    higher: Jobs,
    own: Jobs,
    earlier: int,
    held_up: Floats,
    servers: int,
    modes: int,
    terms: int,
    most: int,
    ceiling: int,
    apart: int = 0,
) -> Rank:
    """`held_up[not started or preempted, class]` are the higher jobs that are not in work."""
    low = fit_group(own, modes)
    # A rank with next to no load is solved among more jobs of its kind, which nobody counts.
    least = _LEAST_LOAD * min(load := higher.load.sum(), servers - load - low.load)
    if (more := least / low.load) > 1:
        low = replace(low, load=least, starts=low.starts * more, shares=low.shares / more)
    if apart:
        parts = np.split(np.arange(len(higher.rate)), [earlier])
        first, second = (fit_group(higher.select(part), modes) for part in parts)
        high = mixture_of([first, second])
        high = replace(high, starts=high.starts.sum(axis=0, keepdims=True))

        def high_queue(transitions: Transitions, line: Basis) -> HighQueue:
            queue = partial(one_queue, _waiting(first, held_up[:, :earlier]))
            above = _full(first, second, servers, queue, _USUAL[1:], int(line.cost.max()))
            return two_queues(above.expansion, above.level, above.more.mass, transitions, line)

        full = _full(high, low, servers, high_queue, (terms, most, ceiling))
    else:
        high = fit_group(higher, modes)
        queue = partial(one_queue, _waiting(high, held_up))
        full = _full(high, low, servers, queue, (terms, most, ceiling))
    job, expansion, busy, levels, level, preempted = full
    readout = np.eye(len(preempted.mass), len(expansion.mass))
    shop = solve_last_queue(job, expansion, busy, levels, level, preempted.mass, readout)
    return _rank(shop, higher, own, preempted)


def _waiting(high: MatrixExponential, held_up: Floats) -> Floats:
    """The blend of modes in a group's queue. Only by this do the ranks within it show."""
    return high.blend(held_up) if held_up.sum() > 1e-9 else high.starts[0] / high.starts[0, 0]


def _full(
    high: MatrixExponential,
    low: MatrixExponential,
    servers: int,
    high_queue: Callable[[Transitions, Basis], HighQueue],
    size: Size,
    least_limit: int = 0,
) -> _Full:
    terms, most, ceiling = size
    job = mixture_of([high, low])
    busy = busy_counts(job.load, servers)
    degree = min(int(busy[-1]), MOST_DEGREE)
    richest = highest_limit(job.costs, degree, terms, ceiling + COUNT_COST)
    expansion = expansion_of(job.costs, max(richest, least_limit), degree)
    limit = highest_limit(
        (COUNT_COST, COUNT_COST, *subset_costs(high, low)), MOST_DEGREE, most, ceiling
    )
    # The transitions need every term of the expansion, but for the mode that tells groups apart.
    needed = (expansion.counts @ np.array([*high.costs, 0, *low.costs])).max()
    transitions = Transitions(high, low, int(busy[-1]), max(limit, int(needed)))
    levels = server_levels(job, expansion, busy)
    arrivals, first = float(low.starts[0, 0]), len(expansion.mass)
    more = preempted_states(transitions, full_basis(transitions, expansion), limit, high_queue)
    more.phases[:first, :first] = levels[-1].local + arrivals * np.eye(first)
    level = queue_level(more.phases, restart(job, expansion, busy, job.starts[LOW]), arrivals)
    return _Full(job, expansion, busy, levels, level, more)


def _rank(shop: Shop, higher: Jobs, own: Jobs, more: PreemptedStates) -> Rank:
    """The low jobs: those of the expansion, and those of the times when some are preempted."""
    high, low = more.transitions.jobs
    high_shares, shares = shop.job.shares[: len(higher.rate)], shop.job.shares[len(higher.rate) :]
    always, by_wait, _ = shop.waiting
    plain = shop.moments(own, shares)
    started = shares @ shop.expansion.singles(shop.busy, shop.chances).sum(axis=0)
    started += low.shares @ more.singles(always, more.parts, LOW)
    moments = replace(
        plain,
        started=np.maximum(started, own.load),
        with_wait=plain.with_wait + low.shares @ more.singles(by_wait, more.parts, LOW),
        shares=np.column_stack([shares, low.shares]),
        pairs=block_diagonal(plain.pairs, more.pairs(always, LOW)),
    )

    def count(members: slice) -> Floats:
        table, part = more.by_count, low.shares[members, 0].sum()
        if part < 1 - 1e-12:
            table = table @ binomial(table.shape[1], part).T
        return shop.distribution(shares[members].sum(axis=0), own.rate[members].sum(), table)

    def with_higher() -> Floats:
        products = shop.products(high_shares, shares, own.rate)
        products += high.shares @ more.pairs(always, HIGH) @ low.shares.T
        products += np.outer(high.shares @ more.singles(by_wait, more.parts, HIGH), own.rate)
        with_queue = low.shares @ more.singles(always, more.queued, LOW)
        with_queue += own.rate * sum(by_wait @ readout[:, 0] for _, readout in more.queued)
        return np.asarray(products + np.outer(higher.rate / higher.rate.sum(), with_queue))

    return Rank(moments, lambda: count(slice(None)), lambda i: count(slice(i, i + 1)), with_higher)

"""A full preemptive shop while high jobs wait for a server, and all the low ones are frozen."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from queues.numerics.qbd import Level
from queues.reduction.blocks.delay import drawn_out_decay
from queues.reduction.blocks.excursion import excursion
from queues.reduction.blocks.fit import COUNT_COST
from queues.reduction.blocks.fold import fold
from queues.reduction.blocks.mix import Mix
from queues.reduction.preemptive.bases import Basis, flow, in_place
from queues.reduction.preemptive.pools import HIGH, Pools
from queues.runtime.arrays import Floats


class HighQueue(NamedTuple):
    """The phases in which high jobs are out of work, against the functions of a `Basis`."""

    begin: Floats
    """`[term, term]`: what happens to the pools' mix before `enter` takes it."""
    enter: Floats
    generator: Floats
    leave: Floats
    terms: Floats
    queued: Floats | None
    """`terms`, weighted by the number of high jobs waiting, if that is known."""


def one_queue(waiting: Floats, pools: Pools, line: Basis) -> HighQueue:
    """The high jobs wait in one queue, which holds the blend of modes `waiting`."""
    grows, shrinks = pools.queueing(waiting)
    level = Level(
        in_place(line, line, shrinks),
        flow(line, line, pools.stays(line.points)),
        in_place(line, line, grows),
    )
    decay = drawn_out_decay(pools.jobs[HIGH], pools.servers, math.inf)
    folded = fold(level, decay, 0.5 ** (line.cost / COUNT_COST))
    return HighQueue(
        grows, folded.enter, folded.generator, folded.leave, folded.terms, folded.queued
    )


def two_queues(mix: Mix, level: Level, mass: Floats, pools: Pools, line: Basis) -> HighQueue:
    """The high jobs are two ranks, whose own shop has this `mix`, `level` and `mass`.

    The low jobs are frozen meanwhile, so each function of them gets its own copy of the period.
    """
    high = pools.jobs[HIGH]
    cost = mix.counts @ np.array(high.costs)
    decay = drawn_out_decay(high, pools.servers, math.inf)
    period = excursion(level, mass[:, None], decay, mix, 0.5 ** (cost / COUNT_COST))
    own, rest = np.hsplit(pools.mix.counts[line.term], [high.modes - 1])
    term = np.array([mix.index[tuple(row)] for row in own.tolist()])
    frozen = np.column_stack([rest, line.power])
    plain = np.flatnonzero(term == 0)
    sized = {cost: period.leading(0.5 ** (cost / COUNT_COST)) for cost in set(line.cost[plain])}
    copies = [(sized[line.cost[i]], (frozen == frozen[i]).all(axis=1)) for i in plain]
    return HighQueue(
        pools.identity,
        np.hstack([copy.enter[term] * same[:, None] for copy, same in copies]),
        block_diag(*(copy.generator for copy, _ in copies)),
        np.vstack([copy.leave[:, term] * same for copy, same in copies]),
        np.vstack([np.eye(len(copy.leave), 1) * (same & (term == 0)) for copy, same in copies]),
        None,
    )

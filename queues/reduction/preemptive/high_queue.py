"""A full preemptive shop while high jobs wait for a server, and all the low ones are frozen."""

import math
from typing import NamedTuple

import numpy as np

from queues.numerics.levels import Level
from queues.numerics.linear import block_diagonal
from queues.reduction.blocks.busy_period import reduce_busy_period
from queues.reduction.blocks.delay_cycle import delay_cycle_decay
from queues.reduction.blocks.krawtchouk import Expansion
from queues.reduction.blocks.matrix_exponential import COUNT_COST
from queues.reduction.blocks.two_class_busy_period import two_class_busy_period
from queues.reduction.preemptive.galerkin import Basis, flow, in_place
from queues.reduction.preemptive.transitions import HIGH, Transitions
from queues.runtime.arrays import Floats


class HighQueue(NamedTuple):
    """The phases in which high jobs are out of work, against the functions of a `Basis`."""

    begin: Floats
    """`[term, term]`: what happens to the expansion before `enter` takes it."""
    enter: Floats
    generator: Floats
    leave: Floats
    terms: Floats
    queued: Floats | None
    """`terms`, weighted by the number of high jobs waiting, if that is known."""


def one_queue(waiting: Floats, transitions: Transitions, line: Basis) -> HighQueue:
    """The high jobs wait in one queue, which holds the blend of modes `waiting`."""
    grows, shrinks = transitions.queueing(waiting)
    level = Level(
        in_place(line, line, shrinks),
        flow(line, line, transitions.stays(line.points)),
        in_place(line, line, grows),
    )
    decay = delay_cycle_decay(transitions.jobs[HIGH], transitions.servers, math.inf)
    period = reduce_busy_period(level, decay, 0.5 ** (line.cost / COUNT_COST))
    return HighQueue(
        grows, period.enter, period.generator, period.leave, period.terms, period.queued
    )


def two_queues(
    expansion: Expansion, level: Level, mass: Floats, transitions: Transitions, line: Basis
) -> HighQueue:
    """The high jobs are two ranks, whose own shop has this `expansion`, `level` and `mass`.

    The low jobs are frozen meanwhile, so each function of them gets its own copy of the period.
    """
    high = transitions.jobs[HIGH]
    cost = expansion.counts @ np.array(high.costs)
    decay = delay_cycle_decay(high, transitions.servers, math.inf)
    period = two_class_busy_period(
        level, mass[:, None], decay, expansion, 0.5 ** (cost / COUNT_COST)
    )
    own, rest = np.hsplit(transitions.expansion.counts[line.term], [high.modes - 1])
    term = np.array([expansion.index[tuple(row)] for row in own.tolist()])
    frozen = np.column_stack([rest, line.power])
    plain = np.flatnonzero(term == 0)
    sized = {cost: period.leading(0.5 ** (cost / COUNT_COST)) for cost in set(line.cost[plain])}
    copies = [(sized[line.cost[i]], (frozen == frozen[i]).all(axis=1)) for i in plain]
    return HighQueue(
        transitions.identity,
        np.hstack([copy.enter[term] * same[:, None] for copy, same in copies]),
        block_diagonal(*(copy.generator for copy, _ in copies)),
        np.vstack([copy.leave[:, term] * same for copy, same in copies]),
        np.vstack([np.eye(len(copy.leave), 1) * (same & (term == 0)) for copy, same in copies]),
        None,
    )

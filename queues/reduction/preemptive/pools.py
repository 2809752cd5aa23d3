"""What happens in a full preemptive shop that holds more started jobs than servers.

A state is the number of high jobs in work, the number of low jobs started, and the mix of three
pools: high jobs in work, low jobs in work, and preempted jobs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from queues.reduction.blocks.fit import StandIn
from queues.reduction.blocks.mix import MOST_DEGREE, mix_of
from queues.runtime.arrays import Floats, Ints

HIGH, LOW, PREEMPTED = range(3)


class Points(NamedTuple):
    """Counts of high jobs in work and of low jobs started, with rough chances."""

    high: Ints
    low: Ints
    weight: Floats


class Event(NamedTuple):
    """A step in the counts. Its rate is `factor[point]` times `block[term, term]`."""

    high: int
    low: int
    factor: Floats
    block: Floats


def pool_costs(high: StandIn, low: StandIn) -> tuple[int, ...]:
    return (*high.costs, *low.costs, *(cost + 1 for cost in low.costs))


class Pools:
    """The pools' mix, by the plain coefficients of its terms, so no block depends on a count."""

    def __init__(self, high: StandIn, low: StandIn, servers: int, limit: int) -> None:
        self.jobs, self.servers = (high, low), servers
        costs = pool_costs(high, low)
        self.mix = mix_of(costs, limit, min(2 * servers, MOST_DEGREE))
        self.cost = self.mix.counts @ np.array(costs, dtype=np.int64)
        self.identity = np.eye(len(self.cost))
        cuts = [high.modes - 1, high.modes + low.modes - 2]
        self.add = np.split(self.mix.add, cuts)
        self.named = np.array([part.sum(axis=1) for part in np.split(self.mix.counts, cuts, 1)])
        """`[pool, term]`: how many of the pool's jobs the term speaks of."""

    def sizes(self, points: Points) -> Ints:
        """`[pool, point]`"""
        free = self.servers - points.high
        return np.array([points.high, free, points.low - free])

    def ways(self, points: Points, named: Ints) -> Floats:
        """`[term, point]`: the ways to pick, in order, the jobs that each term speaks of."""
        steps = np.maximum(self.sizes(points)[:, None, :] - np.arange(named.max())[:, None], 0.0)
        falling = np.cumprod(np.insert(steps, 0, 1.0, axis=1), axis=1)
        return np.asarray(falling[np.arange(3)[:, None], named].prod(axis=0))

    def arrivals(self, points: Points) -> Iterator[Event]:
        """A high job takes the server of a random low one."""
        working = self.sizes(points)[LOW]
        joins = self._joins(HIGH, self.jobs[HIGH].starts[0])
        yield Event(1, 0, 1.0 * (working > 0), joins)
        yield Event(
            1, 0, (working > 0) / np.maximum(working, 1), self._hands(LOW, PREEMPTED) @ joins
        )

    def departures(self, points: Points) -> Iterator[Event]:
        """A job ends, and a random preempted one takes its server."""
        sizes, resumes = self.sizes(points), self._hands(PREEMPTED, LOW)
        for pool, step in ((HIGH, (-1, 0)), (LOW, (0, -1))):
            each, rest = self.jobs[pool].exit[0] * self.identity, self._ends(pool)
            for factor, ends in ((1.0 * sizes[pool], each), (1.0 * (sizes[pool] > 0), rest)):
                yield Event(*step, factor, ends)
                yield Event(*step, factor / sizes[PREEMPTED], ends @ resumes)

    def stays(self, points: Points) -> Iterator[Event]:
        """Jobs in work move among their modes; all that leaves the point is on the diagonal."""
        sizes, rest = self.sizes(points), -self.jobs[HIGH].starts[0, 0] * self.identity
        for pool, job in enumerate(self.jobs):
            each = self._joins(pool, job.generator[0])
            rest -= self.named[pool][:, None] * each
            for add, row in zip(self.add[pool], job.generator[1:], strict=True):
                rest += add.T @ self._joins(pool, row)
            yield Event(0, 0, 1.0 * sizes[pool], each)
        yield Event(0, 0, np.ones(len(points.high)), rest)

    def queueing(self, waiting: Floats) -> tuple[Floats, Floats]:
        """The blocks in which the high queue grows and shrinks, if it holds the blend `waiting`.

        An arrival that differs from that blend changes places with such a job in work. That is how
        ranks among the high jobs show, and it keeps every bit of work.
        """
        job = self.jobs[HIGH]
        blends = np.zeros((2, self.mix.modes))
        blends[:, : job.modes] = job.starts[0], waiting
        ends = self.servers * job.exit[0] * self.identity + self._ends(HIGH)
        return self.mix.exchange(*blends), ends @ self._joins(HIGH, waiting)

    def _joins(self, pool: int, modes: Floats) -> Floats:
        return np.asarray(modes[0] * self.identity + np.einsum("j,jab", modes[1:], self.add[pool]))

    def _ends(self, pool: int) -> Floats:
        """The rate of ending, less the pool's size times that of the average job."""
        rate = self.jobs[pool].exit
        return np.asarray(self._joins(pool, rate).T - rate[0] * np.diag(self.named[pool] + 1))

    def _hands(self, giver: int, taker: int) -> Floats:
        """A random job changes pools by the identity, plus this over the giver's size."""
        swapped = (self.add[giver].transpose(0, 2, 1) @ self.add[taker]).sum(axis=0)
        return np.asarray(swapped - np.diag(self.named[giver]))

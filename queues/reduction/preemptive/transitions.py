"""What happens in a full preemptive shop that holds more started jobs than servers.

A state is the number of high jobs in work, the number of low jobs started, and the modes in
three subsets: high jobs in work, low jobs in work, and preempted jobs. Each subset has a Krawtchouk
expansion of its own. The transitions are those of Sleptchenko, Adan and van Houtum (2004),
section 5, written for the expansion's terms.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from queues.numerics.linear import identity
from queues.reduction.blocks.krawtchouk import MOST_DEGREE, expansion_of
from queues.reduction.blocks.matrix_exponential import MatrixExponential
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


def subset_costs(high: MatrixExponential, low: MatrixExponential) -> tuple[int, ...]:
    return (*high.costs, *low.costs, *(cost + 1 for cost in low.costs))


class Subsets:
    """The terms of the three subsets together. No rate enters, so shops share them."""

    def __init__(self, costs: tuple[int, ...], high_modes: int, limit: int, most: int) -> None:
        self.expansion = expansion_of(costs, limit, most)
        self.cost = self.expansion.counts @ np.array(costs, dtype=np.int64)
        cuts = [high_modes - 1, (len(costs) + high_modes - 1) // 2]
        self.add = np.split(self.expansion.add, cuts)
        self.named = np.array(
            [part.sum(axis=1) for part in np.split(self.expansion.counts, cuts, 1)]
        )
        """`[subset, term]`: how many of the subset's jobs the term speaks of."""
        named, pattern = np.unique(self.named, axis=1, return_inverse=True)
        self.patterns = named, pattern.ravel()
        """The different columns of `named`, and which of them each term has."""
        self.preempts, self.resumes = self._hands(LOW, PREEMPTED), self._hands(PREEMPTED, LOW)

    def _hands(self, giver: int, taker: int) -> Floats:
        """A random job changes subsets by the identity, plus this over the giver's size."""
        swapped = (self.add[giver].transpose(0, 2, 1) @ self.add[taker]).sum(axis=0)
        return np.asarray(swapped - np.diag(self.named[giver]))


_subsets = lru_cache(maxsize=64)(Subsets)


class Transitions:
    """Rates among the plain coefficients of the terms, so that no block depends on a count."""

    def __init__(
        self, high: MatrixExponential, low: MatrixExponential, servers: int, limit: int
    ) -> None:
        self.jobs, self.servers = (high, low), servers
        most = min(2 * servers, MOST_DEGREE)
        self.subsets = subsets = _subsets(subset_costs(high, low), high.modes, limit, most)
        self.expansion, self.cost = subsets.expansion, subsets.cost
        self.add, self.named, self.identity = subsets.add, subsets.named, identity(len(self.cost))

    def sizes(self, points: Points) -> Ints:
        """`[subset, point]`"""
        free = self.servers - points.high
        return np.array([points.high, free, points.low - free])

    def ways(self, points: Points, named: Ints) -> Floats:
        """`[term, point]`: the ways to pick, in order, the jobs that each term speaks of."""
        falling = np.ones((3, named.max() + 1, len(points.high)))
        steps = np.arange(falling.shape[1] - 1)[:, None]
        np.maximum(self.sizes(points)[:, None] - steps, 0.0).cumprod(axis=1, out=falling[:, 1:])
        high, low, preempted = (f.take(n, 0) for f, n in zip(falling, named, strict=True))
        return np.asarray(high * low * preempted)

    def arrivals(self, points: Points) -> Iterator[Event]:
        """A high job takes the server of a random low one."""
        working = self.sizes(points)[LOW]
        joins = self._joins(HIGH, self.jobs[HIGH].starts[0])
        yield Event(1, 0, 1.0 * (working > 0), joins)
        yield Event(1, 0, (working > 0) / np.maximum(working, 1), self.subsets.preempts.dot(joins))

    def departures(self, points: Points) -> Iterator[Event]:
        """A job ends, and a random preempted one takes its server."""
        sizes, resumes = self.sizes(points), self.subsets.resumes
        for subset, step in ((HIGH, (-1, 0)), (LOW, (0, -1))):
            each, rest = self.jobs[subset].exit[0] * self.identity, self._ends(subset)
            for factor, ends in ((1.0 * sizes[subset], each), (1.0 * (sizes[subset] > 0), rest)):
                yield Event(*step, factor, ends)
                yield Event(*step, factor / sizes[PREEMPTED], ends.dot(resumes))

    def stays(self, points: Points) -> Iterator[Event]:
        """Jobs in work move among their modes; all that leaves the point is on the diagonal."""
        sizes, rest = self.sizes(points), -self.jobs[HIGH].starts[0, 0] * self.identity
        for subset, job in enumerate(self.jobs):
            each = self._joins(subset, job.generator[0])
            rest -= self.named[subset][:, None] * each
            for add, row in zip(self.add[subset], job.generator[1:], strict=True):
                rest += add.T @ self._joins(subset, row)
            yield Event(0, 0, 1.0 * sizes[subset], each)
        yield Event(0, 0, np.ones(len(points.high)), rest)

    def queueing(self, waiting: Floats) -> tuple[Floats, Floats]:
        """The blocks in which the high queue grows and shrinks, if it holds the blend `waiting`.

        An arrival that differs from that blend changes places with such a job in work. That is how
        ranks among the high jobs show, and it keeps every bit of work.
        """
        job = self.jobs[HIGH]
        blends = np.zeros((2, self.expansion.modes))
        blends[:, : job.modes] = job.starts[0], waiting
        ends = self.servers * job.exit[0] * self.identity + self._ends(HIGH)
        return self.expansion.exchange(*blends), ends @ self._joins(HIGH, waiting)

    def _joins(self, subset: int, modes: Floats) -> Floats:
        size = len(self.cost)
        block = modes[1:].dot(self.add[subset].reshape(-1, size**2))
        block[:: size + 1] = modes[0]
        return np.asarray(block.reshape(size, size))

    def _ends(self, subset: int) -> Floats:
        """The rate of ending, less the subset's size times that of the average job."""
        rate = self.jobs[subset].exit
        block = self._joins(subset, rate)
        block.ravel()[:: len(block) + 1] = -rate[0] * self.named[subset]
        return block.T

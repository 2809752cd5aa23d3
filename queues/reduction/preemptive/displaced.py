"""The phases of a full preemptive shop: with no job displaced, with some, and with a high queue."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queues.reduction.preemptive.bases import Basis, flow, in_place, polynomial_basis, rough_points
from queues.reduction.preemptive.high_queue import HighQueue
from queues.reduction.preemptive.pools import HIGH, LOW, PREEMPTED, Pools
from queues.runtime.arrays import Floats

Readout = tuple[Basis, Floats]
"""A basis, and `[phase, function]`, which reads its functions off the phases."""


@dataclass(frozen=True, eq=False)
class Displaced:
    """The rates among the phases, but for those with no job displaced, which come first."""

    pools: Pools
    phases: Floats
    mass: Floats
    parts: list[Readout]
    """The phases with preempted jobs, and those in which high jobs queue."""
    queued: list[Readout]
    """The latter, weighted by the number of high jobs waiting."""

    def singles(self, chances: Floats, parts: list[Readout], group: int) -> Floats:
        """By mode, the mean number of a group's started jobs."""
        one = self._sums(chances, parts)
        return np.append(self._sums(chances, parts, group)[0], self._add(group)[:, 0] @ one)

    def pairs(self, chances: Floats, group: int) -> Floats:
        """`[mode, mode]`: the mean number of pairs of a group's job and another, low one."""
        first, second, same = self._add(group), self._add(LOW), group == LOW
        one, by_low = self._sums(chances, self.parts), self._sums(chances, self.parts, LOW)
        pairs = np.empty((len(first) + 1, len(second) + 1))
        pairs[0, 0] = self._sums(chances, self.parts, group, LOW)[0] - same * by_low[0]
        pairs[0, 1:] = second[:, 0] @ (self._sums(chances, self.parts, group) - same * one)
        pairs[1:, 0] = first[:, 0] @ (by_low - same * one)
        pairs[1:, 1:] = first[:, 0] @ (second @ one).T
        return pairs

    @cached_property
    def by_count(self) -> Floats:
        """`[phase, count]`: the chances of each number of low jobs started."""
        table = np.zeros((max(b.points.low.max() for b, _ in self.parts) + 1, len(self.mass)))
        for basis, readout in self.parts:
            chances = np.zeros((len(table), int((basis.term == 0).sum())))
            np.add.at(chances, basis.points.low, basis.chances[:, basis.term == 0])
            table += chances @ readout[:, basis.term == 0].T
        return table.T

    def _add(self, group: int) -> Floats:
        add = self.pools.add
        return add[HIGH] if group == HIGH else add[LOW] + add[PREEMPTED]

    def _sums(self, chances: Floats, parts: list[Readout], *groups: int) -> Floats:
        """By term, the chances weighted by the product of these groups' counts."""
        sums = np.zeros(len(self.pools.cost))
        for basis, readout in parts:
            counts = np.array([basis.points.high, basis.points.low], dtype=float)
            weight = counts[list(groups)].prod(axis=0) @ basis.chances
            sums += np.bincount(basis.term, (chances @ readout) * weight, len(sums))
        return sums


def displaced(
    pools: Pools, full: Basis, limit: int, high_queue: Callable[[Pools, Basis], HighQueue]
) -> Displaced:
    """`high_queue` gives the phases in which high jobs wait, for the basis of that time."""
    servers = pools.servers
    points, queued = rough_points(pools)
    over = polynomial_basis(pools, points, limit)
    last = points.high + points.low == servers + 1
    ends = list(pools.departures(points))
    within = flow(over, over, [*pools.arrivals(points), *pools.stays(points)])
    size = len(full.term)
    phases = np.block(
        [
            [np.zeros((size, size)), flow(full, over, pools.arrivals(full.points))],
            [flow(over, full, ends, last), within + flow(over, over, ends, ~last)],
        ]
    )
    mass = np.eye(len(phases))[[0, size]].sum(axis=0)
    if not len(queued.high):
        readout = np.eye(len(mass), len(over.term), -size)
        return Displaced(pools, phases, mass, [(over, readout)], [])

    line = polynomial_basis(pools, queued, limit)
    folded = high_queue(pools, line)
    enter = np.vstack(
        [in_place(b, line, folded.begin, b.points.high == servers) for b in (full, over)]
    )
    back = [
        in_place(line, b, pools.identity, (queued.low > 0) == (b is over)) for b in (full, over)
    ]
    phases = np.block(
        [[phases, enter @ folded.enter], [folded.leave @ np.hstack(back), folded.generator]]
    )
    parts = [
        (over, np.eye(len(phases), len(over.term), -size)),
        (line, np.vstack([np.zeros_like(enter), folded.terms])),
    ]
    in_line = []
    if folded.queued is not None:
        in_line.append((line, np.vstack([np.zeros_like(enter), folded.queued])))
    mass = np.append(mass, np.eye(1, len(folded.generator)))
    return Displaced(pools, phases, mass, parts, in_line)

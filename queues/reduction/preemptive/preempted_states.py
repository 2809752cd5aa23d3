"""The phases of a full preemptive shop: with no job preempted, with some, and with a high queue."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queues.reduction.preemptive.galerkin import (
    Basis,
    flow,
    in_place,
    polynomial_basis,
    rough_points,
)
from queues.reduction.preemptive.high_queue import HighQueue
from queues.reduction.preemptive.transitions import HIGH, LOW, PREEMPTED, Transitions
from queues.runtime.arrays import Floats

Readout = tuple[Basis, Floats]
"""A basis, and `[phase, function]`, which reads its functions off the phases."""


@dataclass(frozen=True, eq=False)
class PreemptedStates:
    """The rates among the phases, but for those with no job preempted, which come first."""

    transitions: Transitions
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
        add = self.transitions.add
        return add[HIGH] if group == HIGH else add[LOW] + add[PREEMPTED]

    def _sums(self, chances: Floats, parts: list[Readout], *groups: int) -> Floats:
        """By term, the chances weighted by the product of these groups' counts."""
        sums = np.zeros(len(self.transitions.cost))
        for basis, readout in parts:
            counts = np.array([basis.points.high, basis.points.low], dtype=float)
            weight = counts[list(groups)].prod(axis=0) @ basis.chances
            sums += np.bincount(basis.term, (chances @ readout) * weight, len(sums))
        return sums


def preempted_states(
    transitions: Transitions,
    full: Basis,
    limit: int,
    high_queue: Callable[[Transitions, Basis], HighQueue],
) -> PreemptedStates:
    """`high_queue` gives the phases in which high jobs wait, for the basis of that time."""
    servers = transitions.servers
    points, queued = rough_points(transitions)
    over = polynomial_basis(transitions, points, limit)
    last = points.high + points.low == servers + 1
    ends = list(transitions.departures(points))
    within = flow(over, over, [*transitions.arrivals(points), *transitions.stays(points)])
    size = len(full.term)
    phases = np.block(
        [
            [np.zeros((size, size)), flow(full, over, transitions.arrivals(full.points))],
            [flow(over, full, ends, last), within + flow(over, over, ends, ~last)],
        ]
    )
    mass = np.eye(len(phases))[[0, size]].sum(axis=0)
    if not len(queued.high):
        readout = np.eye(len(mass), len(over.term), -size)
        return PreemptedStates(transitions, phases, mass, [(over, readout)], [])

    line = polynomial_basis(transitions, queued, limit)
    period = high_queue(transitions, line)
    enter = np.vstack(
        [in_place(b, line, period.begin, b.points.high == servers) for b in (full, over)]
    )
    back = [
        in_place(line, b, transitions.identity, (queued.low > 0) == (b is over))
        for b in (full, over)
    ]
    phases = np.block(
        [[phases, enter @ period.enter], [period.leave @ np.hstack(back), period.generator]]
    )
    parts = [
        (over, np.eye(len(phases), len(over.term), -size)),
        (line, np.vstack([np.zeros_like(enter), period.terms])),
    ]
    in_line = []
    if period.queued is not None:
        in_line.append((line, np.vstack([np.zeros_like(enter), period.queued])))
    mass = np.append(mass, np.eye(1, len(period.generator)))
    return PreemptedStates(transitions, phases, mass, parts, in_line)

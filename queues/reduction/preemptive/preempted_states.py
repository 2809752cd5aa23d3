"""The phases of a full preemptive shop: with no job preempted, with some, and with a high queue."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queues.numerics.linear import identity, joined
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
        sums = self._sums(chances, parts)
        return np.concatenate([sums[1 + group, :1], self._add(group)[:, 0].dot(sums[0])])

    def pairs(self, chances: Floats, group: int) -> Floats:
        """`[mode, mode]`: the mean number of pairs of a group's job and another, low one."""
        first, second, same = self._add(group), self._add(LOW), group == LOW
        one, *by_group, with_high, with_low = self._sums(chances, self.parts)
        pairs = np.empty((len(first) + 1, len(second) + 1))
        pairs[0, 0] = with_low[0] - by_group[LOW][0] if same else with_high[0]
        pairs[0, 1:] = second[:, 0].dot(by_group[group] - same * one)
        pairs[1:, 0] = first[:, 0].dot(by_group[LOW] - same * one)
        pairs[1:, 1:] = first[:, 0].dot((second @ one).T)
        return pairs

    @cached_property
    def by_count(self) -> Floats:
        """`[phase, count]`: the chances of each number of low jobs started."""
        table = np.zeros((max(b.points.low.max() for b, _ in self.parts) + 1, len(self.mass)))
        for basis, readout in self.parts:
            plain = (basis.term == 0).nonzero()[0]
            counts = np.arange(len(table))[:, None] == basis.points.low
            table += counts.dot(basis.chances.take(plain, 1)).dot(readout.take(plain, 1).T)
        return table.T

    def _add(self, group: int) -> Floats:
        add = self.transitions.add
        return add[HIGH] if group == HIGH else add[LOW] + add[PREEMPTED]

    def _sums(self, chances: Floats, parts: list[Readout]) -> Floats:
        """`[weight, term]`: the chances, with each weight of `Basis.weighted`."""
        terms = identity(len(self.transitions.cost))
        sums = np.zeros((5, len(terms)))
        for basis, readout in parts:
            sums += (basis.weighted * chances.dot(readout)).dot(terms.take(basis.term, 0))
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
    phases = joined(
        [np.zeros((size, size)), flow(full, over, transitions.arrivals(full.points))],
        [flow(over, full, ends, last), within + flow(over, over, ends, ~last)],
    )
    mass = np.zeros(len(phases))
    mass[0] = mass[size] = 1.0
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
    phases = joined(
        [phases, enter.dot(period.enter)], [period.leave.dot(np.hstack(back)), period.generator]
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

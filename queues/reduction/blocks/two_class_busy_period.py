"""The busy period of two higher ranks' queues in a full shop, reduced to a few phases.

The second rank's queue is a quasi-birth-death process, with the first rank's reduced busy period
among its phases. In the notation of `busy_period`, C(s) gives the transform H(s) of the period in
which either waits. The Loewner matrix (H(s_i) − H(t_j)) / (t_j − s_i) gives a model that matches it
at each of the points.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.levels import Level
from queues.numerics.linear import inverse, is_stable, solved
from queues.reduction.blocks.busy_period import discounted
from queues.reduction.blocks.interpolation import WEAKEST, first_accurate, projection
from queues.reduction.blocks.krawtchouk import Expansion
from queues.runtime.arrays import Floats

_CUTS = (3e-4, 1e-4, 2e-5, 1e-3, 3e-6, 3e-7, WEAKEST)
"""How weak a phase may be left out. The first cut that is accurate is used."""
_VOTING_CUTS = (2e-5, 1e-6, WEAKEST)
_GOOD = 0.003
_NEARLY_ZERO = 1e-3
_QUICK_WEIGHT = 0.15
"""The power of a point that weighs it: quick jobs of the next rank see the far ones."""
_WORK_WEIGHT = 100.0
"""The balance of work rests on how long a period lasts, and on the mean mix that it leaves."""


@dataclass(frozen=True, eq=False)
class TwoClassBusyPeriod:
    """The periods in which some job of either rank is not in work, strongest phase first.

    Only the first phase carries probability, so any number of leading phases is a model too.
    """

    enter: Floats
    """`[term, phase]`: the rates at which such a period begins."""
    generator: Floats
    leave: Floats
    """`[phase, term]`: the rates at which it ends."""
    terms: Floats
    """`[phase, term]`: the chances of the first terms meanwhile."""
    strength: Floats
    """Of each phase but the first."""

    def leading(self, importance: float = 1.0) -> "TwoClassBusyPeriod":
        """The few phases that a copy of this `importance` needs."""

        def error(shorter: TwoClassBusyPeriod) -> float:
            errors = np.abs(shorter._moments() / self._wanted - 1) * [_WORK_WEIGHT, 1, 1]
            return float(errors.max()) * importance**2

        sizes = dict.fromkeys(self._above(cut / importance**2) for cut in _CUTS)
        return first_accurate((self._first(kept)._stabilised() for kept in sizes), error, _GOOD)

    @cached_property
    def _wanted(self) -> Floats:
        """Any one cut can leave a stray slow mode, so three vote on the moments."""
        votes = [self._first(self._above(cut))._moments() for cut in _VOTING_CUTS]
        return np.asarray(np.median(votes, axis=0))

    def _moments(self) -> Floats:
        """A period's first three, each to a scale."""
        stay = inverse(-self.generator)
        first = self.enter[0] @ stay
        return np.array([first[0], first @ stay[:, 0], first @ stay @ stay[:, 0]])

    def _above(self, cut: float) -> int:
        return 1 + int((self.strength > cut).sum())

    def _first(self, kept: int) -> "TwoClassBusyPeriod":
        rows = self.generator[:kept, :kept], self.leave[:kept], self.terms[:kept]
        return TwoClassBusyPeriod(self.enter[:, :kept], *rows, self.strength[: kept - 1])

    def _stabilised(self) -> "TwoClassBusyPeriod":
        """With any growing mode reversed. That keeps how a period ends, and the mix meanwhile."""
        if is_stable(self.generator):
            return self
        poles, modes = np.linalg.eig(self.generator)
        growing = poles.real > 0
        mirror = np.eye(len(poles)) - 2 * (modes[:, growing] @ np.linalg.inv(modes)[growing]).real
        terms = np.hstack([self.terms[:, :1], mirror @ self.terms[:, 1:]])
        return replace(
            self, generator=mirror @ self.generator, leave=mirror @ self.leave, terms=terms
        )


def two_class_busy_period(
    level: Level, readout: Floats, decay: float, expansion: Expansion, importance: Floats
) -> TwoClassBusyPeriod:
    """The reduced period, before any cut.

    `level` belongs to the second rank's queue, and has the first rank's among its phases. The
    leading phases are the terms of `expansion`, each with its `importance`. `readout[phase, term]`
    reads the first terms, at least one, off all phases. A period's tail falls at about `decay`.
    """
    transform = cache(lambda point: _transform(level, readout, len(importance), point))
    quick = decay * np.geomspace(0.5, max(float(level.down[0, 0]) / decay, 4.0), 5)
    with suppress(ConvergenceError):
        return _interpolated(transform, expansion, importance, np.append(-0.3 * decay, quick))
    return _interpolated(transform, expansion, importance, np.append(0.1 * decay, quick))


def _transform(level: Level, readout: Floats, size: int, point: float) -> Floats:
    """`[term, end]`: the rates of ending in each term, and then the time spent in each."""
    _, censored = discounted(level, point)
    arrivals = level.up[0, 0]
    # With R = arrivals C⁻¹, the sum of its powers is I + arrivals (C − arrivals I)⁻¹.
    queued = arrivals * solved(censored - arrivals * np.eye(len(censored)), readout)
    onward = np.hstack([censored[size:, :size], -(queued + readout)[size:]])
    direct = point * np.eye(size) - (level.local + censored)[:size, :size]
    through = censored[:size, size:] @ solved(censored[size:, size:], onward)
    return np.hstack([direct, queued[:size]]) + through


def _interpolated(
    transform: Callable[[float], Floats], expansion: Expansion, importance: Floats, places: Floats
) -> TwoClassBusyPeriod:
    size, slow = len(importance), abs(float(places[0]))
    # The point 0 keeps the probability, and the one beside it the mean length of a period.
    left, right = np.append(_NEARLY_ZERO * slow, places[::2]), np.append(0.0, places[1::2])
    ends, begins = np.vstack([*map(transform, left)]), np.hstack([*map(transform, right)])
    width = ends.shape[1]
    by_left, by_right = np.repeat(left, size)[:, None], np.repeat(right, width)
    gram = (np.tile(ends, len(right)) - np.tile(begins, (len(left), 1))) / (by_right - by_left)
    moved = by_right * gram - np.tile(ends, len(right))
    if not gram[0, 0] > 0:
        raise ConvergenceError("The higher ranks' queues do not settle.")

    rows, columns = ((1 + np.abs(points) / slow) ** _QUICK_WEIGHT for points in (left, right))
    # A time is weighed as a rate, by the mean length of a period.
    read = importance[: width - size] * begins[0, 0] / gram[0, 0]
    rows = np.outer(rows, importance).ravel() / gram[0, 0]
    columns = np.outer(columns, np.append(importance, read)).ravel()
    columns[[*range(expansion.size(1)), *range(size, len(columns), width)]] *= _WORK_WEIGHT
    trial, test, strength = projection(gram, 1, rows[1:], columns[1:])
    leave, terms = np.hsplit(trial @ ends, [size])
    return TwoClassBusyPeriod(begins @ test, trial @ moved @ test, leave, terms, strength)

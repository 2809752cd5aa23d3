"""The queues of two higher ranks in a full shop, folded together into a few phases."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.qbd import Level, inverse
from queues.reduction.blocks.busy_period import at_points
from queues.reduction.blocks.krawtchouk import Expansion
from queues.runtime.arrays import Floats

_CUTS = (3e-4, 1e-4, 2e-5, 1e-3, 3e-6, 3e-7, 1e-8)
"""How weak a phase may be left out. The first cut that is accurate is used."""
_VOTING_CUTS = (2e-5, 1e-6, 1e-8)
_GOOD, _USABLE = 0.003, 0.05
_NEARLY_ZERO = 1e-3
_QUICK_WEIGHT = 0.15
"""The power of a point that weighs it: quick jobs of the next rank see the far ones."""
_WORK_WEIGHT = 100.0
"""The books on work rest on how long a period lasts, and on the mean mix that it leaves."""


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
        tried = []
        for kept in dict.fromkeys(self._above(cut / importance**2) for cut in _CUTS):
            shorter = self._first(kept)._stabilised()
            errors = np.abs(shorter._moments() / self._wanted - 1) * [_WORK_WEIGHT, 1, 1]
            if (error := errors.max() * importance**2) < _GOOD:
                return shorter
            tried.append((error, shorter))
        error, shorter = min(tried, key=lambda pair: pair[0])
        if not error < _USABLE:
            raise ConvergenceError("The higher ranks' queues could not be folded.")
        return shorter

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
        poles, modes = np.linalg.eig(self.generator)
        if not (growing := poles.real > 0).any():
            return self
        mirror = np.eye(len(poles)) - 2 * (modes[:, growing] @ np.linalg.inv(modes)[growing]).real
        terms = np.hstack([self.terms[:, :1], mirror @ self.terms[:, 1:]])
        return replace(
            self, generator=mirror @ self.generator, leave=mirror @ self.leave, terms=terms
        )


def two_class_busy_period(
    level: Level, readout: Floats, decay: float, expansion: Expansion, importance: Floats
) -> TwoClassBusyPeriod:
    """Interpolates the periods' transform in Loewner form.

    `level` belongs to the second rank's queue, and has the first rank's among its phases. The
    leading phases are the terms of `expansion`, each with its `importance`. `readout[phase, term]` reads
    the first terms, at least one, off all phases. A period's tail falls at about the rate `decay`.
    """
    quick = decay * np.geomspace(0.5, max(float(level.down[0, 0]) / decay, 4.0), 5)
    interpolated = partial(_interpolated, level, readout, expansion, importance)
    with suppress(ConvergenceError):
        return interpolated(np.append(-0.3 * decay, quick))
    return interpolated(np.append(0.1 * decay, quick))


def _transform(level: Level, readout: Floats, size: int, point: float) -> Floats:
    """`[term, end]`: the rates of ending in each term, and then the time spent in each."""
    passage, censored, rate = at_points(level, np.array(point))
    visits = -censored[:size, size:] @ inverse(censored[size:, size:])
    ends = level.up[:size] @ passage[:, :size] - visits @ censored[size:, :size]
    queued = inverse(np.eye(len(rate)) - rate) @ readout
    return np.hstack([ends, queued[:size] - readout[:size] + visits @ queued[size:]])


def _interpolated(
    level: Level, readout: Floats, expansion: Expansion, importance: Floats, places: Floats
) -> TwoClassBusyPeriod:
    size, slow = len(importance), abs(float(places[0]))
    # The point 0 keeps the probability, and the one beside it the mean length of a period.
    left, right = np.append(_NEARLY_ZERO * slow, places[::2]), np.append(0.0, places[1::2])
    at_left, at_right = (
        [_transform(level, readout, size, point) for point in points] for points in (left, right)
    )
    ends, begins = np.vstack(at_left), np.hstack(at_right)
    width = ends.shape[1]
    by_left, by_right = np.repeat(left, size)[:, None], np.repeat(right, width)
    gram = (np.tile(ends, len(right)) - np.tile(begins, (len(left), 1))) / (by_right - by_left)
    moved = by_right * gram - np.tile(ends, len(right))
    if not (np.isfinite(gram).all() and gram[0, 0] > 0):
        raise ConvergenceError("The higher ranks' queues do not settle.")

    rows, columns = ((1 + np.abs(points) / slow) ** _QUICK_WEIGHT for points in (left, right))
    # A time is weighed as a rate, by the mean length of a period.
    read = importance[: width - size] * begins[0, 0] / gram[0, 0]
    rows = np.outer(rows, importance).ravel() / gram[0, 0]
    columns = np.outer(columns, np.append(importance, read)).ravel()
    columns[[*range(expansion.size(1)), *range(size, len(columns), width)]] *= _WORK_WEIGHT
    trial, test, strength = _projections(gram, rows, columns)
    leave, terms = np.hsplit(trial @ ends, [size])
    return TwoClassBusyPeriod(begins @ test.T, trial @ moved @ test.T, leave, terms, strength)


def _projections(gram: Floats, rows: Floats, columns: Floats) -> tuple[Floats, Floats, Floats]:
    """Takes the first phase out of both bases, and makes what is left of them biorthogonal."""
    down, across = gram[:, 0] / gram[0, 0], gram[0] / gram[0, 0]
    rest = (gram - np.outer(down, gram[0])) * np.outer(rows, columns)
    u, strength, vt = np.linalg.svd(rest, full_matrices=False)
    strength = strength[strength > min(_CUTS)]
    bases = []
    for vectors, weight, first in ((u.T, rows, down), (vt, columns, across)):
        basis = vectors[: len(strength)] * weight / np.sqrt(strength)[:, None]
        basis[:, 0] -= basis @ first
        bases.append(np.vstack([np.eye(1, len(weight)), basis]))
    bases[0][0] /= gram[0, 0]
    return bases[0], bases[1], strength

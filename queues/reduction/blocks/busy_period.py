"""The busy period of the higher ranks' queue in a full shop, reduced to a few phases.

The queue is a quasi-birth-death process with the blocks (down, local, up). Discounted at the rate
s, its first passage is G(s), a level with all above it cut out is left at the rates
C(s) = sI − local − up G(s), and R(s) = up C(s)⁻¹. The reduced model takes the levels' chances to be
sums of R(s)ⁿ over a few points s, and tests their balance against each G(s)ⁿ (Petrov–Galerkin), so
it matches the period's transform and its slope at each point.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.first_passage import landing_phases, returns
from queues.numerics.levels import Level
from queues.numerics.linear import eigenvalues, identity, inverse, is_stable, product, solved
from queues.reduction.blocks.interpolation import WEAKEST, first_accurate, projection
from queues.runtime.arrays import Floats

_CUTS = (1e-4, 1e-5, 1e-6, 1e-7, WEAKEST, 1e-3, 1e-2)
"""How weak a phase may be left out. The first cut that is stable and accurate is used."""
_GOOD = 0.002


@dataclass(frozen=True, eq=False)
class ReducedBusyPeriod:
    """The periods in which the queue is not empty. Only the first phase carries probability."""

    enter: Floats
    """`[term, phase]`: where the chances of one job waiting go."""
    generator: Floats
    leave: Floats
    """`[phase, term]`: the rates at which the queue empties."""
    terms: Floats
    """`[phase, term]`: the chances of any number waiting."""
    queued: Floats
    """The same, weighted by the number waiting."""
    rate: Floats
    """The queue's own rate matrix."""


class _Point(NamedTuple):
    """s, G(s), C(s), R(s), and the sum of R(s)ⁿ G(s)ⁿ over n, which is the slope of C."""

    place: float
    passage: Floats
    censored: Floats
    rate: Floats
    slope: Floats


def reduce_busy_period(level: Level, decay: float, importance: Floats) -> ReducedBusyPeriod:
    """The fewest phases that keep how long the queue lasts, and the mix that it leaves behind.

    The point 0 makes the queue's stationary chances exact; one near the `decay` of the busy
    period's tail keeps that tail; the others reach up to the rate of single jobs.
    """
    at = partial(_point, level)
    zero = at(0.0)
    # One phase for each term already shows a slower decay, where lower jobs hold the servers.
    poles = eigenvalues(zero.censored.dot(inverse(zero.slope))).real
    decay = min(decay, 0.6 * float(np.abs(poles).min()))
    quick = [at(decay * (float(level.down[0, 0]) / decay) ** power) for power in (0.35, 0.7)]
    with suppress(ConvergenceError):
        return _interpolated(level, [zero, at(-0.8 * decay), at(0.4 * decay), *quick], importance)
    return _interpolated(level, [zero, at(0.1 * decay), at(decay), *quick], importance)


def discounted(level: Level, place: float) -> tuple[Floats, Floats]:
    """The columns of G(s) that are not zero, and C(s), at s = `place`."""
    censored, reach = place * identity(len(level.local)) - level.local, landing_phases(level)
    leave = inverse(censored)
    back, climb = leave.dot(level.down[:, :reach]), product(leave, level.up)
    # Left of 0, the point may lie past the transform's branch point.
    passage = returns(back, climb, may_diverge=place < 0)
    censored[:, :reach] -= product(level.up, passage)
    return passage, censored


def _point(level: Level, place: float) -> _Point:
    passage, censored = discounted(level, place)
    if (missing := len(passage) - passage.shape[1]) > 0:
        passage = np.concatenate([passage, np.zeros((len(passage), missing))], axis=1)
    rate = level.up.dot(inverse(censored))
    return _Point(place, passage, censored, rate, _summed_powers(rate, passage))


def _interpolated(level: Level, points: list[_Point], importance: Floats) -> ReducedBusyPeriod:
    size, count = len(level.local), len(points)
    places, _, censored, rate, slope = map(np.array, zip(*points, strict=True))
    # The sum of R(s)ⁿ G(t)ⁿ over n is the divided difference of C between s and t.
    gaps = places[:, None] - places + identity(count)
    overlap = (censored[:, None] - censored) / gaps[:, :, None, None]
    overlap.reshape(-1, size, size)[:: count + 1] = slope
    gram, moved = _joined(overlap), _joined(places[:, None, None] * overlap - censored)
    weight = np.concatenate([importance] * (count - 1))
    trial, test, strength = projection(gram, size, weight, weight)
    generator, enter = trial @ moved @ test, test.reshape(count, size, -1).sum(axis=0)

    @cache
    def moments(kept: int) -> Floats:
        """Two moments of the period, and its transform at the second point, each to a scale."""
        block, start = generator[:kept, :kept], enter[0, :kept]
        stay = inverse(-block)
        first, tail = start @ stay, solved(places[1] * identity(kept) - block.T, start)[0]
        return np.array([first @ stay[:, 0], first @ stay @ stay[:, 0], tail])

    wanted = moments(len(generator))
    kept = first_accurate(
        dict.fromkeys(size + int(np.count_nonzero(strength > cut)) for cut in _CUTS),
        lambda kept: np.abs(moments(kept) / wanted - 1).max(),
        _GOOD,
        lambda kept: is_stable(generator[:kept, :kept]),
    )
    trial, sums = trial[:kept], inverse(identity(size) - rate)
    return ReducedBusyPeriod(
        enter[:, :kept],
        generator[:kept, :kept],
        trial.reshape(kept, count, size).sum(axis=1) @ level.down,
        trial @ sums.reshape(-1, size),
        trial @ (sums @ sums).reshape(-1, size),
        rate[0],
    )


def _summed_powers(left: Floats, right: Floats) -> Floats:
    """The sum of `left**n @ right**n` over all n, by doubling (Smith's iteration)."""
    total: Floats = identity(len(left)) + left.dot(right)
    for _ in range(60):
        left, right = left.dot(left), right.dot(right)
        step = left.dot(total).dot(right)
        total += step
        # Each step is about the square of the one before.
        if not 1e-15 < np.vdot(step, step) < 1e100:
            break
    return total


def _joined(blocks: Floats) -> Floats:
    rows, _, size, _ = blocks.shape
    return blocks.transpose(0, 2, 1, 3).reshape(rows * size, -1)

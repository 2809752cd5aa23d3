"""Markov chains whose level moves one step at a time, and their solution level by level.

Phases are usually states, whose chances add up. Where some are moments in their place, `mass` is 1
for each phase that carries probability (the first always does) and 0 for the others; a smaller
level uses its leading entries.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.linear import dominant_inverse, inverse, ones, solved
from queues.runtime.arrays import Floats

_NEGLIGIBLE = 1e-4
"""Moments that are cut off can leave a rare level with a negative chance, up to this."""


class Level(NamedTuple):
    """Rates out of one level. `local` has the diagonal; level 0's `down` has no columns."""

    down: Floats
    local: Floats
    up: Floats


def solve_levels(
    levels: Sequence[Level], mass: Floats | None = None, top_sojourn: Floats | None = None
) -> list[Floats]:
    """The stationary chances of these levels, by linear level reduction.

    The last level's `up` is ignored; its `sojourn_times` may be given, if they are known. Each
    diagonal is rebuilt from its row, so nothing cancels.
    """
    censored, sojourn, ratios = levels[-1].local, top_sojourn, []
    for above, here in pairwise(levels[::-1]):
        if sojourn is None:
            sojourn = sojourn_times(censored, above.down, mass)
        ratios.append(level_ratio(here.up, sojourn, mass))
        censored, sojourn = here.local + ratios[-1].dot(above.down), None
    return spread_out(stationary_vector(censored, mass), ratios[::-1], mass)[0]


def level_ratio(inflow: Floats, sojourn: Floats, mass: Floats | None = None) -> Floats:
    """The matrix from a neighbour's chances to those of a level entered at the rates `inflow`."""
    ratio: Floats = inflow.dot(sojourn)
    # Rounding can still leave tiny negative rates, which later levels would magnify.
    return np.maximum(ratio, 0.0) if mass is None else ratio


def sojourn_times(local: Floats, leaving: Floats, mass: Floats | None = None) -> Floats:
    """`[from, in]`: the mean time in each phase of a level, until it is left by `leaving`.

    `local` are the level's rates with all beyond it cut out.
    """
    if len(local) == 1:
        return np.asarray(1 / leaving.dot(phase_mass(mass, leaving.shape[1]))[:, None])
    rates = outflow(local, leaving, mass)
    return dominant_inverse(rates) if mass is None else inverse(rates.T).T


def spread_out(
    start: Floats, ratios: Sequence[Floats], mass: Floats | None = None
) -> tuple[list[Floats], float]:
    """The chances of a level and of those that `ratios` lead to, and the factor put on `start`.

    A level that is far from 1 in size is scaled on its own, so nothing overflows.
    """
    shapes, log_size = [np.maximum(start, 0.0) if mass is None else start], [0.0]
    for ratio in ratios:
        chances, log_scale = shapes[-1].dot(ratio), 0.0
        if not 1e-40 < chances.dot(chances) < 1e40:
            size = float(np.abs(chances).sum())
            chances, log_scale = (chances / size, math.log(size)) if size else (chances, -math.inf)
        shapes.append(chances)
        log_size.append(log_size[-1] + log_scale)
    largest = max(log_size)
    sizes = [math.exp(log - largest) for log in log_size]
    totals = [size * total_chance(shape, mass) for size, shape in zip(sizes, shapes, strict=True)]
    total = sum(totals)
    if not (total and all(part / total > -_NEGLIGIBLE for part in totals)):
        raise ConvergenceError("The queue's level probabilities came out negative.")
    levels = [size / total * shape for size, shape in zip(sizes, shapes, strict=True)]
    return levels, sizes[0] / total


def stationary_vector(generator: Floats, mass: Floats | None = None) -> Floats:
    """The stationary chances of a generator with one closed class; its diagonal is ignored."""
    if len(generator) == 1:
        return np.ones(1)
    weights = phase_mass(mass, len(generator))
    balance = outflow(generator, np.zeros((len(generator), 0)), mass)
    pace = np.abs(balance).max(axis=1)
    pace[pace == 0] = 1.0
    balance /= pace[:, None]
    balance[:, 0] = weights * pace.min() / pace
    chances: Floats = solved(balance.T, np.eye(1, len(balance))[0]) / pace
    return chances / float(chances @ weights)


def phase_mass(mass: Floats | None, phases: int) -> Floats:
    return ones(phases) if mass is None else mass[:phases]


def total_chance(chances: Floats, mass: Floats | None) -> float:
    return float(chances.dot(ones(len(chances)) if mass is None else mass[: len(chances)]))


def outflow(local: Floats, leaving: Floats, mass: Floats | None) -> Floats:
    """Minus `local`, mended so that each row, with that of `leaving`, loses no probability."""
    rates, size = np.negative(local, order="C"), len(local)
    if mass is None:
        diagonal = rates.ravel()[:: size + 1]
        diagonal.fill(0.0)
        np.subtract(leaving.dot(ones(leaving.shape[1])), rates.dot(ones(size)), diagonal)
        return rates
    lost, weights = leaving.dot(mass[: leaving.shape[1]]), mass[:size]
    # A row that carries no probability has no diagonal to mend, so it uses the first column.
    if np.count_nonzero(weights) == 1:
        rates[:, 0] = lost
        return rates
    rows = np.arange(size)
    mended = rows, rows * (weights > 0)
    rates[mended] = 0.0
    rates[mended] = lost - rates.dot(weights)
    return rates

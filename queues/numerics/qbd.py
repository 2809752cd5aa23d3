"""Quasi-birth-death processes: levels that move one step at a time, and repeat from some point.

Phases are usually states, whose chances add up. Where some are moments in their place, `mass` is 1
for each phase that carries probability (the first always does) and 0 for the others; a smaller
level uses its leading entries.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.runtime.arrays import Floats

TAIL_MASS = 1e-12
MAX_COUNT = 20_000_000
_MAX_DOUBLINGS = 64
_LAST_STEP = 1e-14
_NEGLIGIBLE = 1e-4
"""Moments that are cut off can leave a rare level with a negative chance, up to this."""


class Level(NamedTuple):
    """Rates out of one level. `local` has the diagonal; level 0's `down` has no columns."""

    down: Floats
    local: Floats
    up: Floats


@dataclass(frozen=True, eq=False)
class Stationary:
    """Chances by phase: `boundary[n]` at level n, then `first @ rate**j` at j levels past it."""

    boundary: list[Floats]
    first: Floats
    rate: Floats

    @cached_property
    def sum_of_powers(self) -> Floats:
        return inverse(np.eye(len(self.rate)) - self.rate)

    def tail_moments(self, order: int) -> Floats:
        """`[r, phase]`: the sum of j(j-1)…(j-r+1) `first @ rate**j` over j, for r to `order`."""
        moments = [self.first @ self.sum_of_powers]
        for r in range(1, order + 1):
            moments.append(r * (moments[-1] @ self.rate) @ self.sum_of_powers)
        return np.array(moments)

    def level_distribution(self, mass: Floats | None = None) -> Floats:
        """The chance of each level, up to where `TAIL_MASS` is left."""
        weights = _weights(mass, len(self.rate))
        tail = geometric_terms(self.first, self.rate, weights[:, None], mass)[:, 0]
        return np.concatenate([[_total(level, mass) for level in self.boundary], tail])


def solve_qbd(
    boundary: Sequence[Level],
    repeating: Level,
    entry: Floats | None = None,
    mass: Floats | None = None,
) -> Stationary:
    """The stationary chances of a stable process whose levels repeat after `boundary`.

    `entry` replaces `repeating.down` at the first repeating level, where the last boundary level
    has other phases.
    """
    if not boundary:
        raise ValueError("The process needs a level 0.")
    censored = repeating.local + repeating.up @ first_passage(repeating, mass)
    rate = repeating.up @ inverse(-_balanced(censored, repeating.down, mass))
    levels = [*boundary, Level(repeating.down if entry is None else entry, censored, repeating.up)]
    *lower, first = solve_levels(levels.__getitem__, len(levels), mass)
    chances = Stationary(lower, first, rate)
    total = 1 + _total(chances.tail_moments(0)[0] @ rate, mass)
    if not 1 - 1e-6 < total < math.inf:
        raise ConvergenceError("The queue's probabilities do not add up: it is too near overload.")
    for level in (*lower, first):
        level /= total
    return chances


def solve_levels(
    level: Callable[[int], Level], count: int, mass: Floats | None = None
) -> list[Floats]:
    """The stationary chances of levels 0 to `count - 1`, by linear level reduction.

    The last level's `up` is ignored. Each diagonal is rebuilt from its row, so nothing cancels.
    """
    above = level(count - 1)
    censored = above.local
    ratios = []
    for n in range(count - 2, -1, -1):
        here = level(n)
        ratios.append(level_ratio(here.up, censored, above.down, mass))
        censored = here.local + ratios[-1] @ above.down
        above = here
    return spread_out(stationary_vector(censored, mass), ratios[::-1], mass)[0]


def level_ratio(
    inflow: Floats, local: Floats, leaving: Floats, mass: Floats | None = None
) -> Floats:
    """The matrix from a neighbour's chances to those of a level entered at the rates `inflow`.

    `local` are the level's rates with all beyond it cut out; `leaving` lead back to the neighbour.
    """
    # Transposed, true rates need no pivoting, which would let rare states cancel.
    ratio = inflow @ inverse(-_balanced(local, leaving, mass).T).T
    # Rounding can still leave tiny negative rates, which later levels would magnify.
    return np.maximum(ratio, 0.0) if mass is None else ratio


def spread_out(
    start: Floats, ratios: Sequence[Floats], mass: Floats | None = None
) -> tuple[list[Floats], float]:
    """The chances of a level and of those that `ratios` lead to, and the factor put on `start`.

    Each level is scaled on its own, so nothing overflows.
    """
    shapes, log_size = [np.maximum(start, 0.0) if mass is None else start], [0.0]
    for ratio in ratios:
        chances = shapes[-1] @ ratio
        size = float(np.abs(chances).sum())
        shapes.append(chances / size if size else chances)
        log_size.append(log_size[-1] + math.log(size) if size else -math.inf)
    sizes = np.exp(np.array(log_size) - max(log_size))
    totals = sizes * [_total(shape, mass) for shape in shapes]
    total = float(totals.sum())
    if not (totals / total > -_NEGLIGIBLE).all():
        raise ConvergenceError("The queue's level probabilities came out negative.")
    sizes /= total
    return [size * shape for size, shape in zip(sizes, shapes, strict=True)], float(sizes[0])


def first_passage(level: Level, mass: Floats | None = None) -> Floats:
    """The matrix G of a stable process: the phase in which it first gets one level down.

    G's eigenvalue 1 is shifted to 0 (He, Meini and Rhee), which keeps the reduction quick and
    accurate near overload.
    """
    size = len(level.local)
    if size == 1:
        return np.ones((1, 1))
    weights = _weights(mass, size)
    reach = 1 + int(np.flatnonzero(level.down.any(axis=0))[-1])
    landing = weights @ level.down
    shift = np.outer(weights, landing / (landing @ weights))
    leave = inverse(-level.local - np.outer(level.up @ weights, shift[0]))
    down = level.down[:, :reach] - np.outer(level.down @ weights, shift[0, :reach])
    passage = shift
    passage[:, :reach] += returns(leave @ down, leave @ level.up)
    down = passage[:, :reach]
    residual = level.down[:, :reach] + level.local @ down + level.up @ (down @ down[:reach])
    worst = (np.abs(residual).max(axis=1) / np.abs(level.local).max(axis=1)).max()
    if not worst < 1e-9 * np.abs(passage).max():
        raise ConvergenceError(
            f"The matrix-geometric solve did not converge (residual {worst:.1e})."
        )
    return passage


def returns(back: Floats, climb: Floats) -> Floats:
    """The first passage down, from the chances that a level is next left by `back` or `climb`.

    Logarithmic reduction in its doubling form: each step joins two equal stacks of levels. It
    costs little when `back` has columns for the first few phases only. Leading axes are batches.
    """
    reach = back.shape[-1]
    # A stack entered from above is left by a `fall` through it, or a `bounce` back up.
    fall, bounce, identity = back[..., :reach, :], climb[..., :reach, :], np.eye(reach)
    for _ in range(_MAX_DOUBLINGS):
        between = inverse(identity - bounce @ back)
        returned = climb @ back @ between
        step = returned @ fall
        back = back + step
        if (change := np.abs(step).max()) <= _LAST_STEP:
            return back
        if not change < 1e50:
            break
        through, entered = bounce @ climb, fall @ between
        climb = climb @ climb + returned @ through
        fall, bounce = entered @ fall, bounce + entered @ through
    raise ConvergenceError("The matrix-geometric solve did not converge.")


def stationary_vector(generator: Floats, mass: Floats | None = None) -> Floats:
    """The stationary chances of a generator with one closed class; its diagonal is ignored."""
    if len(generator) == 1:
        return np.ones(1)
    weights = _weights(mass, len(generator))
    balance = _balanced(generator, np.zeros((len(generator), 0)), mass)
    pace = np.abs(balance).max(axis=1)
    pace[pace == 0] = 1.0
    balance /= pace[:, None]
    balance[:, 0] = weights * pace.min() / pace
    chances: Floats = inverse(balance)[0] / pace
    return chances / float(chances @ weights)


def geometric_terms(
    first: Floats, rate: Floats, readout: Floats, mass: Floats | None = None
) -> Floats:
    """`[j, column]`: `first @ rate**j @ readout`, for each j until `TAIL_MASS` is left."""
    beyond = inverse(np.eye(len(rate)) - rate) @ _weights(mass, len(rate))
    rows, power = first[None, :], rate
    while len(rows) < 1024 and abs(rows[-1] @ beyond) > TAIL_MASS:
        rows, power = np.vstack([rows, rows @ power]), power @ power
    # Longer tails go a block of rows at a time, moving the readout in place of the rows.
    terms, left = [rows @ readout], rows @ beyond
    while not abs(left[-1]) <= TAIL_MASS:
        if not abs(left[-1]) < 2:
            raise ConvergenceError("The queue's probabilities grow without end.")
        check_length(len(terms) * len(rows))
        readout, beyond = power @ readout, power @ beyond
        terms.append(rows @ readout)
        left = rows @ beyond
    terms[-1] = terms[-1][: 1 + np.flatnonzero(np.abs(left) > TAIL_MASS).max(initial=0)]
    return np.concatenate(terms)


def check_length(count: float, most: int = MAX_COUNT) -> None:
    if count > most:
        raise MethodError(f"The queue's distribution runs past {most:,} jobs.")


def inverse(matrix: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.inv(matrix))
    except np.linalg.LinAlgError as error:
        raise ConvergenceError("The queue's balance equations are singular.") from error


def _weights(mass: Floats | None, phases: int) -> Floats:
    return np.ones(phases) if mass is None else mass[:phases]


def _total(chances: Floats, mass: Floats | None) -> float:
    return float(chances.sum() if mass is None else chances @ mass[: len(chances)])


def _balanced(local: Floats, leaving: Floats, mass: Floats | None) -> Floats:
    """`local`, mended so that each row, with that of `leaving`, loses no probability."""
    local = local.copy()
    diagonal = np.einsum("ii->i", local)
    if mass is None:
        diagonal[:] = 0.0
        diagonal -= local.sum(axis=1) + leaving.sum(axis=1)
        return local
    # A row that carries no probability has no diagonal to mend, so it uses the first column.
    weights, rows = mass[: len(local)], np.arange(len(local))
    mended = rows, rows * (weights > 0)
    local[mended] = 0.0
    local[mended] = -(local @ weights + leaving @ mass[: leaving.shape[1]])
    return local

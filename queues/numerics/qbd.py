"""Quasi-birth-death processes: levels that move one step at a time, and repeat from some point.

With G from `first_passage`, a repeating level that has all above it cut out has the rates
U = local + up G, and the next level's chances are this one's times R = up (−U)⁻¹. The levels below
follow by linear level reduction. See Latouche and Ramaswami (1999), "Introduction to matrix
analytic methods in stochastic modeling".
"""

import math
from collections.abc import Sequence

from queues.model.errors import ConvergenceError
from queues.numerics.first_passage import first_passage
from queues.numerics.geometric import Stationary
from queues.numerics.levels import (
    Level,
    sojourn_times,
    solve_levels,
    total_chance,
)
from queues.numerics.linear import product
from queues.runtime.arrays import Floats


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
    censored = repeating.local + product(repeating.up, first_passage(repeating, mass))
    sojourn = sojourn_times(censored, repeating.down, mass)
    first_level = Level(repeating.down if entry is None else entry, censored, repeating.up)
    *lower, first = solve_levels([*boundary, first_level], mass, sojourn)
    chances = Stationary(lower, first, product(repeating.up, sojourn), mass)
    total = 1 + total_chance(first @ chances.sum_of_powers @ chances.rate, mass)
    if not 1 - 1e-6 < total < math.inf:
        raise ConvergenceError("The queue's probabilities do not add up: it is too near overload.")
    for level in (*lower, first):
        level /= total
    return chances

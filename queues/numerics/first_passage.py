"""The matrix G of a quasi-birth-death process: the least solution of down + local G + up G² = 0.

G[i, j] is the chance that the process, from phase i, first gets one level down in phase j. See
Latouche and Ramaswami (1993), "A logarithmic reduction algorithm for quasi-birth-death processes".
"""

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.levels import Level, phase_mass
from queues.numerics.linear import identity, inverse, ones, product
from queues.runtime.arrays import Floats

_MAX_DOUBLINGS = 64
_LAST_STEP = 1e-14
_EARLY = 4


def first_passage(level: Level, mass: Floats | None = None) -> Floats:
    """G of a stable process.

    G's eigenvalue 1 is shifted to 0 (He, Meini and Rhee), which keeps the reduction quick and
    accurate near overload.
    """
    size = len(level.local)
    if size == 1:
        return np.ones((1, 1))
    weights, reach = phase_mass(mass, size), landing_phases(level)
    down = level.down[:, :reach]
    landing = weights @ down
    landing /= landing @ weights[:reach]
    leaving = -level.local
    leaving[:, :reach] -= (level.up @ weights)[:, None] * landing
    leave = inverse(leaving)
    shifted = down - (down @ weights[:reach])[:, None] * landing
    found = weights[:, None] * landing + returns(leave @ shifted, product(leave, level.up))
    residual = down + level.local @ found + product(level.up, found @ found[:reach])
    worst = (np.abs(residual).max(axis=1) / np.abs(level.local).max(axis=1)).max()
    if not worst < 1e-9 * np.abs(found).max():
        raise ConvergenceError(
            f"The matrix-geometric solve did not converge (residual {worst:.1e})."
        )
    passage = np.zeros((size, size))
    passage[:, :reach] = found
    return passage


def landing_phases(level: Level) -> int:
    """How many leading phases it takes to hold all those that a step down can end in."""
    return 1 + int(ones(len(level.down)).dot(np.abs(level.down)).nonzero()[0][-1])


def returns(back: Floats, climb: Floats, *, may_diverge: bool = False) -> Floats:
    """The first passage down, from the chances that a level is next left by `back` or `climb`.

    Logarithmic reduction in its doubling form: each step joins two equal stacks of levels. It
    costs little when `back` has columns for the first few phases only. Leading axes are batches.
    If it `may_diverge`, it gives up as soon as a late step is larger than the one before: from
    there it can still stumble on a solution, but not on the least one.
    """
    reach = back.shape[-1]
    # A stack entered from above is left by a `fall` through it, or a `bounce` back up.
    fall, bounce, same = back[..., :reach, :], climb[..., :reach, :], identity(reach)
    before, times = 0.0, np.matmul if back.ndim > 2 else np.dot
    for doublings in range(_MAX_DOUBLINGS):
        between = inverse(same - times(bounce, back))
        returned = times(times(climb, back), between)
        step: Floats = times(returned, fall)
        back = back + step
        change = float(np.abs(step).max())
        if not change < (before if may_diverge and doublings > _EARLY else 1e50):
            break
        # Convergence is quadratic, so the next step would be about change³ / before².
        if change <= _LAST_STEP or (change < 1e-6 and change**3 < _LAST_STEP * before**2 / 10):
            return back
        before, through, entered = change, times(bounce, climb), times(fall, between)
        climb = times(climb, climb)
        climb += times(returned, through)
        fall, bounce = times(entered, fall), bounce + times(entered, through)
    raise ConvergenceError("The matrix-geometric solve did not converge.")

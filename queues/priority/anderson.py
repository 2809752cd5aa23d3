"""Anderson's acceleration of a fixed-point iteration on a table of chances."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dposv

from queues.runtime.arrays import Floats

_MEMORY, _MOST_STEPS = 14, 120
_RIDGE = 1e-13


def anderson(
    step: Callable[[Floats], Floats], start: Floats, tolerance: float
) -> tuple[Floats, float]:
    """A head start for repeating `step`: the chances that it moved least, and by how much.

    Each guess is the blend of recent results whose moves cancel best. A result with a negative
    chance may belong to another fixed point, so it is never returned. See Walker and Ni (2011),
    "Anderson acceleration for fixed-point iterations".
    """
    results, moves = np.empty((2, _MEMORY, start.size))
    gram, overlaps = np.empty((_MEMORY, _MEMORY)), np.zeros(_MEMORY)
    guess, best, least = start.ravel(), start, math.inf
    before: tuple[Floats, Floats] | None = None
    for count in range(_MOST_STEPS):
        result = step(guess.reshape(start.shape)).ravel()
        move = result - guess
        size = float(np.abs(move).max())
        if size < least and not np.count_nonzero(result <= -tolerance):
            best, least = result.reshape(start.shape), size
        if not tolerance < size < 2:
            break
        guess = result
        if before is not None:
            slot, used = (count - 1) % _MEMORY, min(count, _MEMORY)
            change = np.subtract(move, before[1], moves[slot])
            if not (square := change.dot(change)) > 0:
                break
            np.subtract(result, before[0], results[slot])
            # The change's overlaps follow from those of the two moves, which saves a product.
            found = moves[:used].dot(move)
            gram[slot, :used] = gram[:used, slot] = found - overlaps[:used]
            gram[slot, slot], overlaps[:used] = square * (1 + _RIDGE), found
            _, blend, failed = dposv(gram[:used, :used], found)
            if not failed:
                guess = result - blend.dot(results[:used])
        before = result, move
    return best, float(least)

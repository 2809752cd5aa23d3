"""Anderson's acceleration of a fixed-point iteration on a table of chances."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dposv

from queues.runtime.arrays import Floats

_MEMORY, _MOST_STEPS = 12, 120
_RIDGE = 1e-13 * np.eye(_MEMORY)


def anderson(
    step: Callable[[Floats], Floats], start: Floats, tolerance: float
) -> tuple[Floats, float]:
    """A head start for repeating `step`: the chances that it moved least, and by how much.

    Each guess is the blend of recent results whose moves cancel best. A result with a negative
    chance may belong to another fixed point, so it is never returned. See Walker and Ni (2011),
    "Anderson acceleration for fixed-point iterations".
    """
    results, moves = np.zeros((2, _MEMORY, start.size))
    gram = np.zeros((_MEMORY, _MEMORY))
    guess, best, least = start, start, np.inf
    before: tuple[Floats, Floats] | None = None
    for count in range(_MOST_STEPS):
        result = step(guess).ravel()
        move = result - guess.ravel()
        size = np.abs(move).max()
        if size < least and result.min() > -tolerance:
            best, least = result.reshape(start.shape), size
        if not tolerance < size < 2:
            break
        if before is not None:
            change = move - before[1]
            if not (length := np.sqrt(change @ change)) > 0:
                break
            moves[slot := count % _MEMORY] = change / length
            results[slot] = (result - before[0]) / length
            gram[slot] = gram[:, slot] = moves @ moves[slot]
        before = result, move
        _, blend, failed = dposv(gram + _RIDGE, moves @ move)
        guess = (result if failed else result - blend @ results).reshape(start.shape)
    return best, float(least)

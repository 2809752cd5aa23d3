"""Lists of unequal length, laid end to end in one array, with the place at which each starts."""

import numpy as np

from queues.runtime.arrays import Ints


def runs(start: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """For each entry of the `chosen` lists: its list's place in `chosen`, and its own place.

    >>> [part.tolist() for part in runs(np.array([0, 2, 3, 6]), np.array([2, 0]))]
    [[0, 0, 0, 1, 1], [3, 4, 5, 0, 1]]
    """
    first, count = start[chosen], start[chosen + 1] - start[chosen]
    which = np.repeat(np.arange(len(chosen)), count)
    return which, np.arange(len(which)) + (first - np.cumsum(count) + count)[which]

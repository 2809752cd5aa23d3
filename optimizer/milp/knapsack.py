"""A multiple-choice knapsack by dynamic programming, which needs no solver.

Trees are added one at a time, dearest first, as by Nemhauser and Ullmann (1969). A partial choice
is dropped once a Lagrangian bound shows that the remaining trees cannot complete it.
"""

import numpy as np

from queues.runtime.arrays import Floats, Ints

_SCALES = np.exp([0, -0.1, 0.1, -0.3, 0.3, -0.7, 0.7, -1.5, 1.5, -3, 3, -30])


def choices(tree: Ints, use: Floats, room: Floats, price: Floats, width: int) -> Ints:
    """[choice, tree]: one column of each tree, whose `use[column, resource]` fits the `room`.

    Columns are in order of `tree`. The first resource is money, and `price` is what each is worth.
    At most `width` partial choices are kept; while there are no more, no choice is missed.
    """
    scaled = np.outer(_SCALES, price)
    scaled[:, 0] = price[0]
    tests = np.vstack([scaled, np.diag(price)[1:]]).T
    first, priced = np.flatnonzero(np.diff(tree, prepend=-1)), use @ tests
    # What a column takes beyond the least of its tree never comes back, so it only adds up.
    least = np.minimum.reduceat(priced, first)
    regret, spare = priced - least[tree], room @ tests - least.sum(axis=0)
    possible = np.flatnonzero((regret <= spare).all(axis=1))
    options = np.split(possible, np.searchsorted(tree[possible], np.arange(1, len(first))))
    if not all(map(len, options)):
        return np.zeros((0, len(first)), dtype=np.int64)
    order = np.argsort([-np.ptp(use[columns, 0]) for columns in options], kind="stable")
    left, trail = spare[None], []
    for columns in (options[at] for at in order):
        before, added = np.nonzero(left[:, :1] >= regret[columns, 0])
        left = left[before] - regret[columns[added]]
        kept = np.flatnonzero((left >= 0).all(axis=1))
        if len(kept) > width:
            kept = kept[_most_promising(left[kept, : len(_SCALES)])[:width]]
        left = left[kept]
        trail.append((before[kept], columns[added[kept]]))
    chosen, state = np.empty((len(left), len(first)), dtype=np.int64), np.arange(len(left))
    for at, (before, column) in zip(order[::-1], trail[::-1], strict=True):
        chosen[:, at], state = column[state], before[state]
    return chosen


def _most_promising(left: Floats) -> Ints:
    """First those that no other beats on both money and worth, then those with most to spare."""
    money, worth = left[:, -1], left[:, 0] - left[:, -1]
    order = np.lexsort((-worth, -money))
    beaten = np.zeros(len(left), dtype=bool)
    beaten[order[1:]] = worth[order[1:]] <= np.maximum.accumulate(worth[order])[:-1]
    return np.lexsort((-left.min(axis=1), beaten))

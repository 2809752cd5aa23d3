"""Telling what is clear from what is chance, over thousands of items."""

import numpy as np

from queues.runtime.arrays import Bools, Floats

FALSE_ALARMS = 0.02
"""The share of alarms that may be false; so also the chance of any, where nothing is amiss."""


def discoveries(chance: Floats) -> Bools:
    """Which p-values raise an alarm, by the rule of Benjamini and Hochberg (1995)."""
    rising = np.sort(chance)
    passing = rising[rising * len(chance) <= FALSE_ALARMS * np.arange(1, len(chance) + 1)]
    return np.asarray(chance <= passing.max(initial=-1.0))


def widespread(gain: Floats, errors: float = 3.0) -> bool:
    """Whether `gain[item]` adds up to more than so many standard `errors`.

    No one item, however large, adds more than 1 to that score.
    """
    return bool(gain.sum() > errors * np.sqrt(gain @ gain))

"""The order in which a `by-need` shop takes its jobs, for the simulator and the foreman's card."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc

from queues.runtime.arrays import Floats


def need_score(cover: ArrayLike, demand: ArrayLike, repair_time: ArrayLike) -> Floats:
    """The chance of running short within two repair times, per unit of the server's time.

    A free server takes the waiting item with the greatest score, and of equal ones the item whose
    name sorts first. The arguments broadcast.

    Parameters
    ----------
    cover
        Units on the site's shelf, less its backorders, plus the item's units in work in the shop.
    demand
        The site's demand for the item, per unit of time.
    repair_time
        The mean. A repair that takes no time has an infinite score.

    Returns
    -------
    P(N > cover) ÷ repair_time, where N is Poisson with mean 2 × demand × repair_time.

    Examples
    --------
    >>> need_score([-1, 0, 1], demand=0.05, repair_time=10).round(4)
    array([0.1   , 0.0632, 0.0264])
    """
    cover, time = np.asarray(cover), np.asarray(repair_time, dtype=float)
    mean = 2 * np.asarray(demand) * time
    short = np.where(cover < 0, 1.0, gammainc(np.maximum(cover, 0) + 1, mean))
    score: Floats = np.divide(short, time, out=np.full(short.shape, np.inf), where=time > 0)
    return score

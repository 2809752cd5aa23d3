"""How missing units turn into assets that are down."""

import numpy as np
from scipy.special import gammaln

from queues.runtime.arrays import Floats

MOST_UNITS = 2_000_000
"""The longest pipeline that is rated."""


def down_chance(assets: int, quantity: int, needed: int) -> Floats:
    """u(b): the hypergeometric chance that an asset is down, with b = 0, 1, … units missing.

    Sleptchenko, Adan and van Houtum (2004) use it for redundant items. It is summed from the chance
    that each further missing unit is the fatal one, which keeps small values accurate.
    """
    positions, spare = assets * quantity, quantity - needed
    missing = np.arange(spare, min(positions - needed, MOST_UNITS) + 1)
    on_the_brink = np.exp(
        _log_choose(np.array(quantity), np.array(spare))
        + _log_choose(np.array(positions - quantity), missing - spare)
        - _log_choose(np.array(positions), missing)
    )
    steps = on_the_brink * needed / (positions - missing)
    return np.asarray(np.minimum(np.append(np.zeros(spare + 1), np.cumsum(steps)), 1.0))


def _log_choose(n: np.ndarray, k: np.ndarray) -> Floats:
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def thinned(down: Floats, shares: Floats, longest: int) -> Floats:
    """[share, b]: E[u(K)], where K of a shelf's b backorders are owed to these assets.

    K is binomial. One more backorder mixes the table with itself, moved by one.
    """
    down = down[: longest + 1]
    length = min(longest, int((len(down) + 8 * np.sqrt(len(down)) + 30) / shares.min()))
    moved, tables = np.tile(down, (len(shares), 1)), np.empty((len(shares), length + 1))
    for missing in range(length + 1):
        tables[:, missing] = moved[:, 0]
        moved[:, :-1] += shares[:, None] * np.diff(moved)
    return tables

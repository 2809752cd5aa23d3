"""Cannibalisation, as a sum of products.

With holes gathered, P(at most y assets down) = Π_i P(item i keeps at most y down), and availability
is the mean of that over y = 0 … assets − 1 (Sherbrooke, Optimal Inventory Modeling of Systems,
ch. 8). Each y is therefore a row like any other, with its own table in place of u(b).
"""

from itertools import pairwise

import numpy as np
from scipy.special import gammaincc

from metric.pipelines.shortage import MOST_UNITS, down_chance
from queues.runtime.arrays import Floats

_GROWTH = 1.3


def bands(assets: int) -> list[tuple[int, int]]:
    """Ranges of y that share a row: single values first, where they matter most."""
    edges = [0]
    while edges[-1] < assets:
        edges.append(min(max(edges[-1] + 1, round(edges[-1] * _GROWTH)), assets))
    return list(pairwise(edges))


def beyond_band(
    assets: int, quantity: int, needed: int, band: tuple[int, int], fixed_down: float | None
) -> Floats:
    """[b]: the chance that b missing units keep more than y assets down, over y in the band.

    `fixed_down` is None for an item that can be moved. For one that cannot, it is the mean number
    of assets that all such items keep down, taken to be Poisson, to which this item's are added.
    """
    limit = np.unique(np.linspace(band[0], band[1] - 1, 8).round())[:, None]
    if fixed_down is None:
        spare = assets * (quantity - needed)
        missing = np.arange(min(spare + band[1] * needed, MOST_UNITS) + 1)
        return np.asarray((missing > limit * needed + spare).mean(axis=0))
    room = np.maximum(limit + 1 - assets * down_chance(assets, quantity, needed), 0)
    within = np.minimum(room, 1) * gammaincc(np.maximum(room, 1), fixed_down) + 1e-300
    return np.asarray(1 - (within / within[:, :1]).mean(axis=0))

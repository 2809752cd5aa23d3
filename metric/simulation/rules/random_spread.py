"""Availability when holes fall at random over a subfleet's positions, and stay where they fall.

The chance that an asset is up is then a product over items. Averaging that chance gives the same
mean as following each asset, with less noise and less work.
"""

import math
from typing import Any

import numpy as np
from scipy.special import gammaln

from metric.fleet.asset_types import AssetTypes
from metric.simulation.state.records import State
from metric.simulation.state.tables import SimulationTables, fit_of, subfleet_of
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import merged_kernel


def chance_up(assets: int, quantity: int, needed: int) -> Floats:
    """[holes]: the chance that a given asset still has `needed` of its `quantity` units.

    Empty the subfleet's positions one by one in random order. The step that downs the asset has a
    negative hypergeometric distribution, and the asset is up while that step is still to come.
    """
    positions, fatal = assets * quantity, quantity - needed + 1
    if needed == 0 or assets == 0:
        return np.ones(positions + 1)
    step = np.arange(fatal, positions - needed + 2)
    log_ways = gammaln(step) - gammaln(step - fatal + 1)
    log_ways += gammaln(positions - step + 1) - gammaln(positions - step - needed + 2)
    ways = np.zeros(positions + 1)
    ways[step - 1] = np.exp(log_ways - log_ways.max())
    to_come = np.cumsum(ways[::-1])[::-1]
    up: Floats = to_come / to_come[0]
    return up


def curves(types: AssetTypes) -> tuple[Ints, Ints, Floats]:
    """Each [item, type]'s row, the starts by [row, subfleet], and every `chance_up` end to end."""
    fits = np.column_stack([types.quantity.ravel(), types.needed.ravel()])
    fits, row = np.unique(fits, axis=0, return_inverse=True)
    sizes, size = np.unique(types.assets.ravel(), return_inverse=True)
    each = [chance_up(assets, quantity, needed) for quantity, needed in fits for assets in sizes]
    starts = np.cumsum([0] + [curve.size for curve in each])
    start = starts[np.arange(len(fits))[:, None] * sizes.size + size]
    return row.reshape(types.quantity.shape), start, np.concatenate(each)


@merged_kernel
def change_holes(tables: SimulationTables, state: State, job: Any, before: int, after: int) -> None:
    """The product is kept as a sum of logs, and only this item's term is replaced."""
    index = subfleet_of(tables, job)
    subfleet = state.subfleets[index]
    start = tables.curve_start[fit_of(tables, job).curves, index]
    lost = tables.chance_up[start + before] - tables.chance_up[start + after]
    state.shelves[job.shelf].assets_down += lost * tables.subfleets[index].assets
    _add_term(subfleet, tables.log_up[start + before], -1.0)
    _add_term(subfleet, tables.log_up[start + after], 1.0)
    up = 0.0 if subfleet.grounding > 0 else math.exp(min(subfleet.log_up, 0.0))
    subfleet.unavailability = 1 - up


@merged_kernel
def _add_term(subfleet: Any, log_up: float, sign: float) -> None:
    if log_up == -math.inf:
        subfleet.grounding += int(sign)
    else:
        subfleet.log_up += sign * log_up

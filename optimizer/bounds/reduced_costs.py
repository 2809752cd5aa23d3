"""The Lagrangian bound over listed columns, and the columns that it rules out. Floors on assets
are left out, which only lowers it.

The log of an availability is convex in the sum of the columns, so Jensen's inequality bounds it by
one gain for each column.
"""

import math

import numpy as np
from scipy.special import logsumexp

from optimizer.bounds.columns import Columns, fixed_cost
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Floats

_DEEPEST = 3.0
_PRICES = np.exp([0, -0.01, 0.01, -0.03, 0.03, -0.1, 0.1, -0.3, 0.3, -1, 1])


class ReducedCosts:
    """For the plans that meet the target or, under a budget, do as well as `best`."""

    def __init__(self, best: StockPlan, columns: Columns) -> None:
        model, goal, self._best, self._columns = best.model, best.problem.goal, best, columns
        level = best.evaluation.level if goal.has_budget and best.allowed else goal.target
        if level <= (0 if model.measure.multiplies else -math.inf):
            self._gain, self._need = np.zeros(len(columns.cost)), 0.0
        elif model.measure.multiplies:
            self._gain, self._need = _log_gains(best, columns), math.log(level)
        else:
            self._gain = columns.value @ model.rows.share[: model.rows.of_fleet]
            self._need = level - model.measure.base
        low, high = math.log(best.prices.fleet) - 12, math.log(best.prices.fleet) + 4
        for _ in range(50):
            left, right = low + (high - low) / 3, high - (high - low) / 3
            rises = self._at(math.exp(left))[0] <= self._at(math.exp(right))[0]
            low, high = (left, high) if rises else (low, right)
        self._price = math.exp(low)

    @property
    def bound(self) -> float:
        return max(self._at(self._price)[0], self._at(0.0)[0])

    def possible(self) -> Columns:
        """Those that a plan may use at no more than the cost of `best`, or than the budget."""
        best, columns, goal = self._best, self._columns, self._best.problem.goal
        ceiling = (goal.ceiling if goal.has_budget else best.cost) * (1 + 1e-9)
        kept = np.ones(len(columns.cost), dtype=bool)
        for bound, reduced_cost in map(self._at, self._price * _PRICES):
            kept &= bound + reduced_cost <= ceiling
        kept[columns.nearest(best)] = True
        return columns.select(kept)

    def _at(self, price: float) -> tuple[float, Floats]:
        """The bound at this price, and what each column adds to it."""
        priced = self._columns.cost - price * self._gain
        least = np.minimum.reduceat(priced, self._columns.first)
        bound = float(least.sum()) + price * (self._need - 1e-11) + fixed_cost(self._best)
        return bound, priced - least[self._columns.tree]


def _log_gains(best: StockPlan, columns: Columns) -> Floats:
    """[column]: a plan's add up to at least the log of its availability.

    Each is its tree's part of the log availability if every tree changed as it does, in proportion.
    """
    own, share = columns.nearest(best), best.model.rows.share[: best.model.rows.of_fleet]
    stake = columns.cost[own] - best.prices.fleet * (columns.value[own] @ share)
    stake += 0.01 * stake.mean() + 1e-300
    part = (stake / stake.sum())[columns.tree]

    def stretched(by_column: Floats) -> Floats:
        change = by_column - by_column[own][columns.tree]
        return np.asarray(by_column[own].sum(axis=0) + (change.T / part).T)

    value = stretched(columns.value)
    for coupling in columns.couplings:
        by_state = np.zeros((len(part), len(coupling.probability)))
        for given, by_scenario in zip(coupling.given, coupling.value, strict=True):
            # Raising a value only relaxes it, and keeps a rare scenario from being blown up.
            logs = stretched(np.maximum(by_scenario, -_DEEPEST * part[:, None]))
            top = logs.max(axis=1, keepdims=True)
            by_state += top + np.log(np.exp(logs - top) @ given.T + 1e-300)
        joint = logsumexp(by_state, axis=1, b=coupling.probability)
        value[:, coupling.row] += joint - stretched(coupling.alone)
    return np.asarray(part * logsumexp(value, axis=1, b=share))

"""Leaving out the columns that no better plan can use, so that the solver's program is small."""

import math

import numpy as np

from optimizer.bounds.columns import Columns, fixed_cost, is_linear
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Bools

_PRICES = np.exp([0, -0.01, 0.01, -0.03, 0.03, -0.1, 0.1, -0.3, 0.3, -1, 1])


def without_hopeless(best: StockPlan, columns: Columns) -> Columns:
    """The columns of `best` itself always stay."""
    kept = _priced_in(best, columns) if is_linear(best) else _enough_alone(best, columns)
    kept[columns.nearest(best)] = True
    return columns.select(kept)


def _least_level(best: StockPlan) -> float:
    goal = best.problem.goal
    return best.evaluation.level if goal.has_budget and best.allowed else goal.target


def _enough_alone(best: StockPlan, columns: Columns) -> Bools:
    """False for the stocks of lone items that would miss the goal all by themselves."""
    rows = best.model.rows
    level = rows.level(columns.value + rows.base[: rows.of_fleet]) @ rows.share[: rows.of_fleet]
    lone = np.diff(best.problem.network.tree_start)[columns.tree] == 1
    return np.asarray(~lone | (level >= _least_level(best) - 1e-9))


def _priced_in(best: StockPlan, columns: Columns) -> Bools:
    """Reduced-cost fixing: False where the Lagrangian bound, with this column, is too high."""
    model, goal, level = best.model, best.problem.goal, _least_level(best)
    gain = columns.value @ model.rows.share[: model.rows.of_fleet]
    need = math.log(max(level, 1e-300)) if model.measure.multiplies else level - model.measure.base
    money = (goal.ceiling if goal.has_budget else best.cost) * (1 + 1e-9) - fixed_cost(best)
    kept = np.ones(len(gain), dtype=bool)
    for price in best.prices.fleet * _PRICES if level > 0 or not model.measure.multiplies else ():
        priced = columns.cost - price * gain
        least = np.minimum.reduceat(priced, columns.first)
        kept &= priced - least[columns.tree] + least.sum() + price * (need - 1e-9) <= money
    return kept

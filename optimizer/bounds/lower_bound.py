"""The Lagrangian lower bound on the cost of reaching a target."""

import math

import numpy as np

from optimizer.bounds.columns import Columns, all_columns, coupled
from optimizer.marginal.stock import StockPlan

_QUICK_WORK = 2_000_000


def is_linear(solution: StockPlan) -> bool:
    """Whether the target is a plain sum over trees."""
    model = solution.model
    one_sum = not model.measure.multiplies or np.count_nonzero(model.rows.share) == 1
    return one_sum and not coupled(model)


def fixed_cost(solution: StockPlan) -> float:
    """The part of the cost that no node's stock changes."""
    return solution.problem.limits.fixed_cost + solution.model.fleet.server_cost


def quick_bound(solution: StockPlan) -> float | None:
    """The Lagrangian bound, where items are independent and it costs next to nothing."""
    size = solution.problem.network.size
    if solution.problem.goal.has_budget:
        return None
    if solution.cost <= fixed_cost(solution) or not size:
        return solution.cost
    if not is_linear(solution):
        return None
    columns = all_columns(solution, min(_QUICK_WORK // size, 500), lambda: False)
    return None if columns is None else min(_lagrangian(solution, columns), solution.cost)


def _lagrangian(solution: StockPlan, columns: Columns) -> float:
    """max over μ of Σ min(cost − μ gain) + μ need. Leaving out floors only lowers it."""
    model, target = solution.model, solution.problem.goal.target
    gain = columns.value @ model.rows.share[: model.rows.of_fleet]
    need = (
        math.log(max(target, 1e-300)) if model.measure.multiplies else target - model.measure.base
    )
    first = np.flatnonzero(np.diff(columns.tree, prepend=-1))

    def bound(log_price: float) -> float:
        price = math.exp(log_price)
        return float(np.minimum.reduceat(columns.cost - price * gain, first).sum() + price * need)

    low, high = math.log(solution.prices.fleet) - 12, math.log(solution.prices.fleet) + 4
    for _ in range(60):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        low, high = (left, high) if bound(left) <= bound(right) else (low, right)
    least = float(np.minimum.reduceat(columns.cost, first).sum())
    return max(bound(low) * (1 - 1e-9), least) + fixed_cost(solution)

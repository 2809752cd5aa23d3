"""The lower bound that every plan gets, where one can be proved in next to no time."""

from collections.abc import Callable

from metric.analysis.validity import reasons_to_simulate
from optimizer.bounds.branching import MOST_NODES, branch
from optimizer.bounds.columns import all_columns, fixed_cost
from optimizer.bounds.lagrangian import lagrangian_bound
from optimizer.bounds.reduced_costs import ReducedCosts
from optimizer.marginal.stock import StockPlan

_EVALUATIONS = 400
"""Of the model, that branching or the listing of columns may take."""


def quick_bound(solution: StockPlan, expired: Callable[[], bool] = lambda: False) -> float | None:
    """No stock meets the goal for less, at these priorities and servers. None if not proved."""
    model, network = solution.model, solution.problem.network
    if solution.problem.goal.has_budget:
        return None
    required = solution.problem.limits.least.clip(0) @ model.fleet.unit_cost + fixed_cost(solution)
    if solution.cost <= required or not network.size:
        return solution.cost
    if model.measure.pairs_only or reasons_to_simulate(model.fleet, model.shops) or expired():
        return None
    bounds = []
    if network.size <= MOST_NODES and not model.batched:
        bounds.append(branch(solution, expired, _EVALUATIONS)[1])
    if solution.cost in bounds:
        return solution.cost
    columns = all_columns(solution, _EVALUATIONS, expired) if solution.problem.small else None
    if columns is not None:
        bounds.append(ReducedCosts(solution, columns).bound)
    # A pipeline that is fitted to two moments need not shrink in every tail as stock is added.
    fitted = model.graph.two_moments and network.suppliers.nnz
    if (columns is None or model.rows.fleet_floors) and not fitted:
        bounds.append(lagrangian_bound(solution, expired))
    proved = [bound for bound in bounds if bound is not None]
    return min(max(*proved, float(required)), solution.cost) if proved else None

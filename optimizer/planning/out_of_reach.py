"""When the search has found no allowed plan: one more try, and then saying what can be reached."""

from dataclasses import replace

import numpy as np

from optimizer.bounds.branching import MOST_NODES, branch
from optimizer.marginal.stock import StockPlan, choose_stock, local_search
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import Options


def recover_feasibility(best: StockPlan, options: Options) -> StockPlan:
    """An allowed plan, or UnreachableError."""
    problem, goal = best.problem, best.problem.goal
    if 0 < problem.network.size <= MOST_NODES and (found := branch(best)[0]):
        return found
    if goal.has_budget:
        unlimited = replace(problem, goal=replace(goal, budget=np.inf))
        best = choose_stock(unlimited, best.model.fleet)
        if best.allowed and best.cost <= goal.ceiling:
            return local_search(replace(best, problem=problem))
        if best.allowed:
            least = best.cost - goal.budget + (options.budget or 0.0)
            raise UnreachableError(
                f"The budget of {options.budget:,.10g} is too small. The cheapest plan found that "
                f"keeps every min_stock and min_availability, with no shop overloaded, needs "
                f"{least:,.10g}."
            )
    raise UnreachableError(shortfall_message(best, options))


def shortfall_message(best: StockPlan, options: Options) -> str:
    goal, fleet = best.problem.goal, best.model.fleet
    evaluation = best.evaluation
    if short := np.flatnonzero(evaluation.site_level < goal.floors).tolist():
        return "\n".join(
            f"{fleet.sites[site]} cannot reach its min_availability of {goal.floors[site]:.2%}: "
            f"the best plan found gives it {evaluation.site_level[site]:.2%}. Raise max_stock."
            for site in short
        )
    if options.target_backorders is not None:
        reached = f"{abs(evaluation.level):.4g} backorders"
    else:
        level = evaluation.level + (options.target_fill_rate is not None)
        reached = f"{level:.2%}" if level < 0.9999 else f"{min(level, 1 - 1e-10):.8%}"
    at_limit = np.flatnonzero(best.fleet.stock.sum(axis=1) >= fleet.max_stock)
    names = ", ".join(fleet.items[item] for item in at_limit[:5]) + ", …" * (len(at_limit) > 5)
    cause = (
        f"max_stock holds back {names}. Raise it, add repair capacity, or ask for less."
        if len(at_limit)
        else "No stock rules out every shortage, so ask for less."
    )
    found = f"The best plan found reaches {reached}, for {best.cost:,.10g}."
    return f"Cannot reach {options.describe()}. {found} {cause}"

"""Floors on single sites' availability."""

from dataclasses import replace

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.measures import AVAILABILITY
from optimizer.bounds.branching import MOST_NODES, branch
from optimizer.marginal.stock import Problem, StockPlan, better, choose_stock
from optimizer.planning.out_of_reach import recover_feasibility
from optimizer.problem.goal import Goal, UnreachableError, limits
from optimizer.problem.options import Options
from queues.runtime.arrays import Floats, Ints


def site_floors(fleet: Fleet) -> Floats:
    wanted = (fleet.min_availability > 0) & (fleet.assets > 0)
    return np.where(wanted, fleet.min_availability, -np.inf)


def with_floors(solution: StockPlan, options: Options) -> StockPlan:
    """A fill-rate or backorder plan that also meets the floors, which are on availability.

    One search cannot serve two measures, so each is met first and topped up for the other.
    """
    problem, fleet = solution.problem, solution.model.fleet
    floors = site_floors(fleet)
    if problem.goal.measure.per_asset or not np.isfinite(floors).any():
        return solution
    floored = replace(problem, goal=Goal(AVAILABILITY["joint"], floors))
    least = choose_stock(floored, fleet)
    least = least if least.allowed else recover_feasibility(least, options)

    def meets_floors(stock: Ints) -> bool:
        return least.with_stock(stock).allowed

    def topped_up(other: Problem, plan: StockPlan) -> Ints:
        kept = limits(fleet, problem.network, plan.fleet.stock)
        return choose_stock(replace(other, limits=kept), fleet).stock

    if meets_floors(solution.stock):
        return solution
    stocks = topped_up(floored, solution), topped_up(problem, least)
    plans = [solution.with_stock(stock) for stock in stocks if meets_floors(stock)]
    best: StockPlan | None = better(*plans) if plans else solution
    if best and problem.network.size <= MOST_NODES:
        best = branch(best, also=meets_floors)[0]
    if not (best and best.allowed and meets_floors(best.stock)):
        raise UnreachableError(
            f"No plan was found with both {options.describe()} and every site's min_availability, "
            "though each can be had alone. Raise max_stock, or ask for less."
        )
    return best


def low_availability_warning(solution: StockPlan) -> tuple[str, ...]:
    """A warning where the fleet's average hides a site that does far worse."""
    fleet, evaluation = solution.model.fleet, solution.evaluation
    if not solution.problem.goal.measure.per_asset:
        return ()
    down, average = 1 - evaluation.site_level, 1 - evaluation.level
    hidden = (down > min(3 * average, (1 + average) / 2)) & (down > average + 0.1)
    sites = np.flatnonzero(hidden & (fleet.assets > 0) & (fleet.min_availability == 0))
    if not len(sites):
        return ()
    named = ", ".join(
        f"{fleet.sites[site]} ({evaluation.site_level[site]:.1%})" for site in sites[:5]
    )
    return (
        f"The fleet's average hides a far lower availability at {named}"
        f"{', and more' * (len(sites) > 5)}. To prevent that, set min_availability in Sites.",
    )

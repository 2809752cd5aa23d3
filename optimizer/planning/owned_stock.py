"""Owned spares that may be moved: which of them a plan has no use for."""

from dataclasses import replace

import numpy as np

from metric.fleet.fleet import Fleet
from optimizer.marginal.stock import StockPlan, better, choose_stock
from optimizer.problem.goal import limits
from queues.runtime.arrays import Ints

_NO_USE = 1e-6
"""Under a budget, owned spares that together add less than this to the level are surplus."""


def owned_totals(fleet: Fleet) -> Ints:
    """[item]: the owned spares that a plan may use."""
    return np.asarray(np.minimum(fleet.stock.sum(axis=1), fleet.max_stock))


def without_surplus(plan: StockPlan, given: Fleet) -> StockPlan:
    """The least part of a plan that meets its goal, so that nothing is moved for nothing.

    Where the owned spares are enough as they lie, none is moved at all.
    """
    problem, fleet = plan.problem, plan.model.fleet
    network, goal, nothing = problem.network, problem.goal, 0 * given.stock
    if not (plan.allowed and network.size):
        return plan
    held = goal
    if goal.has_budget:
        held = replace(goal, target=plan.evaluation.level - _NO_USE, budget=np.inf)
    stocked = plan.fleet.stock.sum(axis=1)
    within = limits(network, nothing, given.min_stock, stocked)
    start = plan.posed_as(replace(problem, goal=held, limits=within))
    in_place = start.with_stock(network.held(given.stock))
    total = np.bincount(network.item, in_place.stock, len(stocked))
    if in_place.allowed and ((within.least <= total) & (total <= within.most)).all():
        within = replace(within, highest=in_place.stock)
        start = in_place.posed_as(replace(start.problem, limits=within))
    trimmed = better(start, choose_stock(start.problem, fleet, start))
    owned = owned_totals(given)
    used = np.minimum(owned, trimmed.fleet.stock.sum(axis=1))
    bounds = limits(network, nothing, np.maximum(given.min_stock, used), given.max_stock)
    goal = replace(goal, budget=goal.budget - float(given.unit_cost @ (owned - used)))
    found = trimmed.posed_as(replace(problem, goal=goal, limits=bounds))
    return replace(found, prices=plan.prices) if found.allowed else plan

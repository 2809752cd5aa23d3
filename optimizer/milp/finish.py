"""Finishing a small problem: the best mix of its trees' nearby stocks, checked on the true model.

Marginal analysis buys whole spares in order of merit, so it can miss a cheaper mix that just meets
the goal. The work here is counted, never timed, so the result is the same on every machine.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimizer.bounds.columns import Columns
from optimizer.marginal.shadow_prices import shortfall
from optimizer.marginal.stock import StockPlan, better, choose_stock, local_search
from optimizer.milp.knapsack import choices
from optimizer.milp.neighbours import near_columns
from optimizer.shops.choice import DecisionVariables, choose_shops, try_settings
from optimizer.shops.priorities import assignments
from queues.runtime.arrays import Floats, Ints

_ROUNDS = 4
_NODES_TRIED = 15_000
"""The stocks listed for each tree, times the nodes."""
_MOST_MOVES = 400
_NODES_CHECKED = 500
"""The plans evaluated in full, times the nodes."""
_NODES_MIXED = 20_000
"""The partial mixes that the knapsack keeps, times the nodes."""
_DOUBT = 0.03
"""The share of a shortfall by which the surrogate may understate a plan."""
_TINY = 12
"""Nodes up to which every ranking of a shop is tried, if it has at most `_RANKINGS`."""
_RANKINGS = 31
_HIGHER = 0.005
"""The share of a budget's shortfall by which a target tries to beat it."""


def finish(plan: StockPlan, variables: DecisionVariables) -> StockPlan:
    """A plan no worse than this one. Large problems, where whole spares hardly matter, stay."""
    if not (plan.allowed and plan.problem.small):
        return plan
    best = recombined(plan)
    for shop in plan.model.solved if plan.problem.network.size <= _TINY else ():
        for rival in _other_rankings(best, shop, variables.ranks(best.model.fleet, shop)):
            if rival.allowed and _may_overtake(rival, best):
                best = better(best, recombined(rival))
    for _ in range(_ROUNDS if plan.problem.goal.has_budget else 0):
        before, best = best, better(best, _by_way_of_a_target(best, variables))
        if best is before:
            break
    return best


def _by_way_of_a_target(plan: StockPlan, variables: DecisionVariables) -> StockPlan:
    """Reach a little more than a budget's plan for the least money, and return to the budget.

    A search for a target trims where one under a budget adds, so it finds other mixes.
    """
    problem, level = plan.problem, plan.evaluation.level
    target = level + _HIGHER * (problem.goal.perfect - level)
    start = plan.posed_as(
        replace(problem, goal=replace(problem.goal, target=target, budget=np.inf))
    )
    found = local_search(choose_stock(start.problem, start.model.fleet, start))
    found = recombined(choose_shops(found, variables)) if found.allowed else found
    found = local_search(found.posed_as(problem))
    return recombined(found) if found.allowed else plan


def _other_rankings(plan: StockPlan, shop: int, ranks: int) -> Iterator[StockPlan]:
    servers, now = plan.problem.shops.in_force(plan.model.fleet, shop)
    every = list(assignments(len(now), ranks, 8 * _RANKINGS))
    for rank in every if ranks > 1 and len(every) <= _RANKINGS else ():
        if (rival := try_settings(plan, {shop: (servers, rank)})) is not plan:
            yield rival


def _may_overtake(rival: StockPlan, best: StockPlan) -> bool:
    measure = best.model.measure
    lacks = shortfall(measure, rival.evaluation.level) / shortfall(measure, best.evaluation.level)
    return bool(lacks < 1.25 if best.problem.goal.has_budget else rival.cost < 1.12 * best.cost)


def recombined(plan: StockPlan) -> StockPlan:
    """The best stock near an allowed plan's, at its priorities and servers."""
    size = plan.problem.network.size
    for _ in range(_ROUNDS if size and (plan.cost or plan.problem.goal.has_budget) else 0):
        columns = near_columns(plan, min(_NODES_TRIED // size, _MOST_MOVES))
        assert columns is not None
        before, plan = plan, _checked(plan, columns, _candidates(plan, columns))
        if plan is before or not plan.cost:
            break
    return plan


def _constraints(plan: StockPlan) -> tuple[Floats, Floats, Floats]:
    """For the goal's measure and each floor on assets: shares by row, its least, and its doubt."""
    rows, goal, floors = plan.model.rows, plan.problem.goal, plan.model.rows.fleet_floors
    shares = np.vstack([rows.share, rows.floor_share[:floors].toarray()])[:, : rows.of_fleet]
    least = np.append(
        plan.evaluation.level if goal.has_budget else goal.target, goal.floors[:floors]
    )
    lack = np.append(goal.perfect, np.ones(floors)) - np.maximum(least, -1e100)
    return shares, np.maximum(least, -1e100), _DOUBT * lack + 1e-300


def _candidates(plan: StockPlan, columns: Columns) -> Ints:
    """[candidate, tree]: the mixes that may beat the plan, if levels are taken to be linear."""
    rows, goal, prices = plan.model.rows, plan.problem.goal, plan.prices
    shares, least, doubt = _constraints(plan)
    level = plan.evaluation.row_level[: rows.of_fleet]
    slope = shares * np.where(rows.multiplies[: rows.of_fleet], level, 1)
    spent = columns.cost[columns.first]
    money = goal.ceiling - plan.cost if goal.has_budget else -1e-9 * plan.cost
    # Among many trees the mixes differ by little, and doubtful ones would crowd out the sure.
    room = shares @ level - least + doubt * min(5 / len(spent), 1) ** 2
    floors = prices.floors[: rows.fleet_floors] - prices.fleet * (shares[1:] > 0) @ shares[0]
    return choices(
        columns.tree,
        np.c_[columns.cost - spent[columns.tree], -columns.value @ slope.T],
        np.append(money, room),
        np.concatenate([[1, prices.fleet], np.maximum(floors, 1e-9 * prices.fleet)]),
        int(np.clip(_NODES_MIXED // plan.problem.network.size, 300, 1_500)),
    )


def _checked(plan: StockPlan, columns: Columns, candidates: Ints) -> StockPlan:
    """Evaluate the best on the surrogate, and then those that it says only just miss."""
    rows, goal, network = plan.model.rows, plan.problem.goal, plan.problem.network
    shares, least, doubt = _constraints(plan)
    change = np.zeros((len(candidates), rows.of_fleet))
    for column in candidates.T:
        change += columns.value[column]
    levels = rows.level(change + plan.evaluation.row_value[: rows.of_fleet]) @ shares.T
    cost = plan.cost + columns.cost[candidates].sum(axis=1) - columns.cost[columns.first].sum()
    objective = np.round(-levels[:, 0] / doubt[0] if goal.has_budget else cost / plan.cost, 9)
    untried, best = (candidates != columns.first).any(axis=1), plan
    doubtful = bool(plan.model.factors or plan.model.batched)
    for _ in range(int(np.clip(_NODES_CHECKED // network.size, 4, 30))):
        if goal.has_budget:
            least[0] = best.evaluation.level
        else:
            untried &= cost < best.cost * (1 - 1e-9)
        miss = np.round(((least - levels) / doubt).max(axis=1, initial=0), 9)
        open_ = np.flatnonzero(untried & (miss <= doubtful))
        if not len(open_):
            break
        at = open_[np.lexsort((objective[open_], miss[open_]))[0]]
        untried[at] = False
        best = better(best, plan.with_stock(columns.stock(candidates[at], network.tree)))
    return best

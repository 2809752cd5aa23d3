"""When the search has found no allowed plan: one more try, and then saying what can be reached."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from metric.fleet.flow import flow, overloads
from optimizer.bounds.branching import MOST_NODES, branch
from optimizer.marginal.stock import StockPlan, choose_stock, local_search
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import Options
from queues.runtime.arrays import Bools, Floats

if TYPE_CHECKING:
    from optimizer.planning.simulated_plan import SimulatedPlan

_MOST_NAMED = 10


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
                f"keeps every min_stock and every floor, with no shop overloaded, needs "
                f"{least:,.10g}."
            )
    evaluation = best.evaluation
    short = evaluation.floor_level < goal.floors
    raise _shortfall(best, options, evaluation.level, evaluation.floor_level, short)


def simulated_shortfall(best: "SimulatedPlan", options: Options) -> UnreachableError:
    """The error for a goal that no round of simulation met."""
    level = best.goal.perfect - float(best.simulated[0])
    return _shortfall(best.plan, options, level, 1 - best.simulated[1:], best.misses(1)[1:])


def _shortfall(
    best: StockPlan, options: Options, level: float, floor_level: Floats, short: Bools
) -> UnreachableError:
    fleet, floors = best.model.fleet, best.model.rows.floors
    way_out = _way_out(best, options)
    if short.any():
        lines = [
            f"{floor.label(fleet)} cannot reach its {floor.column} of {_share(floor.least)}: "
            f"the best plan found gives it {_share(min(floor_level[at], 1 - 1e-10))}."
            for at in np.flatnonzero(short)[:_MOST_NAMED]
            for floor in [floors[at]]
        ]
        if (more := np.count_nonzero(short) - _MOST_NAMED) > 0:
            lines.append(f"{more:,} more floors are not reached.")
        return UnreachableError("\n".join(lines) + f" {way_out}")
    reached = f"{abs(level):.4g} backorders"
    if options.target_backorders is None:
        reached = _share(min(level + (options.target_fill_rate is not None), 1 - 1e-10))
    found = f"The best plan found reaches {reached}, for {best.cost:,.10g}."
    return UnreachableError(f"Cannot reach {options.describe()}. {found} {way_out}")


def _way_out(best: StockPlan, options: Options) -> str:
    fleet = best.model.fleet
    if fleet.rules.idle_when_down:
        plain = replace(fleet, rules=replace(fleet.rules, idle_when_down=False))
        if overloaded := overloads(plain, flow(plain).load):
            return " ".join(overloaded.values()) + " No stock makes up for that."
    at_limit = np.flatnonzero(best.fleet.stock.sum(axis=1) >= fleet.max_stock)
    names = ", ".join(fleet.items[item] for item in at_limit[:5]) + ", …" * (len(at_limit) > 5)
    if len(at_limit):
        return (
            f"max_stock holds back {names}. Raise max_stock (or the pin), add repair capacity, or "
            "ask for less."
        )
    if options.budget is not None:
        return "Raise the budget, or ask for less."
    return "No stock rules out every shortage, so ask for less."


def _share(level: float) -> str:
    return f"{level:.8%}" if 0.9999 <= level < 1 else f"{level:.2%}"

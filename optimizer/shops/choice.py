"""Choosing priorities and servers together with the stock."""

from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import servers_needed
from metric.progress import Progress, silent
from metric.threads import each
from optimizer.marginal.stock import Problem, StockPlan, better, choose_stock, local_search
from optimizer.shops.priorities import Ranked, propose, verify
from optimizer.shops.trials import ShopTrials, shop_trials
from queues.runtime.arrays import Floats, Ints

Setting = tuple[int, Ints]
"""A shop's servers, and its members' ranks."""

_ROUNDS = 3
_SOLVES = 1, 3, 3
_FINALISTS = 4
_FEW_SHOPS = 6
_WORTH_PLANNING = 0.005


@dataclass(frozen=True)
class DecisionVariables:
    """What may change in the shops."""

    priorities: bool = True
    servers: bool = False

    def ranks(self, fleet: Fleet, shop: int) -> int:
        found = fleet.shops[shop]
        if found.repairs_by_need:
            return 2
        return found.ranks if self.priorities and found.has_priorities else 1

    def may_buy(self, fleet: Fleet, shop: int) -> bool:
        return self.servers and fleet.shops[shop].server_cost is not None


def with_servers(fleet: Fleet, shop: int, servers: int) -> Fleet:
    old = fleet.shops[shop]
    new = replace(
        old, servers=servers, added_servers=old.added_servers + servers - (old.servers or 0)
    )
    return replace(fleet, shops=(*fleet.shops[:shop], new, *fleet.shops[shop + 1 :]))


def with_settings(problem: Problem, fleet: Fleet, settings: dict[int, Setting]) -> Fleet:
    priority, network = fleet.priority.copy(), problem.network
    for shop, (servers, rank) in settings.items():
        members = problem.shops.members[shop]
        priority[network.item[members], network.site[members]] = rank
        fleet = with_servers(fleet, shop, servers)
    return replace(fleet, priority=priority)


def with_stable_servers(fleet: Fleet, load: Floats, busiest: float) -> Fleet:
    """Buy enough servers for each overloaded shop that has a price for them.

    A `busiest` a little under 1 spares the search a nearly full shop; it can step down later.
    """
    for index, shop in enumerate(fleet.shops):
        priced = shop.servers is not None and shop.server_cost is not None
        if priced and (shop.servers or 0) < servers_needed(load[index]):
            fleet = with_servers(fleet, index, servers_needed(load[index] / busiest))
    return fleet


def choose_shops(
    start: StockPlan, variables: DecisionVariables, progress: Progress = silent
) -> StockPlan:
    """Improve every shop in rounds. The result is never worse than `start`."""
    problem, fleet = start.problem, start.model.fleet
    shops = [
        shop
        for shop, solved in start.model.solved.items()
        if variables.may_buy(fleet, shop)
        or (variables.ranks(fleet, shop) > 1 and len(solved.mean) > 1 and solved.waits)
    ]
    if not shops:
        return start
    latest, rounds = start, _ROUNDS - (not problem.small) + variables.servers
    proposals: dict[int, list[tuple[float, Setting]]] = {shop: [] for shop in shops}
    for done in range(rounds):
        progress("Choosing priorities", done / (rounds + 1))
        proposals = _proposals(
            latest, variables, proposals, _SOLVES[min(done, 2)] if problem.small else 1
        )
        settings = {shop: found[0][1] for shop, found in proposals.items()}
        before, latest = latest, try_settings(latest, settings, rough=True)
        if latest is before:
            break
    progress("Choosing stock", rounds / (rounds + 1))
    best = start
    if latest is not start:
        best = better(start, choose_stock(problem, latest.model.fleet, latest))
    if not problem.small:
        return best
    # Estimates ignore that spares come whole, so the nearest rivals are each tried in full.
    rivals = [
        (excess, shop, setting)
        for shop, found in proposals.items()
        for excess, setting in found[1:]
    ]
    for _, shop, setting in sorted(rivals, key=lambda rival: rival[0])[:_FINALISTS]:
        best = better(best, try_settings(best, {shop: setting}))
    if variables.servers:
        best = _step_servers(best, variables, shops)
    return start if best is start else local_search(best)


def try_settings(
    start: StockPlan, settings: dict[int, Setting], *, rough: bool = False
) -> StockPlan:
    """The best stock once these shops are changed."""
    problem, fleet = start.problem, start.model.fleet
    for shop, (servers, rank) in settings.items():
        now = problem.shops.in_force(fleet, shop)
        if servers != now[0] or not np.array_equal(rank, now[1]):
            return choose_stock(
                problem, with_settings(problem, fleet, settings), start, rough=rough
            )
    return start


def _proposals(
    solution: StockPlan,
    variables: DecisionVariables,
    earlier: dict[int, list[tuple[float, Setting]]],
    solves: int,
) -> dict[int, list[tuple[float, Setting]]]:
    """For each shop: its best setting, and then its rivals with how much dearer they seem."""
    fleet, problem, shops = solution.model.fleet, solution.problem, list(earlier)

    def for_shop(trials: ShopTrials) -> list[tuple[float, Setting]]:
        servers = trials.servers
        if variables.may_buy(fleet, trials.shop):
            price = fleet.shops[trials.shop].server_cost or 0.0
            rank = _rankings(solution, variables, trials, servers)[0][1]
            # A free server is still not added for nothing.
            price = max(price, 1e-3 * float(trials.price.min()))
            for step in (1, -1):
                while servers + step >= _fewest(problem, fleet, trials.shop) and (
                    trials.cost(servers + step, rank) + step * price < trials.cost(servers, rank)
                ):
                    servers += step
        found = _rankings(solution, variables, trials, servers)
        solved = [
            rank for _, (had, rank) in earlier[trials.shop] if had == servers and problem.small
        ]
        found = verify(
            trials, servers, found, solved, solves, solution.cost / len(solution.model.solved)
        )
        return [(cost - found[0][0], (servers, rank)) for cost, rank in found]

    found = each(for_shop, shop_trials(solution, shops), problem.network.size)
    return dict(zip(shops, found, strict=True))


def _rankings(
    solution: StockPlan, variables: DecisionVariables, trials: ShopTrials, servers: int
) -> list[Ranked]:
    ranks = variables.ranks(solution.model.fleet, trials.shop)
    if ranks == 1 or len(trials.members) == 1:
        return [(0.0, trials.rank)]
    stake = solution.cost / len(solution.model.solved)
    return propose(trials, servers, ranks, stake, thorough=solution.problem.small)


def _fewest(problem: Problem, fleet: Fleet, shop: int) -> int:
    owned = (fleet.shops[shop].servers or 0) - fleet.shops[shop].added_servers
    return max(owned, servers_needed(problem.network.flow.load[shop]))


def _step_servers(best: StockPlan, variables: DecisionVariables, shops: list[int]) -> StockPlan:
    """Confirm each shop's servers by planning in full with one more and one fewer."""
    for shop in shops:
        for step in (1, -1) if variables.may_buy(best.model.fleet, shop) else ():
            while (other := _with_step(best, variables, shop, step)).merit < best.merit:
                free_and_idle = other.cost >= best.cost and not best.problem.goal.has_budget
                if step > 0 and best.allowed and free_and_idle:
                    break
                best = other
    return best


def _with_step(start: StockPlan, variables: DecisionVariables, shop: int, step: int) -> StockPlan:
    problem, fleet = start.problem, start.model.fleet
    servers, rank = problem.shops.in_force(fleet, shop)
    if servers + step < _fewest(problem, fleet, shop):
        return start
    found = try_settings(start, {shop: (servers + step, rank)})
    if variables.ranks(fleet, shop) > 1 and len(rank) > 1:
        trials = shop_trials(found, [shop])[0]
        for _, other in _rankings(found, variables, trials, trials.servers)[:2]:
            found = better(found, try_settings(found, {shop: (trials.servers, other)}))
    return found


def server_savings(solution: StockPlan, variables: DecisionVariables) -> dict[int, float]:
    """By shop: the stock that one more server would save, at the level that the plan reaches."""
    problem, solved = solution.problem, solution.model.solved
    savings, shops = dict.fromkeys(solved, 0.0), [shop for shop in solved if solved[shop].waits]
    if problem.goal.has_budget:
        goal = replace(problem.goal, target=solution.evaluation.level - 1e-9, budget=np.inf)
        solution = replace(solution, problem=replace(problem, goal=goal))
    for trials in shop_trials(solution, shops) if shops else ():
        now, then = (
            float(trials.estimates(servers, trials.rank[None])[0])
            for servers in (trials.servers, trials.servers + 1)
        )
        saving = max(now - then, 0.0)
        if problem.small and len(shops) <= _FEW_SHOPS and saving > _WORTH_PLANNING * solution.cost:
            rank = _rankings(solution, variables, trials, trials.servers + 1)[0][1]
            other = try_settings(solution, {trials.shop: (trials.servers + 1, rank)})
            price = solution.model.fleet.shops[trials.shop].server_cost or 0.0
            saving = max(solution.cost - other.cost + price, 0.0) if other.allowed else 0.0
        savings[trials.shop] = saving
    return savings

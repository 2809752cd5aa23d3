"""Choosing priorities and servers together with the stock."""

from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import servers_needed
from metric.progress import Progress, silent
from metric.threads import each
from optimizer.marginal.stock import (
    Problem,
    StockPlan,
    at_same_prices,
    better,
    choose_stock,
    local_search,
)
from optimizer.shops.priorities import propose
from optimizer.shops.proposals import Proposal, Proposals, best_servers, proposals
from optimizer.shops.trials import ShopTrials, shop_trials
from queues.runtime.arrays import Floats, Ints

Setting = tuple[int, Ints]
"""A shop's servers, and its members' ranks."""

_SOLVES = (1, 3, 3)
"""By round, in a small problem: the most rankings of each shop that are solved."""
_SOLVES_IF_LARGE = (1, 1)
_WORTH_A_ROUND = 0.005
_FINALISTS = 8
_FEW_NODES, _FINALISTS_IF_FEW = 30, 10
"""Among few nodes, how the last spares fit matters as much as the ranking."""
_FEW_SHOPS = 6
_WORTH_PLANNING = 0.005
"""A server's saving below this share of the cost would be lost in the rounding of spares."""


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
    rounds = list(_SOLVES if problem.small else _SOLVES_IF_LARGE)
    rounds += rounds[-1:] * variables.servers
    latest, found = start, {shop: (list[Proposal](), list[Proposal]()) for shop in shops}
    for done, solves in enumerate(rounds):
        progress("Choosing priorities", done / (len(rounds) + 1))
        earlier = {shop: solved for shop, (solved, _) in found.items()}
        if not problem.small:
            # Where the last round gained little, the next would gain next to nothing.
            least = _WORTH_A_ROUND * latest.cost / len(shops) * (not variables.servers)
            earlier = {s: [] for s, last in earlier.items() if not last or last[-1].excess >= least}
        found = _proposals(latest, variables, earlier, solves)
        settings = {
            shop: (solved[0].servers, solved[0].rank) for shop, (solved, _) in found.items()
        }
        if not problem.small:
            latest.set_aside()
        if (changed := try_settings(latest, settings, rough=True)) is latest:
            break
        latest = changed
    progress("Choosing stock", len(rounds) / (len(rounds) + 1))
    few = problem.network.size <= _FEW_NODES
    if problem.small and not few:
        latest = _best_at_same_prices(latest, _finalists(found, _FINALISTS, unsolved=False))
    best = start
    if latest.model is not start.model:
        best = better(start, choose_stock(problem, latest.model.fleet, latest))
    if not problem.small:
        return best
    for settings in _finalists(found, _FINALISTS_IF_FEW, unsolved=True) if few else ():
        best = better(best, try_settings(best, settings))
    if variables.servers:
        best = _step_servers(best, variables, shops)
    return start if best is start else local_search(best)


def _proposals(
    solution: StockPlan,
    variables: DecisionVariables,
    earlier: dict[int, list[Proposal]],
    solves: int,
) -> dict[int, Proposals]:
    fleet, problem = solution.model.fleet, solution.problem

    def for_shop(trials: ShopTrials) -> Proposals:
        shop, servers = trials.shop, trials.servers
        ranks = variables.ranks(fleet, shop)
        if variables.may_buy(fleet, shop):
            price = fleet.shops[shop].server_cost or 0.0
            servers = best_servers(trials, ranks, price, _fewest(problem, fleet, shop))
        return proposals(trials, servers, ranks, earlier[shop], solves)

    found = each(for_shop, shop_trials(solution, list(earlier)), problem.network.size)
    return dict(zip(earlier, found, strict=True))


def _finalists(
    found: dict[int, Proposals], count: int, *, unsolved: bool
) -> list[dict[int, Setting]]:
    """The nearest rivals to the shops' best, each a change of one shop."""
    rivals = [
        (rival.excess, {shop: (rival.servers, rival.rank)})
        for shop, (solved, others) in found.items()
        for rival in (*solved[1:], *others[: count * unsolved])
        if rival.excess < np.inf
    ]
    return [settings for _, settings in sorted(rivals, key=lambda rival: rival[0])[:count]]


def _best_at_same_prices(plan: StockPlan, finalists: list[dict[int, Setting]]) -> StockPlan:
    """A shop's trials restock only its own items. Here the whole network answers."""
    if not finalists:
        return plan
    weight = plan.search(coarse=True).shelves.weight
    least, plan = at_same_prices(plan, plan.model.fleet, weight)
    for settings in finalists:
        fleet = with_settings(plan.problem, plan.model.fleet, settings)
        cost, rival = at_same_prices(plan, fleet, weight)
        if cost < least - 1e-7 * plan.cost:
            least, plan = cost, rival
    return plan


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
        for _, other in propose(trials, trials.servers, variables.ranks(fleet, shop))[:2]:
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
            ranks = variables.ranks(solution.model.fleet, trials.shop)
            rank = propose(trials, trials.servers + 1, ranks)[0][1]
            other = try_settings(solution, {trials.shop: (trials.servers + 1, rank)})
            price = solution.model.fleet.shops[trials.shop].server_cost or 0.0
            saving = max(solution.cost - other.cost + price, 0.0) if other.allowed else 0.0
        savings[trials.shop] = saving
    return savings

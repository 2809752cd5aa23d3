"""Choosing priorities and servers together with the stock."""

from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import servers_needed
from metric.progress import Progress, silent
from metric.threads import each
from optimizer.marginal.stock import Problem, StockPlan, better, choose_stock, local_search
from optimizer.shops.priorities import propose
from optimizer.shops.trials import ShopTrials, shop_trials
from queues.runtime.arrays import Floats, Ints

Setting = tuple[int, Ints]
"""A shop's servers, and its members' ranks."""

_FINALISTS = 12
"""In a small problem, about this many rankings a round get a full choice of stock."""
_FEW_SHOPS = 6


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
        for shop, members in problem.shops.members.items()
        if shop in start.model.solved
        and (
            (variables.ranks(fleet, shop) > 1 and len(members) > 1)
            or variables.may_buy(fleet, shop)
        )
    ]
    if not shops:
        return start
    if not problem.small:
        latest, rounds = start, 3 if variables.servers else 2
        for done in range(rounds):
            progress("Choosing priorities", done / (rounds + 1))
            settings = {
                shop: found[0] for shop, found in _proposals(latest, variables, shops).items()
            }
            fleet = with_settings(problem, fleet, settings)
            latest = choose_stock(problem, fleet, latest, rough=True)
        progress("Choosing stock", rounds / (rounds + 1))
        return better(start, choose_stock(problem, fleet, latest))
    best = start
    for done in range(8):
        progress("Choosing priorities", 1 - 0.6**done)
        before, best = best, _small_round(best, variables, shops)
        if best is before or (done >= 2 and not variables.servers):
            break
    if variables.servers:
        best = _step_servers(best, variables, shops)
    return start if best is start else local_search(best)


def _small_round(best: StockPlan, variables: DecisionVariables, shops: list[int]) -> StockPlan:
    """Estimates ignore that spares come whole, so the best few are each tried in full."""
    proposals = _proposals(best, variables, shops)
    best = better(best, try_settings(best, {shop: found[0] for shop, found in proposals.items()}))
    for shop, found in proposals.items():
        for setting in found[: _FINALISTS // len(shops)]:
            best = better(best, try_settings(best, {shop: setting}))
    return best


def try_settings(start: StockPlan, settings: dict[int, Setting]) -> StockPlan:
    """The best stock once these shops are changed."""
    problem, fleet = start.problem, start.model.fleet
    for shop, (servers, rank) in settings.items():
        now = problem.shops.in_force(fleet, shop)
        if servers != now[0] or not np.array_equal(rank, now[1]):
            return choose_stock(problem, with_settings(problem, fleet, settings), start)
    return start


def _proposals(
    solution: StockPlan, variables: DecisionVariables, shops: list[int]
) -> dict[int, list[Setting]]:
    fleet, problem = solution.model.fleet, solution.problem
    thorough = problem.small and len(shops) <= _FEW_SHOPS

    def for_shop(trials: ShopTrials) -> list[Setting]:
        servers, ranks = trials.servers, variables.ranks(fleet, trials.shop)

        def rankings(servers: int, thorough: bool) -> list[Ints]:
            return (
                propose(trials, servers, ranks, thorough=thorough) if ranks > 1 else [trials.rank]
            )

        if variables.may_buy(fleet, trials.shop):
            price, rank = fleet.shops[trials.shop].server_cost or 0.0, rankings(servers, False)[0]
            # A free server is still not added for nothing.
            price = max(price, 1e-3 * float(trials.price.min()))
            for step in (1, -1):
                while servers + step >= _fewest(problem, fleet, trials.shop) and (
                    trials.cost(servers + step, rank) + step * price < trials.cost(servers, rank)
                ):
                    servers += step
            trials.cost(servers, rank)
        return [(servers, rank) for rank in rankings(servers, thorough)]

    found = each(for_shop, shop_trials(solution, shops), problem.network.size)
    return dict(zip(shops, found, strict=True))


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
        for other in propose(trials, trials.servers, variables.ranks(fleet, shop), thorough=False)[
            :3
        ]:
            found = better(found, try_settings(found, {shop: (trials.servers, other)}))
    return found


def server_savings(solution: StockPlan, variables: DecisionVariables) -> dict[int, float]:
    """By shop: the stock that one more server would save, at the level that the plan reaches."""
    problem, shops = solution.problem, list(solution.model.solved)
    if not shops or not problem.small or len(shops) > _FEW_SHOPS:
        return {
            trials.shop: max(
                trials.cost(trials.servers, trials.rank)
                - trials.cost(trials.servers + 1, trials.rank),
                0.0,
            )
            for trials in (shop_trials(solution, shops) if shops else ())
        }
    if problem.goal.has_budget:
        goal = replace(problem.goal, target=solution.evaluation.level - 1e-9, budget=np.inf)
        solution = replace(solution, problem=replace(problem, goal=goal))
    savings = {}
    for shop in shops:
        other = _with_step(solution, variables, shop, 1)
        price = solution.model.fleet.shops[shop].server_cost or 0.0
        savings[shop] = max(solution.cost - other.cost + price, 0.0) if other.allowed else 0.0
    return savings

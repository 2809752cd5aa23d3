"""The best stock for given priorities and servers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metric.analysis.model import Evaluation, Model
from metric.fleet.fleet import Fleet
from metric.fleet.supply_graph import SupplyGraph
from metric.pipelines.layout import has_long_pipelines
from metric.shops.solver import ShopSolver
from optimizer.marginal.descent import DEEP, WIDE
from optimizer.marginal.search import Search
from optimizer.marginal.shadow_prices import ShadowPrices, first_prices, meet, shortfall
from optimizer.problem.goal import Goal, Limits
from queues.runtime.arrays import Floats, Ints

_SMALL = 3_000
"""Links between nodes, or five times the nodes, up to which whole searches can be repeated."""
_PERTURBATION_EFFORT = 6e5
_LOCAL_SEARCH_EFFORT = 6e6
_TRIMMING_ROUNDS = 5
_WASTE = 5e-5
"""In a large problem, an overshoot worth less than this share of the cost is left."""


@dataclass(frozen=True, eq=False)
class Problem:
    """What stays the same through a whole optimisation."""

    shops: ShopSolver
    goal: Goal
    limits: Limits

    @property
    def network(self) -> SupplyGraph:
        return self.shops.network

    @property
    def small(self) -> bool:
        network = self.network
        few = network.downstream.nnz <= _SMALL and network.size <= _SMALL / 5
        return bool(few) and not has_long_pipelines(network)


@dataclass(frozen=True, eq=False)
class StockPlan:
    """A stock by node, with its true evaluation."""

    problem: Problem
    model: Model
    stock: Ints
    evaluation: Evaluation
    cost: float
    prices: ShadowPrices

    @property
    def merit(self) -> tuple[float, ...]:
        return self.problem.goal.merit(
            self.evaluation.level, self.evaluation.floor_level, self.cost
        )

    @property
    def allowed(self) -> bool:
        return self.merit[0] == 0

    @cached_property
    def fleet(self) -> Fleet:
        return self.fleet_with(self.stock)

    def fleet_with(self, stock: Ints) -> Fleet:
        network, limits = self.problem.network, self.problem.limits
        table = network.spread(network.shared_out(stock, limits.kept), limits.table)
        return replace(self.model.fleet, stock=table)

    def with_stock(self, stock: Ints) -> "StockPlan":
        """Another stock, truly evaluated."""
        unit_cost = self.model.fleet.unit_cost[self.problem.network.item]
        cost = self.cost + float(unit_cost @ (stock - self.stock))
        return replace(self, stock=stock, evaluation=self.model.evaluate(stock), cost=cost)

    def posed_as(self, problem: Problem) -> "StockPlan":
        """The same stock by node, under another goal or other limits."""
        cost = self.cost + problem.limits.fixed_cost - self.problem.limits.fixed_cost
        return replace(self, problem=problem, cost=cost)

    def set_aside(self) -> None:
        """Free the memory that only a search from here needs. Such a search works it out again."""
        self.model.set_aside()
        self.evaluation.pipelines.factor_values.clear()

    @property
    def whole_evaluation(self) -> Evaluation | None:
        """None once the plan has been set aside."""
        whole = len(self.evaluation.pipelines.factor_values) == len(self.model.factors)
        return self.evaluation if whole else None

    def search(self, *, coarse: bool = False) -> Search:
        """A search that stands at this solution."""
        goal, limits = self.problem.goal, self.problem.limits
        search = Search(self.model, goal, limits, self.stock, coarse=coarse)
        search.shelves.weight[:] = self.prices.weight(search)
        search.calibrate(self.whole_evaluation)
        search.shelves.weight[:] = self.prices.weight(search)
        return search


def better(first: StockPlan, *others: StockPlan) -> StockPlan:
    """The best; the earliest of equals."""
    return min((first, *others), key=lambda solution: solution.merit)


def choose_stock(
    problem: Problem, fleet: Fleet, start: StockPlan | None = None, *, rough: bool = False
) -> StockPlan:
    """Marginal analysis, then exchange steps. `start` is a similar plan to begin from.

    A `rough` solution is only near the goal. Otherwise it is allowed unless none was found.
    """
    goal, network = problem.goal, problem.network
    same = start is not None and start.model.fleet is fleet
    if start and same:
        search = start.posed_as(problem).search(coarse=True)
    else:
        stock = start.stock if start else network.held(problem.limits.table)
        model = Model(fleet, problem.shops, goal.measure)
        search = Search(model, goal, problem.limits, stock, coarse=True)
    prices = start.prices if start else first_prices(search)
    if not network.size:
        return _evaluated(problem, search, prices)
    for _ in range(0 if same and not (problem.small or rough) else 4):
        prices = meet(search, prices)
        promised = shortfall(goal.measure, search.level)
        found = _evaluated(problem, search, prices, rough=True)
        if abs(np.log(shortfall(goal.measure, found.evaluation.level) / promised)) < (
            0.01 if problem.small else 0.1
        ):
            break
    if rough:
        return found
    if problem.small:
        prices = meet(search, prices, WIDE)
    else:
        search.settle(prices.weight(search), DEEP)
        prices = meet(search, prices)
    best = _finish(problem, search, prices, _PERTURBATION_EFFORT)
    if not best.allowed or not search.model.graph.concave:
        # Where a first spare adds nothing, single steps cannot climb, so come down from above too.
        search.reset(search.richer)
        search.calibrate()
        best = better(best, _finish(problem, search, prices, _PERTURBATION_EFFORT))
    return best


def at_same_prices(start: StockPlan, fleet: Fleet, weight: Floats) -> tuple[float, StockPlan]:
    """The least Lagrangian of a fleet, when a row's value is worth `weight`, and a rough plan.

    Fleets compare by it as if spares could be divided, without the luck of how the last one fits.
    """
    problem, same = start.problem, fleet is start.model.fleet
    model = start.model if same else Model(fleet, problem.shops, problem.goal.measure)
    search = Search(model, problem.goal, problem.limits, start.stock, coarse=True)
    search.shelves.weight[:] = weight
    search.calibrate(start.whole_evaluation if same else None, rough=True)
    search.settle(weight, WIDE)
    found = _evaluated(problem, search, start.prices, rough=True)
    return found.cost - float(weight @ found.evaluation.row_value), found


def local_search(solution: StockPlan) -> StockPlan:
    """Exchange steps again, with more effort than every candidate can be given."""
    search = solution.search()
    return better(
        solution, _finish(solution.problem, search, solution.prices, _LOCAL_SEARCH_EFFORT)
    )


def _finish(problem: Problem, search: Search, prices: ShadowPrices, effort: float) -> StockPlan:
    """Exchange and recalibrate until the true model agrees that the goal is met."""
    best: StockPlan | None = None
    seen: set[bytes] = set()
    for attempt in range(_TRIMMING_ROUNDS + 50):
        trimming = attempt < _TRIMMING_ROUNDS
        search.exchange(effort / (8 if attempt else 1) if trimming else 0)
        repeated = search.stock.tobytes() in seen
        if repeated and best and (best.allowed or attempt > _TRIMMING_ROUNDS + 5):
            break
        seen.add(search.stock.tobytes())
        found = _evaluated(problem, search, prices)
        best = better(best or found, found)
        excess = 0 if problem.goal.has_budget else found.evaluation.level - problem.goal.target
        wasteful = attempt == 0 and prices.fleet * excess > _WASTE * found.cost
        if best.allowed and not (trimming and (problem.small or wasteful)):
            break
    assert best is not None
    return best


def _evaluated(
    problem: Problem, search: Search, prices: ShadowPrices, *, rough: bool = False
) -> StockPlan:
    evaluation = search.calibrate(rough=rough)
    return StockPlan(problem, search.model, search.stock, evaluation, search.cost, prices)

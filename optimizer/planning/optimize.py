"""From a fleet and a goal to the best plan found."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metric.analysis.model import Model
from metric.errors import InputError
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.flow import overloads
from metric.fleet.measures import AVAILABILITY, BACKORDERS, UNFILLED, Measure
from metric.fleet.supply_graph import supply_graph
from metric.progress import Progress, part_of, silent
from metric.shops.solver import ShopSolver
from optimizer.bounds.lower_bound import quick_bound
from optimizer.marginal.curve import CurvePoint, curve
from optimizer.marginal.stock import Problem, StockPlan, better, choose_stock, local_search
from optimizer.planning.assess import assess
from optimizer.planning.floors import low_availability_warning, site_floors, with_floors
from optimizer.planning.out_of_reach import recover_feasibility
from optimizer.problem.goal import Goal, UnreachableError, limits
from optimizer.problem.options import DEFAULT_TIME_LIMIT, Options
from optimizer.shops.choice import (
    DecisionVariables,
    choose_shops,
    server_savings,
    with_stable_servers,
)


@dataclass(frozen=True, eq=False)
class PlanSearchResult:
    """The plan, and what it is compared with. The cached parts are worked out when first asked."""

    options: Options
    solution: StockPlan
    fcfs: StockPlan | None
    """The best plan without priorities, on the same servers. None if no shop could have any, or
    if the goal is out of reach without them."""
    lower_bound: float | None
    warnings: tuple[str, ...]

    @cached_property
    def figures(self) -> Figures:
        """What the plan delivers."""
        return assess(self.solution.fleet, self.solution.problem.shops, seed=self.options.seed)

    @property
    def fleet(self) -> Fleet:
        """With the plan's stock, priorities and servers."""
        return self.solution.fleet

    @cached_property
    def curve(self) -> list[CurvePoint]:
        return curve(self.solution)

    @cached_property
    def fcfs_curve(self) -> list[CurvePoint] | None:
        if self.fcfs is None:
            return None
        return self.curve if self.fcfs is self.solution else curve(self.fcfs)

    @cached_property
    def fcfs_availability(self) -> float | None:
        if self.fcfs is None:
            return None
        if self.fcfs.model.measure is AVAILABILITY["joint"]:
            return self.fcfs.evaluation.level
        model = Model(self.fcfs.fleet, self.fcfs.problem.shops, AVAILABILITY["joint"])
        return model.evaluate(self.fcfs.stock).level

    @cached_property
    def server_savings(self) -> dict[int, float]:
        """By shop: the stock that one more server would save."""
        return server_savings(
            self.solution, DecisionVariables(priorities=not self.options.keep_priorities)
        )


def optimize(
    fleet: Fleet, options: Options, progress: Progress = silent, *, compare: bool = True
) -> PlanSearchResult:
    """Without `compare`, no plan or bound is worked out just to be set beside this one.

    Raises InputError for an overloaded shop, and UnreachableError for a goal out of reach.
    """
    options = options.for_fleet(fleet)
    progress("Choosing stock", 0.0)
    network = supply_graph(fleet)
    if options.keep_stock:
        # Like its stock, the servers that an earlier plan bought are owned by now.
        fleet = replace(fleet, shops=tuple(replace(s, added_servers=0) for s in fleet.shops))
    if options.servers:
        fleet = with_stable_servers(
            fleet, network.flow.load, 1 if options.measure == "ample_capacity" else 0.97
        )
    if overloaded := overloads(fleet, network.flow.load):
        raise InputError(overloaded.values())
    problem = _problem(fleet, ShopSolver(fleet, network), options)
    variables = DecisionVariables(priorities=not options.keep_priorities, servers=options.servers)
    unranked = without_priorities(fleet)
    start = choose_stock(problem, fleet if options.keep_priorities else unranked)
    start = local_search(start) if problem.small and network.size else start
    split = 0.4 if options.method == "milp" else 0.95
    best = choose_shops(start, variables, part_of(progress, 0.3 * split, split))
    fcfs: StockPlan | None = None
    ranked = any(fleet.shops[shop].has_priorities for shop in problem.shops.members)
    if ranked and (compare or not options.keep_priorities):
        fcfs = start
        if options.keep_priorities or best.fleet.shops != fleet.shops:
            fcfs = choose_stock(problem, without_priorities(best.model.fleet), best)
            best = best if options.keep_priorities else better(best, fcfs)
    if not best.allowed:
        best = recover_feasibility(best, options)
    warnings: tuple[str, ...] = ()
    if options.method == "milp":
        from optimizer.milp.improve import improve

        seconds = DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit
        best, bound, warnings = improve(best, variables, seconds, part_of(progress, split, 1.0))
    else:
        bound = quick_bound(best) if compare else None
        if options.time_limit is not None:
            warnings = ("The time limit was not used: it applies to the milp method.",)
    shared = fcfs is best
    best = with_floors(best, options)
    warnings += low_availability_warning(best)
    if shared or not (fcfs and fcfs.allowed):
        return PlanSearchResult(options, best, best if shared else None, bound, warnings)
    with suppress(UnreachableError):
        return PlanSearchResult(options, best, with_floors(fcfs, options), bound, warnings)
    return PlanSearchResult(options, best, None, bound, warnings)


def without_priorities(fleet: Fleet) -> Fleet:
    return replace(fleet, priority=np.ones_like(fleet.priority))


def _problem(fleet: Fleet, shops: ShopSolver, options: Options) -> Problem:
    owned = fleet.stock * options.keep_stock
    goal = Goal(AVAILABILITY[options.measure], site_floors(fleet))
    no_floors = np.full(len(fleet.sites), -np.inf)
    if options.budget is not None:
        paid = float(fleet.unit_cost @ owned.sum(axis=1))
        goal = replace(goal, budget=options.budget + paid)
    elif options.target_fill_rate is not None:
        goal = Goal(Measure(UNFILLED), no_floors, target=options.target_fill_rate - 1)
    elif options.target_backorders is not None:
        goal = Goal(Measure(BACKORDERS), no_floors, target=-options.target_backorders)
    else:
        goal = replace(goal, target=options.target or 0.0)
    if 0 in (options.target, options.target_fill_rate):
        goal = replace(goal, target=-np.inf)
    rates, perfect = shops.network.flow, 1.0 if goal.measure.per_asset else 0.0
    if goal.target >= perfect and (rates.in_transit + rates.repairs * fleet.repair_time).any():
        # Cutting negligible tails must not make perfection look reachable.
        goal = replace(goal, target=perfect + 1e-9)
    return Problem(shops, goal, limits(fleet, shops.network, owned))

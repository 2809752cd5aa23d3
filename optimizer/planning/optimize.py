"""From a fleet and a goal to the best plan found: search, settle by simulation, and finish."""

from dataclasses import replace

import numpy as np

from metric.analysis.validity import reasons_to_simulate
from metric.fleet.fleet import Fleet
from metric.progress import Progress, part_of, silent
from optimizer.bounds.lower_bound import quick_bound
from optimizer.marginal.stock import Problem, StockPlan, better, choose_stock, local_search
from optimizer.milp.finish import finish
from optimizer.planning.cautions import low_availability_warning
from optimizer.planning.out_of_reach import recover_feasibility, simulated_shortfall
from optimizer.planning.owned_stock import without_surplus
from optimizer.planning.posing import pose
from optimizer.planning.result import PlanSearchResult
from optimizer.problem.options import DEFAULT_TIME_LIMIT, Options
from optimizer.shops.choice import DecisionVariables, choose_shops

_FCFS_TIME = 0.25
"""The share of the time limit that goes to the plan without priorities."""


def optimize(
    fleet: Fleet,
    options: Options,
    progress: Progress = silent,
    *,
    compare: bool = True,
    promised: bool = True,
) -> PlanSearchResult:
    """Without `compare`, no plan or bound is worked out just to be set beside this one.

    A plan whose figures are not `promised` to anyone gets no long simulation.
    Raises InputError for an overloaded shop, and UnreachableError for a goal out of reach.
    """
    options = options.for_fleet(fleet)
    progress("Choosing stock", 0.0)
    fleet, problem = pose(fleet, options)
    reasons = reasons_to_simulate(fleet, problem.shops)
    share = 0.3 if reasons or options.method == "milp" else 0.95
    found = _search(fleet, problem, options, part_of(progress, 0, share), compare)
    if options.servers:
        reasons = reasons_to_simulate(found.solution.fleet, problem.shops)
    # Only the analysis defines the other measures, so simulation cannot settle a goal on one.
    if reasons and options.measure == "joint":
        found = _by_simulation(fleet, found, part_of(progress, share, 1), compare, promised)
    else:
        found = _by_analysis(fleet, found, part_of(progress, share, 1), compare)
    if options.time_limit is not None and options.method != "milp":
        unused = "The time limit was not used: it applies to the milp method."
        found = replace(found, warnings=(*found.warnings, unused))
    starved = low_availability_warning(found.solution, found.simulated)
    return replace(found, warnings=found.warnings + starved)


def without_priorities(fleet: Fleet) -> Fleet:
    """Every shop with fixed ranks works first come first served."""
    by_need = np.array([*(shop.repairs_by_need for shop in fleet.shops), False])[fleet.shop]
    return replace(fleet, priority=np.where(by_need, fleet.priority, 1))


def _variables(options: Options) -> DecisionVariables:
    return DecisionVariables(priorities=not options.keep_priorities, servers=options.servers)


def _search(
    fleet: Fleet, problem: Problem, options: Options, progress: Progress, compare: bool
) -> PlanSearchResult:
    """The best plan by analysis, with and without priorities. Neither need be allowed."""
    start = choose_stock(problem, fleet if options.keep_priorities else without_priorities(fleet))
    start = local_search(start) if problem.small and problem.network.size else start
    best = choose_shops(start, _variables(options), part_of(progress, 0.3, 1))
    ranked = any(fleet.shops[shop].has_priorities for shop in problem.shops.members)
    if not ranked or (options.keep_priorities and not compare):
        return PlanSearchResult(options=options, solution=best)
    fcfs = start
    if options.keep_priorities or best.fleet.shops != fleet.shops:
        fcfs = choose_stock(problem, without_priorities(best.model.fleet), best)
        best = best if options.keep_priorities else better(best, fcfs)
    return PlanSearchResult(options=options, solution=best, fcfs=fcfs)


def _by_analysis(
    fleet: Fleet, found: PlanSearchResult, progress: Progress, compare: bool
) -> PlanSearchResult:
    options, best = found.options, found.solution
    best = best if best.allowed else recover_feasibility(best, options)
    fcfs = found.fcfs if found.fcfs and found.fcfs.allowed else None
    share = 1.0
    if compare and fcfs and _uses_priorities(best):
        # Like is compared with like, so the plan without priorities gets the same method.
        unranked, share = replace(options, keep_priorities=True, servers=False), 1 - _FCFS_TIME
        fcfs = _improve(fcfs, unranked, part_of(progress, 0, _FCFS_TIME), _FCFS_TIME)[0]
        best = best if options.keep_priorities else better(best, fcfs)
    best, bound, warnings = _improve(best, options, part_of(progress, 1 - share, 1), share)
    if options.method != "milp" and compare:
        bound = quick_bound(best)
    if found.fcfs and not _uses_priorities(best):
        fcfs = best
    final = _trimmed(best, fleet, options)
    return PlanSearchResult(
        options=options,
        solution=final,
        fcfs=final if fcfs is best else fcfs and _trimmed(fcfs, fleet, options),
        lower_bound=None if bound is None else max(bound - (best.cost - final.cost), 0.0),
        warnings=warnings,
    )


def _by_simulation(
    fleet: Fleet, found: PlanSearchResult, progress: Progress, compare: bool, promised: bool
) -> PlanSearchResult:
    """No lower bound is given: one on the analysis is not one on the truth."""
    from optimizer.planning.simulation_loop import SimulationLoop

    options, goal = found.options, found.solution.problem.goal
    if goal.asks_perfection or found.solution.cost > goal.ceiling:
        found = replace(found, solution=recover_feasibility(found.solution, options))
    loop, variables = SimulationLoop(goal, options.seed, promised=promised), _variables(options)
    best, fcfs = loop.settle(found.solution, variables, part_of(progress, 0, 0.5)), None
    if best.misses(1).any():
        raise simulated_shortfall(best, options)
    if compare and found.fcfs and _uses_priorities(best.plan):
        unranked = without_priorities(best.plan.model.fleet)
        start = choose_stock(best.plan.problem, unranked, best.plan)
        fcfs = SimulationLoop(goal, options.seed, rough=True).settle(
            start, DecisionVariables(priorities=False), part_of(progress, 0.5, 0.7)
        )
        if not (options.keep_priorities or goal.has_budget) and fcfs.merit < best.merit:
            best = fcfs
    warnings: tuple[str, ...] = ()
    if (plan := loop.calibrated(best)).allowed:
        improved, _, warnings = _improve(plan, options, part_of(progress, 0.7, 0.8))
        best = replace(best, plan=improved)
    final = loop.confirm(
        best, lambda plan: _trimmed(plan, fleet, options), part_of(progress, 0.8, 1)
    )
    if final.misses(2).any():
        raise simulated_shortfall(final, options)
    if found.fcfs and not _uses_priorities(final.plan):
        fcfs = final
    elif fcfs:
        missed = fcfs.misses(1).any()
        fcfs = None if missed else replace(fcfs, plan=_trimmed(fcfs.plan, fleet, options))
    return PlanSearchResult(
        options=options,
        solution=final.plan,
        fcfs=fcfs.plan if fcfs else None,
        warnings=warnings + loop.warnings(final),
        simulated=final.figures,
        fcfs_simulated=fcfs.figures if fcfs else None,
    )


def _improve(
    plan: StockPlan, options: Options, progress: Progress, share: float = 1.0
) -> tuple[StockPlan, float | None, tuple[str, ...]]:
    """By the integer program, if that is the method, in this `share` of its time."""
    if options.method != "milp":
        return finish(plan, _variables(options)), None, ()
    from optimizer.milp.improve import improve

    seconds = DEFAULT_TIME_LIMIT if options.time_limit is None else options.time_limit
    return improve(plan, _variables(options), share * seconds, progress)


def _trimmed(plan: StockPlan, fleet: Fleet, options: Options) -> StockPlan:
    return without_surplus(plan, fleet) if options.move_stock else plan


def _uses_priorities(plan: StockPlan) -> bool:
    shops, fleet = plan.problem.shops, plan.model.fleet
    ranked = (shop for shop in shops.members if fleet.shops[shop].has_priorities)
    return any(np.ptp(shops.in_force(fleet, shop)[1]) > 0 for shop in ranked)

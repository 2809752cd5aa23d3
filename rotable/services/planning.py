"""Planning, evaluating and simulating. A result from here holds everything in its JSON."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import queues
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.supply_graph import supply_graph
from metric.progress import Progress, part_of
from metric.shops.solver import ShopSolver
from metric.threads import one_blas_thread
from optimizer.planning.assess import assess
from optimizer.planning.optimize import optimize
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import Options
from optimizer.studies.sweep import Sweep, sweep
from rotable.results.changes import changes
from rotable.results.plan_result import PlanResult
from rotable.services.comparisons import with_advice
from rotable.services.first_run import compiling_the_optimizer
from rotable.services.verification import verified


def optimized(fleet: Fleet, options: Options, verify: bool, progress: Progress) -> PlanResult:
    planning = part_of(progress, 0, 0.5 if verify else 1)
    could_move = bool(fleet.stock.any()) and not (options.keep_stock or options.move_stock)
    split = 0.6 if could_move else 1
    with one_blas_thread(), compiling_the_optimizer():
        optimum = with_advice(fleet, options, part_of(planning, 0, split))
        result = PlanResult(
            "optimize", fleet, optimum.fleet, optimum.figures, optimum, options.seed
        )
        if could_move:
            least = _least_purchase_cost(result, optimum.options, part_of(planning, split, 1))
            result = replace(result, least_purchase_cost=least)
    return verified(result, part_of(progress, 0.5, 1)) if verify else result


def evaluated(fleet: Fleet, shop_method: str, seed: int, progress: Progress) -> PlanResult:
    if shop_method not in queues.METHODS:
        raise InputError(
            f'shop_method is "{shop_method}". Choose from {", ".join(queues.METHODS)}.'
        )
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number, 0 or more.")
    with one_blas_thread():
        shops = ShopSolver(fleet, supply_graph(fleet), shop_method)
        figures = assess(fleet, shops, seed=seed, progress=progress)
    return PlanResult("evaluate", fleet, fleet, figures, seed=seed)


def simulated(fleet: Fleet, seed: int, precision: float, progress: Progress) -> PlanResult:
    from metric.simulation import simulate

    figures = simulate(fleet, seed=seed, precision=precision, progress=progress)
    return PlanResult("simulate", fleet, fleet, figures, seed=seed)


def swept(
    fleet: Fleet,
    options: Options,
    demand: Sequence[float],
    repair_time: Sequence[float],
    as_stocked: bool,
    progress: Progress,
) -> Sweep:
    with one_blas_thread(), compiling_the_optimizer():
        return sweep(fleet, options, demand, repair_time, as_stocked=as_stocked, progress=progress)


def _least_purchase_cost(result: PlanResult, options: Options, progress: Progress) -> float | None:
    """By the greedy method, so that `milp` keeps its time limit."""
    moving = replace(options, move_stock=True, method="greedy", time_limit=None)
    with suppress(InputError, UnreachableError):
        found = optimize(
            result.given,
            moving,
            lambda _, done: progress("Planning with owned stock moved", done),
            compare=False,
        )
        cost = changes(result.given, found.fleet).cost
        # For a target, the plan in hand is one way to meet it with owned stock moved.
        return cost if options.budget is not None else min(cost, result.changes.cost)
    return None

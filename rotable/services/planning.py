"""The work behind both the Python API and the commands."""

from dataclasses import replace

import queues
from metric.analysis.evaluate import evaluate
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.supply_graph import supply_graph
from metric.progress import Progress, part_of
from metric.shops.solver import ShopSolver
from metric.threads import one_blas_thread
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from rotable.results.plan_result import CLOSE, Estimate, PlanResult, Verification


def optimized(fleet: Fleet, options: Options, verify: bool, progress: Progress) -> PlanResult:
    planning = part_of(progress, 0, 0.5 if verify else 1)
    with one_blas_thread():
        optimum = optimize(fleet, options, part_of(planning, 0, 0.7))
        solution = optimum.solution
        planning("Drawing the curve", 0.7)
        _ = optimum.curve
        planning("Valuing one more server", 0.9)
        _ = optimum.server_savings
        figures = evaluate(solution.fleet, solution.problem.shops)
    outcome = PlanResult("optimize", fleet, solution.fleet, figures, optimum)
    return _verified(outcome, part_of(progress, 0.5, 1)) if verify else outcome


def evaluated(fleet: Fleet, shop_method: str, progress: Progress) -> PlanResult:
    if shop_method not in queues.METHODS:
        raise InputError(
            f'shop_method is "{shop_method}". Choose from {", ".join(queues.METHODS)}.'
        )
    progress("Rating the plan", 0)
    with one_blas_thread():
        figures = evaluate(fleet, ShopSolver(fleet, supply_graph(fleet), shop_method))
    return PlanResult("evaluate", fleet, fleet, figures)


def simulated(
    fleet: Fleet, seed: int, precision: float, idle_when_down: bool, progress: Progress
) -> PlanResult:
    from metric.simulation import simulate

    figures = simulate(
        fleet, seed=seed, precision=precision, idle_when_down=idle_when_down, progress=progress
    )
    return PlanResult("simulate", fleet, fleet, figures, idle_when_down=idle_when_down)


def _verified(outcome: PlanResult, progress: Progress) -> PlanResult:
    from metric.simulation import simulate

    plan = simulate(outcome.fleet, precision=0.001, progress=part_of(progress, 0, 0.45))
    progress("Planning as if no shop queued", 0.45)
    classic = outcome.classic
    other = classic and simulate(classic.fleet, progress=part_of(progress, 0.6, 1))
    warnings = (*plan.warnings, *(other.warnings if other else ()))
    if plan.availability + plan.half_width < outcome.figures.availability - CLOSE:
        warnings += (
            f"Simulation gives {plan.availability:.2%}, less than the "
            f"{outcome.figures.availability:.2%} promised. Trust the simulation, and ask for more.",
        )
    checked = Verification(
        Estimate(plan.availability, plan.half_width),
        Estimate(other.availability, other.half_width) if other else None,
        warnings,
    )
    verified = replace(outcome, verification=checked)
    vars(verified)["classic"] = classic
    return verified

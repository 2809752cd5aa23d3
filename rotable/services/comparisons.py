"""The other plans that an output sets beside a plan. Each is worked out once, when first needed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from metric.analysis.evaluate import evaluate
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.progress import Progress, part_of, silent
from metric.threads import one_blas_thread
from optimizer.planning.assess import assess
from optimizer.planning.optimize import optimize
from optimizer.planning.result import PlanSearchResult
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import DEFAULT_TARGET, Options
from optimizer.studies import savings
from optimizer.studies.baseline import vari_metric_plan
from rotable.results.floors import floors
from rotable.results.plan_result import Comparison, PlanResult

FOR_SUMMARY = Comparison.TODAY
FOR_CHART = Comparison.TODAY | Comparison.OPTIMUM
FOR_EXPORT = Comparison.TODAY | Comparison.FLOORS | Comparison.SHARING
FOR_REPORT = ~Comparison.NONE


def compared(result: PlanResult, wanted: Comparison, progress: Progress = silent) -> PlanResult:
    """The result with the comparisons that are wanted and that it lacks."""
    if not result.has_queues and wanted == FOR_REPORT:
        # With no queue, the report has no use for a plan that ignores queues.
        wanted &= ~Comparison.BASELINE
    lacking = [each for each in _STEPS if each in wanted and each not in result.compared]
    for done, each in enumerate(lacking):
        stage, step = _STEPS[each]
        part = _named(stage, part_of(progress, done / len(lacking), (done + 1) / len(lacking)))
        part(stage, 0)
        # A comparison that cannot be made is left out; the plan itself stands.
        with one_blas_thread(), suppress(InputError, UnreachableError):
            result = step(result, part)
        result = replace(result, compared=result.compared | each)
    return result


def with_advice(fleet: Fleet, options: Options, progress: Progress) -> PlanSearchResult:
    """The optimum, with its figures, its curve and the worth of a server worked out."""
    optimum = optimize(fleet, options, part_of(progress, 0, 0.75))
    progress("Drawing the curve", 0.75)
    _ = optimum.figures, optimum.curve, optimum.fcfs_availability
    progress("Valuing one more server", 0.9)
    _ = optimum.server_savings
    return optimum


def _named(stage: str, progress: Progress) -> Progress:
    return lambda _, done: progress(stage, done)


def _today(result: PlanResult, progress: Progress) -> PlanResult:
    if not result.is_buying:
        return result
    return replace(result, today=assess(result.given, seed=result.seed, progress=progress))


def _analysis(result: PlanResult, progress: Progress) -> PlanResult:
    if result.command != "simulate":
        return result
    return replace(result, analysis=evaluate(result.fleet))


def _optimum(result: PlanResult, progress: Progress) -> PlanResult:
    """With the curve of the plans without priorities."""
    if result.optimum is None:
        options = Options(seed=result.seed)
        if not result.fleet.size_known:
            reached = round(result.figures.fill_rate, 3)
            options = replace(
                options, target_fill_rate=reached if 0 < reached < 1 else DEFAULT_TARGET
            )
        result = replace(result, rival=with_advice(result.given, options, progress))
    _ = result.best and result.best.fcfs_curve
    return result


def _baseline(result: PlanResult, progress: Progress) -> PlanResult:
    best = result.best
    if best is None or not result.fleet.size_known:
        return result
    fleet = replace(best.fleet, stock=result.given.stock)
    plan = vari_metric_plan(fleet, best.options, result.figures.availability)
    return replace(result, baseline=plan)


def _floors(result: PlanResult, progress: Progress) -> PlanResult:
    if result.optimum is None or not floors(result):
        return result
    found = savings.floor_costs(result.optimum, progress)
    return replace(result, floor_costs=found.each, total_floor_cost=found.total)


def _sharing(result: PlanResult, progress: Progress) -> PlanResult:
    if result.best is None:
        return result
    return replace(result, sharing_saving=savings.sharing_saving(result.best, progress))


def _rules(result: PlanResult, progress: Progress) -> PlanResult:
    if result.best is None:
        return result
    return replace(result, rule_savings=savings.rule_savings(result.best, progress))


_STEPS: dict[Comparison, tuple[str, Callable[[PlanResult, Progress], PlanResult]]] = {
    Comparison.TODAY: ("Evaluating today's stock", _today),
    Comparison.ANALYSIS: ("Evaluating by formula", _analysis),
    Comparison.OPTIMUM: ("Planning for comparison", _optimum),
    Comparison.BASELINE: ("Planning as if no shop queued", _baseline),
    Comparison.FLOORS: ("Costing the floors", _floors),
    Comparison.SHARING: ("Planning each type alone", _sharing),
    Comparison.RULES: ("Planning without each rule", _rules),
}
"""In the order in which they are done: a later one may read an earlier one."""

"""Estimates from a history, and back-tests on it."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.progress import Progress, part_of
from metric.threads import one_blas_thread
from optimizer.planning.optimize import optimize
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import Options
from optimizer.studies.backtest import Holdout, hold_out
from optimizer.studies.backtest_chance import made_up_stretches
from rotable.results.history import with_history
from rotable.results.trials import BacktestResult, Trial
from rotable.services import planning
from rotable.workbook import LoadedFleet
from rotable.workbook.base.output import check_output
from rotable.workbook.values.dates import parse_dates


def backtested(
    fleet: Fleet, options: Options, cut: object, verify: bool, progress: Progress
) -> BacktestResult:
    """Plan on the history before `cut`, a date in any spelling or None, and replay the rest."""
    loaded, estimates = with_history(fleet)
    options = options.for_fleet(fleet)
    progress("Estimating from the earlier history", 0)
    held = hold_out(fleet, estimates, _day(cut))
    earlier = [
        f"Before the cut: {text}" for text in held.estimates.warnings if text not in fleet.warnings
    ]
    known = replace(
        loaded,
        failure_rate=held.fleet.failure_rate,
        vmr=held.fleet.vmr,
        rate_cv=held.fleet.rate_cv,
        estimates=held.estimates,
        warnings=(*fleet.warnings, *earlier),
    )
    plan = planning.optimized(known, options, verify, part_of(progress, 0.05, 0.55))
    delivered = held.replay(plan.fleet, options.seed, part_of(progress, 0.55, 0.6))
    by_chance = made_up_stretches(plan.fleet, held, options.seed, part_of(progress, 0.6, 0.7))
    poisson = _on_mean_rates(held, options, part_of(progress, 0.7, 1))
    warnings = [*plan.warnings, *held.warnings]
    if poisson is None:
        warnings.append("No plan on plain mean rates reaches the goal, so none is compared.")
    trial = Trial("Plan on the estimates", plan.fleet, plan.figures, delivered)
    return BacktestResult(held, options, plan, trial, poisson, by_chance, tuple(warnings))


def write_estimates(fleet: Fleet, path: str | os.PathLike[str]) -> None:
    """Write the workbook with its estimates stated, and never over an input."""
    from rotable.export import estimates

    loaded, _ = with_history(fleet)
    check_output(path, _inputs(loaded), [".xlsx"])
    estimates.write_estimates(loaded, Path(path))


def write_backtest(result: BacktestResult, path: str | os.PathLike[str]) -> None:
    """Write the report, and never over an input."""
    from rotable.report.backtest_page import backtest_page
    from rotable.report.rendering import write_page

    check_output(path, _inputs(with_history(result.plan.given)[0]), [".html", ".htm"])
    write_page(path, backtest_page(result))


def _on_mean_rates(held: Holdout, options: Options, progress: Progress) -> Trial | None:
    with suppress(InputError, UnreachableError):
        with one_blas_thread():
            found = optimize(
                held.on_mean_rates,
                options,
                lambda _, done: progress("Planning on plain mean rates", 0.7 * done),
                compare=False,
            )
            promised = found.figures
        delivered = held.replay(found.fleet, options.seed, part_of(progress, 0.7, 1))
        return Trial("Plan on plain mean rates", found.fleet, promised, delivered)
    return None


def _day(cut: object) -> float | None:
    if cut is None:
        return None
    dates = parse_dates([cut])
    if (period := dates.periods[0]) is None:
        cause = dates.causes.get(0, "is blank. Give a date, such as 2024-07-01.")
        raise InputError(f"The date to replay from {cause}")
    return float(period.start)


def _inputs(fleet: LoadedFleet) -> list[Path]:
    return [path for path in (fleet.source.path, fleet.source.history_path) if path]

"""Simulate a plan until the answer is as precise as was asked."""

from dataclasses import replace

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow, overloads
from metric.precision import PRECISION
from metric.progress import Progress, part_of, silent
from metric.simulation.checks import fleet_problems, seed_problems, target_problems
from metric.simulation.estimates import Simulated, summarise
from metric.simulation.experiment import Effort, Experiment, Stage
from metric.simulation.headlines import Headlines
from metric.simulation.percentiles import availability_range
from metric.simulation.playback import Demands, replay
from metric.simulation.stopping import Figure, Target, cap_warning, first_stage, next_stage
from metric.threads import one_blas_thread

MAX_FAILURES = 500_000_000


def simulate(
    fleet: Fleet,
    *,
    seed: int = 0,
    precision: float = PRECISION,
    figure: Figure | None = None,
    subfleet_precision: float | None = None,
    effort: Effort | None = None,
    max_failures: int = MAX_FAILURES,
    progress: Progress = silent,
) -> Simulated:
    """Rate the fleet's stock and priorities, under its rules, by discrete-event simulation.

    Parameters
    ----------
    seed
        It gives the same answer on any number of cores.
    precision
        The wanted half-width of the 95% interval of `figure`; for backorders, as a share of them.
    figure
        By default availability, or the fill rate where the size of the fleet is not known.
    subfleet_precision
        The wanted half-width of the availability of each type at each site.
    effort
        An earlier result's, to simulate just that much whatever the precision. With the same seed,
        two plans for one fleet meet the same failures, so their difference is far more precise
        than either.
    max_failures
        About the most to simulate. A result that this cuts short is `capped`, and has a warning.

    Raises
    ------
    InputError
        For an option out of range, or an overloaded shop unless assets idle when down.
    """
    figure = figure or ("availability" if fleet.size_known else "fill_rate")
    target = Target(figure, precision, subfleet_precision, max_failures)
    rates = flow(fleet)
    problems = [*seed_problems(seed), *fleet_problems(fleet), *target_problems(fleet, target)]
    if not fleet.rules.idle_when_down:
        problems += overloads(fleet, rates.load).values()
    if problems:
        raise InputError(problems)
    if not fleet.failure_rate.any():
        return _without_failures(fleet)

    progress("Simulating", 0.0)
    with one_blas_thread():
        experiment = Experiment(fleet, rates, seed)
        if effort is not None and effort.stages:
            warning = _repeat(experiment, effort, progress)
        else:
            warning = _reach(experiment, target, progress)
        found = _headlines(experiment, target)
        figures = summarise(fleet, experiment.tables, experiment.replications, found)
        if experiment.uncertain:
            spread = availability_range(experiment, found.runs_down) if fleet.size_known else None
            chance = experiment.true_rates.overtime_chance()
            figures = replace(figures, availability_range=spread, overtime_chance=chance)
    progress("Simulating", 1.0)
    return replace(
        figures,
        effort=Effort(tuple(experiment.stages), capped=warning is not None),
        warnings=(warning,) if warning else (),
    )


def _reach(experiment: Experiment, target: Target, progress: Progress) -> str | None:
    """Add stages until the target or the cap is reached. Returns a warning if it was the cap."""
    stage: Stage | None = first_stage(experiment, target)
    done, goal = 0.0, 0.4
    while stage is not None:
        _add(experiment, stage, part_of(progress, done, goal))
        found = _headlines(experiment, target)
        stage = next_stage(experiment, target, found)
        done, goal = goal, goal + 0.7 * (1 - goal)
    return cap_warning(experiment, target, found)


def _repeat(experiment: Experiment, effort: Effort, progress: Progress) -> str | None:
    ends = np.cumsum([0, *map(experiment.cost, effort.stages)])
    for stage, start, end in zip(effort.stages, ends / ends[-1], ends[1:] / ends[-1], strict=False):
        _add(experiment, stage, part_of(progress, float(start), float(end)))
    if effort.capped or not experiment.warmed_up:
        return (
            "The simulation stopped at its cap on effort. Its interval may be wide, or too narrow."
        )
    return None


def _headlines(experiment: Experiment, target: Target) -> Headlines:
    return Headlines(
        experiment.fleet,
        experiment.replications,
        one_jam=experiment.jam / experiment.measured_time,
        precise_backorders=target.figure == "backorders",
    )


def _add(experiment: Experiment, stage: Stage, progress: Progress) -> None:
    experiment.add(stage, lambda share: progress("Simulating", share))


def _without_failures(fleet: Fleet) -> Simulated:
    none, never = np.zeros(0, np.int64), np.zeros(0)
    demands = Demands(item=none, site=none, start=never, length=never, units=none)
    return replay(fleet, demands, begin=0, end=1, replications=2)

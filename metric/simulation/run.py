"""Simulate a plan: warm up, then measure until the answer is as precise as was asked."""

from dataclasses import replace

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow, overloads
from metric.progress import Progress, silent
from metric.simulation.estimates import (
    Simulated,
    fleet_unavailability,
    half_width,
    summarise,
    without_failures,
)
from metric.simulation.horizon import Horizon, horizon
from metric.simulation.replications import Replications
from metric.simulation.state.tables import lay_out

MAX_FAILURES = 500_000_000
MIN_FAILURES = 200_000
"""Measured even when fewer would do for availability, for the sake of each item's figures."""
FEW_SHORTAGES_FAILURES = 4_000_000
"""Measured when shortages are so rare that their interval is wide beside their mean."""


def simulate(
    fleet: Fleet,
    *,
    seed: int = 0,
    precision: float = 0.002,
    idle_when_down: bool = False,
    max_failures: int = MAX_FAILURES,
    progress: Progress = silent,
) -> Simulated:
    """Rate the fleet's stock and priorities by discrete-event simulation.

    The run ends when availability's 95% half-width is at most `precision`, or with a warning after
    about `max_failures`. A seed gives the same answer on any number of cores. With
    `idle_when_down`, only the units installed in assets that are up can fail.

    Raises InputError for an overloaded shop or an option out of range.
    """
    rates = flow(fleet)
    problems = [
        *_bad_options(seed, precision, max_failures),
        *overloads(fleet, rates.load).values(),
    ]
    if problems:
        raise InputError(problems)
    if not fleet.failure_rate.any():
        return without_failures(fleet)

    progress("Warming up", 0.0)
    network = lay_out(fleet, rates.load, idle_when_down)
    replications = Replications(network, seed)
    times = horizon(fleet, rates)
    length, warnings = _run(fleet, replications, times, precision, max_failures, progress)
    figures = summarise(fleet, network, replications.states, length)
    progress("Simulating", 1.0)
    return replace(figures, warnings=warnings)


def _bad_options(seed: int, precision: float, max_failures: int) -> list[str]:
    problems = []
    if seed < 0:
        problems.append(f"The seed is {seed}. Give a whole number, 0 or more.")
    if not 0 < precision < 1:
        problems.append(f"The precision is {precision}. Give a share between 0 and 1, like 0.002.")
    if not max_failures >= 1000:
        problems.append(f"max_failures is {max_failures}. Give at least 1000.")
    return problems


def _run(
    fleet: Fleet,
    replications: Replications,
    times: Horizon,
    precision: float,
    max_failures: int,
    progress: Progress,
) -> tuple[float, tuple[str, ...]]:
    """Run until precise or capped. Returns the time measured in each replication, and warnings."""
    count = len(replications.states)
    failures_per_time = count * replications.network.failure_rate
    cap = max_failures / failures_per_time
    warm_up = min(times.warm_up, cap / 2)
    longest = cap - warm_up
    # A run that has not met a rare jam looks precise and is not. By the rule of three, what never
    # happened in a time T happens less often than 3 / T. So from this length on, unseen episodes
    # cost less than `precision`, even if each keeps every asset down for the whole `memory`.
    trusted = 3 * times.memory / precision / count
    length = min(max(trusted, warm_up, MIN_FAILURES / failures_per_time), longest)

    for now in replications.run(warm_up):
        progress("Warming up", 0.5 * now / (warm_up + length))
    replications.start_measuring()
    done, goal = 0.5 * warm_up / (warm_up + length), 0.5
    while True:
        start, end = replications.now, warm_up + length
        for now in replications.run(end):
            progress("Simulating", done + (goal - done) * (now - start) / (end - start))
        down = fleet_unavailability(fleet, replications.states, length)
        width = float(half_width(down))
        wanted = length
        if width > precision:
            # Few, long stages: looking after every slice would stop on a lucky low variance.
            wanted *= max(1.2 * (width / precision) ** 2, 1.3)
        elif width > down.mean() / 2:
            wanted = FEW_SHORTAGES_FAILURES / failures_per_time
        if min(wanted, longest) <= length:
            break
        length = min(wanted, longest)
        done, goal = goal, goal + 0.8 * (1 - goal)
    replications.stop_measuring()

    stopped = f"The simulation stopped at its cap of {max_failures:,} failures"
    if warm_up < times.warm_up:
        return length, (
            f"{stopped}, too few to warm up: a shop is nearly full, or a repair or lead time is "
            "very long. The real availability may be well below this figure and its interval.",
        )
    if width > precision:
        return length, (
            f"{stopped}, with availability known to ±{width:.2g}, short of ±{precision:g}.",
        )
    if length < trusted:
        return length, (
            f"{stopped}, too soon to rule out rare, long shortages. "
            "The interval may be too narrow.",
        )
    return length, ()

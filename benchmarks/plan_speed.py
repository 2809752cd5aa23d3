"""Whole `rotable optimize` commands, beside another version in its own environment.

python -m benchmarks.plan_speed OTHER_PYTHON [networks | PATH ...]

`networks`, the default, is the helicopters and 20 made-up networks with priority shops. A path
gets the quickest of three runs. Where simulation settles the promise, its time is given apart, and
costs are compared at the availability that the other version's plan reaches in simulation.
"""

import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median
from unittest.mock import patch

import numpy as np

import rotable
from benchmarks import fleets
from benchmarks.commands import saved, timed
from benchmarks.scale import simulated
from metric.simulation import simulate
from optimizer.planning import simulation_loop
from rotable.services.examples import example_path

_FIRST_SEED = 500


def ranked_network(seed):
    """20 to 100 items. No shop at the depot works first come first served."""
    workbook = fleets.network(seed, 20, 100)
    for shop in workbook["Shops"]:
        if shop["site"] == "Depot" and shop["discipline"] == "fcfs":
            shop["discipline"] = "preemptive"
    return workbook


def networks(folder):
    seeds = range(_FIRST_SEED, _FIRST_SEED + 20)
    made_up = (saved(ranked_network(seed), Path(folder) / f"network {seed}") for seed in seeds)
    return [example_path("helicopters"), *made_up]


def both(other, path, times=1):
    """Seconds, megabytes and the plan: there, then here."""
    command = ("-m", "rotable", "optimize", path, "--json")
    runs = [(timed("-P", *command, python=other), timed(*command)) for _ in range(times)]
    quickest = map(min, zip(*runs, strict=True))
    return [(seconds, megabytes, json.loads(output)) for seconds, megabytes, output in quickest]


def at_equal_availability(path, old):
    """To do as well as the `old` plan: the cost, that of the plan, and the share simulating."""
    fleet, reached, spent = rotable.load(path), simulated(path, old).availability, []

    def clocked(*arguments, **options):
        start, figures = time.perf_counter(), simulate(*arguments, **options)
        spent.append(time.perf_counter() - start)
        return figures

    with patch.object(simulation_loop, "simulate", clocked):
        start, plan = time.perf_counter(), rotable.optimize(fleet, target=reached)
    share = sum(spent) / (time.perf_counter() - start)
    # A simulated plan aims a little past its goal, so its curve is followed back to the goal.
    return np.interp(reached, plan.curve.availability, plan.curve.cost), plan.cost, share


def main(other, *jobs):
    both(other, example_path("helicopters"))
    made_up = jobs in ((), ("networks",))
    print(f"{'':20}{'there s':>8}{'here s':>8}{'faster':>8}{'there MB':>9}{'here MB':>8}  dearer")
    found = {"analysis": [], "simulation": []}
    with tempfile.TemporaryDirectory() as folder:
        for path in networks(folder) if made_up else map(Path, jobs):
            (before, held, old), (seconds, megabytes, plan) = both(other, path, 1 if made_up else 3)
            cost, note = plan["cost"], ""
            if plan["basis"] == "simulation":
                cost, planned, share = at_equal_availability(path, old)
                note = f", {share:.0%} of the planning; as planned {planned / old['cost'] - 1:+.2%}"
            ratio, dearer = before / seconds, cost / old["cost"] - 1
            found[plan["basis"]].append((ratio, dearer))
            print(
                f"{path.name:20}{before:8.1f}{seconds:8.1f}{ratio:8.1f}{held:9.0f}{megabytes:8.0f}"
                f"{dearer:+8.2%} {plan['basis']}{note}",
                flush=True,
            )
    for basis, rows in found.items():
        if rows:
            ratios, dearer = zip(*rows, strict=True)
            print(
                f"{len(rows)} by {basis}: {median(ratios):.1f} times as fast by the median, "
                f"{min(ratios):.1f} at least; {mean(dearer):+.2%} dearer, "
                f"{max(dearer):+.2%} at most"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Whole `rotable optimize` commands, beside another version in its own environment.

python -m benchmarks.plan_speed OTHER_PYTHON [networks | PATH ...]

`networks`, the default, is the helicopters and 20 made-up networks with priority shops.
"""

import json
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

from benchmarks import fleets
from benchmarks.commands import saved, timed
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


def both(other, path):
    """Seconds, megabytes and the plan: there, then here."""
    command = ("-m", "rotable", "optimize", path, "--json")
    runs = timed("-P", *command, python=other), timed(*command)
    return [(seconds, megabytes, json.loads(output)) for seconds, megabytes, output in runs]


def main(other, *jobs):
    both(other, example_path("five-bases"))
    print(f"{'':20}{'there s':>8}{'here s':>8}{'faster':>8}{'there MB':>9}{'here MB':>8}  dearer")
    found = {"analysis": [], "simulation": []}
    with tempfile.TemporaryDirectory() as folder:
        for path in networks(folder) if jobs in ((), ("networks",)) else map(Path, jobs):
            (before, held, old), (seconds, megabytes, plan) = both(other, path)
            ratio, dearer = before / seconds, plan["cost"] / old["cost"] - 1
            found[plan["basis"]].append((ratio, dearer))
            print(
                f"{path.name:20}{before:8.1f}{seconds:8.1f}{ratio:8.1f}{held:9.0f}{megabytes:8.0f}"
                f"{dearer:+8.2%} {plan['basis']}",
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

"""Repairs simulated per second of CPU time: Rotable beside Ciw, and on a large network.

Both simulate the engine shop with two preemptive ranks. Their mean numbers in the shop are printed
too, to show that they ran the same model.
"""

import time
from dataclasses import replace
from pathlib import Path

import ciw
import numpy as np

from metric.simulation import simulate
from rotable.services.examples import example_path
from rotable.workbook import load

LAST_RANK = ("C21", "C22", "C14", "C23", "C12")
CIW_DAYS = 300_000
REQUIRED_RATIO = 50


def engine_shop():
    fleet = load(example_path("engine-shop"))
    return replace(fleet, priority=np.where(np.isin(fleet.items, LAST_RANK), 2, 1)[:, None])


def run_rotable(fleet):
    start = time.process_time()
    figures = simulate(fleet)
    return figures.repairs, time.process_time() - start, figures.pipeline_mean.sum()


def run_ciw(fleet, class_per_item):
    """The shop can be given to Ciw in two ways, and the faster one counts."""
    rate, mean = fleet.failure_rate[:, 0], fleet.repair_time[:, 0]
    rank = fleet.priority[:, 0] - 1
    group = np.arange(rate.size) if class_per_item else rank
    classes = {f"class {index}": group == index for index in np.unique(group)}

    def service(own):
        if own.sum() == 1:
            return ciw.dists.Exponential(1 / mean[own].item())
        shares = (rate[own] / rate[own].sum()).tolist()
        return ciw.dists.MixtureDistribution(
            [ciw.dists.Exponential(1 / days) for days in mean[own].tolist()], shares
        )

    network = ciw.create_network(
        arrival_distributions={
            name: [ciw.dists.Exponential(float(rate[own].sum()))] for name, own in classes.items()
        },
        service_distributions={name: [service(own)] for name, own in classes.items()},
        number_of_servers=[fleet.shops[0].servers],
        priority_classes=({name: int(rank[own][0]) for name, own in classes.items()}, ["resume"]),
    )
    ciw.seed(0)
    start = time.process_time()
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(CIW_DAYS)
    seconds = time.process_time() - start
    done = simulation.get_all_records(only=["service"])
    return len(done), seconds, sum(job.exit_date - job.arrival_date for job in done) / CIW_DAYS


def main():
    fleet = engine_shop()
    simulate(fleet, max_failures=1000)  # compiles the kernels
    runs = {
        "Rotable": run_rotable(fleet),
        "Ciw, a class per item": run_ciw(fleet, class_per_item=True),
        "Ciw, a class per rank": run_ciw(fleet, class_per_item=False),
    }
    print(f"{'engine shop':24}{'repairs':>12}{'CPU s':>8}{'per second':>12}{'mean in shop':>14}")
    for name, (repairs, seconds, jobs) in runs.items():
        print(f"{name:24}{repairs:12,}{seconds:8.1f}{repairs / seconds:12,.0f}{jobs:14.1f}")
    own, *others = (repairs / seconds for repairs, seconds, _ in runs.values())
    print(f"Rotable is {own / max(others):.0f} times the faster Ciw (required: {REQUIRED_RATIO}).")

    large = load(Path(__file__).parent / "samples" / "network-10k.xlsx")
    wall, cpu = time.perf_counter(), time.process_time()
    figures = simulate(large)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(
        f"{len(large.items):,} items at {len(large.sites)} sites, to ±{figures.half_width:.4f}: "
        f"{figures.repairs:,} repairs in {wall:.1f} s ({cpu:.1f} s of CPU)."
    )
    if own < REQUIRED_RATIO * max(others):
        raise SystemExit(1)


if __name__ == "__main__":
    main()

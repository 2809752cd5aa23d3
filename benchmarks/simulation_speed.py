"""Repairs simulated per second of CPU time: Rotable beside Ciw; and what a precise answer costs.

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
STOCK = (2, 1, 1, 2, 1, 1, 2, 0, 2, 1, 0, 1, 1, 2, 0, 1, 4, 2, 8, 6, 2, 2, 5)
"""For 95% availability."""
CIW_DAYS = 300_000
REQUIRED_RATIO = 50


def engine_shop():
    fleet = load(example_path("engine-shop"))
    priority = np.where(np.isin(fleet.items, LAST_RANK), 2, 1)
    return replace(fleet, priority=priority[:, None], stock=np.array(STOCK)[:, None])


def run_rotable(fleet):
    start = time.process_time()
    figures = simulate(fleet, precision=1e-5, max_failures=5_000_000)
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


def under_each_rule(fleet):
    everything = np.ones(len(fleet.items), dtype=bool)
    return {
        "no rule": fleet,
        "vmr 2": replace(fleet, vmr=2.0 * everything),
        "rate_cv 0.35": replace(fleet, rate_cv=0.35 * everything),
        "idle": replace(fleet, rules=replace(fleet.rules, idle_when_down=True)),
        "cannibalised": replace(fleet, rules=replace(fleet.rules, cannibalise=everything)),
        "by need": replace(fleet, shops=(replace(fleet.shops[0], discipline="by-need"),)),
    }


def time_to_precision(name, fleet):
    start = time.process_time()
    failures = simulate(fleet, precision=0.001).failures
    seconds = time.process_time() - start
    print(f"{name:34}{failures:12,}{seconds:8.1f}{seconds / failures * 1e9:10.0f}")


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

    samples = Path(__file__).parent / "samples"
    print(f"\n{'to ±0.001':34}{'failures':>12}{'CPU s':>8}{'ns each':>10}")
    for name, each in under_each_rule(fleet).items():
        time_to_precision(f"engine shop, {name}", each)
    for size in ("1k", "10k"):
        time_to_precision(f"network-{size}", load(samples / f"network-{size}.xlsx"))
    if own < REQUIRED_RATIO * max(others):
        raise SystemExit(1)


if __name__ == "__main__":
    main()

"""The promise of each optimised plan, whatever its basis, against a fresh simulation.

python -m benchmarks.promises KIND [CASES] [SEED]

KIND is the name of one of `_MAKERS`.
"""

import sys
import time

import numpy as np

import rotable
from benchmarks import corners, fleets, operations
from metric.fleet.floors import floors, reached
from metric.simulation import simulate
from metric.threads import one_blas_thread
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options

_MAKERS = (
    *(fleets.network, fleets.one_site, corners.hard_shop, corners.shared_shop, corners.deep_shop),
    *(operations.variable_demand, operations.mixed_fleet, operations.mixed_rules),
)
KINDS = {make.__name__: make for make in _MAKERS}
_MEASURES = ("independent", "a_inf", "ample_capacity")
_TRUTH = {"precision": 0.001, "subfleet_precision": 0.005, "max_failures": 40_000_000}
_LONG = {"precision": 0.002, "max_failures": 400_000_000}


def main(kind, cases=30, first=300):
    print("In points: promise less simulation, its noise, the worst subfleet, the worst floor.")
    print("seed items sites basis      target promise  error     ± subfleet  floor  CPU s")
    rows, others = [], []
    for seed in range(int(first), int(first) + int(cases)):
        fleet, start = rotable.load(KINDS[kind](seed)), time.process_time()
        with one_blas_thread():
            plan = optimize(fleet, Options(), compare=False)
        promise, seconds = plan.figures, time.process_time() - start
        truth = simulate(plan.fleet, seed=seed, **_TRUTH)
        if truth.half_width > _LONG["precision"]:
            truth = simulate(plan.fleet, seed=seed, **_LONG)
        asked = floors(fleet)
        short = np.array([floor.least for floor in asked]) - reached(fleet, asked, truth)
        apart = np.nanmax(np.abs(promise.subfleet_availability - truth.subfleet_availability))
        error = promise.availability - truth.availability
        rows.append(100 * np.array([error, truth.half_width, apart, short.max(initial=0)]))
        others.append([100 * (promise.measures[name] - truth.availability) for name in _MEASURES])
        print(
            f"{seed:4}{len(fleet.items):6}{len(fleet.sites):6} {promise.basis:11}"
            f"{fleet.target_availability:6.0%}{promise.availability:8.2%}"
            "{:+7.2f}{:6.2f}{:9.2f}{:7.2f}".format(*rows[-1]),
            f"{seconds:6.1f}",
            *plan.warnings,
            flush=True,
        )
    size = np.abs(rows)
    beyond = np.maximum(size[:, 0] - size[:, 1], 0).max()
    print(f"error: mean {size[:, 0].mean():.2f}, worst {size[:, 0].max():.2f}", end=", ")
    print(f"worst beyond the noise {beyond:.2f}; subfleet {size[:, 2].max():.2f}", end="; ")
    print(f"floor {size[:, 3].max():.2f}")
    for name, errors in zip(_MEASURES, np.abs(others).T, strict=True):
        print(f"{name}: mean {errors.mean():.2f}, worst {errors.max():.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])

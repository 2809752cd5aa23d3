"""The simulator against an independent one's figures, and how often its intervals cover the truth.

The truth is that of one server with exponential repairs, where P(more than n away) = busy^(n + 1).
"""

import time

import numpy as np
from scipy import stats

from metric.simulation import simulate
from rotable.workbook import load
from tests.cases import fleet_of, item, reference

ASSETS, STOCK, LOAD = 10, 10, 0.8


def against_reference():
    print(f"{'availability, in points':45}{'simulated':>14}{'reference':>14}{'CPU s':>7}")
    for case in reference("operations"):
        start = time.process_time()
        found = simulate(load(case["workbook"]), precision=0.001)
        print(
            f"{case['name']:45}{100 * found.availability:8.2f} ±{100 * found.half_width:.2f}"
            f"{100 * case['availability']:8.2f} ±{100 * case['half_width']:.2f}"
            f"{time.process_time() - start:7.1f}"
        )


def one_server(factor):
    busy = min(LOAD * factor, 0.95)
    return 1 - np.sum(busy ** (STOCK + np.arange(1, ASSETS + 1))) / ASSETS


def coverage(rate_cv, precision, seeds):
    fleet = fleet_of(item(LOAD, 1, stock=STOCK, rate_cv=rate_cv), assets=ASSETS, servers=1)
    factor = stats.gamma(rate_cv**-2, scale=rate_cv**2) if rate_cv else None
    exact = factor.expect(one_server) if factor else one_server(1)
    runs = [simulate(fleet, seed=seed, precision=precision) for seed in range(seeds)]
    errors = np.array([run.availability - exact for run in runs])
    covered = np.sum(abs(errors) <= [run.half_width for run in runs])
    print(
        f"rate_cv {rate_cv}, to ±{precision}: {covered} of {seeds} intervals cover; "
        f"mean error {errors.mean():.5f} ± {2 * stats.sem(errors):.5f}"
    )
    if factor:
        found = np.mean([run.availability_range for run in runs], axis=0).round(3)
        print(f"  range {found}, exact {np.round([*map(one_server, factor.isf([0.1, 0.9]))], 3)}")


if __name__ == "__main__":
    against_reference()
    coverage(0, 0.002, 100)
    coverage(0.2, 0.01, 60)

"""The default lower bound: that it is true on tiny networks, and how close it is on real ones.

python -m benchmarks.lower_bounds [CASES] [STUDY ...]

The studies are `enumeration`, `relaxation`, `networks` and `samples`.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import rotable
from benchmarks import fleets
from benchmarks.small_cases import cheapest, small_case, tiny_network, with_floors
from metric.analysis.validity import reasons_to_simulate
from optimizer.bounds.columns import all_columns
from optimizer.bounds.lagrangian import lagrangian_bound
from optimizer.bounds.lower_bound import quick_bound
from optimizer.bounds.reduced_costs import ReducedCosts
from optimizer.bounds.scenarios import relax
from optimizer.marginal.stock import choose_stock
from optimizer.planning.optimize import optimize
from optimizer.planning.posing import pose
from optimizer.problem.options import Options

GOALS = [{}] * 3 + [{"target_fill_rate": 0.9}, {"target_backorders": 0.5}]
GOALS += [{"measure": "a1"}, {"measure": "independent"}]


def ranked_at_random(workbook, seed, **options):
    """The stock that marginal analysis gives a workbook, with its items in two random ranks."""
    fleet = rotable.load(workbook)
    fleet = replace(fleet, priority=np.random.default_rng(seed).integers(1, 3, fleet.stock.shape))
    fleet, problem = pose(fleet, Options(**options).for_fleet(fleet))
    return choose_stock(problem, fleet)


def least_margin(plan, seed, stocks):
    """How far a relaxed row's value is above its true one at the least, over random stocks."""
    model, random, margin = plan.model, np.random.default_rng(seed), np.inf
    if (relaxation := relax(model)) is None:
        return margin
    for _ in range(stocks):
        stock = random.poisson(random.uniform(0, 2) * plan.stock + random.exponential(0.5))
        stock *= random.random(len(stock)) < random.uniform(0.5, 1.2)
        relaxed = model.rows.total(relaxation.values(model, stock)) + relaxation.ceiling
        margin = min(margin, (relaxed - model.evaluate(stock).row_value).min())
    return margin


def enumeration(cases):
    """Each Lagrangian bound alone, without the branch and bound that tiny fleets also get."""
    for make in (small_case, tiny_network, with_floors):
        shares = {"by search": [], "by columns": []}
        for seed in range(cases):
            plan = ranked_at_random(make(seed), seed)
            if not (plan.allowed and plan.cost):
                continue
            optimum = cheapest(plan.model.fleet, plan.cost, keep_priorities=True)
            if bound := lagrangian_bound(plan, lambda: False):
                shares["by search"].append(bound / optimum)
            if columns := all_columns(plan, 400, lambda: False):
                shares["by columns"].append(ReducedCosts(plan, columns).bound / optimum)
        for name, found in shares.items():
            too_high = sum(share > 1 + 1e-12 for share in found)
            print(f"{make.__name__}, {name}: {len(found)} bounds, {too_high} too high", flush=True)


def relaxation(cases):
    for make, count in (
        (tiny_network, cases),
        (with_floors, cases),
        (fleets.one_site, cases // 4),
        (fleets.network, cases // 4),
    ):
        margins = [
            least_margin(ranked_at_random(make(n), n, **GOALS[n % 7]), n, 30) for n in range(count)
        ]
        print(
            f"{make.__name__}: {np.isfinite(margins).sum()} fleets, least margin {min(margins):.1e}"
        )


def networks(cases):
    for make in (fleets.one_site, fleets.network):
        plans = [ranked_at_random(make(seed), seed) for seed in range(cases // 4)]
        plans = [p for p in plans if not reasons_to_simulate(p.model.fleet, p.model.shops)]
        gaps, seconds = np.array([_gap(plan) for plan in plans]).T
        quartiles = np.nanpercentile(gaps, [0, 25, 50, 75, 100]).round(1)
        print(
            f"{make.__name__}: {np.isfinite(gaps).sum()} bounds of {len(gaps)}; gap quartiles "
            f"{quartiles}%; up to {seconds.max():.2f} s"
        )


def samples(_):
    for name in ("network-1k", "network-10k"):
        fleet = rotable.load(Path(__file__).parent / "samples" / f"{name}.xlsx")
        start = time.process_time()
        plan = optimize(fleet, Options(), compare=False).solution
        planning, (gap, seconds) = time.process_time() - start, _gap(plan)
        print(f"{name}: gap {gap:.2f}% in {seconds:.2f} CPU s; planning took {planning:.1f}")


def _gap(plan):
    start = time.process_time()
    bound = quick_bound(plan)
    return 100 * (1 - bound / plan.cost) if bound else np.nan, time.process_time() - start


def main(cases="120", *names):
    for study in (enumeration, relaxation, networks, samples):
        if study.__name__ in names or not names:
            study(int(cases))


if __name__ == "__main__":
    main(*sys.argv[1:])

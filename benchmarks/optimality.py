"""`greedy` and `milp` against enumeration, on small made-up fleets; and budgets against targets.

python -m benchmarks.optimality [CASES] [STUDY ...]

The studies are `targets`, `budgets` and `round_trips`.
"""

import sys
from collections import defaultdict

import numpy as np

import rotable
from benchmarks import fleets
from benchmarks.small_cases import KINDS, cheapest, highest, small_case
from metric.analysis.validity import reasons_to_simulate
from optimizer.planning.optimize import optimize
from optimizer.planning.posing import pose
from optimizer.problem.options import Options


def targets(cases):
    found = defaultdict(list)
    for seed in range(cases):
        fleet = rotable.load(small_case(seed))
        greedy, milp = (optimize(fleet, Options(method=method)) for method in ("greedy", "milp"))
        optimum = cheapest(fleet, milp.solution.cost)
        costs = [plan.solution.cost for plan in (greedy, milp)]
        excess = [100 * (cost / optimum - 1) if optimum else 0.0 for cost in costs]
        too_high = max(greedy.lower_bound or 0, milp.lower_bound or 0) > optimum * (1 + 1e-9)
        if too_high or max(excess) > 1e-6:
            print(f"seed {seed}: optimum {optimum}, plans {costs}, bound too high: {too_high}")
        for kind in (KINDS[seed % len(KINDS)], "all"):
            found[kind].append([*excess, greedy.lower_bound == costs[0], too_high])
    print("% dearer than the optimum   cases  greedy mean  worst  milp worst  proved  too high")
    for kind in (*KINDS, "all"):
        greedy, milp, proved, too_high = np.array(found[kind]).T
        print(
            f"{kind:27}{len(greedy):6}{greedy.mean():13.3f}{greedy.max():7.2f}{milp.max():12.3f}"
            f"{proved.sum():8.0f}{too_high.sum():10.0f}"
        )


def budgets(cases):
    """Each small fleet gets from 0.7 to 1.3 times what its target costs."""
    excess = {}
    for seed in range(cases):
        fleet, share = rotable.load(small_case(seed)), np.random.default_rng(seed).uniform(0.7, 1.3)
        budget = round(share * _plan(fleet).cost)
        reached = _plan(fleet, budget=budget).evaluation.level
        excess[seed] = 100 * ((1 - reached) / (1 - highest(fleet, budget)) - 1)
    _show("small fleets, against the optimum", excess)


def round_trips(cases):
    """A budget of what a target costs, on fleets whose promise needs no simulation."""
    for make, count in (
        (small_case, cases),
        (fleets.one_site, cases // 8),
        (fleets.network, cases // 8),
    ):
        excess = {}
        for seed in range(count):
            fleet = rotable.load(make(seed))
            if not reasons_to_simulate(fleet, pose(fleet, Options().for_fleet(fleet))[1].shops):
                target = _plan(fleet)
                reached = _plan(fleet, budget=target.cost).evaluation.level
                excess[seed] = 100 * ((1 - reached) / (1 - target.evaluation.level) - 1)
        _show(f"{make.__name__}, against a target run", excess)


def _plan(fleet, **options):
    return optimize(fleet, Options(**options), compare=False).solution


def _show(label, excess):
    over = {seed: round(each, 2) for seed, each in excess.items() if each > 0.5}
    print(
        f"% more unavailability under a budget, {len(excess)} {label}: "
        f"mean {np.mean([*excess.values()]):.3f}, worst {max(excess.values()):.2f}, by seed {over}",
        flush=True,
    )


def main(cases="250", *names):
    for study in (targets, budgets, round_trips):
        if study.__name__ in names or not names:
            study(int(cases))


if __name__ == "__main__":
    main(*sys.argv[1:])

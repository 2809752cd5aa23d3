"""Whether plans made from a history keep their promise, on real lists and on made-up logs.

python -m benchmarks.history [FOLDER]

FOLDER holds raf.csv and refinery.csv, from Daniel de Haan's collection
(github.com/danieldehaan96/spdf). Without it, only the made-up logs are run.
"""

import json
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import poisson

import rotable
from benchmarks.commands import timed
from metric.demand.periods import count
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from optimizer.studies.backtest import hold_out

# The header to map, and the first day after the planning months: 48 of one list, 36 of the other.
LISTS = {
    "raf.csv": ({"Item Ref no": "item"}, "2000-01-01"),
    "refinery.csv": ({"Del. time": "lead_time (days)"}, "2000-01-01"),
}
TARGETS = (0.90, 0.95)
# Items, median removals a year, the standard deviation of its log, years, and seeds.
LOGS = [
    (10, 3, 1, 3, 20),
    (50, 1, 1, 3, 10),
    (200, 0.3, 1, 3, 5),
    (200, 2, 1, 4, 5),
    (200, 5, 0, 2, 5),
    (100, 30, 1.5, 2, 5),
    (2000, 1, 1.5, 4, 2),
]


def real_list(path, columns, start):
    [(theirs, ours)] = columns.items()
    goal = "--target-fill-rate", "95%", "--column", f"{theirs}={ours}", "--json"
    seconds, megabytes, printed = timed("-m", "rotable", "optimize", path, *goal)
    cost = json.loads(printed)["cost"]
    print(f"{path.name}: optimize takes {seconds:.1f} s and {megabytes:.0f} MB; cost {cost:,.0f}")
    fleet = rotable.load(path, columns=columns)
    tried = [rotable.backtest(fleet, start=start, target_fill_rate=goal) for goal in TARGETS]
    held = hold_out(fleet, fleet.estimates, np.datetime64(start, "D").astype(float))
    reached, costs = own_figures_curve(held, tried[-1].delivered["fill_rate"])
    print("  promised  delivered        cost  plain means deliver  own figures need  ratio")
    for each in tried:
        delivered = each.delivered["fill_rate"]
        needed = np.exp(np.interp(delivered, reached, np.log(costs)))
        # Where even the dearest plan tried falls short, what is needed is more still.
        bound = " or less" * int(delivered > reached[-1])
        print(
            f"  {each.promised['fill_rate']:8.1%}{delivered:11.1%}{each.cost:12,.0f}"
            f"{each.poisson['delivered']['fill_rate']:21.1%}{needed:18,.0f}"
            f"{each.cost / needed:7.2f}{bound}"
        )


def own_figures_curve(held, enough):
    """What plans on each item's own mean, `vmr` and `rate_cv` deliver and cost, at rising targets.

    An item with no removal counts as having had half of one.
    """
    counts = count(held.estimates.history)
    table = np.zeros((counts.items, counts.periods))
    table[counts.item, counts.period] = counts.units
    units = np.maximum(table.sum(axis=1), 0.5)
    vmr = np.maximum(table.var(axis=1, ddof=1) * counts.periods / units, 1)
    rate = units / counts.running.sum()
    fleet = replace(held.fleet, failure_rate=rate[:, None], vmr=vmr, rate_cv=np.sqrt(vmr / units))
    reached, costs = [], []
    for target in (0.9, 0.95, 0.975, 0.99, 0.996, 0.9985, 0.9995, 0.9999):
        planned = optimize(fleet, Options(target_fill_rate=target), compare=False).fleet
        reached.append(held.replay(planned, seed=0).fill_rate)
        costs.append(planned.cost)
        if reached[-1] >= enough:
            break
    return reached, costs


def logged_fleet(rng, daily, vmr, years, columns, **settings):
    """A fleet with `columns[name][item]`, and a made-up log in place of its rates."""
    size = (vmr + 1) / 2
    removed = np.repeat(np.arange(len(daily)), rng.poisson(daily * 365 * years / size))
    first = np.datetime64("2020-01-01")
    dates = (first + rng.integers(0, 365 * years, len(removed))).astype(str)
    settings |= {"history_from": str(first), "history_to": str(first + 365 * years - 1)}
    log = {"item": removed, "date": dates, "quantity": rng.geometric(1 / size[removed])}
    sheets = {
        "Settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
        "Items": pd.DataFrame({"item": np.arange(len(daily)), **columns}),
        "Removals": pd.DataFrame(log),
    }
    return rotable.load(sheets)


def steady_log(items, median, spread, years, seed):
    """The median `vmr`, what a plan for 95% gives at the true rates, and the alarms raised."""
    rng = np.random.default_rng([items, seed])
    daily = rng.lognormal(np.log(median / 365), spread, items)
    lead_time, price = rng.uniform(20, 120, items), rng.lognormal(7, 1.5, items).round(2)
    columns = {"unit_cost": price, "lead_time": lead_time}
    fleet = logged_fleet(rng, daily, np.ones(items), years, columns)
    stock = optimize(fleet, Options(target_fill_rate=0.95), compare=False).fleet.stock[:, 0]
    delivered = poisson.cdf(stock - 1, daily * lead_time) @ daily / daily.sum()
    alarms = len(fleet.estimates.changes) + bool(fleet.estimates.fleet_change)
    return np.median(fleet.vmr), delivered, alarms


def repairable_log(items, years, seed):
    """The true availability of plans for 95%, on the estimates and on plain mean rates."""
    rng = np.random.default_rng([items, seed])
    daily, vmr = rng.lognormal(np.log(3 / 365), 1, items), rng.choice([1.0, 1, 1, 4], items)
    columns = {
        "unit_cost": rng.lognormal(8, 1.2, items).round(),
        "repair_time": rng.uniform(20, 60, items),
    }
    fleet = logged_fleet(rng, daily, vmr, years, columns, assets=20)
    exact = np.zeros(items)
    plain = replace(
        fleet, failure_rate=fleet.estimates.mean_rate[:, None], vmr=exact + 1, rate_cv=exact
    )
    true = replace(fleet, failure_rate=daily[:, None], vmr=vmr, rate_cv=exact)
    plans = [optimize(each, Options(target=0.95), compare=False).fleet for each in (fleet, plain)]
    return [rotable.evaluate(replace(true, stock=plan.stock)).availability for plan in plans]


def repairable_logs():
    print("Made-up repairable fleets, a quarter of the items bursty, planned for 95% availability")
    print("  items  years  seeds  delivered (least to most)  plain means deliver")
    for items, years, seeds in ((20, 3, 20), (100, 2, 10), (300, 4, 5)):
        ours, plain = np.transpose([repairable_log(items, years, seed) for seed in range(seeds)])
        print(
            f"  {items:5}{years:7}{seeds:7}{ours.mean():11.1%}"
            f" ({ours.min():.1%} to {ours.max():.1%}){plain.mean():20.1%}"
        )


def steady_logs():
    print("Made-up steady Poisson logs, planned for a 95% fill rate")
    print("  items  a year  years  seeds  worst median vmr  delivered (least to most)  alarms")
    for items, median, spread, years, seeds in LOGS:
        runs = [steady_log(items, median, spread, years, seed) for seed in range(seeds)]
        vmr, delivered, alarms = np.transpose(runs)
        print(
            f"  {items:5}{median:8}{years:7}{seeds:7}{vmr.max():18.2f}{delivered.mean():11.1%}"
            f" ({delivered.min():.1%} to {delivered.max():.1%}){alarms.sum():7.0f}"
        )


def main():
    start = time.perf_counter()
    steady_logs()
    repairable_logs()
    for folder in sys.argv[1:]:
        for name, (columns, cut) in LISTS.items():
            real_list(Path(folder) / name, columns, cut)
    print(f"{time.perf_counter() - start:.0f} s in all")


if __name__ == "__main__":
    main()

"""Made-up fleets small enough to enumerate, and their true optimum by brute force."""

from dataclasses import replace

import numpy as np

from metric.analysis.model import Model
from metric.fleet.measures import AVAILABILITY
from metric.fleet.supply_graph import supply_graph
from metric.shops.solver import ShopSolver
from optimizer.shops.priorities import assignments

KINDS = ("independent", "one shop", "priorities", "two echelons", "two indentures")


def small_case(seed):
    """A workbook of the kind `KINDS[seed % 5]`."""
    random, kind = np.random.default_rng([4, seed]), KINDS[seed % len(KINDS)]
    count = {"independent": 5, "one shop": random.integers(2, 6), "two echelons": 2}.get(kind, 3)
    items = [
        {
            "item": f"P{index}",
            "unit_cost": int(10 * round(random.lognormal(4, 0.8)) + 10),
            "demand_rate": random.uniform(0.02, 0.15),
            "repair_time": random.uniform(3, 15),
        }
        for index in range(count)
    ]
    settings = {"target_availability": round(random.uniform(0.9, 0.97), 3)}
    workbook = {"Items": items}
    if kind == "two echelons":
        bases = [
            {"site": f"B{n}", "parent": "Depot", "assets": int(random.integers(3, 8))}
            | {"ship_time": random.uniform(1, 4)}
            for n in (1, 2)
        ]
        workbook["Sites"] = [{"site": "Depot"}, *bases]
    else:
        settings["assets"] = int(random.integers(5, 16))
    if kind == "two indentures":
        items[0]["demand_rate"] *= 2
        for name in ("S1", "S2"):
            part = {"item": name, "parent": "P0", "cause_share": random.uniform(0.2, 0.5)}
            cost = int(random.integers(5, 30) * 10)
            items.append(part | {"unit_cost": cost, "repair_time": random.uniform(5, 15)})
    if kind in ("one shop", "priorities") or (kind != "independent" and seed % 2):
        load = sum(item["demand_rate"] * item["repair_time"] for item in items[:count])
        servers, busy = max(1, round(load / 0.7)), random.uniform(0.55, 0.8)
        for item in items[:count]:
            item |= {"shop": "Shop", "repair_time": item["repair_time"] * busy * servers / load}
        discipline = "fcfs"
        if kind == "priorities":
            discipline = "preemptive" if seed % 2 else "non-preemptive"
        workbook["Shops"] = [{"shop": "Shop", "servers": servers, "discipline": discipline}]
    workbook["Settings"] = [{"setting": name, "value": value} for name, value in settings.items()]
    return workbook


def cheapest(fleet, ceiling):
    """The least cost of the fleet's target, over every ranking and stock up to `ceiling`."""
    shops = ShopSolver(fleet, supply_graph(fleet))
    at = shops.network.item, shops.network.site
    fleets = [fleet]
    if fleet.shops and fleet.shops[0].has_priorities:
        members = shops.members[0]
        fleets = []
        for rank in assignments(len(members), fleet.shops[0].ranks, 1000):
            priority = fleet.priority.copy()
            priority[at[0][members], at[1][members]] = rank
            fleets.append(replace(fleet, priority=priority))
    best = np.inf
    for ranked in fleets:
        model = Model(ranked, shops, AVAILABILITY["joint"])
        found = _enumerate(model, fleet.unit_cost[at[0]], min(best, ceiling) + 1e-6)
        best = min(best, found)
    return best


def _enumerate(model, unit_cost, ceiling):
    """Depth first over every stock. A branch ends when all the money left could not save it."""
    target, best = model.fleet.target_availability, np.inf
    order = np.argsort(-unit_cost)

    def visit(stock, depth):
        nonlocal best
        left = min(best - 1e-6, ceiling) - unit_cost @ stock
        fullest = stock.copy()
        fullest[order[depth:]] = left // unit_cost[order[depth:]]
        if left < 0 or model.evaluate(fullest).level < target:
            return
        if depth == len(order):
            best = unit_cost @ stock
            return
        for count in range(fullest[order[depth]] + 1):
            visit(np.where(np.arange(len(stock)) == order[depth], count, stock), depth + 1)

    visit(np.zeros(len(unit_cost), dtype=np.int64), 0)
    return best

"""Made-up fleets small enough to enumerate, and their true optimum by brute force."""

from dataclasses import replace

import numpy as np

from metric.analysis.model import Model
from metric.fleet.flow import flow
from optimizer.planning.posing import pose
from optimizer.problem.options import Options
from optimizer.shops.priorities import assignments
from rotable.workbook import load as load_workbook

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


def tiny_network(seed):
    """A depot and one or two bases, with an assembly and its part in one busy shop, or in two.

    Every other one has a second assembly, and every third a shop at a base.
    """
    random = np.random.default_rng([5, seed])
    bases = [
        {"site": f"B{n}", "parent": "Depot", "assets": int(random.integers(2, 9))}
        | {"ship_time": random.uniform(0.5, 3)}
        for n in range(1, 3 - seed % 2)
    ]
    items = [
        {"item": name, "unit_cost": int(random.integers(20, 90) * 10), "shop": "First"}
        | {"demand_rate": random.uniform(0.04, 0.15), "quantity": int(random.integers(1, 3))}
        for name in "AB"[: 1 + seed % 2]
    ]
    items.append(
        {"item": "S", "parent": "A", "cause_share": random.uniform(0.3, 0.9)}
        | {"unit_cost": int(random.integers(10, 40) * 10)}
        | {"shop": "First" if seed // 2 % 2 else "Second"}
    )
    for item in items:
        item["repair_time"] = random.uniform(2, 5)
    discipline = ("fcfs", "preemptive", "non-preemptive")[seed // 4 % 3]
    shops = [
        {"shop": name, "site": "Depot", "servers": 1 + seed // 12 % 2, "discipline": discipline}
        for name in sorted({item["shop"] for item in items})
    ]
    workbook = {"Items": items, "Sites": [{"site": "Depot"}, *bases], "Shops": shops}
    if seed % 3 == 0:
        shops.append({"shop": "Line", "site": "B1", "servers": 1})
        repair = {"item": "A", "site": "B1", "share": 0.4, "shop": "Line", "repair_time": 3}
        workbook["Repairs"] = [repair]
    load = flow(load_workbook(workbook)).load[0] / shops[0]["servers"]
    busy = random.uniform(0.4, 0.74)
    for item in items:
        item["repair_time"] *= busy / load if item["shop"] == "First" else 1
    target = round(random.uniform(0.85, 0.97), 3)
    return workbook | {"Settings": [{"setting": "target_availability", "value": target}]}


def with_floors(seed):
    """Two types of asset, an optional item, and floors of every kind. Odd seeds have two sites."""
    random, sites = np.random.default_rng([6, seed]), ["Main", "Out"][: 1 + seed % 2]
    items = [
        {"item": name, "unit_cost": int(random.integers(10, 60) * 10)}
        | {"demand_rate": random.uniform(0.04, 0.15), "repair_time": random.uniform(3, 8)}
        for name in ("Both", "Own", "Cabin")
    ]
    items[2] |= {"needed": 0, "min_fill_rate": round(random.uniform(0.7, 0.95), 2)}
    if seed % 3 == 0:
        items[0]["min_fill_rate"] = round(random.uniform(0.6, 0.95), 2)

    def floor():
        return round(random.uniform(0.9, 0.99), 3) if random.random() < 0.4 else None

    workbook = {
        "Items": items,
        "Sites": [{"site": "Main", "min_availability": floor()}]
        + [
            {"site": s, "parent": "Main", "ship_time": 2, "min_availability": floor()}
            for s in sites[1:]
        ],
        "Assets": [
            {"asset_type": kind, "site": site, "assets": int(random.integers(2, 7))}
            | {"min_availability": floor()}
            for kind in ("Large", "Small")
            for site in sites
        ]
        + [{"asset_type": "Small", "min_availability": round(random.uniform(0.9, 0.98), 3)}],
        "Fitted": [{"item": "Own", "asset_type": "Small", "quantity": 1}],
    }
    if seed // 2 % 2:
        for item in items:
            item["shop"] = "Shop"
        workbook["Shops"] = [{"shop": "Shop", "site": "Main", "servers": 3}]
    return workbook


def cheapest(fleet, ceiling, **options):
    """The least cost of the goal, over every stock up to `ceiling` and every ranking allowed."""
    best = np.inf
    for problem, model in _models(fleet, options):
        for cost, _ in _enumerate(problem, model, min(best, ceiling) + 1e-6):
            best = min(best, cost)
    return best


def highest(fleet, budget, **options):
    """The best availability for a budget, likewise."""
    best = -np.inf
    for problem, model in _models(fleet, options | {"budget": budget}):
        for _, level in _enumerate(problem, model, budget + 1e-6, best):
            best = max(best, level)
    return best


def _models(fleet, options):
    fleet, problem = pose(fleet, Options(**options).for_fleet(fleet))
    shops, fleets = problem.shops, [fleet]
    if fleet.shops and fleet.shops[0].has_priorities and not options.get("keep_priorities"):
        members, fleets = shops.members[0], []
        for rank in assignments(len(members), fleet.shops[0].ranks, 1000):
            priority = fleet.priority.copy()
            priority[shops.network.item[members], shops.network.site[members]] = rank
            fleets.append(replace(fleet, priority=priority))
    return [(problem, Model(ranked, shops, problem.goal.measure)) for ranked in fleets]


def _enumerate(problem, model, ceiling, to_beat=-np.inf):
    """Depth first over every stock: the cost and level of ever better plans.

    A branch ends when all the money left could not save it. Where stock changes a queue, more can
    hurt a little, so there it must fall short by a clear margin.
    """
    goal, limits, item = problem.goal, problem.limits, problem.network.item
    unit_cost, margin = model.fleet.unit_cost[item], 0.002 * model.batched
    order = np.argsort(-unit_cost)

    def visit(stock, depth):
        nonlocal ceiling, to_beat
        cost, done = unit_cost @ stock + limits.fixed_cost, depth == len(order)
        if cost > ceiling:
            return
        fullest = stock.copy()
        fullest[order[depth:]] += ((ceiling - cost) // unit_cost[order[depth:]]).astype(int)
        found = model.evaluate(fullest)
        miss = goal.miss(found.level, found.floor_level, 0) + max(to_beat - found.level, 0)
        total = np.bincount(item, fullest, len(limits.least))
        if miss > (0 if done else margin) or (total < limits.least).any():
            return
        if not done:
            for more in range(fullest[order[depth]] - stock[order[depth]] + 1):
                yield from visit(stock + more * (np.arange(len(stock)) == order[depth]), depth + 1)
        elif (total <= limits.most).all():
            ceiling, to_beat = (ceiling, found.level) if goal.has_budget else (cost - 1e-6, to_beat)
            yield cost, found.level

    return visit(limits.lowest, 0)

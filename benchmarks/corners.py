"""Seeded, made-up one-shop workbooks in the corners where the model is least accurate."""

from itertools import product

import numpy as np

from benchmarks import draw
from metric.fleet.flow import flow
from rotable.workbook import load


def hard_shop(seed):
    """The corner where correlation is most of the answer.

    One small shop 80% to 92% busy, repair times 30 times apart, 2 to 25 assets, a target of 90%.
    """
    random = np.random.default_rng([9, seed])
    count, servers = draw.pick(random, [5, 6, 8, 12]), draw.pick(random, [1, 1, 2, 3, 6])
    times = np.r_[1, 30, np.exp(random.uniform(0, np.log(30), count - 2))]
    rates = random.lognormal(0, 0.7, count) / times ** draw.pick(random, [0, 1])
    rates *= servers * random.uniform(0.8, draw.BUSIEST) / (rates @ times)
    items = [
        {"item": f"P{index:02}", "unit_cost": draw.price(random, 1000), "shop": "Shop"}
        | {"demand_rate": rates[index], "repair_time": times[index]}
        for index in range(count)
    ]
    shops = [{"shop": "Shop", "servers": servers} | draw.discipline(random, seed)]
    settings = draw.settings(0.9, assets=draw.pick(random, [2, 4, 10, 25]))
    return {"Settings": settings, "Items": items, "Shops": shops}


def shared_shop(seed):
    """Assemblies and their own parts, all in one small shop that is 80% to 92% busy.

    4 to 15 assets, and a target of 85% or 90%.
    """
    random = np.random.default_rng([11, seed])
    assemblies, parts = int(random.integers(2, 6)), int(random.integers(2, 6))
    items = [
        {"item": f"A{index}", "unit_cost": draw.price(random, 12_000), "shop": "Shop"}
        | {"repair_time": draw.days(random, 6, 0.6), "failure_rate": random.lognormal(-5, 0.6)}
        for index in range(assemblies)
    ]
    held = {}
    for index in range(parts):
        items.append(
            {"item": f"B{index}", "unit_cost": draw.price(random, 3000), "shop": "Shop"}
            | {"repair_time": draw.days(random, 6, 0.6)}
        )
        for parent in random.choice(assemblies, 2 if random.random() < 0.3 else 1, replace=False):
            held.setdefault(f"A{parent}", []).append(f"B{index}")
    structure = [
        {"parent": parent, "item": part, "cause_share": share}
        for parent, own in held.items()
        for part, share in zip(own, draw.cause_shares(random, len(own)), strict=True)
    ]
    servers, target = draw.pick(random, [1, 1, 2, 3, 5]), draw.pick(random, [0.85, 0.9, 0.9])
    settings = draw.settings(target, assets=draw.pick(random, [4, 4, 8, 15]))
    shop = {"shop": "Shop"} | draw.discipline(random, seed)
    return _busy(random, settings, items, structure, shop, servers)


def deep_shop(seed):
    """Three indentures, of which the top and the bottom share one shop that is 80% to 92% busy.

    8 or 15 assets, and a target of 90%.
    """
    random = np.random.default_rng([13, seed])
    items = [
        {"item": f"{level}{index}", "unit_cost": draw.price(random, price)}
        | {"repair_time": draw.days(random, 8, 0.6)}
        | ({"shop": "Shop"} if level != "B" or random.random() < 0.4 else {})
        | ({"failure_rate": random.lognormal(-5, 0.6)} if level == "A" else {})
        for level, price in (("A", 12_000), ("B", 5000), ("C", 2000))
        for index in range(2)
    ]
    structure = []
    for (upper, lower), index in product(("AB", "BC"), range(2)):
        own = draw.pick(random, [[index], [0, 1]])
        structure += [
            {"parent": f"{upper}{index}", "item": f"{lower}{part}", "cause_share": share}
            for part, share in zip(own, draw.cause_shares(random, len(own)), strict=True)
        ]
    settings = draw.settings(0.9, assets=draw.pick(random, [8, 15]))
    shop = {"shop": "Shop"} | draw.discipline(random, seed) | {"ranks": 2}
    return _busy(random, settings, items, structure, shop, draw.pick(random, [1, 2, 4, 8, 16]))


def _busy(random, settings, items, structure, shop, servers):
    """The workbook, with failure rates that keep `servers` 80% to 92% busy."""
    workbook = {"Settings": settings, "Items": items, "Structure": structure, "Shops": [shop]}
    work = flow(load(workbook)).load[0]
    draw.scale(items, "failure_rate", servers * random.uniform(0.8, draw.BUSIEST) / work)
    shop["servers"] = servers
    return workbook

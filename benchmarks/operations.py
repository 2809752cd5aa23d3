"""Seeded, made-up fleets with variable demand, asset types and operating rules.

Each starts from a fleet of `benchmarks.fleets`, with at most 24 items.
"""

from itertools import count

import numpy as np

from benchmarks import draw, fleets

_MOST_ITEMS = 24


def variable_demand(seed):
    """Bursts, uncertain rates or both, in turn; one site and networks alternate."""
    random = np.random.default_rng([21, seed])
    workbook = _small(fleets.network if seed % 2 else fleets.one_site, seed)
    _vary_demand(random, workbook, bursts=seed % 3 != 1, uncertain=seed % 3 != 0)
    return workbook


def mixed_fleet(seed):
    """Two or three types on a network, with optional items; grace times and floors in turn."""
    random = np.random.default_rng([22, seed])
    workbook = _small(fleets.network, seed)
    _add_types(random, workbook)
    fitted, target = _fitted(workbook), _target(workbook)
    for item in fitted[1:]:
        if random.random() < 0.15:
            item |= {"needed": 0, "min_fill_rate": draw.pick(random, [0.7, 0.85, 0.9])}
        elif seed % 2 and random.random() < 0.5:
            item["grace_time"] = draw.pick(random, [1, 3, 10])
    floor = {"min_availability": 1 - 0.8 * (1 - target)}
    if seed % 3 == 1:
        workbook["Assets"].append({"asset_type": workbook["Assets"][0]["asset_type"]} | floor)
    elif seed % 3 == 2:
        workbook["Assets"][-1] |= floor
    return workbook


def mixed_rules(seed):
    """The seed's last four bits choose the operating rules; bursts and the rest come by chance."""
    random = np.random.default_rng([23, seed])
    rules = 1 + seed % 15
    workbook = _small(fleets.network if rules & 4 or seed % 2 else fleets.one_site, seed, rules & 4)
    if rules & 1:
        workbook["Settings"].append({"setting": "idle_when_down", "value": "yes"})
    if rules & 2:
        share = draw.pick(random, [0.5, 1])
        for item in _fitted(workbook):
            item["cannibalise"] = "yes" if random.random() < share else "no"
    if rules & 4:
        for site in workbook["Sites"]:
            if site["site"].startswith("Base"):
                site |= {"pool": "Bases", "loan_time": draw.pick(random, [0, 0.25, 0.5])}
    if rules & 8:
        workbook["Shops"][0]["discipline"] = "by-need"
    _vary_demand(random, workbook, bursts=random.random() < 0.3, uncertain=random.random() < 0.25)
    if "Sites" in workbook and random.random() < 0.3:
        _add_types(random, workbook)
    return workbook


def _small(make, seed, bases=False):
    for attempt in count():
        workbook = make(seed + 1000 * attempt)
        if len(workbook["Items"]) <= _MOST_ITEMS and not (bases and len(workbook["Sites"]) < 3):
            return workbook


def _fitted(workbook):
    return [item for item in workbook["Items"] if {"failure_rate", "demand_rate"} & set(item)]


def _target(workbook):
    return next(row["value"] for row in workbook["Settings"] if "target" in row["setting"])


def _vary_demand(random, workbook, bursts, uncertain):
    for item in _fitted(workbook):
        if bursts:
            item["vmr"] = draw.pick(random, [1, 1.5, 2, 3])
        if uncertain:
            item["rate_cv"] = draw.pick(random, [0.1, 0.2, 0.35, 0.5])


def _add_types(random, workbook):
    """Split each site's assets among the types. A type may lack an item, or break it less."""
    types = ["Long", "Short", "Cargo"][: random.integers(2, 4)]
    rows = []
    for site in workbook["Sites"]:
        counts = random.multinomial(site.pop("assets", 0), [1 / len(types)] * len(types))
        rows += [
            {"asset_type": name, "site": site["site"], "assets": int(assets)}
            for name, assets in zip(types, counts, strict=True)
            if assets
        ]
    workbook["Assets"], types = rows, sorted({row["asset_type"] for row in rows})
    workbook["Fitted"] = [
        {"asset_type": name, "item": item["item"]}
        | {"failure_rate": item["failure_rate"] * random.uniform(0.7, 1)}
        for item in _fitted(workbook)[1:]
        if random.random() < 0.5
        for name in random.choice(types, random.integers(1, len(types) + 1), replace=False).tolist()
    ]

"""Seeded, made-up workbooks for the accuracy studies and the property tests.

Each generator returns {sheet: list of rows}, for `rotable.workbook.load`. Times are in days, and
nothing is in stock.
"""

import math

import numpy as np

from benchmarks import draw
from metric.fleet.flow import flow
from rotable.workbook import load


def one_site(seed):
    """One site with 2 to 40 items. The first shop's discipline cycles with the seed."""
    random = np.random.default_rng([1, seed])
    count = round(draw.log_uniform(random, 2, 40))
    spread = draw.log_uniform(random, 2, 30)
    items = [
        {
            "item": f"P{index + 1:02}",
            "unit_cost": draw.price(random, 5000),
            "demand_rate": random.lognormal(0, 0.8),
            "repair_time": draw.log_uniform(random, 2, 2 * spread),
        }
        for index in range(count)
    ]
    draw.vary_repair_times(random, items)
    shops = [
        {"shop": f"Shop {index + 1}", "servers": round(draw.log_uniform(random, 1, 20))}
        | draw.discipline(random, seed if index == 0 else None)
        for index in range(random.integers(1, min(3, count // 2) + 1))
    ]
    for index, item in enumerate(items):
        if index < 2 * len(shops):
            item["shop"] = shops[index // 2]["shop"]
        elif random.random() < 0.85:
            item["shop"] = draw.pick(random, shops)["shop"]
        if random.random() < 0.2:
            item |= draw.scrap(random)

    def work(item):
        return item["demand_rate"] * item["repair_time"] * (1 - item.get("scrap_share", 0))

    for shop in shops:
        own = [item for item in items if item.get("shop") == shop["shop"]]
        scale = shop["servers"] * random.uniform(0.5, draw.BUSIEST) / sum(map(work, own))
        draw.scale(own, "demand_rate", scale)
    for item in items:
        if "shop" not in item:
            item["demand_rate"] = random.uniform(0.1, 1.5) / item["repair_time"]

    # With no redundancy in the busiest item and few assets to the pipeline, spares are needed.
    for item in sorted(items, key=work)[:-1]:
        item |= draw.fit(random)
    pipeline = sum(work(item) for item in items if "needed" not in item)
    assets = int(np.clip(pipeline * random.uniform(1, 3.5), 3, 60))
    return {
        "Settings": draw.settings(draw.target(random), assets=assets),
        "Items": items,
        "Shops": shops,
    }


def network(seed, fewest=6, most=60):
    """Up to 8 sites, and from `fewest` to `most` items.

    Every 9 seeds cover one to three echelons (`1 + seed % 3`) with one to three indentures
    (`1 + seed // 3 % 3`), and every 27 cover those with each discipline in the depot's first shop.
    """
    random = np.random.default_rng([2, seed])
    sites = _sites(random, echelons=1 + seed % 3)
    count = round(draw.log_uniform(random, fewest, most))
    items, structure = _parts(random, count, indentures=1 + seed // 3 % 3)
    draw.vary_repair_times(random, items)
    first = seed + seed // 3 + seed // 9
    shops = [
        {"shop": f"Shop {index + 1}", "site": "Depot"}
        | draw.discipline(random, first if index == 0 else None)
        for index in range(random.integers(1, 4))
    ]
    for index, item in enumerate(items):
        if index < 2 * len(shops):
            item["shop"] = shops[index % len(shops)]["shop"]
        elif random.random() < 0.85:
            item["shop"] = draw.pick(random, shops)["shop"]
        if random.random() < 0.3:
            item |= draw.scrap(random)
    local_shops, repairs = _local_repairs(random, sites[1:], items)
    sheets = {
        "Settings": draw.settings(draw.target(random)),
        "Items": items,
        "Sites": sites,
        "Shops": shops + local_shops,
        "Repairs": repairs,
        "Structure": structure,
    }
    workbook = {name: rows for name, rows in sheets.items() if rows}
    _size_network(random, workbook)
    return workbook


def large(items, seed=0):
    """A depot and 20 bases, with `items` (rounded up to threes) in families of an assembly and
    two sub-assemblies, and preemptive shops at every site.

    At 10,000 items it is like samples/network-10k.xlsx. As from samples/network-1k.xlsx to that,
    failures and depot shops grow as the square root of the items, and assets a little slower.
    """
    random = np.random.default_rng([3, seed])
    families = math.ceil(items / 3)
    sites = [{"site": "Depot"}]
    growth = items / 10_000
    fewest, most = (math.ceil(assets * growth**0.4) for assets in (5, 16))
    sites += [_site(random, f"Base {n + 1}", "Depot", fewest, most) for n in range(20)]
    assets = sum(site.get("assets", 0) for site in sites)
    depot_load = np.zeros(math.ceil(20 * growth**0.5))
    median_rate = 7 * growth**0.5 / (families * assets)
    line_load = 0.0
    rows, repairs = [], []
    for family in range(families):
        name, price = f"{family + 1:0{len(str(families))}}", draw.price(random, 13_000)
        quantity = draw.pick(random, [1, 1, 1, 2, 4])
        rate = float(f"{random.lognormal(0, 0.8) * median_rate:.3g}")
        demand, time, share = rate * quantity * assets, draw.days(random, 7.4), 0.0
        if family % 2 == 0:
            share, line_time = draw.pick(random, [0.3, 0.5, 0.7]), draw.days(random, 2.5)
            line_load += rate * quantity * share * line_time
            repairs.append(
                {"item": f"LRU-{name}", "site": "*", "share": share}
                | {"shop": "Line shop", "repair_time": line_time}
            )
        shop = family % depot_load.size
        depot_load[shop] += demand * (1 - share) * 0.98 * time
        rows.append(
            {"item": f"LRU-{name}", "unit_cost": price, "quantity": quantity}
            | {"failure_rate": rate, "repair_time": time, "shop": f"Shop {shop + 1}"}
            | {"scrap_share": 0.02, "lead_time": int(random.integers(60, 150))}
        )
        for index, cause in enumerate(draw.cause_shares(random, 2)):
            shop, time = int(random.integers(depot_load.size)), draw.days(random, 6.1)
            depot_load[shop] += demand * (share + (1 - share) * 0.98) * cause * time
            rows.append(
                {"item": f"SRU-{name}-{index + 1}", "unit_cost": draw.price(random, price / 6, 0.5)}
                | {"repair_time": time, "shop": f"Shop {shop + 1}"}
                | {"parent": f"LRU-{name}", "cause_share": cause}
            )
    loads = [(f"Shop {n + 1}", "Depot", work) for n, work in enumerate(depot_load)]
    loads += [("Line shop", site["site"], line_load * site["assets"]) for site in sites[1:]]
    shops = [
        {"shop": shop, "site": site, "servers": int(work / 0.86) + 1, "discipline": "preemptive"}
        for shop, site, work in loads
    ]
    sheets = {"Items": rows, "Sites": sites, "Shops": shops, "Repairs": repairs}
    return {"Settings": draw.settings(0.95)} | sheets


def _sites(random, echelons):
    sites = [{"site": "Depot"}]
    if echelons == 1 or random.random() < 0.25:
        sites[0]["assets"] = int(random.integers(4, 25))
    suppliers = ["Depot"]
    if echelons == 3:
        suppliers = [f"Hub {n + 1}" for n in range(random.integers(1, 3))]
        sites += [_site(random, hub, "Depot", 0, draw.pick(random, [0, 8])) for hub in suppliers]
    if echelons > 1:
        for n in range(random.integers(2, 6)):
            sites.append(_site(random, f"Base {n + 1}", suppliers[n % len(suppliers)], 3, 16))
    return sites


def _site(random, name, parent, fewest, most):
    return {
        "site": name,
        "parent": parent,
        "assets": int(random.integers(fewest, most + 1)),
        "ship_time": int(random.integers(1, 5)),
        "return_time": int(random.integers(0, 5)),
    }


def _parts(random, count, indentures):
    """The rows of Items and Structure. Some parts are common to two assemblies."""
    sizes = 2 + random.multinomial(count - 2 * indentures, [1 / indentures] * indentures)
    items, structure, above = [], [], []
    for level, size in enumerate(sizes):
        rows = [
            {
                "item": f"{'ABC'[level]}{index + 1:02}",
                "unit_cost": draw.price(random, 12_000 / 4**level),
                "repair_time": draw.days(random, 9 - level, 0.6),
            }
            for index in range(size)
        ]
        held = {}
        for index, row in enumerate(rows):
            if level == 0:
                row |= {"failure_rate": random.lognormal(-7, 0.7)} | (
                    draw.fit(random) if index else {}
                )
                continue
            common = index == 0 or random.random() < 0.2
            for parent in random.choice(len(above), 2 if common else 1, replace=False):
                held.setdefault(above[parent]["item"], []).append(row["item"])
        for parent, parts in held.items():
            for part, share in zip(parts, draw.cause_shares(random, len(parts)), strict=True):
                structure.append({"parent": parent, "item": part, "cause_share": share})
        items += rows
        above = rows
    return items, structure


def _local_repairs(random, sites, items):
    """The rows of Shops and Repairs for the sites below the depot."""
    shops, repairs = [], []
    repairable = [item for item in items if random.random() < 0.55]
    for site in sites:
        if not repairable or random.random() < 0.2:
            continue
        place = {"site": site["site"]}
        if random.random() < 0.7:
            place["shop"] = "Local shop"
            shops.append(place | draw.discipline(random))
        for item in repairable:
            time = item["repair_time"] * random.uniform(0.3, 0.8)
            share = draw.pick(random, [0.2, 0.35, 0.5, 0.7])
            repairs.append(place | {"item": item["item"], "share": share, "repair_time": time})
    return shops, repairs


def _size_network(random, workbook):
    """Scale the failures until spares are needed, then staff each shop to be busy."""
    fleet = load(workbook)
    rates = flow(fleet)
    pipeline = (rates.repairs * fleet.repair_time + rates.in_transit).sum(axis=1)
    grounding = fleet.fitted & (fleet.needed == fleet.quantity)
    scale = random.uniform(0.35, 1.2) * fleet.assets.sum() / pipeline[grounding].sum()
    scale = min(scale, 2.5 * fleet.assets.sum() / pipeline.sum())
    draw.scale(workbook["Items"], "failure_rate", scale)
    loads = {
        (shop.name, fleet.sites[shop.site]): work * scale
        for shop, work in zip(fleet.shops, rates.load, strict=True)
    }
    for index, shop in enumerate(workbook["Shops"]):
        work = loads[shop["shop"], shop["site"]]
        busy = random.uniform(0.8 if index == 0 else 0.5, draw.BUSIEST)
        shop["servers"] = max(1, round(work / busy))
        own = [
            row
            for row in workbook["Items"] + workbook.get("Repairs", [])
            if (row.get("shop"), row.get("site", "Depot")) == (shop["shop"], shop["site"])
        ]
        # A shop with little to do stays quiet: its repair times are not stretched without end.
        draw.scale(own, "repair_time", busy * shop["servers"] / max(work, busy / 3))

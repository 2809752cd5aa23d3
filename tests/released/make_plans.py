"""Export three plans, and record their figures. Every fleet here is made up.

Run it with the Python of a *released* Rotable, from an empty folder, and keep what it writes in
`plans/COMMIT/`. Never remake a release's files with a later version: they stand for what is on
users' disks.
"""

import json
from pathlib import Path

import rotable


def sheet(header, *rows):
    return [dict(zip(header.split(","), row, strict=True)) for row in rows]


def settings(**values):
    return sheet("setting,value", *values.items())


ONE_SITE = {
    "Settings": settings(assets=12, operating_hours_per_year=5000, currency="EUR"),
    "Items": sheet(
        "item,unit_cost,quantity,needed,mtbf (h),repair_time (days),shop,stock,Supplier",
        ("00731", 48000, 2, 2, 9000, 12, "Workshop", 1, "North yard"),
        ("FP-22", 7500, 4, 3, 6000, 5, "Workshop", 2, "=1+1"),
        ("CH-31", 3200, 12, 12, 20000, 7, "Workshop", 2, None),
        ("GV-40", 12500, 2, 2, 12000, 6, "Workshop", 0, None),
        ("NA", 900, 1, 1, 30000, 2, "Workshop", 0, None),
        ("RD-55", 21000, 1, 1, 8000, 30, None, 1, "South yard"),
    ),
    "Shops": sheet("shop,servers,discipline,server_cost", ("Workshop", 2, "preemptive", 9000)),
}

NETWORK = {
    "Settings": settings(time_unit="week"),
    "Items": sheet(
        "item,unit_cost,demand_rate,repair_time,shop,scrap_share,lead_time,parent,cause_share",
        ("Gearbox", 40000, 0.6, 2, "Bench", 0.05, 20, None, None),
        ("Pump", 6000, 1.2, 0.8, "Bench", 0, 0, None, None),
        ("Radio", 9000, 0.5, 4, None, 0, 0, None, None),
        ("Bearing", 1500, None, 3, None, 0, 0, "Gearbox", 0.6),
    ),
    "Sites": sheet(
        "site,parent,assets,ship_time,return_time,min_availability",
        ("Depot", None, 0, None, None, None),
        ("North", "Depot", 10, 0.5, 0.5, None),
        ("South", "Depot", 5, 1, 1, 0.95),
    ),
    "Shops": sheet("shop,servers,discipline", ("Bench", 3, "non-preemptive")),
    "Repairs": sheet("item,site,share", ("Pump", "*", 0.3)),
}

# The user's own names, which later releases gave a meaning. Most hold what would be valid there.
OWN_NAMES = {
    "Settings": settings(vmr=3, idle_when_down="yes", cannibalise="yes", learn_rates="yes"),
    "Items": sheet(
        "item,unit_cost,demand_rate,repair_time,vmr,rate_cv,cannibalise,grace_time,min_fill_rate,"
        "replaced_by,asset_types,Level,Position,2024-01,2024-02",
        ("Pump", 6000, 0.2, 20, 4, 0.5, "yes", 10, 0.99, None, "Jet", 1, "Left", 3, 9),
        ("Valve", 800, 0.1, 15, 2, 0.3, "no", 3, 0.9, "Pump", "Prop", 2, "Right", 0, 7),
        ("Radio", 9000, 0.05, 30, 1, 0.1, "yes", 0, 0.8, None, "Jet", 1, "Left", 1, 2),
    ),
    "Sites": sheet(
        "site,parent,assets,ship_time,pool,loan_time",
        ("Depot", None, 0, None, None, None),
        ("North", "Depot", 8, 5, "Coast", 0.5),
        ("South", "Depot", 4, 5, "Coast", 0.5),
    ),
    "History": sheet("revision,note", ("A", "First issue"), ("B", "New prices")),
    "Removals": sheet("item,date,quantity", ("Pump", "2024-01-05", 40), ("Radio", "2024-03-20", 9)),
    "Exposure": sheet("date,assets", ("2024-01-01", 6), ("2024-02-01", 12)),
    "Assets": sheet("asset_type,site,assets", ("Jet", "North", 8), ("Prop", "South", 4)),
    "Fitted": sheet("asset_type,item,quantity", ("Jet", "Pump", 3), ("Prop", "Radio", 2)),
    "Floors": sheet("Floor on,Use", ("Hangar 1", "Stores"), ("Hangar 2", "Workshop")),
}

if __name__ == "__main__":
    figures = {}
    for name, book in {"one-site": ONE_SITE, "network": NETWORK, "own-names": OWN_NAMES}.items():
        plan = rotable.optimize(rotable.load(book), target=0.95, servers=name == "one-site")
        plan.to_excel(f"{name}.xlsx")
        found = rotable.evaluate(rotable.load(f"{name}.xlsx")).to_dict()
        figures[name] = {key: found[key] for key in ("cost", "availability", "fill_rate")} | {
            "stock": [f"{r['item']} at {r['site']}: {r['stock']}" for r in found["stock"]],
            "priority": [row["priority"] for row in found["stock"]],
            "servers": [row["servers"] for row in found["shops"]],
        }
    Path("figures.json").write_text(json.dumps(figures, indent=1) + "\n", encoding="utf-8")

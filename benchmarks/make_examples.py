"""Write the two example workbooks that have a history. Every figure in them is made up.

python benchmarks/make_examples.py [FOLDER]
"""

import datetime
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from rotable.workbook.styling import Field, new_workbook

Row = dict[str, object]

START, END = datetime.date(2021, 1, 1), datetime.date(2024, 12, 31)
DAYS = (END - START).days + 1
NO_GO = [
    "Fuel pump",
    "Starter generator",
    "Hydraulic pump",
    "Brake unit",
    "Main wheel",
    "Nose wheel",
    "Air data computer",
    "Flap actuator",
    "Fuel control unit",
    "Battery",
    "Steering actuator",
    "Ignition exciter",
    "Fire bottle",
    "Attitude reference unit",
    "Spoiler actuator",
    "Oil cooler",
]
GO_IF = [
    "Bleed valve",
    "Weather radar",
    "VHF radio",
    "Transponder",
    "Air cycle machine",
    "Outflow valve",
    "Display unit",
    "Radio altimeter",
    "Anti-ice valve",
    "Cabin fan",
    "Landing light",
    "Voice recorder",
    "Wiper motor",
    "Autopilot servo",
]
GO = [
    "Coffee maker",
    "Galley oven",
    "Water heater",
    "Seat actuator",
    "Cabin handset",
    "Reading light unit",
]


def removals(rng: np.random.Generator, per_year: float, burst: float = 1) -> list[tuple[int, int]]:
    """The day and the size of each burst, whose mean size is `burst`."""
    days = rng.integers(DAYS, size=rng.poisson(per_year / burst * DAYS / 365))
    return [(int(day), int(rng.geometric(1 / burst))) for day in np.unique(days)]


def price(rng: np.random.Generator, typical: float) -> int:
    return int(round(typical * rng.lognormal(0, 0.7), -2)) + 100


def date(day: int) -> datetime.date:
    return START + datetime.timedelta(days=day)


def settings(**values: object) -> list[Row]:
    values = {"time_unit": "day", "currency": "USD", **values}
    values |= {"history_from": START, "history_to": END}
    return [{"setting": name, "value": value} for name, value in values.items()]


def removal_log() -> dict[str, list[Row]]:
    """Twelve aircraft, whose parts go to vendors. Every fourth part fails in bursts."""
    rng = np.random.default_rng(1)
    items: list[Row] = []
    log: list[Row] = []
    for index, name in enumerate(NO_GO + GO_IF + GO):
        number = f"RL-{101 + index}"
        items.append(
            {
                "item": number,
                "description": name,
                "unit_cost": price(rng, 2000 if name in GO else 8000),
                "quantity": int(rng.choice([1, 2, 2, 4])),
                "repair_time": int(rng.integers(20, 50)),
            }
        )
        per_year, burst = 5 * rng.lognormal(0, 0.9), 2.0 if index % 4 == 3 else 1.0
        for day, units in removals(rng, per_year, burst):
            logged = "RL-100" if index == 0 and day < DAYS / 2 else number
            log.append({"item": logged, "date": date(day), "quantity": units})
    items.append(
        items[0]
        | {"item": "RL-100", "description": "Fuel pump, old standard", "replaced_by": "RL-101"}
    )
    return {
        "Settings": settings(assets=12, target_availability=0.95),
        "Items": items,
        "Removals": sorted(log, key=lambda row: str(row["date"])),
    }


def airline() -> dict[str, list[Row]]:
    """Two types at a main base and two outstations. About half of the parts are on both."""
    rng = np.random.default_rng(2)
    fleet = {("Jet", "Main base"): 10, ("Jet", "North"): 4}
    fleet |= {("Turboprop", "Main base"): 4, ("Turboprop", "North"): 2, ("Turboprop", "Island"): 4}
    hours = {"Jet": 3000, "Turboprop": 2200}
    items: list[Row] = []
    fitted: list[Row] = []
    log: list[Row] = []
    for index, name in enumerate(NO_GO + GO_IF + GO):
        number = f"AL-{101 + index}"
        item: Row = {
            "item": number,
            "description": name,
            "unit_cost": price(rng, 3000 if name in GO else 14000),
            "repair_time": int(rng.integers(20, 45)),
            "essentiality code": "go" if name in GO else "go-if" if name in GO_IF else "no-go",
        }
        if name in GO_IF:
            item["grace_time"] = int(rng.choice([3, 10]))
        if name in GO:
            item |= {"needed": 0, "min_fill_rate": 0.85}
        items.append(item)
        types = [["Jet"], list(hours), ["Turboprop"], list(hours)][index % 4]
        quantity = {kind: int(rng.choice([1, 2, 2, 4])) for kind in types}
        fitted += [
            {"asset_type": kind, "item": number, "quantity": quantity[kind]} for kind in types
        ]
        mtbf = 14000 * rng.lognormal(0, 0.6)
        for (kind, site), assets in fleet.items():
            per_year = assets * hours[kind] * quantity.get(kind, 0) / mtbf
            log += [
                {"item": number, "date": date(day), "site": site, "asset type": kind}
                for day, _ in removals(rng, per_year)
            ]
    assets_rows: list[Row] = [
        {
            "asset_type": kind,
            "site": site,
            "assets": assets,
            "operating_hours_per_year": hours[kind],
        }
        for (kind, site), assets in fleet.items()
    ]
    outstation = {"parent": "Main base", "return_time": 2}
    return {
        "Settings": settings(target_availability=0.97),
        "Items": items,
        "Sites": [
            {"site": "Main base"},
            {"site": "North", **outstation, "ship_time": 1},
            {"site": "Island", **outstation, "ship_time": 2},
        ],
        "Assets": [*assets_rows, {"asset_type": "Turboprop", "min_availability": 0.965}],
        "Fitted": fitted,
        "Removals": sorted(log, key=lambda row: str(row["date"])),
    }


def write(path: Path, sheets: Mapping[str, Sequence[Row]]) -> None:
    with new_workbook(path) as book:
        book.workbook.set_properties({"created": datetime.datetime(2025, 1, 1)})
        for name, rows in sheets.items():
            headers = dict.fromkeys(header for row in rows for header in row)
            fields = [Field(header, [row.get(header) for row in rows]) for header in headers]
            book.add_table(name, fields)
        book.add_rows(
            "About", [["Every figure in this workbook is made up, and so is its history."]]
        )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "data"
    write(folder / "removal-log.xlsx", removal_log())
    write(folder / "airline.xlsx", airline())

"""Seeded properties: any form of a fleet reads back equal, and junk never gives a traceback."""

import datetime
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metric.errors import InputError
from metric.fleet.flow import flow
from rotable.workbook import load
from rotable.workbook.schema import TABLES
from tests.rotable.workbook.books import (
    FIXTURES,
    as_rows,
    assert_same_fleet,
    write_csv,
    write_ods,
    write_xlsx,
)
from tests.rotable.workbook.xlsb_writer import write_xlsb

# Another header for a column, and the factor from our figure to the one under it.
DISGUISES = {
    "item": [("P/N", None), ("Part Number", None), ("SKU", None)],
    "unit_cost": [("Unit Price", 1), ("Cost (EUR)", 1), ("Price [k€]", 0.001)],
    "quantity": [("QPA", 1)],
    "mtbf": [("MTBUR [FH]", 24), ("MTBF (days)", 1)],
    "demand_rate": [("Demand per year", 365)],
    "failure_rate": [("Failures per million hours", 1e6 / 24)],
    "repair_time": [("TAT [days]", 1), ("turn_time_hours", 24)],
    "lead_time": [("Lead time (weeks)", 1 / 7)],
    "stock": [("On hand", 1)],
    "assets": [("Number of aircraft", 1)],
    "ship_time": [("Shipping time (h)", 24)],
}


def random_workbook(chance):
    def some(value):
        return value if chance.random() < 0.6 else None

    def figure(low, high):
        return round(chance.uniform(low, high), 2)

    names = chance.sample(
        ["00731", "NA", "4E12", "731", "A-1", "Pompe à eau", "1.50", "a;b,c"], chance.randint(3, 8)
    )
    rates = {"mtbf": (200, 3000), "demand_rate": (0.01, 0.2), "failure_rate": (0.01, 0.02)}
    items = [
        {
            "item": name,
            "unit_cost": figure(10, 90_000),
            "repair_time": figure(1, 30),
            "quantity": some(chance.randint(1, 4)),
            "shop": some("Depot shop"),
            "scrap_share": some(figure(0, 0.3)),
            "lead_time": figure(10, 200),
            "stock": some(chance.randint(0, 5)),
        }
        for name in names
    ]
    for item in items[:-1]:
        column = chance.choice(list(rates))
        item[column] = figure(*rates[column])
    bases = [f"Base {number}" for number in range(1, chance.randint(2, 4))]
    return {
        "Settings": [
            {"setting": "time_unit", "value": "day"},
            {"setting": "usage", "value": figure(0.1, 1)},
        ],
        "Items": items,
        "Sites": [{"site": "Depot"}]
        + [
            {
                "site": base,
                "parent": "Depot",
                "assets": chance.randint(1, 30),
                "ship_time": figure(0, 9),
            }
            for base in bases
        ],
        "Shops": [
            {"shop": "Depot shop", "servers": 30, "discipline": "preemptive"},
            {"shop": "Line", "site": "*", "servers": 2},
        ],
        "Repairs": [
            {
                "item": name,
                "site": chance.choice(["*", *bases]),
                "share": figure(0, 1),
                "shop": some("Line"),
            }
            for name in names[:2]
        ],
        "Stock": [
            {"item": names[0], "site": base, "stock": chance.randint(0, 3), "priority": some(1)}
            for base in bases
        ],
        "Structure": [
            {"parent": name, "item": names[-1], "cause_share": figure(0, 1)} for name in names[:2]
        ],
    }


def disguised(records, chance, mark):
    """The table with other headers, order and units, a title, gaps, and numbers as text."""
    columns = []
    for header, *cells in zip(*as_rows(records), strict=True):
        name, factor = chance.choice([(header, 1), *DISGUISES.get(header, [])])
        percent = header.endswith("share") and chance.random() < 0.5
        for index, cell in enumerate(cells):
            if isinstance(cell, int | float):
                cells[index] = cell = cell * factor
                if mark and not isinstance(cell, int):
                    text = f"{cell * 100:.4f} %" if percent else f"{cell:,.14f}"
                    cells[index] = text if mark == "." else text.translate({44: ".", 46: ","})
        columns.append([chance.choice([name, name.upper(), f" {name}\u00a0"]), *cells])
    columns.append([None] * (len(records) + 1))
    if "setting" not in records[0]:
        chance.shuffle(columns)
    rows = [list(row) for row in zip(*columns, strict=True)]
    gap = [None] * len(columns)
    rows.insert(chance.randint(1, len(rows)), gap)
    return [["Made-up data", *gap[1:]], gap][: chance.randint(0, 2)] + rows


@pytest.mark.parametrize("form", ["xlsx", "xlsb", "ods", "csv", "frames"])
@pytest.mark.parametrize("seed", range(15))
def test_any_form_reads_back_equal(tmp_path, form, seed):
    chance = random.Random(f"{form} {seed}")
    workbook = random_workbook(chance)
    mark = chance.choice([".", ","] if form == "csv" else [None, ".", ","])
    sheets = {name: disguised(records, chance, mark) for name, records in workbook.items()}
    if form == "frames":
        source = {name: pd.DataFrame(rows, dtype=object) for name, rows in sheets.items()}
    elif form == "csv":
        source = tmp_path
        delimiter, encoding = (
            chance.choice(",;\t"),
            chance.choice(["utf-8-sig", "utf-16", "cp1252"]),
        )
        for name, rows in sheets.items():
            write_csv(tmp_path / f"{name}.csv", rows, delimiter, encoding)
    else:
        write = {"xlsx": write_xlsx, "xlsb": write_xlsb, "ods": write_ods}[form]
        source = write(tmp_path / f"fleet.{form}", sheets)
    fleet = load(source)
    assert_same_fleet(fleet, load(workbook))
    clean = {name: reading.clean for name, reading in fleet.source.sheets.items()}
    assert_same_fleet(load({"Settings": fleet.source.settings, **clean}), fleet)


JUNK = st.one_of(
    st.text(max_size=12),
    st.text("0123456789.,-e% $()[]*/hd", max_size=8),
    st.floats(),
    st.integers(),
    st.sampled_from(
        [
            None,
            True,
            "*",
            "#N/A",
            "Total",
            "Depot",
            "Base 1",
            "NA",
            "²",
            "٣",
            5e-324,
            1e15,
            10**400,
            datetime.date(2030, 1, 1),
            datetime.timedelta(-1),
            datetime.time(3),
            b"x",
            [1],
        ]
    ),
    st.sampled_from([column.name for sheet in TABLES for column in sheet.columns]),
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**6), JUNK)
def test_junk_in_one_cell_gives_a_sound_fleet_or_a_message(seed, junk):
    chance = random.Random(seed)
    sheets = {name: as_rows(records) for name, records in random_workbook(chance).items()}
    row = chance.choice(chance.choice(list(sheets.values())))
    row[chance.randrange(len(row))] = junk
    try:
        fleet = load(sheets)
    except InputError as error:
        assert error.problems and all(text.isprintable() for text in error.problems)
    else:
        demand = flow(fleet).demand
        assert np.isfinite(demand).all() and (demand >= 0).all()
        assert np.isfinite(fleet.cost) and (fleet.priority >= 1).all()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_damaged_bytes_give_a_fleet_or_a_message(tmp_path, kind):
    chance = random.Random(kind)
    original = (FIXTURES / f"messy.{kind}").read_bytes()
    path = tmp_path / f"a.{kind}"
    refused = 0
    for _ in range(60):
        content = bytearray(original)
        for _ in range(4):
            content[chance.randrange(len(content))] = chance.randrange(256)
        path.write_bytes(content)
        try:
            assert load(path).items
        except InputError:
            refused += 1
    assert refused

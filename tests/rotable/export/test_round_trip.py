"""An exported plan reads back as the plan, and loses nothing of the user's."""

import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rotable
from rotable.export import write_workbook
from rotable.results.tables import ranked
from rotable.workbook.exported import RESULT_SHEETS
from tests.rotable.plans import (
    ALWAYS_WRITTEN,
    changed,
    network,
    one_shop,
    optimised,
    records,
    sheets_of,
)
from tests.rotable.workbook.books import (
    FIXTURES,
    SAMPLES,
    as_rows,
    assert_same_fleet,
    book,
    parts,
    write_xlsx,
)

DATA = Path(__file__).parents[3] / "data"


@pytest.fixture
def export(tmp_path):
    """Export, check that it reads back and exports again unchanged, and give its sheets."""

    def checked(result):
        first, second = tmp_path / "first.xlsx", tmp_path / "second.xlsx"
        write_workbook(result, first)
        back, plan = rotable.load(first), result.fleet
        goal = {"target_availability": back.target_availability, "budget": back.budget}
        assert_same_fleet(
            *(replace(f, priority=f.priority * ranked(f), **goal) for f in (back, plan))
        )
        assert back.currency == plan.currency
        assert len(back.warnings) <= len(result.given.warnings), back.warnings
        again = changed(back)
        assert again.figures.availability == pytest.approx(result.figures.availability, abs=1e-9)
        assert back.cost == pytest.approx(plan.cost)
        write_workbook(again, second)
        sheets, repeated = sheets_of(first), sheets_of(second)
        assert list(sheets) == list(repeated)
        assert all(sheets[name] == repeated[name] for name in set(sheets) - set(RESULT_SHEETS))
        return sheets

    return checked


def restocked(source, **overrides):
    """With other stock than was given, and quicker than optimising."""
    given = rotable.load(source, **overrides)
    return changed(given, np.random.default_rng(0).integers(0, 3, given.stock.shape))


def saved(folder, source, **own):
    sheets = {name: as_rows(rows) for name, rows in source.items()}
    return write_xlsx(folder / "fleet.xlsx", sheets | own)


@pytest.mark.parametrize(
    "path",
    [
        *sorted(DATA.glob("*.xlsx")),
        *sorted(SAMPLES.glob("*.xlsx")),
        *sorted(FIXTURES.glob("messy.*")),
    ],
    ids=lambda path: path.name,
)
def test_examples_samples_and_messy_files(export, path):
    assets = 10 if path.stem == "messy" else None
    export(restocked(path, assets=assets))


@pytest.mark.parametrize("source", [one_shop, network])
@pytest.mark.parametrize("options", [{"target": 0.97}, {"budget": 4000}, {"target_fill_rate": 0.8}])
def test_optimised_plans(export, source, options):
    export(optimised(source(), **options))


def test_one_site_has_its_plan_in_items_alone(export):
    stock = [{"item": "p1", "stock": 9, "priority": 1, "Bin": "A7"}, {"item": "P2", "stock": 9}]
    result = optimised(one_shop(stock=5) | {"Stock": stock})
    sheets = export(result)
    items = records(sheets["Items"])
    assert [row["stock"] for row in items] == result.fleet.stock[:, 0].tolist()
    assert [row["priority"] for row in items] == result.fleet.priority[:, 0].tolist()
    assert records(sheets["Stock"]) == [{"item": "p1", "Bin": "A7"}]


def test_a_network_has_its_plan_in_stock_alone(export):
    stock = [
        {"item": "*", "site": "*", "stock": 4, "Bin": "any"},
        {"item": "p2", "site": "north", "stock": 1, "Bin": "N2"},
    ]
    given = rotable.load(network(items={"stock": 3, "priority": [2, 1, 2]}, Stock=stock))
    sheets = export(changed(given, [[0, 1, 0], [0, 0, 0], [0, 0, 0]]))
    assert not {"stock", "priority"} & set(sheets["Items"][0])
    assert sheets["Stock"][1:] == [
        ("P1", "Depot", 0, 2, None),
        ("P1", "North", 1, None, None),
        ("P2", "Depot", 0, 1, None),
        ("P2", "North", 0, None, "N2"),
        ("P3", "Depot", 0, 2, None),
        ("*", "*", None, None, "any"),
    ]


@pytest.mark.parametrize(
    ("added", "rows"),
    [
        ({}, [(None, 2, None), ("*", 1, None)]),
        ({0: 1, 1: 2, 2: 2}, [(None, 3, 1), ("*", 3, 2)]),
        ({2: 1}, [(None, 2, None), ("North", 1, None), ("South", 2, 1)]),
    ],
)
def test_a_star_shop_is_spelled_out_only_where_its_sites_differ(export, added, rows):
    shops = records(export(changed(rotable.load(network()), servers=added))["Shops"])
    assert [(row["site"], row["servers"], row.get("added_servers")) for row in shops] == rows


def test_a_named_shop_row_is_not_taken_for_the_star_row(export):
    source = network()
    source["Shops"].append({"shop": "LINE", "site": "north", "servers": 4, "Chief": "vacant"})
    shops = records(export(changed(rotable.load(source), servers={1: 1}))["Shops"])
    assert [(row["site"], row["servers"], row["Chief"]) for row in shops[1:]] == [
        ("*", 2, None),
        ("north", 4, "vacant"),
    ]


def test_an_overloaded_shop_reads_back_with_the_servers_bought(export):
    sheets = export(optimised(one_shop(shop={"servers": 1, "server_cost": 500}), servers=True))
    (shop,) = records(sheets["Shops"])
    assert shop["servers"] == shop["added_servers"] + 1 > 1


def test_overrides_are_written_in(export):
    rows = parts(without=["demand_rate"], Life=[900, 2000], MTBF=[1, 2], Priority=["High", "Low"])
    columns = {"Life": "mtbf (h)", "Priority": "ignore"}
    sheets = export(restocked(book(rows), assets=7, time_unit="week", columns=columns))
    assert {("assets", 7), ("time_unit", "week")} <= set(sheets["Settings"])
    assert [row["Priority (ignored)"] for row in records(sheets["Items"])] == ["High", "Low"]


def test_data_frames(export):
    frames = {name: pd.DataFrame(rows) for name, rows in network().items()}
    frames["Items"]["Checked"] = pd.to_datetime(["2024-05-01", None, "2024-06-02"])
    frames["Notes"] = pd.DataFrame({"note": ["one", "two"]})
    sheets = export(optimised(frames))
    assert records(sheets["Items"])[0]["Checked"] == datetime.datetime(2024, 5, 1)
    assert sheets["Notes"] == [("note",), ("one",), ("two",)]


def test_own_columns_do_not_take_the_place_of_ours(export):
    """Each of these was the user's own only because of a header that the export does not have."""
    own = {"On hand": 2, "Spares": 8, "TAT (days)": 5, "Time unit": "hours"}
    source = network(
        items={"without": ["repair_time", "demand_rate"], "Demand per day": 0.1, **own}
    )
    assert "Spares (ignored)" in export(restocked(source))["Items"][0]


@pytest.mark.parametrize(
    ("options", "goal"), [({"budget": 3000}, (None, 3000)), ({"target": 0.9}, (0.9, None))]
)
def test_settings_hold_the_plans_goal_alone(export, tmp_path, options, goal):
    source = one_shop({"Target": 0.8, "budget": 1, "Availability": 0.5, "Planner": "Stores"})
    source["Settings"][2]["why"] = "by contract"
    settings = export(optimised(source, **options))["Settings"]
    back = rotable.load(tmp_path / "first.xlsx")
    assert (back.target_availability, back.budget) == goal
    assert ("target_availability", goal[0], "by contract") in settings
    assert ("Planner", "Stores", None) in settings


@pytest.mark.parametrize(
    ("name", "value", "unit", "written"),
    [
        ("Flight hours per month", 200, "per month", ("operating_hours_per_year", 2400)),
        ("Budget", 50, "kEUR", ("budget", 50_000)),
        ("Usage (%)", 40, "%", ("usage", 0.4)),
    ],
)
def test_a_converted_setting_loses_the_unit_beside_it(export, name, value, unit, written):
    source = book(parts(without=["demand_rate"], failure_rate=0.02))
    source["Settings"].append({"setting": name, "value": value, "unit": unit})
    assert written in export(restocked(source))["Settings"]


def test_own_sheets_are_kept_even_under_a_result_sheets_name(export, tmp_path):
    own = {"Summary": [["Mine", 1]], "purchases": [["Action"], ["Ring"]], "Notes": [[], [None, 2]]}
    sheets = export(restocked(saved(tmp_path, one_shop(), **own)))
    assert sheets["Summary (yours)"] == [("Mine", 1)]
    assert sheets["purchases (yours)"] == [("Action",), ("Ring",)]
    assert sheets["Notes"] == [(None, None), (None, 2)]


def test_a_namesake_is_kept_from_a_dict_and_beside_an_earlier_one(export):
    own = {"Summary": [["New"]], "Summary (yours)": [["Old"]]}
    sheets = export(restocked(book(**own)))
    assert [rows for name, rows in sheets.items() if "(yours)" in name] == [[("New",)], [("Old",)]]


def test_a_parts_list_named_as_a_result_sheet_is_not_kept_twice(export, tmp_path):
    path = write_xlsx(tmp_path / "fleet.xlsx", {"Summary": as_rows(parts())})
    assert list(export(restocked(path, assets=3))) == [*ALWAYS_WRITTEN, "Settings", "Items"]


def test_a_plan_of_format_version_1_still_opens_to_its_figures():
    """The file must never be written again: it stands for those that users keep."""
    path = Path(__file__).parents[1] / "fixtures" / "plan-format-1.xlsx"
    sheets, fleet = sheets_of(path), rotable.load(path)
    assert ("format_version", 1) in sheets["Settings"]
    stated = {row[0]: row[1] for row in sheets["Summary"]}
    plan = rotable.evaluate(fleet)
    assert plan.cost == stated["Cost"]
    # VARI-METRIC is fixed for good, while a later model of the shops may be more accurate.
    assert plan.measures["ample_capacity"] == pytest.approx(stated["ample_capacity"], abs=1e-6)
    assert plan.availability == pytest.approx(stated["Availability"], abs=1e-3)
    allocation = records(sheets["Allocation"])
    assert fleet.stock.tolist() == [[row[site] for site in fleet.sites] for row in allocation]
    assert [shop.servers for shop in fleet.shops] == [
        row["Servers"] for row in records(sheets["Shop loads"])
    ]
    assert {(row["Item"], row["Rank"]) for row in records(sheets["Priorities"])} == set(
        zip(fleet.items, fleet.priority[:, 0].tolist(), strict=True)
    )
    assert not plan.warnings

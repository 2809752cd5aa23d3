"""What people read in an exported plan."""

import codecs
import csv
import zipfile

import numpy as np
import openpyxl
import pytest

import rotable
from rotable.export import write_allocation, write_workbook
from rotable.workbook.base import limits
from tests.rotable.plans import (
    ALWAYS_WRITTEN,
    changed,
    network,
    one_shop,
    optimised,
    records,
    sheets_of,
)
from tests.rotable.workbook.books import as_rows, book, parts, write_csv

TEXTS = ["=1+1", "00731", "https://example.com/a", "+5", "-A", "@SUM(A1)", "{=A1}", "<r>x</r>"]


@pytest.fixture(scope="module")
def result():
    items = {"stock": [40, 0, 0], "Supplier": ["A", "B", "C"], "description": "Pump"}
    return optimised(network({"currency": "EUR"}, items), target=0.97, servers=True)


@pytest.fixture(scope="module")
def path(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "plan.xlsx"
    write_workbook(result, path)
    return path


@pytest.fixture(scope="module")
def sheets(path):
    return sheets_of(path)


def test_results_come_first_and_then_the_input(sheets):
    inputs = ["Settings", "Items", "Shops", "Sites", "Repairs", "Stock"]
    assert list(sheets) == [*ALWAYS_WRITTEN, *inputs]
    assert ("format_version", 2) in sheets["Settings"]


def test_the_summary_holds_the_figures_as_numbers(result, sheets):
    stated = {row[0]: row[1] for row in sheets["Summary"]}
    assert stated["Availability"] == pytest.approx(result.figures.availability)
    assert stated["Cost"] == result.fleet.cost
    assert stated["To buy"] == result.changes.cost
    assert stated["a_inf"] == pytest.approx(result.figures.measures["a_inf"])


def test_the_allocation_is_item_by_site(result, sheets):
    fleet, rows = result.fleet, records(sheets["Allocation"])
    assert [[row[site] for site in fleet.sites] for row in rows] == fleet.stock.tolist()
    assert sum(row["Value (EUR)"] for row in rows) == fleet.cost - fleet.server_cost
    assert [row["Supplier"] for row in rows] == ["A", "B", "C"]


def test_purchases_add_up_and_carry_the_users_columns(result, sheets):
    rows = records(sheets["Purchases"])
    assert {row["Action"] for row in rows} == {"Buy", "Add servers", "Move", "Surplus"}
    assert sum(row["Cost (EUR)"] or 0 for row in rows) == result.changes.cost
    assert sum(row["To buy (EUR)"] for row in records(sheets["Site results"])) == (
        result.changes.cost
    )
    moves = {(row["Item"], row["Moved from"], row["Supplier"]) for row in rows if row["Moved from"]}
    assert moves == {("P1", "Depot", "A")}


def test_priorities_are_listed_first_rank_first(tmp_path):
    write_workbook(changed(rotable.load(one_shop(priority=[2, 2, 1]))), tmp_path / "plan.xlsx")
    rows = records(sheets_of(tmp_path / "plan.xlsx")["Priorities"])
    assert [(row["Rank"], row["Item"]) for row in rows] == [(1, "P3"), (2, "P1"), (2, "P2")]


def test_a_shops_load_and_wait_are_those_of_the_m_m_1_queue(tmp_path):
    source = book(parts(shop="Bench", repair_time=3), Shops=[{"shop": "Bench", "servers": 1}])
    write_workbook(changed(rotable.load(source)), tmp_path / "plan.xlsx")
    (shop,) = records(sheets_of(tmp_path / "plan.xlsx")["Shop loads"])
    assert shop["Busy"] == pytest.approx(0.6)
    assert shop["Mean wait (days)"] == pytest.approx(3 * 0.6 / 0.4, rel=1e-3)


def test_the_chart_is_drawn_from_the_curves_cells(result, path, sheets):
    rows = records(sheets["Curve"])
    assert [row["Plan"] for row in rows[:3]] == ["This plan", "Without priorities", "Today's stock"]
    assert [row["Cost (EUR)"] for row in rows[3:]] == [each.cost for each in result.optimum.curve]
    with zipfile.ZipFile(path) as archive:
        chart = archive.read("xl/charts/chart1.xml").decode()
    assert "scatterChart" in chart
    assert f"Curve!$C$5:$C${len(rows) + 1}" in chart


def test_tables_have_frozen_headers_filters_and_formats(path):
    workbook = openpyxl.load_workbook(path)
    for name in ("Allocation", "Purchases", "Priorities", "Shop loads", "Site results", "Items"):
        sheet = workbook[name]
        assert sheet.freeze_panes[1:] == "2"
        assert sheet.auto_filter.ref == sheet.dimensions
        figures = [cell for row in sheet for cell in row if isinstance(cell.value, int | float)]
        assert not any(cell.number_format.startswith("General") for cell in figures)


def test_a_wide_figure_far_down_gets_room(tmp_path):
    source = book(parts(2100, unit_cost=[1] * 2099 + [123_456_789_012], demand_rate=0))
    write_workbook(changed(rotable.load(source)), tmp_path / "plan.xlsx")
    widths = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Items"].column_dimensions
    assert widths["B"].width > len("123,456,789,012.00") + 2


def test_a_rated_plan_is_exported_without_optimising(tmp_path):
    result = rotable.simulate(rotable.load(book()), precision=0.02)._result
    write_workbook(result, tmp_path / "plan.xlsx")
    sheets = sheets_of(tmp_path / "plan.xlsx")
    assert result.best is None
    assert "rotable optimize" in sheets["Curve"][1][0]
    assert records(sheets["Site results"])[0]["±"] == pytest.approx(result.figures.half_width)


def test_users_text_stays_text(tmp_path):
    items = parts(len(TEXTS), item=TEXTS, description=TEXTS, Note=TEXTS)
    source = book(items, {"currency": "=A1"}, Notes=[{"=2+2": text} for text in TEXTS])
    write_workbook(optimised(source), tmp_path / "plan.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for sheet in workbook:
        assert not any(cell.data_type == "f" for row in sheet for cell in row)
        assert not any(cell.hyperlink and cell.hyperlink.target for row in sheet for cell in row)
    for name in ("Allocation", "Items", "Notes"):
        assert [cell.value for cell in workbook[name]["A"][1:]] == TEXTS
    assert rotable.load(tmp_path / "plan.xlsx").items == tuple(TEXTS)


def test_a_plan_too_long_for_a_sheet_is_refused_not_cut(result, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    with pytest.raises(rotable.InputError, match=r"Allocation sheet needs 4 rows.*\.csv"):
        write_workbook(result, tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


def test_csv_text_cannot_run_as_a_formula(tmp_path):
    names = [*TEXTS, "Ö, 型"]
    fleet = rotable.load(book(parts(len(names), item=names, description="=B1")))
    write_allocation(changed(fleet), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_bytes().startswith(codecs.BOM_UTF8)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["item"] for row in rows] == [
        *("'=1+1", "00731", "https://example.com/a", "'+5", "'-A", "'@SUM(A1)"),
        *("{=A1}", "<r>x</r>", "Ö, 型"),
    ]
    assert {row["description"] for row in rows} == {"'=B1"}


def test_the_csv_serves_as_a_stock_sheet(tmp_path):
    source = network(
        items={"item": ["=1+1", "00731", "-A"], "stock": 6, "demand_rate": [0.1, 0.1, 0]}
    )
    result = optimised(source)
    for name, rows in source.items():
        write_csv(tmp_path / f"{name}.csv", as_rows(rows))
    write_allocation(result, tmp_path / "Stock.csv")
    back = rotable.load(tmp_path)
    assert np.array_equal(back.stock, result.fleet.stock)
    assert back.warnings == result.given.warnings
    assert rotable.evaluate(back).availability == pytest.approx(result.figures.availability)

"""Made-up files that are easy to misread, each with its right reading."""

import openpyxl
import pytest

import rotable
from rotable.services.checking import check
from rotable.workbook import load
from rotable.workbook.formats import read_grids
from tests.rotable.workbook.books import SAMPLES, assert_same_fleet, problem, said, yearly

PITFALLS = SAMPLES / "pitfalls"
REFUSED = {"README.md", "currency-formats.xlsx", "zero-cost-row.csv"}


def fleet_of(name, **columns):
    assets = None if name == "stock-by-site-columns.xlsx" else 20
    return load(PITFALLS / name, assets=assets, columns=columns)


@pytest.mark.parametrize(
    ("name", "cost", "phrases"),
    [
        ("price-unit.csv", 27_990, ['"Price" is divided by "Price Unit"']),
        ("bom-repeated-part.csv", 87_000, ["ZX-101", "quantities are added"]),
        ("indented-bom.csv", 237_000, ['"Level" is read as the levels']),
        ("items-and-more.xlsx", 97_000, ['"Items (2)"', "one parts list"]),
        ("struck-row.xlsx", 97_000, ["row 6 (GN-199)", "struck out"]),
        ("superseded.csv", 97_000, ["GN-199", "GN-200", "own rate is not added"]),
        ("footnote-figure.xlsx", 97_000, ["row 2", "12,000"]),
        ("ditto.txt", 97_000, ["ditto mark"]),
        ("quantity-zero.csv", 97_000, ["SH-500", "left out"]),
    ],
)
def test_the_plan_is_right_and_a_warning_says_why(name, cost, phrases):
    fleet = fleet_of(name)
    assert rotable.optimize(fleet).cost == pytest.approx(cost)
    assert said(fleet, *phrases)
    assert "`rotable check`" in fleet.source.caveat


def test_the_clean_list_needs_no_remark():
    fleet = fleet_of("four-parts.csv")
    assert (rotable.optimize(fleet).cost, fleet.warnings, fleet.source.caveat) == (97_000, (), "")


@pytest.mark.parametrize(
    ("name", "availability"), [("stock-scrapped.xlsx", 0.8552), ("stock-by-bin.xlsx", 0.9781)]
)
def test_what_is_owned_is_rated(name, availability):
    assert rotable.evaluate(fleet_of(name)).availability == pytest.approx(availability, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("mttr-leadtime.csv", ["no lead time is used", "time to swap the unit"]),
        ("on-hand.csv", ["6.0 units are in repair", "stock includes those"]),
        ("sci-pn.csv", ["7.31245E+12", "rounded"]),
        ("duration-fh.xlsx", ["counts operating hours"]),
        ("zero-tat.csv", ["GN-200", '"unknown"']),
    ],
)
def test_a_doubt_is_voiced(name, phrases):
    assert said(fleet_of(name), *phrases)


@pytest.mark.parametrize("columns", [{}, {"Removals 2023": "demand_rate"}])
def test_a_year_in_the_header_is_the_period(columns):
    assert yearly(fleet_of("removals-year-total.csv", **columns)) == pytest.approx([6, 3])


def test_a_price_unit_counts_when_the_price_is_mapped():
    assert fleet_of("price-unit.csv", Price="unit_cost").unit_cost.tolist() == [9000, 120, 45]


def test_quantity_beside_a_condition_is_stock():
    fleet = fleet_of("stocklist-quantity.csv")
    assert (fleet.stock.tolist(), fleet.quantity.tolist()) == ([[7], [12]], [1, 1])
    assert fleet_of("stocklist-quantity.csv", Quantity="quantity").quantity.tolist() == [7, 12]


def test_a_percent_sign_in_the_format_counts():
    assert (1 - fleet_of("percent-format.xlsx").repair_share[:, 0]) == pytest.approx([0.01, 0.005])


def test_currencies_in_formats_are_not_added():
    assert "Convert it to one currency" in problem(PITFALLS / "currency-formats.xlsx")


def test_a_rate_per_turbine_is_the_whole_turbines():
    assert yearly(fleet_of("wind-per-turbine.csv")) == pytest.approx([20 * 0.03, 20 * 0.3])


def test_a_padded_number_is_named_as_it_is_shown():
    assert fleet_of("padded-number.xlsx").items[0] == "00731"


def test_a_column_to_a_site():
    stock = fleet_of("stock-by-site-columns.xlsx").stock
    assert stock.tolist() == [[2, 1, 0], [1, 1, 0], [2, 1, 1], [1, 1, 1]]


@pytest.mark.parametrize(
    ("name", "hours"), [("clock-durations.xlsx", [4.5, 6]), ("short-duration.ods", [36, 6])]
)
def test_hours_and_minutes_are_a_repair_time(name, hours):
    assert 24 * fleet_of(name).repair_time[:, 0] == pytest.approx(hours)


@pytest.mark.parametrize(
    ("name", "hours", "mtbf"),
    [
        ("hours-as-duration.xlsx", 12 * 240, [900, 1200]),
        ("hhmm-text.csv", 8760, [9000.5, 14_000]),
        ("sap-list-total.txt", 8760, [9000, 14_000]),
        ("mhtml-export.xls", 8760, [9000, 14_000]),
    ],
)
def test_ordinary_exports_are_read(name, hours, mtbf):
    assert yearly(fleet_of(name)) == pytest.approx([20 * hours / each for each in mtbf])


def test_a_cost_price_is_a_price():
    assert fleet_of("cost-price.csv").unit_cost.tolist() == [90]


def test_a_list_with_no_items_is_refused_for_that():
    found = check(PITFALLS / "zero-cost-row.csv", assets=20)
    assert "there is no item column" in found["problems"][0]
    assert "formula" not in str(found)


@pytest.mark.parametrize("name", sorted({path.name for path in PITFALLS.iterdir()} - REFUSED))
def test_an_export_opens_as_the_same_fleet_and_loses_nothing(name, tmp_path):
    fleet = fleet_of(name)
    rotable.evaluate(fleet).to_excel(tmp_path / "plan.xlsx")
    assert_same_fleet(load(tmp_path / "plan.xlsx"), fleet)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx", read_only=True)
    kept = {str(cell) for sheet in book for row in sheet.values for cell in row}
    book.close()
    taken = {each.header for sheet in fleet.source.sheets.values() for each in sheet.taken}
    for grid in read_grids(PITFALLS / name):
        rows = [row for row in grid.rows if len(row) > 1 and grid.name != "Settings"]
        words = {cell.strip() for row in rows for cell in row if isinstance(cell, str)}
        assert {word for word in words - taken if word[:1].isalpha() and word[:2] != "PT"} <= kept

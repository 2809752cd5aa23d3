"""Where tables stand on their sheets, and what the sheets are called."""

import pytest
from pytest import approx

from rotable.workbook import load
from tests.rotable.workbook.books import (
    SAMPLES,
    assert_same_fleet,
    book,
    parts,
    problem,
    three_sites,
    warning,
)

HEADER = ["P/N", "Price", "Demand", "TAT"]
FIRST, SECOND = ["P1", 100, 0.1, 5], ["P2", 200, 0.1, 5]


def test_the_airline_list_as_saved_is_the_clean_one():
    saved = load(SAMPLES / "airline-as-saved.xlsx")
    assert_same_fleet(saved, load(SAMPLES / "airline-clean.xlsx"))
    assert saved.items == ("00731", "NA", "4E12", "A7-114")
    assert saved.failure_rate[0, 0] == approx(14 * 2 * 2900 / 9000 / 365)
    assert (saved.currency, saved.warnings, saved.source.sheets["Items"].rows) == (
        "USD",
        (),
        [5, 6, 7, 8],
    )


@pytest.mark.parametrize(
    "rows",
    [
        [["Parts"], ["Item", "any"], ["Revision", 3], [], HEADER, FIRST, SECOND],
        [[None, *row[:2], None, *row[2:]] for row in (HEADER, FIRST, SECOND)],
        [HEADER, [None, "USD", "per day", "days"], FIRST, SECOND],
        [HEADER, ["-", "[$]", "[1/d]", "(d)"], [], FIRST, [" ", "\u00a0"], SECOND],
        [["Part", "Unit", "Demand", "Repair"], ["number", "price", "rate", "time"], FIRST, SECOND],
        [HEADER, FIRST, HEADER, SECOND],
        [HEADER, ["-----"] * 4, [None, "USD", "per day", "days"], FIRST, SECOND],
        [HEADER, FIRST, SECOND, ["TOTAL:", 300, 0.2, 5]],
        [HEADER, FIRST, SECOND, [None, 300]],
        [HEADER, FIRST, SECOND, [None, 0, "#DIV/0!"], [None, 0, "#DIV/0!"]],
        [HEADER, FIRST, SECOND, [None, "Total", None, 99]],
        [HEADER, FIRST, ["Subtotal", 100], SECOND, ["Subtotal", 200], ["Engines total", 300]],
    ],
)
def test_layouts_that_are_read_quietly(rows):
    fleet = load(book(rows))
    assert_same_fleet(fleet, load(book()))
    assert fleet.warnings == ()


@pytest.mark.parametrize(
    "line", [["Hydraulics"], ["Note: prices as of May 2030"], ["Total value of spares", 7]]
)
def test_a_line_of_words_is_left_out_with_a_warning(line):
    workbook = book([HEADER, FIRST, line, SECOND])
    assert load(workbook).items == ("P1", "P2")
    assert "Items, row 3" in warning(workbook)


def test_parts_that_only_sound_like_totals_or_units():
    names = ["NA", "Total air temperature probe", "SUM-1"]
    assert load(book(parts(3, item=names))).items == tuple(names)


def test_a_part_number_alone_is_a_part_without_its_figures():
    with pytest.raises(ValueError, match=r"row 3 \(P7\): Price is blank"):
        load(book([HEADER, FIRST, ["P7"]]))


def test_a_totals_row_is_not_a_site():
    assert load(book(Sites=[*three_sites(), {"site": "Total", "assets": 10}])).assets.tolist() == [
        0,
        6,
        4,
    ]


def test_a_unit_in_the_row_of_units_is_never_dropped():
    assert "TAT (shifts)" in problem(book([HEADER, [None, "USD", None, "shifts"], FIRST]))


def test_what_stands_above_the_table_is_not_ignored_quietly():
    rows = [["Flight hours per year", 2900], ["All times in hours"], [], HEADER, FIRST]
    settings, hours, *_ = load({"Items": rows}, assets=3).warnings
    assert "row 1" in settings and "--time-unit hour" in hours


@pytest.mark.parametrize(
    "settings",
    [
        [["assets", 4], ["usage", 0.5]],
        [
            ["Fleet data"],
            [],
            [None, "Number of aircraft:", None, "4"],
            [None, "USAGE", None, "50 %"],
        ],
        [
            ["Parameter", "Note", "Value"],
            ["assets", "today", 4],
            ["usage", None, 0.5],
            ["budget", "open", None],
        ],
        [["Number of aircraft", 4, "aircraft"], ["Flight hours", 365, "per month"]],
        [["assets", "usage"], [4, 0.5]],
        {"assets": 4, "usage": 0.5},
    ],
)
def test_settings_in_any_layout(settings):
    fleet = load({"Settings": settings, "Items": parts(1, demand_rate=None, failure_rate=0.1)})
    assert (fleet.failure_rate[0, 0], fleet.warnings) == (approx(0.2), ())


@pytest.mark.parametrize("name", ["Sheet1", "Stock", "Summary", "item"])
def test_the_parts_sheet_under_any_name(name):
    fleet = load({"Cover": [["Spares"]], name: parts(), "settings": {"assets": 10}})
    assert_same_fleet(fleet, load(book()))
    assert fleet.source.own_sheets == {"Cover": [["Spares"]]}


def test_two_sheets_that_could_be_the_parts_list():
    assert '"Old" and "New"' in problem({"Old": parts(), "New": parts()}, assets=3)


def test_sheet_names_in_the_singular_are_ours():
    repairs = [{"item": "*", "site": "*", "share": 0.5}]
    sheets = {"Site": three_sites(), "Shop": [{"shop": "S", "servers": 3}], "Repair": repairs}
    fleet = load({"Items": parts(shop="S"), **sheets})
    assert (fleet.repair_share[0].tolist(), len(fleet.shops)) == ([1, 0.5, 0.5], 1)


def test_sheets_that_may_be_ours_are_never_ignored_quietly():
    stock = [{"item": "P1", "site": "Main", "stock": 2}]
    assert "Did you mean Stock?" in problem(book(Stokc=stock))
    assert "Did you mean Stock?" in warning(book(Sheet3=stock))
    assert "Did you mean Stock?" in warning(book(Stock=stock, Stocks=stock))
    assert "Did you mean Repairs?" in warning(book(Repair=[["Some notes"]]))
    assert "two Stock sheets" in problem(book(Stock=stock, STOCK=stock))


def test_the_source_keeps_what_an_export_needs():
    items = [
        [*HEADER[:3], "TAT (h)", "Bin"],
        [*FIRST[:3], 36, "A4"],
        [],
        [*SECOND[:3], 12, None],
        ["Total", 300],
    ]
    settings = [
        ["setting", "value", "note"],
        ["time_unit", "day", "as agreed"],
        ["Author", "Planning"],
    ]
    repairs = [{"item": "*", "site": "*", "NRTS": 0.75}]
    source = load(
        {
            "Settings": settings,
            "List": items,
            "Sites": three_sites(),
            "Repairs": repairs,
            "Notes": [[], [None, 3]],
        }
    ).source
    reading = source.sheets["Items"]
    assert (reading.title, reading.rows) == ("List", [2, 4])
    assert reading.clean == {
        "item": ["P1", "P2"],
        "unit_cost": [100, 200],
        "demand_rate": [0.1, 0.1],
        "repair_time": [1.5, 0.5],
    }
    assert [(column.header, column.values) for column in reading.own_columns] == [
        ("Bin", ["A4", None])
    ]
    assert source.sheets["Repairs"].clean == {"item": ["*"], "site": ["*"], "share": [0.25]}
    assert (source.own_settings, source.setting_remarks) == (
        [["Author", "Planning"]],
        {"time_unit": ["as agreed"]},
    )
    assert source.own_sheets == {"Notes": [[], [None, 3]]}


def test_a_databases_export():
    rows = [
        ["Mfr P/N", "Price", "Demand", "Repair time", "Qty/Shipset", "Stock", "Shop"],
        ["P1", "'100", 0.1, 5, 2, "NULL", "NULL"],
        ["P2", "200", 0.1, 5, 1, 3, "NULL"],
        ["(2 rows affected)"],
    ]
    assert_same_fleet(load(book(rows)), load(book(parts(quantity=[2, 1], stock=[0, 3]))))


def test_a_sheet_that_gives_the_fleets_size_is_asked_about():
    fleet = load({"Items": parts(), "Assumptions": [["No. of aircraft", 14]]}, assets=3)
    assert "Did you mean Settings?" in fleet.warnings[0]

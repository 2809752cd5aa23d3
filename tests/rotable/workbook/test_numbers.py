"""Numbers stored as text, and part numbers stored as numbers."""

import datetime

import pytest
from pytest import approx

from rotable.workbook import load
from rotable.workbook.base.grid import Percent
from tests.rotable.workbook.books import book, parts, problem, problems, warning, with_column


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.50", "1,234"], [1234.5, 1234]),
        (["1.234,50", "1.234"], [1234.5, 1234]),
        (["0,5", "1,234"], [0.5, 1.234]),
        (["1,234,567", "2,500"], [1234567, 2500]),
        (["1\u202f234,5", " 12\u00a0000 "], [1234.5, 12000]),
        (["1'234.50", "12,34,567"], [1234.5, 1234567]),
        (["$18,400", "US$ 7"], [18400, 7]),
        (["1.234 €", "EUR 99,-"], [1234, 99]),
        (["950", "1,200"], [950, 1200]),
        (["1.5E3", ".5", "+2"], [1500, 0.5, 2]),
        (["12k", 3], [12000, 3]),
        (["１２．５"], [12.5]),
    ],
)
def test_prices_as_text(cells, expected):
    assert load(with_column("unit_cost", cells)).unit_cost.tolist() == expected


@pytest.mark.parametrize("cell", ["1,234", "1.234", "1.500"])
def test_a_separator_that_nothing_explains(cell):
    found = problem(with_column("unit_cost", [cell, "7"]))
    assert f'row 2 (P1): unit_cost is "{cell}", which could be' in found


def test_another_column_explains_a_separator():
    assert load(book(parts(1, unit_cost="1.234", demand_rate="0,5"))).unit_cost[0] == 1234
    assert load(book(parts(1, unit_cost="1.234", demand_rate="0.5"))).unit_cost[0] == 1.234


def test_round_prices_are_thousands_and_that_is_said():
    workbook = with_column("unit_cost", ["12,000", "8,605"])
    assert load(workbook).unit_cost.tolist() == [12000, 8605]
    assert "read as 12000" in warning(workbook)


def test_a_column_has_one_decimal_mark():
    found = problem(with_column("repair_time", ["1.5", "2,5", "3.5"]))
    assert "row 3" in found and "decimal point" in found


def test_money_has_one_currency():
    assert "row 4" in problem(with_column("unit_cost", ["$5", "USD 6", "€7"]))
    assert "several currencies" in problem(with_column("Currency", ["USD", "EUR"]))
    assert "Nothing is converted" in warning(with_column("unit_cost", ["€5"], currency="USD"))


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("scrap_share", ["35%", "0,5 %", 0.2], [0.35, 0.005, 0.2]),
        ("Scrap %", [35, 0.5, "2%"], [0.35, 0.005, 0.02]),
        ("Scrap (%)", [Percent(0.35), Percent(0.005), 0], [0.35, 0.005, 0]),
        ("scrap_share", ["-", "1.000"], [0, 1]),
    ],
)
def test_shares(header, cells, expected):
    assert 1 - load(with_column(header, cells)).repair_share[:, 0] == approx(expected)


def test_small_figures_under_a_percent_header():
    assert "could be 0.5% or 50%" in problems(with_column("Scrap %", [0.5, 0.1]))[0]


def test_a_duration_cell():
    fleet = load(with_column("repair_time", [datetime.timedelta(hours=36)]))
    assert fleet.repair_time[0, 0] == 1.5


def test_part_numbers_stay_as_typed():
    typed = [
        "00731",
        "NA",
        "4E12",
        731.0,
        12.5,
        123456789012345.0,
        "null",
        "1-2",
        " A\u200b1 ",
        "[x]",
    ]
    shown = ("00731", "NA", "4E12", "731", "12.5", "123456789012345", "null", "1-2", "A1", "[x]")
    assert load(with_column("item", typed)).items == shown


def test_three_decimals_in_a_time_are_decimals_and_that_is_said():
    workbook = with_column("repair_time", ["8.125"])
    assert load(workbook).repair_time[0, 0] == 8.125
    assert "read as 8.125" in warning(workbook)
    assert "could be 8125 or 8.125" in problem(with_column("repair_time", ["8,125"]))

"""A basis that stands elsewhere, and advice that is safe to follow."""

import re
import shlex

import pytest

from rotable.workbook import load
from rotable.workbook.base.findings import mapping
from tests.rotable.workbook.books import (
    book,
    parts,
    problem,
    problems,
    said,
    with_column,
    yearly,
)


def rated(header, value=6, columns=None, **settings):
    rows = parts(1, without=["demand_rate"], quantity=3, **{header: value})
    return load(book(rows, settings), columns=columns)


@pytest.mark.parametrize(
    ("header", "failures"),
    [
        ("Removals FY23", 6),
        ("2023 demand", 6),
        ("No. of failures '23", 6),
        ("Failure rate (per compressor per year)", 60),
        ("Removals per 1000 aircraft hours", 60 * 8.76),
        ("Removals (2021-2023)", 2),
        ("Removals 2022/23", 6),
        ("Removals last 24 months", 3),
        ("Removals Q1 2024", 24),
        ("Removals Jan-Jun 2023", 12),
        ("Monthly demand 2023", 72),
        ("Verbrauch 2023", 6),
        ("Failures per aircraft per year", 60),
        ("Failure rate (/turbine/yr)", 60),
        ("Failure rate per vehicle-year", 60),
        ("Removals per A/C per year", 60),
        ("Removals per train 2023", 60),
        ("Ausfallrate pro Anlage und Jahr", 60),
        ("Failure rate per unit per year", 180),
        ("MTBF per system (years)", 10 / 6),
    ],
)
def test_a_rate_says_its_period_and_whose_it_is(header, failures):
    assert yearly(rated(header)) == pytest.approx([failures])


@pytest.mark.parametrize(
    ("header", "ours", "failures"),
    [
        ("Swaps in 2023", "demand_rate", 6),
        ("Issues 36 months", "demand_rate", 2),
        ("Total annual usage", "demand_rate", 6),
        ("Swaps", "demand_rate per 24 months", 3),
        ("Faults per turbine", "failure_rate per year", 60),
        ("Faults", "failure_rate per asset per year", 60),
    ],
)
def test_so_does_a_mapped_one(header, ours, failures):
    assert yearly(rated(header, columns={header: ours})) == pytest.approx([failures])


@pytest.mark.parametrize(
    ("header", "ours"),
    [
        ("Removals", "demand_rate"),
        ("Total issues", "demand_rate"),
        ("Removals 2022-2023", "demand_rate"),
        ("Removals 2024 YTD", "demand_rate"),
        ("Swaps Q1-Q3 2023", "demand_rate"),
        ("Swaps 01.03.2023 - 30.09.2023", "demand_rate"),
        ("Removal rate 2023", "failure_rate"),
        ("Faults per landing", "failure_rate"),
        ("Failures 2023", "failure_rate"),
        ("Life in cycles", "mtbf"),
    ],
)
def test_a_mapped_column_whose_basis_is_open_is_refused(header, ours):
    assert header in problem(with_column(header, [6], "demand_rate"), columns={header: ours})


def test_a_mapped_rate_needs_a_period_or_a_time_unit():
    source = with_column("Swaps", [6], "demand_rate", time_unit=None)
    assert "has no period" in problem(source, columns={"Swaps": "demand_rate"})


def test_a_total_beside_a_rate_is_only_for_comparison():
    fleet = load(book(parts(1, **{"Removals 2023": 99})))
    assert yearly(fleet) == pytest.approx([36.5])
    assert fleet.source.caveat.startswith('Rotable ignored 1 column of figures ("Removals 2023")')


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Per", [1, 100]),
        ("PEinh", ["1", "100"]),
        ("Price basis", ["each", "per 100"]),
        ("Cost unit", ["E", "C"]),
        ("UoM", ["EA", "100 EA"]),
    ],
)
def test_a_price_for_several_units(header, cells):
    assert load(with_column(header, cells)).unit_cost.tolist() == [100, 2]


def test_a_thousand_with_a_point_is_a_price_unit():
    assert load(with_column("Price unit", ["1", "1.000"])).unit_cost.tolist() == [100, 0.2]


def test_a_price_unit_in_the_header_or_under_an_unknown_one():
    assert load(with_column("Price per 100", [250], "unit_cost")).unit_cost.tolist() == [2.5]
    source = with_column("Hintayksikkö", [1, 100])
    assert said(load(source), '--column "Hintayksikkö=price_unit"')
    assert load(source, columns={"Hintayksikkö": "price_unit"}).unit_cost.tolist() == [100, 2]


@pytest.mark.parametrize(
    ("header", "instead"),
    [
        ("Repair cost", "unit_cost"),
        ("Total price", "unit_cost"),
        ("Reorder qty", None),
        ("Stock value", None),
        ("Qty scrapped", None),
    ],
)
def test_a_column_of_something_else_is_not_offered(header, instead):
    source = with_column(header, [7], instead)
    found = problems(source) if instead else load(source).warnings
    assert not any(f'--column "{header}=' in text for text in found)


def test_the_likely_mapping_comes_before_ignore():
    found = problem(with_column("Unit csot", [7], "unit_cost"))
    assert re.findall(r'--column "Unit csot=(\w+)"', found) == ["unit_cost", "ignore"]


def test_one_time_unit_is_not_offered_for_an_mtbf_and_a_turnaround():
    source = {"Items": [{"P/N": "A", "Price": 1, "MTBF": 9000, "TAT": 30}]}
    assert "--time-unit" not in problem(source, assets=10)
    assert said(load(source, assets=10, time_unit="hour"), '"TAT" has no unit', "in hours")


@pytest.mark.parametrize("header", ["Price $k", 'Size 2"', "Cost ($)"])
def test_a_flag_survives_the_shell(header):
    flag = mapping(header, "unit_cost")
    assert shlex.split(flag) == ["--column", f"{header}=unit_cost"]
    assert "$k" not in flag or "'" in flag


@pytest.mark.parametrize("title", ["Prices are per 100 pieces", "Failure rates per turbine"])
def test_a_basis_in_a_title_is_not_ignored_quietly(title):
    rows = [[title], ["item", "Price", "Failure rate", "TAT"], ["A1", 100, 0.01, 5]]
    assert said(load(book(rows)), title, "to that header")


def test_no_period_is_offered_that_the_header_does_not_give():
    assert "=demand_rate per N months" in problem(with_column("Removals", [6], "demand_rate"))
    source = with_column("Failures per month", [6], "demand_rate")
    assert '--column "Failures per month=demand_rate per month"' in problem(source)


def test_a_rate_per_asset_holds_for_each_type():
    columns = {"Failures per aircraft per year": 1, "QPA Big": 4, "QPA Small": 2}
    types = [{"asset_type": name, "assets": 5} for name in ("Big", "Small")]
    source = book(parts(1, without=["demand_rate"], **columns), {"assets": None}, Assets=types)
    assert yearly(load(source)) == pytest.approx([10])


@pytest.mark.parametrize("header", ["Failures per 100 units per year", "AFR (%)"])
def test_a_rate_for_many_units_is_not_taken_for_one(header):
    source = book(parts(without=["demand_rate"], **{header: 5}))
    assert "Convert its figures" in problem(source, columns={header: "failure_rate"})


def test_currencies_under_an_abbreviated_header():
    assert "several currencies" in problem(book(parts(Crcy=["USD", "JPY"])))

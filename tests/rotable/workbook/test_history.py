"""A history in each form that people keep. All of these are made up."""

import datetime

import numpy as np
import pandas as pd
import pytest

from metric.demand.history import date_text
from rotable.workbook import load
from tests.rotable.workbook.books import book, parts, problem, problems, three_sites

YEAR = {"history_from": "2023-01-01", "history_to": "2023-12-31"}
LOG = [
    {"item": "P1", "date": "2023-01-15"},
    {"item": "P2", "date": "2023-06-20"},
    {"item": "P1", "date": "2023-11-25"},
]


def unrated(count=2, **columns):
    return parts(count, without=["demand_rate"], **columns)


def logged(log=LOG, items=None, settings=YEAR, **sheets):
    return book(items or unrated(), settings, Removals=log, **sheets)


def removals(source, **options):
    return load(source, **options).estimates.removals.tolist()


def said(source, words, **options):
    (found,) = [text for text in load(source, **options).warnings if words in text]
    return found


def span(source, **options):
    history = load(source, **options).estimates.history
    return date_text(history.start), date_text(history.end - 1)


def saved(tmp_path, text):
    path = tmp_path / "parts.csv"
    path.write_text(text, encoding="utf-8")
    return path


def test_a_log_gives_rates_over_the_time_that_it_covers():
    assert load(logged()).estimates.mean_rate * 365 == pytest.approx([2, 1])
    assert span(logged(settings={})) == ("2023-01-15", "2023-11-25")
    assert span(logged(settings={"history_to": "Dec 2023"})) == ("2023-01-15", "2023-12-31")
    assert "1 row outside" in said(logged(settings={"history_from": "2023-02"}), "not counted")


def test_a_stated_rate_stands():
    fleet = load(logged(items=parts(demand_rate=[0.1, None])))
    assert fleet.failure_rate[0, 0] == 0.1 and 0 < fleet.failure_rate[1, 0] < 0.01


def test_a_log_that_is_its_own_parts_list(tmp_path):
    path = saved(
        tmp_path,
        "P/N,Removal date,S/N,Qty,Price,TAT (days)\nZX-101,2024-11-20,S4,2,9500,\n"
        "ZX-102,2024-04-01,S3,1,15000,40\nZX-101,2024-01-05,S1,1,9000,30\n",
    )
    fleet = load(path)
    assert (fleet.items, fleet.estimates.removals.tolist()) == (("ZX-101", "ZX-102"), [3, 1])
    assert (fleet.unit_cost.tolist(), fleet.quantity.tolist()) == ([9500, 15000], [1, 1])
    assert fleet.repair_time[:, 0].tolist() == [30, 40]
    assert '"Price" differs between the rows of ZX-101' in fleet.warnings[0]


def test_a_date_in_a_parts_list_does_not_make_it_a_log():
    assert "no column says how often" in problem(book(unrated(Date=["2023-01-01", "2023-05-05"])))


def test_monthly_columns_newest_first_with_blanks_and_a_return(tmp_path):
    path = saved(tmp_path, "P/N;Price;TAT (days);MAR24;FEB24;JAN24\nA;9;60;-1;;6\nB;15;60;2;0;1\n")
    assert (removals(path), span(path)) == ([5, 3], ("2024-01-01", "2024-03-31"))


def test_periods_on_a_sheet_of_their_own_under_their_years():
    rows = [["", 2022, "", 2023], ["P/N", "Nov", "Dec", "Jan"], ["P2", 1, 2, 3], ["Total", 1, 2, 3]]
    source = book(unrated(), History=rows)
    assert (removals(source), span(source)) == ([0, 6], ("2022-11-01", "2023-01-31"))


@pytest.mark.parametrize(
    "headers", [["Oct", "Nov", "Dec", "Jan"], [f"Month {n}" for n in (1, 2, 3, 4)]]
)
def test_months_with_no_year(headers):
    source = book(unrated(**{header: [1, 0] for header in headers}), {"history_from": "2022-10"})
    assert (removals(source), span(source)) == ([4, 0], ("2022-10-01", "2023-01-31"))


def test_a_month_with_no_column_is_not_a_month_with_no_removals():
    fleet = load(book(unrated(JAN23=[31, 0], MAR23=[31, 62])))
    assert fleet.estimates.mean_rate == pytest.approx([1, 1])
    assert "2023-02-01 to 2023-02-28" in fleet.warnings[0]


@pytest.mark.parametrize(
    "when",
    [
        lambda month: {"Month": f"2023-{month:02}"},
        lambda month: {"Date": datetime.date(2023, month, 1)},
        lambda month: {"Year": 2023, "Month": month},
    ],
)
def test_a_row_to_a_month(when):
    source = logged(
        [{"item": "P1", "Qty": 2, **when(month)} for month in range(1, 13)], settings={}
    )
    assert (removals(source), span(source)) == ([24, 0], ("2023-01-01", "2023-12-31"))


def test_a_history_given_apart(tmp_path):
    path = saved(tmp_path, "Removals report\n\nPart No\tWhen\nP2\t13.02.2023\nP2\t01.03.2023\n")
    assert removals(logged(), history=path, columns={"When": "date"}) == [0, 2]
    frame = pd.DataFrame(LOG).assign(date=lambda table: pd.to_datetime(table["date"]))
    assert removals(book(unrated()), history=frame) == [2, 1]
    assert "it has no date column" in problem(book(unrated()), history=path)


@pytest.mark.parametrize("cell", [-2, "2-", "(2)"])
def test_a_ledger_whose_issues_are_negative(cell):
    assert removals(logged([row | {"quantity": cell} for row in LOG])) == [4, 2]


def test_sites():
    log = [row | {"site": site} for row, site in zip(LOG, ["south", "Mars", None], strict=True)]
    source = logged(log, Sites=three_sites())
    assert load(source).estimates.history.site.tolist() == [2, -1, -1]
    assert "Mars" in said(source, "with no site")


def test_an_old_number_hands_its_history_down_the_chain():
    fleet = load(logged(items=unrated(3, replaced_by=["P2", "P3", None])))
    assert (fleet.items, fleet.estimates.removals.tolist()) == (("P3",), [3])
    loop = problem(logged(items=unrated(3, replaced_by=["P2", "P3", "P2"])))
    assert "rows 3 and 4: replaced_by forms a loop, P2 → P3 → P2" in loop


def test_a_sub_items_removals_are_not_failures_of_an_asset():
    source = logged(items=unrated(parent=[None, "P1"], cause_share=[None, 0.5]))
    assert load(source).failure_rate[1, 0] == 0
    assert "P2" in said(source, "do not count as failures")


def test_rows_in_doubt_are_counted_and_named():
    unknown = logged([*LOG, {"item": "Z9", "date": "2023-03-03"}])
    assert "1 part in 1 row (row 5) is not in Items: Z9" in said(unknown, "not counted")
    repeated = logged([*LOG, LOG[0]])
    assert removals(repeated) == [3, 1] and "row 5, of P1" in said(repeated, "Each is counted")
    same_unit = logged([row | {"S/N": "S1"} for row in (*LOG, LOG[0])])
    assert removals(same_unit) == [2, 1] and "row 5" in said(same_unit, "not counted")
    kinds = ["Unscheduled", "Scheduled", "not scheduled"]
    planned = logged([row | {"Removal type": kind} for row, kind in zip(LOG, kinds, strict=True)])
    assert removals(planned) == [2, 1] and "row 3, of P2. Each is counted" in said(planned, "sched")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2023-02-30", "Enter a date"),
        ("2099-01-01", "in the future"),
        ("03/04/2023", "2023-04-03 or 2023-03-04"),
        (None, "is blank"),
    ],
)
def test_a_bad_date_names_its_cell(cell, cause):
    found = problem(logged([*LOG, {"item": "P1", "date": cell}]))
    assert found.startswith("Removals, row 5, column B: date") and cause in found


def test_bad_periods_name_their_cell():
    assert "row 3, column E: FEB23" in problem(book(unrated(JAN23=1, FEB23=[1, "two"])))
    assert "in the future" in problem(book(unrated(JAN23=1, JAN60=1)))
    assert '"FBE23"' in problem(book(unrated(JAN23=1, FBE23=1, MAR23=1)))
    assert "the same time" in problem(book(unrated(JAN23=1, FEB23=1, **{"2023-02": 1})))


def test_a_mistyped_year_is_pointed_out():
    log = [{"item": "P1", "date": f"2023-05-{day}"} for day in range(10, 25)]
    source = logged([*log, {"item": "P1", "date": "2013-05-10"}], settings={})
    assert "row 17: 2013-05-10" in said(source, "before the rest")


def test_a_log_under_another_name_is_pointed_out():
    assert '"Sheet2" is a history' in problems(book(unrated(), Sheet2=LOG))[-1]


@pytest.mark.parametrize(
    "exposure",
    [
        [{"date": "2023-01-01", "assets": 5}, {"date": "2023-07-01", "assets": 10}],
        [
            {"date": "2023-01-01", "operating_hours": 5 * 12 * 181},
            {"date": "2023-07-01", "operating_hours": 10 * 12 * 184},
        ],
    ],
)
def test_exposure_is_relative_to_the_fleet_today(exposure):
    estimates = load(logged(settings=YEAR | {"usage": 0.5}, Exposure=exposure)).estimates
    assert estimates.history.exposure == pytest.approx([0.5, 1])
    assert estimates.mean_rate[1] == pytest.approx(1 / (181 / 2 + 184))


def test_a_site_with_no_exposure_ran_as_it_does_today():
    exposure = [{"date": "2023-01-01", "site": "North", "assets": 3}]
    history = load(logged(Sites=three_sites(), Exposure=exposure)).estimates.history
    np.testing.assert_allclose(history.site_exposure, [[0, 0.3, 0.4]])

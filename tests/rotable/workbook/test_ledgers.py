"""Histories that hold more than removals, or say their dates in part. All are made up."""

import datetime

import pytest

import rotable
from rotable.workbook import load
from tests.rotable.workbook.books import book, problem, problems, said, table
from tests.rotable.workbook.test_history import LOG, logged, removals, span, unrated

DAYS = [datetime.date(2023 + n // 12, n % 12 + 1, (3, 17, 25, 9)[n % 4]) for n in range(24)]
MONTHS = [f"{day:%b}" for day in DAYS[:12]]


def ledger(header, removal, other, out=1, back=1):
    rows = [row | {header: removal, "Qty": out} for row in LOG]
    return logged(rows + [row | {header: other, "Qty": back} for row in LOG])


def dated(cells, header="date"):
    return logged([{"item": "P1", header: cell} for cell in cells], settings={})


@pytest.mark.parametrize(
    "entries",
    [
        ("Action", "Removal", "Installation"),
        ("On/Off", "OFF", "ON"),
        ("Transaction type", "Issue from stock", "Goods receipt", -1, 1),
        ("Movement type", 261, 101, -1, 1),
        ("Status", "Closed", "Cancelled"),
        ("Type", "Issue", "Return"),
    ],
)
def test_rows_that_are_no_removals(entries):
    source = ledger(*entries)
    assert removals(source) == [2, 1]
    assert said(load(source), f'"{entries[0]}" is {entries[2]}', "not counted")


def test_a_return_of_the_other_sign_cancels():
    assert removals(ledger("Movement type", 261, 262, -3, 1)) == [4, 2]


def test_what_became_of_a_unit_does_not_undo_its_removal():
    assert removals(ledger("Status", "Removed", "Installed")) == [4, 2]
    assert removals(ledger("Removal type", "Failure", "Transfer")) == [4, 2]


def test_receipts_that_cannot_be_told_apart_are_pointed_out():
    assert said(load(ledger("Doc", "a", "b", -2, 1)), "3 units are read as returned")
    assert said(load(ledger("Type", "Z1", "Receipt")), "each counts as a removal")


@pytest.mark.parametrize(("columns", "meant"), [({}, [2, 1]), ({"Action": "ignore"}, [4, 2])])
def test_an_export_counts_the_same_rows(tmp_path, columns, meant):
    fleet = load(ledger("Action", "Removal", "Installation"), columns=columns)
    rotable.evaluate(fleet).to_excel(tmp_path / "plan.xlsx")
    assert fleet.estimates.removals.tolist() == removals(tmp_path / "plan.xlsx") == meant


def test_a_row_of_stock_levels_is_no_demand():
    rows = table("P/N | Key figure | JAN23 | FEB23 \n P1 | Demand | 1 | 2 \n P1 | Stock | 9 | 7")
    assert removals(logged(rows)) == [3, 0]


def test_a_row_to_a_part_and_year():
    rows = [["P/N", "Year", *MONTHS], ["P1", 2023, *[2] * 12], ["P1", 2022, *[2] * 12]]
    source = logged(rows, settings={})
    assert (removals(source), span(source)) == ([48, 0], ("2022-01-01", "2023-12-31"))


def test_a_row_to_a_month_and_a_column_to_a_part():
    rows = table("Month | P1 | P2 | Total \n 2023-01 | 2 | 1 | 3 \n 2023-02 | 4 | | 4")
    source = book(unrated(), History=[*rows, ["2023-03"], ["Total", 6, 1, 7]])
    assert (removals(source), span(source)) == ([6, 1], ("2023-01-01", "2023-03-31"))
    assert "History (as given)" in load(source).source.own_sheets
    assert removals(book(unrated()), history={"History": rows}) == [6, 1]


def test_financial_years():
    source = book(unrated(**{"2009/10": 5, "2010/11": 7}))
    assert load(source).estimates.mean_rate * 365 == pytest.approx([6, 6])


@pytest.mark.parametrize("form", ["%y-%m-%d", "%y%m%d", "%d-%m-%y", "%d%m%Y", "%d%b%y:00:00:00"])
def test_a_column_says_where_its_year_is(form):
    assert span(dated(f"{day:{form}}" for day in DAYS)) == ("2023-01-03", "2024-12-09")


def test_days_and_months_that_a_spreadsheet_swapped():
    cells = [f"{d:%d/%m/%Y}" if d.day > 12 else d.replace(month=d.day, day=d.month) for d in DAYS]
    assert span(dated(cells)) == ("2023-01-03", "2024-12-09")


def test_numbered_weeks_are_not_months():
    assert span(dated([202401, 202404], "Week")) == ("2024-01-01", "2024-01-28")


def test_the_advice_on_blank_months_ends_the_history_before_them_all():
    items = unrated(JAN23=31, FEB23=28, MAR23=None, APR23=None)
    assert said(load(book(items)), '"MAR23" is blank', "history_to to 2023-02-28")
    fleet = load(book(items, {"history_to": "2023-02-28"}))
    assert fleet.estimates.mean_rate == pytest.approx([1, 1])


def test_totals_under_an_unknown_header_are_pointed_out():
    source = logged([{"item": "P1", "Month": f"2023-0{n}", "Cumulative": n} for n in (1, 2)])
    assert said(load(source), "each row counts as one removal")


def test_no_sheet_of_a_log_is_dropped_quietly():
    sheets = {"Removals 2023": LOG, "Removals 2024": LOG}
    assert "put all of those rows on one sheet" in problems(book(unrated(), **sheets))[-1]
    assert said(load(logged(**{"Removals 2024": LOG})), '"Removals 2024" has the columns')


def test_an_old_number_needs_no_row():
    source = logged([*LOG, {"item": "P0", "date": "2023-03-03"}], unrated(Supersedes=["P0", None]))
    assert removals(source) == [3, 1]


def test_a_log_gives_each_part_its_mean_repair_time():
    rows = "P/N | Removal date | Price | TAT \n A | 2023-01-15 | 9 | 50 \n A | 2023-09-15 | 9 | 10"
    assert load(book(table(rows))).repair_time.tolist() == [[30]]


def test_exposure_by_asset_is_to_be_added_up():
    exposure = [{"date": "2023-01", "Tail": tail, "FH": 200} for tail in "AB"]
    assert "add them up in one row" in problem(logged(Exposure=exposure))


def test_removals_while_nothing_ran_are_pointed_out():
    exposure = [{"date": "2023-01-01", "assets": 0}, {"date": "2023-07-01", "assets": 10}]
    assert said(load(logged(Exposure=exposure)), "nothing ran on 2023-01-15")


@pytest.mark.parametrize(
    "rows",
    [
        "P/N | Site | JAN23 | FEB23 \n P1 | N | 1 | 0 \n P1 | S | 1 | 1 \n P1 | Total | 2 | 1",
        "P/N | Base | Month | Qty \n P1 | N | 2023-01 | 3 \n P1 | Total | 2023-01 | 3",
        "P/N | Period | Qty \n P1 | 2023-01 | 1 \n P1 | 2023-02 | 2 \n P1 | 2023 | 3",
        "P/N | Period | Qty \n P1 | 2022 | 2 \n P1 | 2023-01 | 1",
        "P/N | Month | Qty \n P1 | 2023-01 | 3 \n P1 | 2023-02 |",
        "P/N | Date | Qty \n P1 | 2023-01-15 | 2 EA \n P1 | 2023-02-20 |",
        "P/N | Date | Qty \n P1 | 2023-01-15 | 2,000- \n P1 | 2023-02-20 | 1,000-",
    ],
)
def test_three_removals_however_they_are_totalled(rows):
    assert removals(logged(table(rows), settings={})) == [3, 0]

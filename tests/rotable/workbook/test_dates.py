import datetime

import pytest

from rotable.workbook.recognise.periods import periods_among
from rotable.workbook.values.dates import parse_dates

MARCH_9 = (
    "2024-03-09|2024/3/9|2024.03.09|20240309|9 Mar 2024|09-MAR-24|09MAR2024|March 9th, 2024"
    "|Sat, 9 Mar 2024|9. März 2024|9 de marzo de 2024|9 mars 2024|2024-03-09T23:15:00+01:00"
    "|2024-03-09 8:05 PM|2024年3月9日|45360|09MAR2024:14:00:00|Sat Mar 09 14:00:00 UTC 2024"
    "|2024-03-09 14:00:00 CET|20240309140000|20240309T140000Z"
)


@pytest.mark.parametrize(
    "cell", [*MARCH_9.split("|"), 45360.75, 20240309, datetime.datetime(2024, 3, 9, 23)]
)
def test_spellings_of_a_date(cell):
    assert str(parse_dates([cell]).periods[0]) == "2024-03-09"


@pytest.mark.parametrize(
    ("spellings", "meant"),
    [
        ("JAN96|Jan-96|January 1996|1996-01|01/1996|199601|1996M01|janv. 96|Ene '96", "1996-01"),
        ("Q2 2024|2024Q2|24Q2|2Q24|Q2-24", "2024-Q2"),
        ("2024-W05|W5 2024|KW 05/2024|Week 5, 2024", "2024-W05"),
        ("2023|FY23|Year 2023", "2023"),
    ],
)
def test_spellings_of_a_period(spellings, meant):
    assert {str(period) for period in parse_dates(spellings.split("|")).periods} == {meant}


@pytest.mark.parametrize(
    "cell", ["2023-02-29", "13/13/2024", "soon", 12, True, "#N/A", "1899-12-30"]
)
def test_what_is_no_date(cell):
    dates = parse_dates([cell])
    assert dates.periods == [None] and 0 in dates.causes


def test_a_column_settles_whether_the_day_comes_first():
    assert str(parse_dates(["03/04/2024", "13/04/2024"]).periods[0]) == "2024-04-03"
    assert str(parse_dates(["03/04/2024", "4/13/24"]).periods[0]) == "2024-03-04"
    assert parse_dates(["03/04/2024", "05/05/2024"]).ambiguous == [0]
    assert "has the day first" in parse_dates(["13/04/24", "14/04/24", "04/15/24"]).causes[2]


@pytest.mark.parametrize(
    ("headers", "meant"),
    [
        (["01/01/2024", "01/02/2024", "01/03/2024"], ["2024-01", "2024-02", "2024-03"]),
        (["1/1/2024", "2/1/2024", "3/1/2024"], ["2024-01", "2024-02", "2024-03"]),
        (["2024-03-31", "2024-06-30", "2024-09-30"], ["2024-Q1", "2024-Q2", "2024-Q3"]),
        (["45292", "45323"], ["2024-01", "2024-02"]),
        (["01/24", "02/24"], ["2024-01", "2024-02"]),
        (["2024-01-01", "2024-01-08"], ["2024-W01", "2024-W02"]),
        (["Removals 2022", "Removals 2023"], ["2022", "2023"]),
        (["Qty Nov 23", "Qty Dec 23", "2023"], ["2023-11", "2023-12"]),
        (["Price 2022", "Price 2023"], []),
        (["2023"], []),
    ],
)
def test_headers_that_are_periods(headers, meant):
    assert [str(period) for period in periods_among(["item", *headers]).values()] == meant

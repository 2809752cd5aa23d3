"""A history with a column to a period."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from queues.runtime.arrays import Floats, Ints
from rotable.workbook.base.findings import counted, quoted
from rotable.workbook.base.grid import column_letters
from rotable.workbook.base.source import OwnColumn, SheetReading, TakenColumn
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.history.movements import are_removals, are_totals
from rotable.workbook.history.records import Records
from rotable.workbook.history.remarks import counted_rows
from rotable.workbook.recognise.headers import IGNORED
from rotable.workbook.recognise.periods import names_its_years
from rotable.workbook.schema import REMOVALS
from rotable.workbook.values.dates import parse_dates
from rotable.workbook.values.periods import Period, date_of, day_of, months_from, today

_UNITS = replace(REMOVALS.by_name["quantity"], default="0")
_YEAR = re.compile(r"(?:\w+ )?(?:year|yr|fy|jahr|année|año|anno|jaar)", re.IGNORECASE)
_HOLIDAY = 4
"""So many days with no column, among columns for single days, had no removals."""


def read_wide(
    cells: Cells, headers: Mapping[int, Period | str], items: Coded[str], sites: Coded[str] | None
) -> Records:
    """`headers` gives each column's period, or why it has none. A blank cell is no removal."""
    layout = cells.layout
    _refuse(cells, {index: why for index, why in headers.items() if isinstance(why, str)})
    found = sorted((each, index) for index, each in headers.items() if isinstance(each, Period))
    figures = cells.figures([index for _, index in found], _UNITS)
    dated = names_its_years(layout)
    if not dated and (years := _years(cells)) is not None:
        found, figures = _by_year(found, figures, years)
        dated = date_of(found[0][0].start).month == 1
    _check_periods(cells, found, figures)
    if not dated:
        cells.findings.guess(
            f"{cells.title}: its periods name no year, and are taken as {found[0][0]} to "
            f"{found[-1][0]}. Set history_from if they are others."
        )
    past = sum(period.start <= today() for period, _ in found)
    periods = [period for period, _ in found[:past]]
    removed = np.nan_to_num(figures[:past])
    if layout.sheet is REMOVALS:
        kept = are_removals(cells, removed.sum(axis=0)) & ~are_totals(cells, items)
        removed *= counted_rows(cells, items, kept)
    column, row = np.nonzero(removed)
    written = [
        OwnColumn(
            str(period) + IGNORED * (n >= past),
            [None if units != units else units for units in figures[n].tolist()],
        )
        for n, (period, _) in enumerate(found)
    ]
    taken = []
    if periods:
        ends = (layout.headers[found[n][1]] for n in (0, past - 1))
        what = f"{counted(past, periods[0].grain)}, {periods[0]} to {periods[-1]}"
        taken.append(TakenColumn(" … ".join(ends), "quantity", what))
    return Records(
        SheetReading(cells.title, taken=taken, periods=written),
        items,
        sites,
        row,
        np.array([period.start for period in periods], dtype=np.int64)[column],
        np.array([period.end - period.start for period in periods], dtype=np.int64)[column],
        figures[column, row],
        periods,
    )


def _years(cells: Cells) -> Ints | None:
    """Each row's year, where a part has a row to a year and the columns are its months."""
    for index in range(len(cells.layout.headers)) if cells.layout.sheet is REMOVALS else ():
        if index not in cells.layout.moved | cells.ignored and _YEAR.fullmatch(
            cells.layout.headers[index]
        ):
            column = cells.column(index)
            years = [each for each in parse_dates(column.values).periods if each]
            if len(years) == len(column.values) and {each.grain for each in years} == {"year"}:
                return np.array([date_of(each.start).year for each in years])[column.codes]
            cells.findings.guess(
                f"{_place(cells, index)}: not every row has a year, so the rows of a part are "
                "added up as if they were of one. Fill in each row's year."
            )
    return None


def _by_year(
    found: list[tuple[Period, int]], figures: Floats, years: Ints
) -> tuple[list[tuple[Period, int]], Floats]:
    """A column to each period of each year, which is blank in the rows of other years."""
    first, weekly = found[0][0], found[0][0].grain == "week"
    periods, columns = [], []
    for year in np.unique(years).tolist():
        monday, next_year = (day_of(date.fromisocalendar(year + n, 1, 1)) for n in (0, 1))
        for n, (_, index) in enumerate(found):
            week = Period(monday + 7 * n, monday + 7 * n + 7, "week")
            if weekly and week.start >= next_year:
                break
            period = week if weekly else months_from(year, date_of(first.start).month + n)
            periods.append((period, index))
            columns.append(np.where(years == year, figures[n], np.nan))
    return periods, np.array(columns)


def _place(cells: Cells, index: int) -> str:
    row = cells.layout.grid.numbers[cells.layout.main]
    return f"{cells.title}, row {row}, column {column_letters(index)}"


def _refuse(cells: Cells, causes: Mapping[int, str]) -> None:
    cells.findings.problems += [
        f"{_place(cells, index)}: the header {cause}" for index, cause in list(causes.items())[:3]
    ]


def _check_periods(cells: Cells, found: list[tuple[Period, int]], figures: Floats) -> None:
    headers, now = cells.layout.headers, today()
    causes = {
        index: f"{quoted(headers[index])} covers the same time as column "
        f"{column_letters(before)}. Correct it, or keep one of them."
        for (earlier, before), (later, index) in pairwise(found)
        if later.start < earlier.end
    }
    for (earlier, _), (later, index) in pairwise(found):
        if later.grain == "day" and later.start - earlier.end > _HOLIDAY:
            causes[index] = (
                f"{quoted(headers[index])} is one day, long after the one before. If the columns "
                "are months or weeks, write them so, such as 2024-03 or 2024-W10."
            )
    for (period, index), units in zip(found, figures, strict=True):
        if period.start > now and np.nan_to_num(units).any():
            causes[index] = (
                f"{quoted(headers[index])} is in the future, and has figures under it. Correct "
                "it, or delete the column."
            )
    _refuse(cells, causes)
    past = [n for n, (period, _) in enumerate(found) if period.start <= now]
    if not past:
        return
    last, index = found[past[-1]]
    doubt = "is not over yet" if last.end > now + 1 else ""
    filled = max((n + 1 for n in past if not np.isnan(figures[n]).all()), default=0)
    if (len(past) - filled) * figures.shape[1] > 2:
        last, index = found[filled]
        doubt = "is blank for every item" + " from there on" * (filled < past[-1])
    if doubt:
        cells.findings.guess(
            f"{_place(cells, index)}: {quoted(headers[index])} {doubt}, and counts as a whole "
            f"{last.grain}. If the history ends before it, set history_to to "
            f"{date_of(last.start - 1)}."
        )

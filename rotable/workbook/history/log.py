"""A history with a row to a removal, or to one item's total in a period."""

from collections.abc import Mapping, Sequence

import numpy as np

from queues.runtime.arrays import Ints
from rotable.workbook.base.findings import quoted, row_list
from rotable.workbook.base.grid import is_blank, text_of
from rotable.workbook.base.source import SheetReading, Value
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.history.records import Records
from rotable.workbook.history.remarks import counted_rows
from rotable.workbook.schema import REMOVALS
from rotable.workbook.values.dates import Dates, parse_dates, without_clock
from rotable.workbook.values.periods import Period, as_periods, date_of, today

_FEWEST_PERIODS = 6
"""Fewer dates may all fall on the first of a month, or on a Monday, by chance."""


def read_log(
    cells: Cells, taken: Mapping[str, int], items: Coded[str], sites: Coded[str] | None
) -> Records:
    """`taken` gives the index of each of our columns."""
    days = _date_cells(cells, taken["date"])
    dates = parse_dates(days.values)
    _refuse_dates(cells, taken["date"], days, dates)
    written = Coded([period and period.as_cell() for period in dates.periods], days.codes)
    clean: dict[str, Sequence[Value]] = {"date": written.cells()}
    quantity = np.ones(len(days.codes))
    periods = [period or Period(0, 1) for period in dates.periods]
    notes = []
    if "quantity" in taken:
        (given,) = cells.figures([taken["quantity"]], REMOVALS.by_name["quantity"])
        clean["quantity"] = [None if units != units else units for units in given.tolist()]
        quantity = np.where(np.isnan(given), -1 if np.nansum(given) < 0 else 1, given)
        if totals := _as_totals(periods):
            periods = totals
            notes.append(f"Each row is read as the total of a {totals[0].grain}.")
    start: Ints = np.array([period.start for period in periods], dtype=np.int64)[days.codes]
    length = [0 if period.grain == "day" else period.end - period.start for period in periods]
    row = np.flatnonzero(counted_rows(cells, items) & (start != 0))
    return Records(
        SheetReading(cells.title, clean=clean, notes=notes),
        items,
        sites,
        row,
        start[row],
        np.array(length, dtype=np.int64)[days.codes[row]],
        quantity[row],
        order=dates.order,
    )


def _date_cells(cells: Cells, index: int) -> Coded[object]:
    """The dates. Columns for the year, the month and the day are put together."""
    parts = {found.spelling: n for n, found in enumerate(cells.layout.matches) if found}
    names = [name for name in ("year", "quarter", "month", "week", "day") if name in parts]
    if index not in (parts[name] for name in names) or names[0] != "year" or len(names) == 1:
        return cells.column(index).map(without_clock)
    names = ["year", "month", "day"] if names[-1] == "day" and "month" in names else names
    if names[-1] != "day":
        names = ["year", next(name for name in names if parts[name] == index)]
    marker = {"quarter": " Q", "week": " W"}.get(names[-1], " ")

    def joined(row: tuple[object, ...]) -> object:
        texts = [text_of(cell) for cell in row]
        if not all(texts) or parse_dates([row[-1]]).periods[0]:
            return row[-1]
        return (marker if texts[-1].isdecimal() else " ").join(texts)

    columns = (cells.body.column(parts[name]) for name in names)
    return Coded.of(list(zip(*columns, strict=True))).map(joined)


def _refuse_dates(cells: Cells, index: int, days: Coded[object], dates: Dates) -> None:
    causes, now = dict(dates.causes), today()
    for code, (cell, period) in enumerate(zip(days.values, dates.periods, strict=True)):
        if is_blank(cell):
            causes[code] = "is blank. Enter the date, or delete the row."
        elif period and period.start > now:
            causes[code] = (
                f"is {quoted(cell)}, which is in the future. Correct it, or delete the row."
            )
    for code in dates.ambiguous[1:]:
        del causes[code]
    cells.refuse(index, days.codes, causes)
    if len(dates.ambiguous) > 1:
        rows = cells.rows(np.isin(days.codes, dates.ambiguous[1:]))
        cells.findings.problems.append(f"{cells.title}: the same goes for {row_list(rows)}.")


def _as_totals(dates: list[Period]) -> list[Period] | None:
    """The periods that the dates stand for, if each is the start or the end of one."""
    periods = as_periods(dates) if len(dates) >= _FEWEST_PERIODS else None
    if not periods or periods[0].grain == "week":
        return periods
    edges = (1 in (date_of(date.start).day, date_of(date.end).day) for date in dates)
    return periods if all(edges) else None

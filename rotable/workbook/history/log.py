"""A history with a row to a removal, or to one item's total in a period."""

from collections.abc import Mapping, Sequence

import numpy as np

from queues.runtime.arrays import Ints
from rotable.workbook.base.findings import mapping, quoted, row_list
from rotable.workbook.base.grid import is_blank
from rotable.workbook.base.source import SheetReading, Value
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.history.log_dates import date_cells
from rotable.workbook.history.movements import are_removals, are_totals
from rotable.workbook.history.records import Records
from rotable.workbook.history.remarks import counted_rows
from rotable.workbook.schema import REMOVALS
from rotable.workbook.values.dates import Dates, parse_dates
from rotable.workbook.values.periods import Period, as_periods, date_of, today
from rotable.workbook.values.texts import are_figures

_FEWEST_PERIODS = 6
"""Fewer dates may all fall on the first of a month, or on a Monday, by chance."""


def read_log(
    cells: Cells, taken: Mapping[str, int], items: Coded[str], sites: Coded[str] | None
) -> Records:
    """`taken` gives the index of each of our columns."""
    days = date_cells(cells, taken["date"])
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
        if totals := _as_totals(periods):
            periods = totals
            notes.append(f"Each row is read as the total of a {totals[0].grain}.")
        # A dated row is one removal, but a period with a blank had none.
        dated = np.array([period.grain == "day" for period in periods])[days.codes]
        quantity = np.where(np.isnan(given), dated * (-1 if np.nansum(given) < 0 else 1), given)
    elif _as_totals(periods) or any(period.grain != "day" for period in periods):
        _warn_of_totals(cells)
    start: Ints = np.array([period.start for period in periods], dtype=np.int64)[days.codes]
    lengths = [0 if period.grain == "day" else period.end - period.start for period in periods]
    length: Ints = np.array(lengths, dtype=np.int64)[days.codes]
    kept = are_removals(cells, quantity)
    if "quantity" in taken:
        kept &= ~are_totals(cells, items, start, length)
    row = np.flatnonzero(counted_rows(cells, items, kept) & (start != 0))
    return Records(
        SheetReading(cells.title, clean=clean, notes=notes),
        items,
        sites,
        row,
        start[row],
        length[row],
        quantity[row],
        order=dates.order,
    )


def _warn_of_totals(cells: Cells) -> None:
    """A row to a period has its total somewhere."""
    figures = [n for n in cells.unused if are_figures(cells.body.column(n))]
    if figures:
        cells.findings.guess(
            f"{cells.title}: no column is read as quantity, so each row counts as one removal. If "
            "one holds all that was removed in the row's own period, pass "
            f"{mapping('Their header', 'quantity')}."
        )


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

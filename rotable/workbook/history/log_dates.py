"""The dates of a log, where only the header or the whole column says what a cell means."""

import datetime
import re

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import is_blank, text_of
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.values.dates import parse_dates, without_clock
from rotable.workbook.values.periods import date_of, today

_MARKERS = {"quarter": " Q", "week": " W"}
_YEAR_AND_NUMBER = re.compile(r"^(\d{4})[-./ ]?(\d\d?)$")
_THREE_PAIRS = re.compile(r"(\d\d)[-./]?(0[1-9]|1[0-2])[-./]?([0-3]\d)")
_DAY_AND_MONTH = re.compile(r"(\d\d?)[-./](\d\d?)[-./]\d+")
_FEWEST = 6


def date_cells(cells: Cells, index: int) -> Coded[object]:
    """Columns for the year, the month and the day are put together."""
    parts = {found.spelling: n for n, found in enumerate(cells.layout.matches) if found}
    names: list[str] = [n for n in ("year", "quarter", "month", "week", "day") if n in parts]
    own = next((name for name in names if parts[name] == index), "")
    if not own or names[0] != "year" or len(names) == 1:
        days = cells.column(index).map(without_clock)
        if own in _MARKERS:
            return days.map(lambda cell: _marked(cell, _MARKERS[own]))
        said = f"{cells.title}: {quoted(cells.layout.headers[index])}"
        return _with_century(_swapped_back(days, said, cells), said, cells)
    names = ["year", "month", "day"] if names[-1] == "day" and "month" in names else names
    if names[-1] != "day":
        names = ["year", own]
    marker = _MARKERS.get(names[-1], " ")

    def joined(row: tuple[object, ...]) -> object:
        texts = [text_of(cell) for cell in row]
        if not all(texts) or parse_dates([row[-1]]).periods[0]:
            return _marked(row[-1], marker)
        return (marker if texts[-1].isdecimal() else " ").join(texts)

    columns = (cells.body.column(parts[name]) for name in names)
    return Coded.of(list(zip(*columns, strict=True))).map(joined)


def _marked(cell: object, marker: str) -> object:
    """Under "Week", 202405 is not May."""
    found = _YEAR_AND_NUMBER.match(text_of(cell))
    return f"{found[1]}{marker}{found[2]}" if found and 1950 <= int(found[1]) < 2100 else cell


def _with_century(days: Coded[object], said: str, cells: Cells) -> Coded[object]:
    """24-03-09 has its year first if those figures are few and the last ones run over a month."""
    texts = [text_of(cell) for cell in days.values if not is_blank(cell)]
    found = [match for text in texts if (match := _THREE_PAIRS.fullmatch(text))]
    if not _FEWEST <= len(found) == len(texts):
        return days
    first, last = ([int(match[n]) for match in found] for n in (1, 3))
    recent = min(first) > 12 and max(first) <= date_of(today()).year % 100
    if not recent or max(last) - min(last) < max(15, 2 * (max(first) - min(first))):
        return days
    whole = {match[0]: "20" + "-".join(match.groups()) for match in found}
    cells.findings.guess(f"{said} is read with the year first: {texts[0]} is {whole[texts[0]]}.")
    return days.map(lambda cell: whole.get(text_of(cell), cell))


def _swapped_back(days: Coded[object], said: str, cells: Cells) -> Coded[object]:
    """A spreadsheet of another country swaps day and month, and leaves as text what it cannot."""
    dated = [cell for cell in days.values if isinstance(cell, datetime.date)]
    if len(dated) < _FEWEST or any(date.day > 12 for date in dated):
        return days
    texts = [cell.strip() for cell in days.values if isinstance(cell, str) and not is_blank(cell)]
    found = [_DAY_AND_MONTH.fullmatch(text) for text in texts]
    if len(found) < _FEWEST or not all(m and max(int(m[1]), int(m[2])) > 12 for m in found):
        return days
    cells.findings.guess(
        f"{said} has date cells up to the 12th of a month, and text after it. A spreadsheet seems "
        "to have swapped day and month in those cells, so they are swapped back. If it has not, "
        "write all the dates as year-month-day."
    )
    swapped = {date: date.replace(month=date.day, day=date.month) for date in dated}
    return days.map(lambda cell: swapped[cell] if isinstance(cell, datetime.date) else cell)

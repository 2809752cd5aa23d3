"""Dates and periods in their ordinary spellings."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import is_blank, text_of
from rotable.workbook.values.periods import MONTHS_IN, Grain, Period, day_of, months_from
from rotable.workbook.values.texts import flaw_cause

Order = Literal["day first", "month first"]

_SERIAL_OF_EPOCH = 25569
_YEARS = range(1950, 2100)
_SERIALS = (18264, 73051)
"""The same years as Excel counts days."""
# English, German, French, Spanish, Italian, Portuguese, Dutch and Nordic, without their accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_STARTS = {
    (name[:length], month)
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_MONTHS = {start: month for start, month in _STARTS if start != "jui"}
_CLOCK = re.compile(
    r"(?:(?:(?<![a-z])t|[\s,])+|(?<=\d{4}):|(?<=[a-z]{3}\d\d):)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[ap]\.?m\b\.?)?"
    r"(?:\s*(?:z|utc|[a-z]{2,3}t)(?![a-z]))?(?:\s*[-+]\d\d:?(?:\d\d)?)?",
    re.IGNORECASE,
)
_STAMP = re.compile(r"(\d{8})t?\d{6}z?")
_FILLER = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b"
    r"|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|del)\b|[年月日]"
)
_TOKEN = re.compile(r"\d+|[a-z]+|[^-\s./,'’_]")
_MARKERS: dict[str, Grain] = {
    **dict.fromkeys(("w", "wk", "week", "cw", "kw"), "week"),
    **dict.fromkeys(("m", "month"), "month"),
    **dict.fromkeys(("q", "qtr", "quarter"), "quarter"),
}


def month_number(text: str) -> int | None:
    """1 for "Jan", "janv." or "Enero"."""
    return _MONTHS.get(_plain(text).strip(". "))


@dataclass(eq=False)
class Dates:
    """By cell. None is a blank, or a cell that cannot be used; `causes` says why."""

    periods: list[Period | None]
    causes: dict[int, str] = field(default_factory=dict)
    order: Order | None = None
    """Of day and month, if a cell proves it."""
    ambiguous: list[int] = field(default_factory=list)
    """The cells that could be read in either order, where nothing decides."""


def parse_dates(cells: Sequence[object], order: Order | None = None) -> Dates:
    """Read a column, whose cells settle the order of day and month for each other.

    `order` holds where they do not.
    """
    readings = [_readings(cell) for cell in cells]
    proofs: dict[Order, list[int]] = {"day first": [], "month first": []}
    for index, (one, other) in enumerate(readings):
        if (one is None) != (other is None):
            proofs["day first" if one else "month first"].append(index)
    if any(proofs.values()):
        order = max(proofs, key=lambda each: len(proofs[each]))
    found = Dates([], order=order)
    for index, (cell, (one, other)) in enumerate(zip(cells, readings, strict=True)):
        period = other if order == "month first" else one
        if order is None and one and other and one != other:
            period = None
            found.ambiguous.append(index)
            found.causes[index] = (
                f"is {quoted(cell)}, which could be {one} or {other}, and no other date says "
                "whether the day or the month comes first. Write the dates as year-month-day."
            )
        elif period is None and order and (one or other):
            found.causes[index] = (
                f"is {quoted(cell)}, but {quoted(cells[proofs[order][0]])} has the {order}. "
                "Write all the dates one way."
            )
        elif period is None and not is_blank(cell):
            found.causes[index] = (
                flaw_cause(cell) or f"is {quoted(cell)}. Enter a date, such as 2024-03-31."
            )
        found.periods.append(period)
    return found


def without_clock(cell: object) -> object:
    """A date without its time of day, so that a long log has few different ones."""
    if isinstance(cell, str):
        return _CLOCK.sub("", cell.rstrip()) if ":" in cell and len(cell) < 60 else cell
    if isinstance(cell, float) and _SERIALS[0] <= cell < _SERIALS[1]:
        return int(cell)
    return cell.date() if isinstance(cell, datetime.datetime) else cell


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _readings(cell: object) -> tuple[Period | None, Period | None]:
    """What the cell means if the day comes first, and if the month does."""
    if isinstance(cell, datetime.date):
        period = _day(cell.year, cell.month, cell.day)
        return period, period
    text = text_of(without_clock(cell))[:60]
    if stamp := _STAMP.fullmatch(text.lower()):
        text = stamp[1]
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and _SERIALS[0] <= int(text[:5]) < _SERIALS[1]:
        day = int(text[:5]) - _SERIAL_OF_EPOCH
        return Period(day, day + 1), Period(day, day + 1)
    parts = _TOKEN.findall(_FILLER.sub(" ", text.lower() if text.isascii() else _plain(text)))
    if len(parts) == 1 and len(digits := parts[0]) in (6, 8) and digits.isdecimal():
        # No month is 19 or 20, so those start a year that comes last.
        cut = 2 if len(digits) == 8 and digits[4:6] in ("19", "20") else 4
        parts = [part for part in (digits[:cut], digits[cut : cut + 2], digits[cut + 2 :]) if part]
    if len(parts) == 3 and all(map(str.isdecimal, parts)) and len(parts[0]) < 3:
        first, second, year = int(parts[0]), int(parts[1]), _year(parts[2])
        return _day(year, second, first), _day(year, first, second)
    period = _unambiguous(parts)
    return period, period


def _unambiguous(parts: list[str]) -> Period | None:
    figures = [part for part in parts if part.isdecimal()]
    names = [part for part in parts if not part.isdecimal()]
    if len(names) > 1 or not figures:
        return None
    name = names[0] if names else ""
    if len(figures) == 3 and not name:
        return _day(_year(figures[0]), int(figures[1]), int(figures[2]))
    if len(figures) == 1:
        if name in _MONTHS:
            return _numbered(_year(figures[0]), _MONTHS[name], "month")
        is_year = name in ("fy", "cy") or (name in ("", "year") and len(figures[0]) == 4)
        return _numbered(_year(figures[0]), 1, "year") if is_year else None
    if len(figures) != 2:
        return None
    # The year is last, unless it has four digits or stands before a marker, as in 24Q1.
    year_first = len(figures[0]) == 4 or (
        name in _MARKERS and parts[1] == name and len(figures[0]) == 2 and len(figures[1]) < 4
    )
    year, number = figures if year_first else reversed(figures)
    if name in _MONTHS:
        return _day(_year(year), _MONTHS[name], int(number))
    if name in _MARKERS or (not name and len(year) == 4):
        return _numbered(_year(year), int(number), _MARKERS.get(name, "month"))
    return None


def _year(digits: str) -> int:
    """Two digits follow the POSIX rule: 69 is 1969, and 68 is 2068."""
    if len(digits) == 2:
        return int(digits) + (1900 if int(digits) >= 69 else 2000)
    return int(digits) if len(digits) == 4 else 0


def _day(year: int, month: int, day: int) -> Period | None:
    try:
        start = day_of(datetime.date(year, month, day))
    except (ValueError, OverflowError):
        return None
    return Period(start, start + 1) if year in _YEARS else None


def _numbered(year: int, number: int, grain: Grain) -> Period | None:
    """Such as week 5, or quarter 2, of a year."""
    if year not in _YEARS:
        return None
    if grain == "week":
        try:
            start = day_of(datetime.date.fromisocalendar(year, number, 1))
        except (ValueError, OverflowError):
            return None
        return Period(start, start + 7, grain)
    month = (number - 1) * MONTHS_IN[grain] + 1
    return months_from(year, month, grain) if 1 <= month <= 12 else None

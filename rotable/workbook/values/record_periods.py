"""The time over which a total was counted, as in "Removals 2023" or "Demand, last 24 months"."""

import re
from typing import NamedTuple

from rotable.workbook.values.units import Unit, parse_unit

_YEAR = r"(?:19|20)\d\d"
_FISCAL = r"(?:fy|cy|gj)"
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?:{'|'.join(_MONTH_NAMES)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_MONTHS = re.compile(rf"\b(?P<first>{_MONTH}) (?:to )?(?P<last>{_MONTH}) {_YEAR}\b")
_MORE_TIME = re.compile(rf"\d|\b(?:{_MONTH}|half|spring|summer|autumn|winter|from)\b")
_LAST = r"(?:last|past|previous|prior|trailing|rolling|letzten?|l)"
_PERIODS = (
    (rf"q [1-4] (?:{_FISCAL} )?{_YEAR}|{_YEAR} q [1-4]", Unit("quarter")),
    (rf"h [12] (?:{_FISCAL} )?{_YEAR}|{_YEAR} h [12]", Unit("month", 6)),
    (rf"{_MONTH} {_YEAR}|{_YEAR} {_MONTH}", Unit("month")),
    (rf"{_FISCAL} (?:{_YEAR}|\d\d)|(?:year )?{_YEAR}|ltm|ttm", Unit("year")),
)
_YEARS = re.compile(rf"\b(?:{_FISCAL} )?({_YEAR}) (/ |to |bis )?({_YEAR}|\d\d)\b")
_LENGTH = re.compile(rf"\b(?:{_LAST} (\d{{1,3}} )?|(\d{{1,3}} ))([^\W\d]+)")
_LINKS = {"in", "im", "en", "for", "over", "during", "the", "total", "of"}


class RecordPeriod(NamedTuple):
    unit: Unit | None
    """None if the words leave its length open."""
    rest: list[str]
    """The other words."""


def record_period(parts: list[str]) -> RecordPeriod | None:
    """None if the words name no such time."""
    text = " ".join(parts)

    def without(found: re.Match[str], unit: Unit | None) -> RecordPeriod:
        rest = (text[: found.start()] + " " + text[found.end() :]).split()
        # What is left may name another time, as in "Q1 to Q3 2023" or "2021 and 2023".
        unit = None if _MORE_TIME.search(" ".join(rest)) else unit
        return RecordPeriod(unit, [word for word in rest if word not in _LINKS])

    if found := _MONTHS.search(text):
        first, last = (_MONTH_NAMES.index(found[name][:3]) for name in ("first", "last"))
        return without(found, Unit("month", last - first + 1) if first <= last else None)
    if found := _YEARS.search(text):
        years = (int(found[3]) - int(found[1])) % 100 + 1
        # 2022/23 is one year and 2021-2023 is three, but 2022-2023 could be one or two.
        if years == 2:
            return without(found, Unit("year") if found[2] == "/ " else None)
        return without(found, Unit("year", years) if 2 < years < 40 else None)
    for pattern, unit in _PERIODS:
        if found := re.search(rf"\b(?:{pattern})\b", text):
            return without(found, unit)
    for found in _LENGTH.finditer(text):
        count = int(found[1] or found[2] or 1)
        period = Unit("month") if found[3] == "m" else parse_unit([found[3]], "time")
        if count and period and period.period in ("day", "week", "month", "quarter", "year"):
            return without(found, Unit(period.period, count))
    return None

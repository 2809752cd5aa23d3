"""Days, weeks, months, quarters and years. A day is counted from 1970-01-01."""

import datetime
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

Grain = Literal["day", "week", "month", "quarter", "year"]

_EPOCH = datetime.date(1970, 1, 1)
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


class Period(NamedTuple):
    """The days from `start` up to, but not including, `end`. A date is a period of one day."""

    start: int
    end: int
    grain: Grain = "day"

    def __str__(self) -> str:
        """A spelling that is read back as the same period."""
        first = date_of(self.start)
        if self.grain == "week" and first.weekday() == 0:
            return f"{first:%G-W%V}"
        if self.grain == "quarter":
            return f"{first.year}-Q{(first.month + 2) // 3}"
        return f"{first:%Y-%m-%d}"[: {"month": 7, "year": 4}.get(self.grain, 10)]

    def as_cell(self) -> datetime.date | str:
        return date_of(self.start) if self.grain == "day" else str(self)


def date_of(day: float) -> datetime.date:
    return _EPOCH + datetime.timedelta(days=int(day))


def day_of(date: datetime.date) -> int:
    return date.toordinal() - _EPOCH.toordinal()


def today() -> int:
    return day_of(datetime.date.today())


def months_from(year: int, month: int, grain: Grain = "month") -> Period:
    """The month, quarter or year that starts then. `month` may lie outside 1 to 12."""
    start, end = (
        day_of(datetime.date(year + count // 12, count % 12 + 1, 1))
        for count in (month - 1, month - 1 + MONTHS_IN[grain])
    )
    return Period(start, end, grain)


def as_periods(dates: Sequence[Period]) -> list[Period] | None:
    """The weeks, months, quarters or years that dates stand for, if they are spaced so."""
    days = sorted({date.start for date in dates})
    if len(days) < 2 or any(date.grain != "day" for date in dates):
        return None
    months = [12 * date_of(day).year + date_of(day).month for day in days]
    within = [date_of(day).day for day in days]
    # The first or the last working day of each month stands for it too.
    if len(set(months)) == len(days) and max(within) - min(within) <= 6:
        ends = min(within) >= 25
        step = min(later - earlier for earlier, later in pairwise(months))
        even = all((month - months[0]) % step == 0 for month in months)
        grains: dict[int, Grain] = {3: "quarter", 12: "year"}
        grain = grains.get(step, "month") if even else "month"
        back = (MONTHS_IN[grain] - 1) * ends
        firsts = (date_of(date.start) for date in dates)
        return [months_from(first.year, first.month - back, grain) for first in firsts]
    if all((day - days[0]) % 7 == 0 for day in days):
        return [Period(date.start, date.start + 7, "week") for date in dates]
    return None

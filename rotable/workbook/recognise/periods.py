"""Find the columns that each hold one period of a history, such as JAN24 or Demand 2023."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from rotable.workbook.base.grid import cell_at, text_of
from rotable.workbook.recognise.headers import MAPPED
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.values.dates import Dates, Order, month_number, parse_dates
from rotable.workbook.values.periods import Period, as_periods, date_of, months_from, today

_WHAT = re.compile(
    r"(?<![a-z])(?:removals?|removed|demands?|usage|used?|consumption|issues?|issued|failures?|qty|"
    r"quantity|units|pcs|actuals?|in|w/c|verbrauch)(?![a-z])|[()\[\]]",
    re.IGNORECASE,
)
"""Words beside the period that leave it a count of removals, as Price and Forecast do not."""
_MONTH_AND_YEAR = re.compile(r"^(\d\d?)[-/.](\d\d)$")
_TWO_YEARS = re.compile(r"(?:FY ?)?(\d{4})[-/–](\d\d|\d{4})", re.IGNORECASE)
"""A financial year, such as 2010/11, unless other headers show that it is a month."""
_NUMBERED = re.compile(r"(m|month|w|wk|week)[ _]?(\d{1,3})", re.IGNORECASE)
_FEWEST_UNDATED = 4
_ORDERS: tuple[Order, ...] = ("day first", "month first")


def period_headers(layout: Layout, first: Period | None = None) -> dict[int, Period | str]:
    """By column, its period, or why that is not clear. Empty unless there are at least two.

    `first` is where the history starts, for headers that name no year.
    """
    headers = [
        "" if found and found.sureness == MAPPED else header
        for header, found in zip(_with_years(layout), layout.matches, strict=True)
    ]
    return periods_among(headers) or undated_periods(headers, first)


def periods_among(headers: Sequence[str]) -> dict[int, Period | str]:
    texts = {
        index: _MONTH_AND_YEAR.sub(r"01/\1/\2", text)
        for index, header in enumerate(headers)
        if any(map(str.isdigit, header)) and (text := _WHAT.sub(" ", header).strip(" _-:"))
    }
    if len(texts) < 2:
        return {}
    spans = {index: span for index, text in texts.items() if (span := _TWO_YEARS.fullmatch(text))}
    if len(spans) > 1 and all((int(s[2]) - int(s[1])) % 100 == 1 for s in spans.values()):
        texts |= {index: span[1] for index, span in spans.items()}
    dates = _in_likelier_order(list(texts.values()))
    columns = list(texts)
    found = {index: each for index, each in zip(columns, dates.periods, strict=True) if each}
    if dates.ambiguous and len(found) + len(dates.ambiguous) > 1:
        return found | {columns[n]: dates.causes[n] for n in dates.ambiguous}
    # A year's total may stand beside its months.
    grains = Counter(period.grain for period in found.values()).most_common(1)
    kept = {index: period for index, period in found.items() if period.grain == grains[0][0]}
    kept = dict(zip(kept, as_periods(list(kept.values())) or kept.values(), strict=True))
    kept |= {
        index: period
        for index, period in found.items()
        if index not in kept
        and period.grain != "day"
        and all(period.end <= other.start or other.end <= period.start for other in kept.values())
    }
    if len(kept) < 2:
        return {}
    # Among the periods, a header with a figure in it is a slip for one of them.
    slips = {
        index: dates.causes[n]
        for n, index in enumerate(columns)
        if n in dates.causes and min(kept) < index < max(kept) and _alike(headers, index, kept)
    }
    return dict(sorted((kept | slips).items()))


def undated_periods(headers: Sequence[str], first: Period | None) -> dict[int, Period | str]:
    """Columns such as Jan, Feb, Mar or Week 1, Week 2, Week 3, which name no year.

    They start with the period that holds `first`, or else are the latest that are over.
    """
    texts = [_WHAT.sub(" ", header).strip(" _-:") for header in headers]
    months = {index: month for index, text in enumerate(texts) if (month := month_number(text))}
    numbered = {
        index: found for index, text in enumerate(texts) if (found := _NUMBERED.fullmatch(text))
    }
    numbers = months or {index: int(found[2]) for index, found in numbered.items()}
    steps = {later - earlier for earlier, later in pairwise(numbers.values())}
    steps = {(step + 1) % 12 - 1 for step in steps} if months else steps
    if len(numbers) < _FEWEST_UNDATED or steps not in ({1}, {-1}):
        return {}
    columns, count = list(numbers)[:: steps.pop()], len(numbers)
    if not months and numbered[columns[0]][1].lower().startswith("w"):
        monday = today() - date_of(today()).weekday()
        start = first.start if first else monday - 7 * count
        return {
            index: Period(start + 7 * n, start + 7 * n + 7, "week")
            for n, index in enumerate(columns)
        }
    anchor = date_of(first.start if first else today())
    month = anchor.month if first else anchor.month - count
    if months:
        month -= (month - months[columns[0]]) % 12
    return {index: months_from(anchor.year, month + n) for n, index in enumerate(columns)}


def _alike(headers: Sequence[str], index: int, periods: dict[int, Period]) -> bool:
    """Whether a header has the letters and figures of the first period's, as JNA24 has JAN24's."""
    one, other = (
        re.sub(r"\d+", "0", re.sub(r"[^\W\d]", "a", headers[column]))
        for column in (index, min(periods))
    )
    return one == other


def _in_likelier_order(texts: list[str]) -> Dates:
    """01/01, 01/02 and 01/03 at the head of columns are months, not days in a row."""
    dates = parse_dates(texts)
    if not dates.ambiguous:
        return dates
    monthly = []
    for order in _ORDERS:
        tried = parse_dates(texts, order)
        days = sorted(period.start for period in tried.periods if period)
        gaps = [later - earlier for earlier, later in pairwise(days)]
        if all(date_of(day).day == 1 for day in days) or set(gaps) == {7}:
            monthly.append(tried)
    return monthly[0] if len(monthly) == 1 else dates


def names_its_years(layout: Layout) -> bool:
    return bool(periods_among(_with_years(layout)))


def _with_years(layout: Layout) -> list[str]:
    """The headers, with each bare month or quarter given the year that stands above its group."""
    if not layout.main:
        return layout.headers
    above, year = layout.grid.rows[layout.main - 1], ""
    headers = []
    for index, header in enumerate(layout.headers):
        group = text_of(cell_at(above, index))
        if group:
            year = group if re.fullmatch(r"(19|20)\d\d", group) else ""
        bare = month_number(header) or re.fullmatch(r"(?i)[qw]\d\d?", header)
        headers.append(f"{header} {year}" if year and bare else header)
    return headers

"""The time that a history covers."""

import numpy as np

from rotable.workbook.base.findings import Findings, counted, quoted, row_list
from rotable.workbook.base.settings import Settings
from rotable.workbook.history.records import Records
from rotable.workbook.values.dates import parse_dates
from rotable.workbook.values.periods import Period, date_of, today

BOUNDS = ("history_from", "history_to")
_LONG_GAP = 180


def covered(records: Records, settings: Settings, findings: Findings) -> Period | None:
    """As Settings say, else from the first record to the last. A period counts whole or not."""
    first, last = _bounds(records, settings, findings)
    title = records.reading.title
    starts, ends = records.start, records.start + np.maximum(records.length, 1)
    if records.periods:
        starts, ends = np.array([(each.start, each.end) for each in records.periods]).T
    if not len(starts):
        findings.problems.append(f"{title}: the history has no date in the past.")
        return None
    start = first.start if first else int(starts.min())
    end = last.end if last else int(ends.max())
    start = int(ends[(starts < start) & (start < ends)].max(initial=start))
    end = int(starts[(starts < end) & (end < ends)].min(initial=end))
    inside = (start <= starts) & (ends <= end)
    if not inside.any():
        findings.problems.append(
            f"{title}: nothing in it lies between history_from and history_to, {date_of(start)} to "
            f"{date_of(end - 1)}. It runs from {date_of(starts.min())} to "
            f"{date_of(ends.max() - 1)}."
        )
        return None
    if records.periods:
        return Period(int(starts[inside].min()), int(ends[inside].max()))
    if end - start == 1:
        findings.problems.append(
            f"{title}: every removal is on {date_of(start)}, which gives no rate. Add history_from "
            "and history_to to Settings, to say what time the history covers."
        )
        return None
    if outside := int((~inside).sum()):
        findings.warnings.append(
            f"{title}: {counted(outside, 'row')} outside {date_of(start)} to {date_of(end - 1)}, "
            f"as history_from and history_to have it, {'is' if outside == 1 else 'are'} not "
            "counted."
        )
    elif not (first and last):
        _warn_of_strays(records, findings)
    return Period(start, end)


def _bounds(records: Records, settings: Settings, findings: Findings) -> list[Period | None]:
    """The two settings, which are put back in a spelling that leaves no doubt."""
    given = [settings.values.get(name, "") for name in BOUNDS]
    dates = parse_dates(given, records.order)
    for index, (name, period) in enumerate(zip(BOUNDS, dates.periods, strict=True)):
        if period and period.start > today():
            dates.causes[index] = f"is {quoted(str(period))}, which is in the future. Correct it."
        if index in dates.causes:
            findings.problems.append(f"{settings.places[name]}: {name} {dates.causes[index]}")
            dates.periods[index] = None
        elif period:
            settings.values[name] = str(period)
    return dates.periods


def _warn_of_strays(records: Records, findings: Findings) -> None:
    """One mistyped year stretches the history, and thins every rate."""
    days = np.sort(records.start)
    if len(days) < 10:
        return
    gaps = np.diff(days)
    cut = int(gaps.argmax()) + 1
    few = min(cut, len(days) - cut) <= max(2, len(days) // 100)
    if few and gaps[cut - 1] > max(_LONG_GAP, (days[-1] - days[0]) / 3):
        early = 2 * cut < len(days)
        stray = (records.start < days[cut]) == early
        rows = [records.reading.rows[row] for row in records.row[stray]]
        findings.guess(
            f"{records.reading.title}, {row_list(rows)}: {date_of(days[cut - early])} is "
            f"{gaps[cut - 1]:,} days {'before' if early else 'after'} the rest, and that time "
            f"counts as without removals. Correct the date, or set {BOUNDS[not early]}."
        )

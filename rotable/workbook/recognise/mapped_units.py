"""The unit in a header that `--column` maps. What it leaves open is asked, never assumed."""

import re
from dataclasses import replace
from itertools import pairwise

from rotable.workbook.recognise.headers import bracketed, counts_in_all, fitting_unit
from rotable.workbook.schema.column import Column
from rotable.workbook.values.record_periods import record_period
from rotable.workbook.values.unit_words import PERIOD_WORDS, whose
from rotable.workbook.values.units import NO_UNIT, Unit, parse_unit, restated_unit
from rotable.workbook.values.words import words

_NOT_TIME = re.compile(
    r"\b(?:cycles?|cyc|fc|landings?|ldgs?|starts|km|miles?|rounds|shots|shifts?|sorties?"
    r"|(?:working|work|business|man|labou?r) (?:days?|hours?)|workdays?|arbeitstage|ouvrés)\b"
)
_COUNTS = {"removals", "failures", "total", "count", "number", "no", "qty", "quantity", "issues"}
_COUNTS |= {"issued", "usage", "used", "consumption", "replacements", "changes", "events", "sum"}
_COUNTS |= {"verbrauch", "ausbauten", "ausfälle", "déposes", "consommation", "consumo", "verbruik"}
_PER = ("per", "/", "pro", "par", "por")


def unit_in(header: str, column: Column) -> Unit | None:
    """From its brackets, or its first or last words. None if they are not understood."""
    if column.is_text:
        return NO_UNIT
    parts = words(header)
    if column.kind == "hours":
        periods = (parse_unit([word], "hours") for word in parts)
        return next((unit for unit in periods if unit and unit.period), None)
    if not column.is_timed:
        remarks = bracketed(header)
        return (restated_unit(remarks, column.kind) if remarks else None) or _at_an_end(
            parts, column
        )
    if _NOT_TIME.search(" ".join(parts)):
        return None
    per, parts = whose(parts) if column.group == "failures" else ("", parts)
    unit = (
        _rate_unit(header, parts, column)
        if column.kind == "rate"
        else _stated(header, parts, column)
    )
    return fitting_unit(unit and replace(unit, per=per or unit.per), column, "")


def _at_an_end(parts: list[str], column: Column) -> Unit:
    ends = [parts[start:] for start in range(len(parts))] + [parts[:1]]
    units = (parse_unit(end, column.kind) for end in ends)
    return next((unit for unit in units if unit and unit != NO_UNIT), NO_UNIT)


def _stated(header: str, parts: list[str], column: Column) -> Unit | None:
    remarks = bracketed(header)
    unit = restated_unit(remarks, column.kind) if remarks else NO_UNIT
    if unit is None or unit.period:
        return unit
    found = _at_an_end(parts, column)
    if not found.period:
        # A period amid other words, as in "Days at vendor" or "Total annual usage".
        inner = {
            each
            for word in parts
            if len(word) > 3 and (each := parse_unit([word], column.kind)) and each.period
        }
        found = inner.pop() if len(inner) == 1 else found
    return found


def _rate_unit(header: str, parts: list[str], column: Column) -> Unit | None:
    period = record_period(parts)
    if period is None:
        unit = _stated(header, parts, column)
        # A count says nothing of its time, whatever the time_unit is.
        counts = "rate" not in parts and not _COUNTS.isdisjoint(parts)
        return (
            None if unit is None or (counts and not unit.period) or _is_per_unknown(parts) else unit
        )
    unit = _stated("", period.rest, column)
    if unit is None or _is_per_unknown(period.rest):
        return None
    if unit.period:
        return unit
    # What was counted in a year is the fleet's, unless the header says whose it is.
    is_fleets = column.name == "demand_rate" or whose(words(header))[0]
    return period.unit if is_fleets and counts_in_all(period.rest) else None


def counts_many(parts: list[str]) -> bool:
    """As in "per 100 units" and "%": no period that a user adds makes this one unit's rate."""
    divisors = re.split(rf"(?:^| )(?:{'|'.join(_PER)})(?= )", " ".join(parts))[1:]
    return "%" in parts or any(
        text.lstrip()[:1].isdigit() and PERIOD_WORDS.keys().isdisjoint(text.split())
        for text in divisors
    )


def _is_per_unknown(parts: list[str]) -> bool:
    """As in "per widget per year", which may be one unit's or a whole asset's."""
    return counts_many(parts) or any(
        before in _PER
        and not word[0].isdigit()
        and not any(parse_unit([word, *end], "rate") for end in ([], ["hours"]))
        for before, word in pairwise(parts)
    )

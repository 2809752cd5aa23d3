"""What one header means: which of our columns, in which unit."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from rotable.workbook.schema import SHEETS
from rotable.workbook.schema.column import Column, Sheet, listed
from rotable.workbook.values.record_periods import record_period
from rotable.workbook.values.units import Unit, any_clash, parse_unit, restated_unit
from rotable.workbook.values.words import key, key_of, words

IGNORED = " (ignored)"
"""At the end of a header, it says that the column is the user's own."""
LONGEST = 120
BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_TURNAROUND = re.compile(r"tat$|turn|cycletime|repairleadtime|mspt")
_SLASHED_TIME = re.compile(r"/ (h|d|fh|\w+s)")
_NOT_TOTALS = {
    "rate",
    "avg",
    "average",
    "mean",
    "ytd",
    "date",
    "since",
    "seit",
    "until",
    "peak",
    "max",
}
_COUNTED = {"removals", "failures", "usage", "consumption", "issues", "replacements", "ausfälle"}
_OF_COUNTS = {"number", "no", "#", "qty", "fleet", "unscheduled", "unsched", "anzahl", "count"}
_IMPLIED_UNITS = {
    "fpmh": "per million hours",
    "operatinghoursyear": "per year",
    "daystorepair": "days",
    "repairdays": "days",
}

# How sure a match is. A surer column leaves the less sure ones to the user.
FALLBACK, SPELLED, MAPPED = range(3)


@dataclass(frozen=True)
class Match:
    column: Column
    unit: Unit | None
    """None if the header gives a unit that is not understood."""
    spelling: str
    """The key of the spelling that matched."""
    sureness: int = SPELLED
    clash: bool = False
    """It has no unit because it gives two that disagree."""
    is_total: bool = False
    """It counts the removals over a time that its header names, such as 2023."""

    @property
    def is_translated(self) -> bool:
        return self.sureness != MAPPED and self.spelling in map(
            key_of, listed(self.column.translations)
        )

    @property
    def is_indirect(self) -> bool:
        """It gives its column only through a conversion or a translation."""
        basis = self.unit is not None and (bool(self.unit.per) or self.unit.pack > 1)
        return self.sureness != MAPPED and (self.is_total or basis or self.is_translated)

    @property
    def is_complement(self) -> bool:
        """NRTS, "not repairable this station", is one minus the share repaired."""
        return self.spelling.startswith("nrts")

    @property
    def is_hands_on(self) -> bool:
        """It names the time that a repair takes a mechanic, as MTTR does."""
        return self.spelling in ("mttr", "timetorepair", "touchtime", "benchtime")

    @property
    def is_turnaround(self) -> bool:
        return self.column.name == "repair_time" and bool(_TURNAROUND.search(self.spelling))


@cache
def spellings_of(sheet: Sheet) -> dict[str, tuple[Column, int]]:
    found: dict[str, tuple[Column, int]] = {}
    for column in sheet.columns:
        found |= {
            key_of(name): (column, FALLBACK)
            for name in listed(f"{column.fallbacks},{column.translations}")
        }
        found |= {
            key_of(name): (column, SPELLED) for name in (column.name, *listed(column.spellings))
        }
    return found


@lru_cache(maxsize=20_000)
def match(header: str, sheet: Sheet) -> Match | None:
    """A header is one of a column's spellings, with a unit before it, after it or in brackets."""
    if len(header) > LONGEST or header.casefold().endswith(IGNORED.strip()):
        return None
    found = _match_header(header, sheet)
    return found if found and found.unit else _match_total(header, sheet) or found


def _match_total(header: str, sheet: Sheet) -> Match | None:
    """As in "Removals 2023", where the year is the period."""
    period = record_period(words(header))
    if period is None or "demand_rate" not in sheet.by_name:
        return None
    period = period._replace(rest=_as_removals(period.rest))
    found = _match_words(period.rest, [], sheet)
    if found is None or found.column.kind != "rate":
        return None
    if found.unit and found.unit.period:
        return replace(found, is_total=True)
    if found.column.name != "demand_rate" or not counts_in_all(period.rest):
        return None
    own = _match_words([*period.rest, "per", "year"], [], sheet)
    unit = replace(period.unit, per=own.unit.per) if own and own.unit and period.unit else None
    return replace(found, unit=unit, is_total=True)


def _as_removals(parts: list[str]) -> list[str]:
    """Over a time that is past, "No. of failures" and "Usage" are counts of removals too."""
    rest = [word for word in parts if word not in _OF_COUNTS]
    return ["removals", *rest[1:]] if rest and rest[0] in _COUNTED else parts


def counts_in_all(parts: list[str]) -> bool:
    """Whether a figure under these words is a total, and not a mean or a part of one."""
    return parts[-1:] in (["per"], ["/"]) or _NOT_TOTALS.isdisjoint(parts)


def _match_header(header: str, sheet: Sheet) -> Match | None:
    remarks = bracketed(header)
    remark = [word for parts in remarks for word in parts]
    outside = words(BRACKETS.sub(" ", header))
    if (
        remark
        and (whole := _match_words(words(header), [], sheet))
        and whole.spelling == key_of(header)
    ):
        return whole
    named = _match_words(outside, [], sheet)
    explained = _match_words(remark, [], sheet)
    if named and explained and named.column is explained.column and named.unit == Unit():
        # As in "Turnaround time (TAT)" and "Failure rate (FPMH)".
        telling = named if named.is_turnaround or named.is_complement else explained
        return replace(telling, unit=explained.unit, sureness=named.sureness)
    return _match_words(outside, remarks, sheet) if remark else named


def bracketed(header: str) -> list[list[str]]:
    """The words in each pair of brackets."""
    return [parts for text in BRACKETS.findall(header) if (parts := words(text))]


def _match_words(parts: list[str], remarks: list[list[str]], sheet: Sheet) -> Match | None:
    remark = [word for each in remarks for word in each]
    spellings = spellings_of(sheet)
    for length in range(len(parts), 0, -1):
        for start in range(min(len(parts) - length, 2) + 1):
            name = parts[start : start + length]
            if (spelling := key(name)) not in spellings or name[-1] in ("/", "per"):
                continue
            column, sureness = spellings[spelling]
            rest = parts[:start] + parts[start + length :]
            if column.name == "usage" and _is_hours_per_period(rest + remark):
                column = sheet.by_name["operating_hours_per_year"]
            # "TAT/days" is in days, but "Repair time/year" is something else.
            if column.kind == "time" and _SLASHED_TIME.fullmatch(" ".join(rest)):
                rest = rest[1:]
            # Outside brackets "min" is as likely a minimum as minutes.
            if rest and (column.is_text or "min" in rest or parse_unit(rest, column.kind) is None):
                continue
            if column.is_text:
                return Match(column, Unit(), spelling, FALLBACK if remark else sureness)
            places = [words(_IMPLIED_UNITS.get(spelling, "")), rest, *remarks]
            unit = restated_unit(places, column.kind)
            # An asset's hours are those in which it operates.
            if column.name == "demand_rate" and unit and unit.per and unit.period == "hour":
                column = sheet.by_name["failure_rate"]
            unit = fitting_unit(unit, column, spelling)
            if unit is None and column.kind == "count":
                return None
            return Match(column, unit, spelling, sureness, any_clash(places, column.kind))
    return None


def _is_hours_per_period(parts: list[str]) -> bool:
    unit = parse_unit(parts, "hours")
    return unit is not None and bool(unit.period)


def fitting_unit(unit: Unit | None, column: Column, spelling: str) -> Unit | None:
    """The unit, unless it leaves open what the column counts."""
    if unit is None or (unit.operating and not column.operating):
        return None
    if column.kind == "hours" and not unit.period:
        return None
    if unit.per and (
        column.group != "failures" or (unit.per, column.name) == ("unit", "demand_rate")
    ):
        return None
    # Failures per million hours are one unit's, but failures per year could be the fleet's.
    if spelling == "failures" and unit.period != "hour" and not (unit.per and unit.period):
        return None
    counts = spelling == "removals" or spelling in map(key_of, listed(column.translations))
    return None if counts and column.kind == "rate" and not unit.period else unit


def gives_unit(text: str, column: Column) -> bool:
    """Whether a cell's text is a unit of this column, such as kEUR or per month."""
    return not column.is_text and parse_unit(words(text), column.kind) not in (None, Unit())


def is_known(header: str) -> bool:
    return any(match(header, sheet) for sheet in SHEETS)

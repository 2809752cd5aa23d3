"""Units as people write them in a header, in a row of units or after a number."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations
from math import prod
from typing import Literal

from rotable.workbook.schema.column import Kind
from rotable.workbook.values.unit_words import (
    CURRENCIES,
    FILLERS,
    MULTIPLE_WORDS,
    OPERATING_WORDS,
    PER_WORDS,
    PERIOD_WORDS,
    REMARK_WORDS,
    same_currency,
    whose,
)

HOURS = {
    "second": Fraction(1, 3600),
    "minute": Fraction(1, 60),
    "hour": Fraction(1),
    "day": Fraction(24),
    "week": Fraction(168),
    "month": Fraction(730),
    "quarter": Fraction(2190),
    "year": Fraction(8760),
}


@dataclass(frozen=True)
class Unit:
    """The default is no unit at all."""

    period: str = ""
    """A time is so many of these, and a rate is per one."""
    multiple: int = 1
    """As in thousands of dollars, or per million hours."""
    operating: bool = False
    """The period counts operating time only, as flight hours do."""
    percent: bool = False
    currency: str = ""
    per: Literal["", "asset", "unit"] = ""
    """Whose failures are counted, if it says: a whole asset's, or one installed unit's."""
    pack: int = 1
    """A price is for so many units."""
    from_format: bool = field(default=False, compare=False)
    """Only a number format gives it."""

    def scale(self, kind: Kind, time_unit: str) -> Fraction:
        """What turns a figure in this unit into one in the fleet's."""
        if kind == "share":
            return Fraction(1, 100 if self.percent else 1)
        if kind == "hours":
            return HOURS["year"] / HOURS[self.period or "year"]
        length = self.multiple * HOURS[self.period or time_unit] / HOURS[time_unit]
        return 1 / length if kind == "rate" else length / self.pack

    def clashes(self, other: "Unit") -> bool:
        """Whether both cannot be true of one figure, as days and weeks, or kEUR and EUR."""
        if self.period and other.period:
            return (self.period, self.multiple) != (other.period, other.multiple)
        if self.currency and other.currency:
            return self.multiple != other.multiple or not same_currency(
                self.currency, other.currency
            )
        return 1 < self.multiple != other.multiple > 1

    def describe(self, kind: Kind, time_unit: str) -> str:
        period = ("operating " if self.operating else "") + (self.period or time_unit)
        many = f"{self.multiple:,} " if self.multiple > 1 else ""
        whose = " per asset" if self.per == "asset" else ""
        if kind == "time":
            return f"{many}{period}s{whose}"
        if kind == "rate":
            return f"per {many}{period}{'s' if many else ''}{whose}"
        if kind == "hours":
            return f"hours per {self.period or 'year'}"
        pack = f" per {self.pack:,}" if self.pack > 1 else ""
        return "%" if self.percent else f"{many}{self.currency}{pack}".strip()


NO_UNIT = Unit()


def parse_unit(parts: list[str], kind: Kind) -> Unit | None:
    """The unit that these words give a column of this kind; None if any is not understood."""
    parts = [word for word in parts if word not in REMARK_WORDS]
    if kind == "money":
        return _money(parts)
    if kind == "hours":
        return _timed(parts, kind)
    if kind in ("time", "rate"):
        per, others = whose(parts)
        unit = _timed(others, kind)
        return replace(unit, per=per) if unit and per else unit
    rest = set(parts) - FILLERS.get(kind, set()) - {"/"}
    if kind == "share" and rest and rest <= {"%", "percent", "pct", "percentage", "100"}:
        return Unit(percent=True)
    return None if rest else Unit()


def restated_unit(places: list[list[str]], kind: Kind) -> Unit | None:
    """The unit that the words in several places give together. One said twice counts once."""
    units = [unit for parts in places if (unit := parse_unit(parts, kind))]
    if any_clash(places, kind):
        return None
    # Some places only make sense in a row, as in "per 1000 (FH)".
    if len(units) < len(places) or any(PER_WORDS.intersection(parts[-1:]) for parts in places):
        return parse_unit([word for parts in places for word in parts], kind)
    return Unit(
        _fullest(unit.period for unit in units),
        max((unit.multiple for unit in units), default=1),
        any(unit.operating for unit in units),
        any(unit.percent for unit in units),
        _fullest(unit.currency for unit in units),
        max((unit.per for unit in units), key=len, default=""),
        max((unit.pack for unit in units), default=1),
    )


def any_clash(places: list[list[str]], kind: Kind) -> bool:
    units = [unit for parts in places if (unit := parse_unit(parts, kind))]
    return any(one.clashes(other) for one, other in combinations(units, 2))


def _fullest(labels: Iterable[str]) -> str:
    return max(labels, key=len, default="")


def _timed(parts: list[str], kind: Kind) -> Unit | None:
    parts = [word for word in parts if word not in FILLERS[kind]]
    if kind == "hours":
        # "Hours per day" has two periods, of which the first is what is counted.
        hours = [
            word for word in parts if PERIOD_WORDS.get(word) == "hour" or word in OPERATING_WORDS
        ]
        parts = [word for word in parts if word not in hours]
    elif kind == "rate":
        parts = [{"fit": "billion h", "fpmh": "million h"}.get(word, word) for word in parts]
        parts = " ".join(parts).split()
        # A multiple belongs to the period after it; "thousands per year" would count failures.
        multiples = [
            index for index, word in enumerate(parts) if (_multiple(word, any_count=True) or 1) > 1
        ]
        if multiples and (
            PER_WORDS & set(parts[multiples[0] :]) or PERIOD_WORDS.keys() & parts[: multiples[0]]
        ):
            return None
        parts = [word for word in parts if word not in PER_WORDS]
    periods, factors = set(), set()
    for word in parts:
        if word in PERIOD_WORDS:
            periods.add(PERIOD_WORDS[word])
        elif kind != "hours" and (factor := _multiple(word, any_count=kind == "rate")):
            factors.add(factor)
        elif word not in OPERATING_WORDS:
            return None
    multiple = prod(factors)
    if len(periods) > 1 or (not periods and multiple > 1):
        return None
    return Unit(periods.pop() if periods else "", multiple, not OPERATING_WORDS.isdisjoint(parts))


def _multiple(word: str, *, any_count: bool = False) -> int | None:
    if power := re.fullmatch(r"(?:10\^|1e\+?0?)(\d)", word):
        return int(10 ** int(power[1]))
    digits = re.sub(r"[,. ]", "", word)
    # Other counts are periods of record, as in "Demand 2024": see `record_periods`.
    if re.fullmatch(r"1(00){0,1}(000){0,3}|10(000){1,2}" if any_count else r"1(000){1,3}", digits):
        return int(digits)
    return MULTIPLE_WORDS.get(word)


def _money(parts: list[str]) -> Unit | None:
    currency, factors, pack = "", set(), 1
    for before, word in zip(["", *parts], parts, strict=False):
        word = {"teur": "keur", "tusd": "kusd", "tchf": "kchf"}.get(word, word)  # German thousands
        if word[0] in "km" and word[1:] in CURRENCIES:
            factors.add(10**3 if word[0] == "k" else 10**6)
            word = word[1:]
        if word in CURRENCIES:
            if currency and not same_currency(currency, word):
                return None
            currency = max(currency, CURRENCIES[word], key=len)
        elif before in PER_WORDS and (count := pack_size(word)):
            pack = count
        elif factor := (10**6 if word == "m" else _multiple(word)):
            if before in PER_WORDS:
                return None
            factors.add(factor)
        elif word not in FILLERS["money"] and not re.fullmatch(r"20\d\d", word):
            return None
    return None if len(factors) > 1 else Unit(multiple=prod(factors), currency=currency, pack=pack)


def pack_size(word: str) -> int | None:
    """The units that a price is for, from what follows "per"."""
    digits = re.sub(r"[,. ]", "", word)
    if re.fullmatch(r"1(?:0{1,6})?", digits):
        return int(digits)
    return {"dozen": 12, "hundred": 100, "thousand": 1000}.get(word)

"""One number stored as text, read with either decimal mark."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from rotable.workbook.schema.column import Kind
from rotable.workbook.values.unit_words import ASSET_WORDS
from rotable.workbook.values.units import NO_UNIT, Unit, parse_unit
from rotable.workbook.values.words import words

Mark = Literal["point", "comma"]
"""The decimal mark."""

_FIGURE = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[^\d.,+-]{0,8}?)\s*(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)(?P<power>[eE][-+]?\d{1,3})?"
    r"(?:(?<=[.,])--?)?\s*(?P<after>(?:[^\d.,+-].{0,40})?)",
    re.ASCII,
)
# The whole part has no separators, groups of three, or India's groups of two.
_FORMS = (
    re.compile(r"(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?"),
    re.compile(r"(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,(\d*))?"),
)
_PLAIN = re.compile(r"\d{1,15}|0\.\d{1,20}|\d{1,15}\.(?:\d\d?|\d{4,20})", re.ASCII)
_FOOTNOTE = re.compile(
    r"(?<!10)(?<=[^⁻⁺⁰¹²³⁴-⁹⁽]) ?(?:⁽?[⁰¹²³⁴-⁹ᵃᵇᶜ]{1,2}[⁾)]?|[*†‡]{1,3})$|(?<=\d10)[⁰¹²³⁴-⁹]$"
)
"""After a bare 10, a raised figure may be a power."""
_ASCII = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-")}
"""The full-width forms of East Asian keyboards, and the true minus sign."""


@dataclass(frozen=True)
class Figure:
    """A cell's text read with a decimal point and with a decimal comma; None where that fails."""

    point: float | None
    comma: float | None
    unit: Unit = NO_UNIT
    padded: bool = False
    """Its digits end in 0."""
    footnote: bool = False
    """The mark of a footnote follows it."""

    @property
    def mark(self) -> Mark | None:
        """The decimal mark that this text proves."""
        return "point" if self.comma is None else "comma" if self.point is None else None

    @property
    def is_ambiguous(self) -> bool:
        return self.mark is None and self.point != self.comma

    def read(self, mark: Mark) -> float | None:
        return self.point if mark == "point" else self.comma


def parse_figure(text: str, kind: Kind) -> Figure | None:
    """Read tidied text such as 1.234,50 €, 35% or 3 weeks. None if it is no such number."""
    text = text.removeprefix("'")  # A spreadsheet's mark for text, left in by an export.
    if _PLAIN.fullmatch(text):
        value = float(text)
        return Figure(value, None if "." in text else value)
    if len(text) < 100 and (mark := _FOOTNOTE.search(text)):
        figure = parse_figure(text[: mark.start()], kind)
        return figure and replace(figure, footnote=True)
    found = _FIGURE.fullmatch(text.translate(_ASCII)) if len(text) < 100 else None
    if found is None:
        return None
    unit = unit_beside(found["before"], found["after"], kind)
    sign = "-" if "-" in found["sign"] + found["inner"] else ""
    point, comma = (_value(form, sign, found["digits"], found["power"]) for form in _FORMS)
    if unit is None or (point is None and comma is None):
        return None
    if point is not None and comma is not None and point != comma:
        point, comma = _settle(point, comma, kind, unit, bool(found["power"]))
    return Figure(point, comma, unit, found["digits"].endswith("0"))


def unit_beside(before: str, after: str, kind: Kind) -> Unit | None:
    """The unit that the text around a figure gives it; None if that is not understood."""
    if not before and not after:
        return NO_UNIT
    # Signs such as <, ~ and ? say that the figure is not the number it seems to be.
    if (before and kind != "money") or re.search(r"[^\w\s%/$€£¥₹.^]", before + after):
        return None
    parts = words(f"{before} {after}")
    if kind == "count" and len(parts) == 1 and parts[0].removesuffix("s") in ASSET_WORDS:
        return NO_UNIT
    if kind not in ("rate", "money") and any(word[0].isdigit() for word in parts):
        return None
    unit = parse_unit(parts, kind) if parts else None
    if unit and kind == "money" and unit.pack == 1 and any(word[0].isdigit() for word in parts):
        return None
    return None if unit == NO_UNIT and kind not in ("count", "hours") else unit


def _value(form: re.Pattern[str], sign: str, digits: str, power: str | None) -> float | None:
    found = form.fullmatch(digits)
    if found is None:
        return None
    whole = re.sub(r"\D", "", found[1])
    return float(f"{sign}{whole or 0}.{found[2] or 0}{power or ''}")


def _settle(
    point: float, comma: float, kind: Kind, unit: Unit, has_power: bool
) -> tuple[float | None, float | None]:
    """Rule out one reading of 1,234 or 1.234 where the cell itself allows that."""
    small, large = sorted((point, comma), key=abs)
    if kind == "share" or has_power:
        value = small
    elif (kind == "count" and not small.is_integer()) or (
        unit.currency and unit.multiple == 1 and (unit.currency != "$" or large == point)
    ):
        value = large
    else:
        return point, comma
    return (point, None) if value == point else (None, comma)


def proven_marks(figures: Iterable[Figure | None]) -> set[Mark]:
    return {figure.mark for figure in figures if figure and figure.mark}

"""One cell of a column of numbers: its figure, and the unit that its text or its format gives."""

import datetime
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import Formatted, Percent
from rotable.workbook.schema.column import Column, Kind
from rotable.workbook.values.durations import duration_seconds
from rotable.workbook.values.figures import Figure, Mark, unit_beside
from rotable.workbook.values.number_formats import parse_number_format
from rotable.workbook.values.units import NO_UNIT, Unit

DURATION = Unit("second")


class Amount(NamedTuple):
    value: float
    unit: Unit | None = None
    """None leaves it to the header."""
    doubt: str = ""
    """A warning, to follow the column's header."""


def read_figure(cell: object, figure: Figure, mark: Mark | None) -> Amount | str:
    """The amount in a text, or why there is none."""
    if mark is None and figure.is_ambiguous:
        small, large = sorted((figure.point or 0.0, figure.comma or 0.0), key=abs)
        return (
            f"is {quoted(cell)}, which could be {large:.0f} or {small:g}, "
            "and nothing else in the sheet says which. "
            f"Write it as {large:.0f} or as {small:.4f}."
        )
    value = figure.read(mark or "point")
    if value is None:
        return (
            f"is {quoted(cell)}, but the rest of the column has a decimal {mark}. "
            "Write the whole column one way."
        )
    doubt = f"is {quoted(cell)}, which is read as {value:,.12g} and the mark of a footnote."
    return Amount(value, None if figure.unit == NO_UNIT else figure.unit, doubt * figure.footnote)


def read_duration(cell: object, column: Column, header: Unit) -> Amount | None:
    seconds = duration_seconds(cell) if column.kind in ("time", "hours") else None
    if seconds is None:
        return None
    if column.kind == "hours":
        return Amount(seconds / 3600)
    doubt = ""
    if isinstance(cell, str | datetime.time) and ":" in str(cell):
        if header.period in ("minute", "second") or header.multiple > 1:
            return None  # 4:30 may be minutes and seconds.
        if header.period not in ("", "hour"):
            doubt = f"is {quoted(cell)}, which is read as hours and minutes."
    return Amount(seconds, DURATION, doubt)


def read_formatted(cell: Formatted, column: Column, header: Unit, time_unit: str) -> Amount:
    """A unit in a number format counts, as if it were typed after the figure that is shown."""
    kind, form = column.kind, parse_number_format(cell.number_format)
    if isinstance(cell, Percent):
        return Amount(cell, NO_UNIT if kind == "share" else None)
    said = f"shows {quoted(as_shown(cell))}"
    if form.label == "%" and kind in ("share", "rate"):
        doubt = "" if header.percent else f"{said}, and is read as that percentage."
        return Amount(cell / 100, NO_UNIT if kind == "share" else None, doubt)
    unit = _label_unit(form.label, kind)
    if unit is None or (unit.operating and column.is_timed and not column.operating):
        doubt = f"{said}. The {quoted(form.label)} of its format is not understood, and is ignored."
        return Amount(cell, None, "" if kind in ("count", "number") else doubt)
    own = unit if unit.multiple > 1 or unit.period else header
    value = cell / form.divisor if own.multiple == form.divisor and kind != "rate" else float(cell)
    changes = value * own.scale(kind, time_unit) != cell * header.scale(kind, time_unit)
    doubt = f"{said}, and is read as its format shows it." if changes else ""
    return Amount(value, None if unit == NO_UNIT else unit, doubt)


@lru_cache(maxsize=1000)
def _label_unit(label: str, kind: Kind) -> Unit | None:
    unit = unit_beside("", label, kind)
    if unit is None and kind == "money" and len(label) <= 4 and label != "%":
        unit = Unit(currency=label)  # A spreadsheet knows more currency signs than we do.
    return unit and replace(unit, from_format=True)


def as_shown(cell: Formatted) -> str:
    form = parse_number_format(cell.number_format)
    if isinstance(cell, Percent):
        return f"{100 * cell:g}%"
    return f"{cell / form.divisor:.12g}{'' if form.label == '%' else ' '}{form.label}".strip()

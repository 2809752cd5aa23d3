"""Cells that keep their value, in columns that line up and are never too narrow."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from queues.runtime.arrays import Floats
from rotable.workbook.base.grid import Formatted, column_letters
from rotable.workbook.styling import Book, Field

NAVY = "#1F3A5F"

_MARGIN, _WIDEST = 4, 60
_SIGNIFICANT, _MOST_DECIMALS = 4, 10
_PADDING = "_)" * 4

LONGEST_TEXT = 32_767
"""What a cell can hold."""
_DAY_ZERO, _LEAP_ERROR = datetime.datetime(1899, 12, 31), datetime.date(1900, 3, 1)


class PlanBook(Book):
    def __init__(self, workbook: Any) -> None:
        super().__init__(workbook)
        self.cut: list[str] = []
        """The cells whose text was too long, such as "Notes!B2"."""

    def write(self, sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
        if isinstance(value, str) and len(value) > LONGEST_TEXT:
            self.cut.append(f"{sheet.name}!{column_letters(column)}{row + 1}")
        elif isinstance(value, Formatted):
            style = self.style(num_format=value.number_format)
            value = float(value)
        elif isinstance(value, datetime.date) and value.toordinal() < _LEAP_ERROR.toordinal():
            value, style = _before_march_1900(value), self.style(num_format="yyyy-mm-dd hh:mm")
        super().write(sheet, row, column, value, style)

    def style(self, **properties: object) -> Any:
        """LibreOffice drops the indent of a figure beside another, but not a format's padding."""
        if "num_format" in properties and properties.pop("indent", 0):
            sections = str(properties["num_format"]).split(";")
            properties["num_format"] = ";".join(section + _PADDING for section in sections)
        return super().style(**properties)

    def add_table(
        self, name: str, fields: Sequence[Field], *, frozen_columns: int = 1, filtered: bool = True
    ) -> Any:
        """A General column of figures gets the same decimals throughout."""
        fitted = [_fitted(field) for field in fields]
        return super().add_table(name, fitted, frozen_columns=frozen_columns, filtered=filtered)


def _before_march_1900(value: datetime.date) -> float | str:
    """Mostly a small number in a date's format. XlsxWriter takes 1 January for a bare time."""
    if value.year < 1900:
        return value.isoformat()
    time = value.time() if isinstance(value, datetime.datetime) else datetime.time()
    return (datetime.datetime.combine(value, time) - _DAY_ZERO) / datetime.timedelta(days=1)


def _fitted(field: Field) -> Field:
    """Every row is measured: a figure that does not fit would show as ###."""
    kinds = set(map(type, field.values)) - {type(None)}
    if not kinds <= {int, float} or field.number_format == "@":
        return field
    sizes = np.abs(np.array(field.values, dtype=float))
    sizes = sizes[np.isfinite(sizes)]
    form = field.number_format
    if form == "General" and kinds:
        form = _even_format(sizes)
    decimals = re.search(r"\.([0#]+)", form)
    largest = sizes.max(initial=0) * (100 if "%" in form else 1)
    length = len(f"{largest:,.{len(decimals[1]) if decimals else 0}f}") + (4 if "E" in form else 1)
    width = max(len(field.header) * 1.1, length * 1.05, 5) + _MARGIN
    return replace(field, number_format=form, width=field.width or min(width, _WIDEST))


def _even_format(sizes: Floats) -> str:
    """The fewest decimals that show every figure exactly, or else the smallest well enough."""
    smallest = sizes[sizes > 0].min(initial=1e3)
    most = max(_SIGNIFICANT - 1 - math.floor(math.log10(smallest)), 2)
    if most > _MOST_DECIMALS:
        return "0.000E+00"
    exact = (n for n in range(most) if np.allclose(sizes.round(n), sizes, rtol=1e-12, atol=0))
    return ("0." + "0" * next(exact, most)).rstrip(".")

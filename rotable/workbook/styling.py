"""Write .xlsx sheets as a careful person would lay them out. Text stays text."""

import datetime
import io
import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import xlsxwriter

from rotable.workbook.base.grid import Percent
from rotable.workbook.base.output import replace_whole
from rotable.workbook.schema.column import Kind

NUMBER_FORMATS: dict[Kind, str] = {
    "text": "@",
    "choice": "@",
    "date": "yyyy-mm-dd",
    "number": "General",
    "count": "#,##0",
    "money": "#,##0.00",
    "share": "0.0#%",
    "time": "General",
    "rate": "General",
    "hours": "General",
}
"""For the schema's kinds of column."""

_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F", "valign": "vcenter"}
_DATE_FORMATS = (
    (datetime.datetime, "yyyy-mm-dd hh:mm"),
    (datetime.date, "yyyy-mm-dd"),
    (datetime.time, "hh:mm:ss"),
    (datetime.timedelta, "[h]:mm:ss"),
)
_NARROWEST, _WIDEST = 9, 60
_FILTER_BUTTON = 4
_MEASURED_ROWS = 2000
_UNWRITABLE = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Field:
    """One column of a sheet to write."""

    header: str
    values: Sequence[object] = ()
    number_format: str = "General"
    """It also covers the empty cells below, so "@" keeps a 00731 that is typed in later."""
    help: str = ""
    """Shown when the pointer is over the header."""
    width: float | None = None
    """In characters; by default it fits the content."""


class Book:
    """A workbook being written. `workbook`, and the sheets that it returns, are XlsxWriter's."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._styles: dict[tuple[tuple[str, object], ...], Any] = {}

    def style(self, **properties: object) -> Any:
        """An XlsxWriter format, made once."""
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def add_sheet(self, name: str) -> Any:
        """An empty sheet. A name that Excel would refuse, or that is taken, is adjusted."""
        name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", name)[:31].strip("' ") or "Sheet"
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        numbered = (f"{name[:25]} ({number})" for number in range(2, len(taken) + 3))
        return self.workbook.add_worksheet(
            next(n for n in (name, *numbered) if n.casefold() not in taken)
        )

    def add_table(
        self, name: str, fields: Sequence[Field], *, frozen_columns: int = 1, filtered: bool = True
    ) -> Any:
        """A sheet with a frozen header in row 1, a filter, number formats and fitting widths."""
        sheet = self.add_sheet(name)
        for column, field in enumerate(fields):
            # The indent keeps figures under their header, clear of its filter button.
            place = {"align": "right", "indent": 2} if _holds_figures(field) else {}
            style = self.style(num_format=field.number_format, **place)
            sheet.set_column(column, column, field.width or _width(field), style)
            self.write(sheet, 0, column, field.header, self.style(**_HEADER, **place))
            if field.help:
                height = 24 + 17 * sum(len(line) // 40 + 1 for line in field.help.splitlines())
                sheet.write_comment(
                    0, column, field.help, {"width": 320, "height": height, "font_size": 10}
                )
            for row, value in enumerate(field.values, 1):
                self.write(sheet, row, column, value, style)
        sheet.set_row(0, 21)
        sheet.freeze_panes(1, frozen_columns)
        if filtered and fields:
            sheet.autofilter(0, 0, max(len(field.values) for field in fields), len(fields) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        return sheet

    def add_rows(self, name: str, rows: Iterable[Sequence[object]]) -> Any:
        """A plain sheet with these values from cell A1."""
        sheet = self.add_sheet(name)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                self.write(sheet, row, column, value)
        sheet.autofit(420)
        return sheet

    def write(self, sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
        """Write one cell, counting from 0. Text never becomes a formula, a link or a number."""
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, int | float) and math.isfinite(value):
            own_style = self.style(num_format="0.0#%") if isinstance(value, Percent) else style
            sheet.write_number(row, column, value, own_style)
        elif isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            shown = next(shown for kind, shown in _DATE_FORMATS if isinstance(value, kind))
            sheet.write_datetime(row, column, value, self.style(num_format=shown))
        elif (text := _UNWRITABLE.sub("", str(value))).startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a text into the file as markup.
            sheet.write_rich_string(
                row, column, text[0], text[1], text[2:], *([style] if style else [])
            )
        else:
            sheet.write_string(row, column, text, style)


def _holds_figures(field: Field) -> bool:
    texts = (isinstance(value, str) for value in islice(field.values, _MEASURED_ROWS))
    return field.number_format != "@" and not any(texts)


def _width(field: Field) -> float:
    lengths = (
        _length(value, field.number_format) for value in islice(field.values, _MEASURED_ROWS)
    )
    needed = max(
        len(field.header) * 1.1 + _FILTER_BUTTON, max(lengths, default=0) * 1.05 + _FILTER_BUTTON
    )
    return min(max(needed, _NARROWEST), _WIDEST)


def _length(value: object, number_format: str) -> int:
    if value is None:
        return 0
    if not isinstance(value, int | float | np.number):
        return len(str(value))
    if number_format in ("General", "@"):
        return min(len(f"{value:.10g}"), 11)
    decimals = len(number_format.partition(".")[2])
    return len(f"{value * (100 if '%' in number_format else 1):,.{decimals}f}")


@contextmanager
def new_workbook(path: str | os.PathLike[str]) -> Iterator[Book]:
    """A workbook that replaces `path` if the block ends well."""
    # Built in memory, so that a full disk leaves none of XlsxWriter's own files behind.
    content = io.BytesIO()
    workbook = xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True})
    yield Book(workbook)
    workbook.close()
    with replace_whole(path) as temporary:
        temporary.write_bytes(content.getbuffer())

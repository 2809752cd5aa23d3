"""The user's own tables, with what each column was taken for and each message at its cell."""

import datetime
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from metric.errors import InputError
from rotable.results.places import place_in
from rotable.services.checking import check
from rotable.workbook.base.grid import Grid, Percent, cell_at, column_letters, text_of
from rotable.workbook.exported import without_additions
from rotable.workbook.formats import read_grids
from rotable.workbook.recognise.headers import IGNORED
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.periods import period_headers
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, REMOVALS, SETTINGS, SHEETS
from rotable.workbook.schema.column import Sheet
from rotable.workbook.values.words import key_of

Record = dict[str, Any]

_ROWS, _COLUMNS, _TABLES, _LETTERS = 100, 150, 30, 200
"""What is shown of a file. Rows and columns with a message are shown besides."""
_SHEETS = {sheet.name: sheet for sheet in SHEETS}


def preview(source: str | os.PathLike[str], **options: Any) -> Record:
    """`check`, with `tables` and `findings`. `options` are those of `rotable.load`."""
    found = check(source, **options)
    findings = [
        {"kind": kind, "text": text, "table": None, "rows": [], "column": None}
        for kind in ("problem", "warning")
        for text in found[f"{kind}s"]
    ]
    vocabulary = Vocabulary({})
    with suppress(InputError):
        vocabulary = Vocabulary(options.get("columns") or {})
    tables = []
    for number, (grid, sheet, account) in enumerate(_roles(source, options.get("history"), found)):
        layout = _layout(grid, sheet, vocabulary)
        own = _locate(findings, number, layout)
        has_periods = found["history"] and sheet in (ITEMS, REMOVALS)
        periods = period_headers(layout) if has_periods else {}
        columns = [
            {"index": index, "letter": column_letters(index), "header": header}
            | _meaning(header, account, index in periods)
            for index, header in enumerate(layout.headers)
            if index < _COLUMNS or any(finding["column"] == index for finding in own)
        ]
        tables.append(
            {
                "title": grid.name,
                "sheet": sheet and sheet.name,
                "notes": account["notes"] if account else [],
                "columns": columns,
                "header_rows": grid.numbers[layout.top : layout.body],
                "length": len(grid.rows),
                "rows": _rows(grid, columns, {row for each in own for row in each["rows"]}),
            }
        )
    return found | {"tables": tables, "findings": findings}


def _layout(grid: Grid, sheet: Sheet | None, vocabulary: Vocabulary) -> Layout:
    """Settings and the user's own sheets are shown as they stand, with no header."""
    if sheet and sheet is not SETTINGS:
        return find_layout(grid, sheet, vocabulary)
    width = max(map(len, grid.rows))
    return Layout(grid, SETTINGS, [""] * width, [None] * width, 0, 0, 0)


def _locate(findings: list[Record], table: int, layout: Layout) -> list[Record]:
    """Give their places to the findings that are about this table, and return those."""
    own, place = [], None
    for finding in findings:
        place = place_in(finding["text"], layout.grid.name, layout.headers, before=place)
        if place and finding["table"] is None:
            finding |= {"table": table, "rows": place.rows, "column": place.column}
            own.append(finding)
    return own


def _rows(grid: Grid, columns: list[Record], marked: set[int]) -> list[Record]:
    return [
        {"row": row, "cells": [_shown(cell_at(cells, column["index"])) for column in columns]}
        for at, (row, cells) in enumerate(zip(grid.numbers, grid.rows, strict=True))
        if at < _ROWS or row in marked
    ]


def _grids(place: str | os.PathLike[str] | None) -> list[Grid]:
    """None of a file that cannot be opened, of which `check` has told."""
    with suppress(InputError, MemoryError):
        grids = [] if place is None else without_additions(read_grids(Path(place)))[0]
        return [grid for grid in grids if grid.rows]
    return []


def _roles(
    source: str | os.PathLike[str], history: str | os.PathLike[str] | None, found: Record
) -> list[tuple[Grid, Sheet | None, Record | None]]:
    """Each grid with the sheet that it was read as, and the account of that. Items comes first.

    Where the reading stopped short, a grid is offered as the sheet that is lacking.
    """
    accounts = {account["title"]: account for account in reversed(found["sheets"])}
    read = {account["sheet"] for account in found["sheets"]}
    named = {key_of(sheet.name): sheet for sheet in SHEETS}
    roles = []
    for place, expected in ((source, ITEMS), (history, REMOVALS)):
        for grid in _grids(place):
            if account := accounts.get(grid.name):
                sheet: Sheet | None = _SHEETS[account["sheet"]]
            else:
                sheet = named.get(key_of(grid.name))
                sheet = sheet if sheet is SETTINGS or not read else None
                sheet = sheet or (None if expected.name in read else expected)
            roles.append((grid, sheet, account))
    return sorted(roles, key=lambda role: (role[1] is not ITEMS, role[1] is None))[:_TABLES]


def _meaning(header: str, account: Record | None, is_period: bool) -> Record:
    for taken in account["columns"] if account else ():
        if taken["header"].removesuffix(IGNORED) == header:
            return {"taken_for": taken["column"], "unit": taken["unit"]}
    return {"taken_for": "period" if is_period else None, "unit": ""}


def _shown(cell: object) -> str:
    if isinstance(cell, Percent):
        return f"{100 * cell:.12g}%"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return text_of(cell)[:_LETTERS]

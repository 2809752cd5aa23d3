"""The user's own sheets, with what was hidden or struck out still so."""

from typing import Any

from rotable.export.inputs import own_title
from rotable.workbook.base.grid import Grid, cell_at, plain
from rotable.workbook.base.source import Source
from rotable.workbook.styling import Book


def add_own_sheets(book: Book, source: Source) -> None:
    for name, rows in source.own_sheets.items():
        sheet = book.add_rows(own_title(name, source), rows)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        _keep_look(book, sheet, source.own_grids[name])


def _keep_look(book: Book, sheet: Any, grid: Grid) -> None:
    if grid.visibility == "veryHidden":
        sheet.very_hidden()
    elif grid.hidden:
        sheet.hide()
    rows = dict(zip(grid.numbers, grid.rows, strict=True))
    for number in grid.hidden_rows & rows.keys():
        sheet.set_row(number - 1, options={"hidden": True})
    for column in grid.hidden_columns:
        sheet.set_column(column, column, options={"hidden": True})
    for number, column in grid.struck:
        cell = plain(cell_at(rows.get(number, []), column))
        book.write(sheet, number - 1, column, cell, book.style(font_strikeout=True))

"""The user's own sheets, with what was hidden or struck out still so."""

from typing import Any

from rotable.workbook.base.grid import Grid, cell_at, plain
from rotable.workbook.base.source import Source
from rotable.workbook.exported import RESULT_SHEETS
from rotable.workbook.styling import Book
from rotable.workbook.values.words import key_of


def add_own_sheets(book: Book, source: Source) -> None:
    """One that has a result sheet's name, or Excel's reserved History, gets another."""
    taken = {key_of(name) for name in (*RESULT_SHEETS, "History")}
    for name, rows in source.own_sheets.items():
        sheet = book.add_rows(f"{name} (yours)" if key_of(name) in taken else name, rows)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        if grid := source.own_grids.get(name):
            _keep_look(book, sheet, grid)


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

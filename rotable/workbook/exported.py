"""What an exported plan adds to a workbook, and how the reader knows it from the user's own."""

from dataclasses import replace

from metric.errors import InputError
from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import Grid, cell_at, text_of
from rotable.workbook.schema import SETTINGS
from rotable.workbook.values.words import key_of

FORMAT_VERSION = 1
"""Raise it when a change would make an earlier release misread an exported plan."""
VERSION_SETTING = "format_version"
HEADING = "Rotable plan"
RESULT_SHEETS = {
    "Summary": HEADING,
    "Allocation": "Item",
    "Purchases": "Action",
    "Priorities": "Shop",
    "Shop loads": "Shop",
    "Site results": "Site",
    "Curve": "Plan",
}
"""Each with its first cell, which tells it from a sheet that a user added under its name."""

_FIRST_CELLS = {key_of(name): cell for name, cell in RESULT_SHEETS.items()}


def without_additions(grids: list[Grid]) -> list[Grid]:
    """The input alone: an exported plan loses its result sheets and its version's row.

    Raises InputError for a version that this release does not know.
    """
    bare = [_without_version(grid) for grid in grids]
    results = [grid for grid in grids if _starts_as_result(grid)]
    if bare == grids and all(_first_cell(grid) != HEADING for grid in results):
        return grids
    return [grid for grid in bare if grid not in results]


def _first_cell(grid: Grid) -> str:
    return text_of(cell_at(grid.rows[0], 0)) if grid.rows else ""


def _starts_as_result(grid: Grid) -> bool:
    return _FIRST_CELLS.get(key_of(grid.name)) == _first_cell(grid)


def _without_version(grid: Grid) -> Grid:
    if key_of(grid.name) != key_of(SETTINGS.name):
        return grid
    rest = replace(grid, numbers=[], rows=[])
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        if VERSION_SETTING in row:
            version = text_of(cell_at(row, row.index(VERSION_SETTING) + 1))
            _check_version(version, f"{grid.name}, row {number}")
        else:
            rest.add(number, row)
    return grid if rest.numbers == grid.numbers else rest


def _check_version(text: str, place: str) -> None:
    digits = text.removesuffix(".0")
    version = int(digits) if digits.isdecimal() and len(digits) < 10 else 0
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: this plan was written by a newer Rotable. Its {VERSION_SETTING} is "
            f"{version}, and this release reads up to {FORMAT_VERSION}. Upgrade Rotable."
        )
    if not version:
        raise InputError(
            f"{place}: {VERSION_SETTING} is {quoted(text) if text else 'blank'}, but Rotable "
            "writes a whole number there. Put that back, or rename the row if it is your own."
        )

"""What an exported plan adds to a workbook, and how the reader knows it from the user's own."""

from dataclasses import replace

from metric.errors import InputError
from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import Grid, cell_at, text_of
from rotable.workbook.schema import SETTINGS
from rotable.workbook.schema.column import FORMAT_VERSION
from rotable.workbook.values.words import key_of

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
    "Type results": "Asset type",
    "Floors": "Floor on",
    "Repair card": "Shop",
}
"""Each with its first cell, which tells it from a sheet that a user added under its name."""

_SINCE = {"Type results": 2, "Floors": 2, "Repair card": 2}
"""The format version that brought each of the later ones."""


def without_additions(grids: list[Grid]) -> tuple[list[Grid], int | None]:
    """The input alone, and its format version if it is an exported plan.

    An exported plan loses its result sheets and its version's row. Raises InputError for a version
    that this release does not know.
    """
    split = [_without_version(grid) for grid in grids]
    version = next((version for _, version in split if version), None)
    if version is None and not any(
        _is_result(grid, 1) and _first_cell(grid) == HEADING for grid in grids
    ):
        return grids, None
    version = version or FORMAT_VERSION
    return [grid for grid, _ in split if not _is_result(grid, version)], version


def _first_cell(grid: Grid) -> str:
    return text_of(cell_at(grid.rows[0], 0)) if grid.rows else ""


def _is_result(grid: Grid, version: int) -> bool:
    return any(
        key_of(name) == key_of(grid.name) and cell == _first_cell(grid)
        for name, cell in RESULT_SHEETS.items()
        if _SINCE.get(name, 1) <= version
    )


def _without_version(grid: Grid) -> tuple[Grid, int | None]:
    if key_of(grid.name) != key_of(SETTINGS.name):
        return grid, None
    rest, version = replace(grid, numbers=[], rows=[]), None
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        if VERSION_SETTING in row:
            text = text_of(cell_at(row, row.index(VERSION_SETTING) + 1))
            version = _checked_version(text, f"{grid.name}, row {number}")
        else:
            rest.add(number, row)
    return (rest if version else grid), version


def _checked_version(text: str, place: str) -> int:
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
    return version

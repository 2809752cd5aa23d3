"""Find the settings on their sheet: names beside values or above them, with or without a header."""

from collections import Counter
from dataclasses import dataclass, replace

from rotable.workbook.base.grid import Grid, cell_at, is_blank, text_of
from rotable.workbook.recognise.headers import gives_unit
from rotable.workbook.recognise.near_misses import misspelt
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import SETTINGS
from rotable.workbook.values.units import Unit
from rotable.workbook.values.words import UNIT_WORDS, key_of

_SEARCHED = 100
_NAME_HEADERS = {"setting", "settings", "name", "parameter", "key", "option", "property", "field"}
_VALUE_HEADERS = {"value", "values"}


@dataclass(frozen=True)
class Entry:
    row: int
    name: str
    value: object = ""
    rest: tuple[object, ...] = ()
    unit: str = ""
    """From a column that is headed so."""


def find_entries(grid: Grid, vocabulary: Vocabulary) -> list[Entry]:
    names = [
        (index, column)
        for index, row in enumerate(grid.rows[:_SEARCHED])
        for column, cell in enumerate(row[:_SEARCHED])
        if cell
        and isinstance(cell, str)
        and (vocabulary.match(cell, SETTINGS) or misspelt(cell, SETTINGS))
    ]
    entries = _under_header(grid, names) or _across(grid, names) or _down(grid, names)
    return [_with_unit(entry, vocabulary) for entry in entries]


def _under_header(grid: Grid, names: list[tuple[int, int]]) -> list[Entry]:
    for index, row in enumerate(grid.rows[: names[0][0] if names else _SEARCHED]):
        keys = [key_of(text_of(cell)) for cell in row]
        left = next((column for column, key in enumerate(keys) if key in _NAME_HEADERS), None)
        right = next((column for column, key in enumerate(keys) if key in _VALUE_HEADERS), None)
        if left is not None and right is not None:
            entries = _beside(grid, index + 1, left, right)
            unit = next((column for column, key in enumerate(keys) if key in UNIT_WORDS), None)
            if unit is None or unit == max(left, right) + 1:
                return entries
            return [
                replace(entry, unit=text_of(cell_at(below, unit)))
                for entry, below in zip(entries, grid.rows[index + 1 :], strict=True)
            ]
    return []


def _across(grid: Grid, names: list[tuple[int, int]]) -> list[Entry]:
    """Names in one row and values in the next, as in a DataFrame of one row."""
    if len({index for index, _ in names}) != 1 or names[0][0] + 1 == len(grid.rows):
        return []
    top = names[0][0]
    row, below = grid.rows[top : top + 2]
    if any(not isinstance(cell, str) or cell[:1].isdigit() for cell in row):
        return []
    # A lone name with a word beside it, such as time_unit | hour, is a pair.
    if (
        len(names) == 1
        and not is_blank(cell_at(row, names[0][1] + 1))
        and not text_of(cell_at(below, names[0][1]))[:1].isdigit()
    ):
        return []
    number = grid.numbers[top + 1]
    return [
        Entry(number, text_of(cell), cell_at(below, column))
        for column, cell in enumerate(row)
        if not is_blank(cell)
    ]


def _down(grid: Grid, names: list[tuple[int, int]]) -> list[Entry]:
    """The values are in the first column to the right of the names that holds any."""
    left = Counter(column for _, column in names).most_common(1)[0][0] if names else 0
    filled = (
        column
        for index, _ in names
        for column, cell in enumerate(grid.rows[index])
        if column > left and not is_blank(cell)
    )
    return _beside(grid, 0, left, min(filled, default=left + 1))


def _beside(grid: Grid, start: int, name: int, value: int) -> list[Entry]:
    return [
        Entry(
            number,
            " ".join(text_of(cell_at(row, name)).split()),
            cell_at(row, value),
            tuple(row[max(name, value) + 1 :]),
        )
        for number, row in zip(grid.numbers[start:], grid.rows[start:], strict=True)
    ]


def _with_unit(entry: Entry, vocabulary: Vocabulary) -> Entry:
    """Move a unit beside the value, as in Flight hours | 240 | per month, to the name."""
    if name := _name_with(entry.name, entry.unit, vocabulary):
        entry = replace(entry, name=name)
    if entry.rest and (name := _name_with(entry.name, text_of(entry.rest[0]), vocabulary)):
        entry = replace(entry, name=name, rest=("", *entry.rest[1:]))
    return entry


def _name_with(name: str, text: str, vocabulary: Vocabulary) -> str:
    """The setting's name with `text` as its unit; empty if that is no unit of it."""
    found = vocabulary.match(name, SETTINGS)
    if not text or not found or found.column.is_text:
        return ""
    longer = f"{name} ({text.strip('()[]')})"
    joined = vocabulary.match(longer, SETTINGS)
    if joined and joined.unit == found.unit:
        return name if gives_unit(text, found.column) else ""
    adds = joined and joined.unit not in (None, Unit())
    return longer if adds or gives_unit(text, found.column) else ""

"""A sheet's raw cells, the same for every file format."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Visibility = Literal["visible", "hidden", "veryHidden"]


@dataclass(frozen=True)
class Flaw:
    """A cell that shows an error, or holds a formula that was never calculated."""

    error: str = ""
    """Such as #N/A; empty for the formula."""

    def __str__(self) -> str:
        return self.error or "a formula"


class Formatted(float):
    """A number whose format says something: a unit, a currency, or zeros before it."""

    number_format: str
    """In Excel's notation, such as `0.0 "h"`."""

    def __new__(cls, value: float, number_format: str = "0.0#%") -> "Formatted":
        number = super().__new__(cls, value)
        number.number_format = number_format
        return number


class Percent(Formatted):
    """A number in a cell that shows it as a percentage: 0.35 is shown as 35%."""


class Merge(NamedTuple):
    """Merged cells, by row number and by column index from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(eq=False)
class Grid:
    """The rows that hold anything, each from column A. A blank cell is ""."""

    name: str
    numbers: list[int] = field(default_factory=list)
    """Each row's number, as a spreadsheet shows it."""
    rows: list[list[object]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    visibility: Visibility = "visible"
    hidden_rows: set[int] = field(default_factory=set)
    """By row number; those that a filter hides too."""
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The cells that are struck out, by row number and column index."""
    indents: dict[tuple[int, int], int] = field(default_factory=dict)
    """In letters, for the texts that their format indents."""
    delimiter: str = ""
    """Of a text file, whose rows may differ in length."""
    warnings: list[str] = field(default_factory=list)

    @property
    def hidden(self) -> bool:
        return self.visibility != "visible"

    def add(self, number: int, row: list[object]) -> None:
        if row.count("") < len(row):
            self.numbers.append(number)
            self.rows.append(row)

    def span(self, merge: Merge) -> range:
        """The indices of the rows that `merge` covers, if its first row is one of them."""
        start = bisect_left(self.numbers, merge.top)
        if self.numbers[start : start + 1] != [merge.top]:
            return range(0)
        return range(start, bisect_right(self.numbers, merge.bottom))

    def from_a1(self) -> list[list[object]]:
        """Every row, the empty ones too, with values that can be written again."""
        rows: list[list[object]] = [[]] * (self.numbers[-1] if self.numbers else 0)
        for number, row in zip(self.numbers, self.rows, strict=True):
            rows[number - 1] = [plain(cell) for cell in row]
        return rows


_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ud800-\udfff\ufffe\uffff]"
)
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")


def tidy(text: str) -> str:
    """Text without its padding and without the characters that cannot be seen."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text))).strip()


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not (cell and tidy(cell))


def cell_at(row: list[object], column: int) -> object:
    return row[column] if column < len(row) else ""


def text_of(cell: object) -> str:
    """What a cell shows, near enough: the number 731.0 is "731"."""
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e21 else f"{cell:.15g}"
    return str(cell)


def plain(cell: object) -> object:
    """A cell as an ordinary Python value, None for a blank."""
    if isinstance(cell, Flaw):
        return cell.error or None
    return None if cell == "" else cell


def column_letters(column: int) -> str:
    """A for 0, AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)

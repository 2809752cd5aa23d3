"""What must be known of a sheet before, and beside, the values that calamine gives.

Calamine shows errors and uncalculated formulas as blanks, says nothing of how a cell is shown,
and allocates the whole rectangle that a sheet's values span. So each format is surveyed first.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.findings import brief
from rotable.workbook.base.grid import Flaw, Merge, column_letters
from rotable.workbook.formats.rich_text import Font, RichText
from rotable.workbook.values.number_formats import parse_number_format

BINARY_ERRORS = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""The error codes of .xls and .xlsb."""
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"} | dict.fromkeys((5, 6, 7, 8, 42, 44), '"$"#,##0.00')
"""Those of Excel's numbered formats that matter here. A file may spell out its own."""


class Style(NamedTuple):
    number_format: str = ""
    """Empty if it says nothing."""
    struck: bool = False
    indent: int = 0


@dataclass(eq=False)
class Survey:
    """Cells are (row number, column index from 0)."""

    name: str
    height: int = 0
    width: int = 0
    flaws: dict[tuple[int, int], Flaw] = field(default_factory=dict)
    styles: list[tuple[int, int, Style]] = field(default_factory=list)
    texts: dict[tuple[int, int], RichText] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(first, min(last + 1, limits.COLUMNS)))

    def reach(self, row: int, column: int) -> None:
        """Note a cell that holds a value, and stop at once if the sheet is past a limit."""
        if row <= self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row), max(self.width, column + 1)
        if self.height > limits.ROWS or self.height * self.width > limits.CELLS:
            raise InputError(
                f"{brief(self.name)}: its values reach to column {column_letters(self.width - 1)} "
                "and row "
                f"{self.height:,}, past the limit of {limits.ROWS:,} rows or {limits.CELLS:,} "
                "cells. "
                "Delete stray cells and what is not needed."
            )


def binary_flaw(code: int) -> Flaw:
    return Flaw(BINARY_ERRORS.get(code, "#ERROR!"))


def telling_style(number_format: str, struck: bool) -> Style | None:
    """None for a style that changes nothing in what a cell means."""
    says = parse_number_format(number_format).says_something
    return Style(number_format if says else "", struck) if says or struck else None


def telling_styles(
    formats: Mapping[int, str], fonts: Sequence[Font], styles: Iterable[tuple[int, int]]
) -> dict[int, Style]:
    """By index, from the number format's key and the font's index of each of Excel's styles."""
    codes = BUILT_IN_FORMATS | dict(formats)
    return {
        index: style
        for index, (key, font) in enumerate(styles)
        if (style := telling_style(codes.get(key, ""), font < len(fonts) and fonts[font].struck))
    }


def xml_parser() -> expat.XMLParserType:
    """A streaming parser that refuses entity definitions, which no spreadsheet uses."""

    def refuse(*_: object) -> None:
        raise ValueError("an XML entity is defined")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    return parser

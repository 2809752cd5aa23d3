"""What must be known of a sheet before, and beside, the values that calamine gives.

Calamine shows errors and uncalculated formulas as blanks, does not say which numbers are
percentages, and allocates the whole rectangle that a sheet's values span. So each format is
surveyed first.
"""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.findings import brief
from rotable.workbook.base.grid import Flaw, Merge, column_letters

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
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
"""Those of Excel's numbered formats that matter here."""


@dataclass(eq=False)
class Survey:
    """Cells are (row number, column index from 0)."""

    name: str
    height: int = 0
    width: int = 0
    flaws: dict[tuple[int, int], Flaw] = field(default_factory=dict)
    percentages: list[tuple[int, int]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)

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


def percent_styles(formats: dict[int, str], format_of_style: list[int]) -> set[int]:
    """The styles that multiply by 100: their format has a % that is not quoted or escaped."""
    codes = BUILT_IN_FORMATS | formats
    scaled = {key for key, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)}
    return {style for style, key in enumerate(format_of_style) if key in scaled}


def xml_parser() -> expat.XMLParserType:
    """A streaming parser that refuses entity definitions, which no spreadsheet uses."""

    def refuse(*_: object) -> None:
        raise ValueError("an XML entity is defined")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    return parser

"""Long columns, of which each different cell is read once."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.base.findings import Findings, messages
from rotable.workbook.base.grid import column_letters, is_blank
from rotable.workbook.recognise.body import Body
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.schema.column import Column
from rotable.workbook.values.amounts import AmountColumn
from rotable.workbook.values.marks import Context
from rotable.workbook.values.units import Unit

T = TypeVar("T")
U = TypeVar("U")

_LEDGER_MINUS = re.compile(r"\s*(?:\(([\d.,]+)\)|([\d.,]+)-)\s*")
_PIECES = re.compile(r"(?<=[\d)-]) ?(?:ea|each|pcs?|st|stk)\.?$", re.IGNORECASE)
_THREE_ZEROS = re.compile(r"(-?\d{1,3})[.,]000")
_WANTED = re.compile(r"Enter a number, .*")


@dataclass(frozen=True, eq=False)
class Coded(Generic[T]):
    """Row `n` holds `values[codes[n]]`."""

    values: list[T]
    codes: Ints

    @staticmethod
    def of(cells: Sequence[U]) -> "Coded[U]":
        code = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
        return Coded(list(code), np.fromiter(map(code.__getitem__, cells), np.int64, len(cells)))

    def map(self, change: Callable[[T], U]) -> "Coded[U]":
        changed = Coded.of([change(value) for value in self.values])
        return Coded(changed.values, changed.codes[self.codes])

    def where(self, test: Callable[[T], object]) -> Bools:
        return np.array([bool(test(value)) for value in self.values], dtype=bool)[self.codes]

    def cells(self) -> list[T]:
        return [self.values[code] for code in self.codes.tolist()]


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells under a history's header, and the means to complain about them."""

    layout: Layout
    body: Body
    findings: Findings
    ignored: frozenset[int]
    """The columns that the user said to ignore."""

    @property
    def unused(self) -> list[int]:
        """The columns that are none of ours, and may still say what a row is."""
        aside = self.ignored | self.layout.moved
        return [n for n, found in enumerate(self.layout.matches) if not found and n not in aside]

    @property
    def title(self) -> str:
        return self.layout.grid.name

    def column(self, index: int) -> Coded[object]:
        return Coded.of(self.body.column(index))

    def rows(self, where: Bools) -> list[int]:
        """The row numbers."""
        return [self.body.numbers[row] for row in np.flatnonzero(where).tolist()]

    def refuse(self, index: int, codes: Ints, causes: Mapping[int, str], most: int = 10) -> None:
        """Name each cell of column `index` whose code has a cause."""
        if not causes:
            return
        wrong = np.isin(codes, list(causes))
        rows, found = self.rows(wrong), codes[wrong]
        self.findings.problems += messages(
            self.title,
            rows,
            lambda n: (
                f"{self.title}, row {rows[n]}, column {column_letters(index)}: "
                f"{self.layout.headers[index]} {causes[found[n]]}"
            ),
            most,
        )

    def figures(self, indices: Sequence[int], column: Column) -> Floats:
        """[column, row]: NaN for a blank. The columns settle the decimal mark together."""
        cells = Coded.of([cell for index in indices for cell in self.body.column(index)])
        values = [*map(_signed, cells.values)]
        whole = [_THREE_ZEROS.fullmatch(str(cell)) for cell in values if not is_blank(cell)]
        if whole and all(whole):
            values = [_THREE_ZEROS.sub(r"\1", str(cell)) for cell in values]
            self.findings.guess(
                f"{self.title}: each quantity has three zeros after its separator, so they are "
                "read as decimals. If they are thousands, write them with no separator."
            )
        amounts = AmountColumn(values, column, Unit())
        read = amounts.read(Context("day", frozenset(amounts.marks), self.layout.grid.delimiter))
        codes = cells.codes.reshape(len(indices), -1)
        causes = {
            code: _WANTED.sub("Enter a number of units.", why) for code, why in read.causes.items()
        }
        for index, of_column in zip(indices, codes, strict=True):
            self.refuse(index, of_column, causes, most=10 if len(indices) == 1 else 2)
        return np.asarray(read.values[codes])


def _signed(cell: object) -> object:
    """Ledgers write -2 as (2) or 2-, and may add EA."""
    cell = _PIECES.sub("", cell) if isinstance(cell, str) else cell
    found = _LEDGER_MINUS.fullmatch(cell) if isinstance(cell, str) else None
    return f"-{found[1] or found[2]}" if found else cell

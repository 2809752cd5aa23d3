"""CSV and TSV files, with whatever delimiter they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.grid import Grid
from rotable.workbook.recognise.headers import is_known

_DELIMITERS = "\t;,|"
SAMPLE = 100_000
"""The letters at the start of a file by which its kind is told."""
_INDENTED = re.compile(r"(?<=\n) +(?=\w)")
_DECLARED = re.compile(r'"?sep=([\t;,| ])"?[\t;,]*(?:\r\n?|\n)', re.IGNORECASE)
_GUARDED = re.compile(r"""'([-=+@].*)|="([^"]*)\"""", re.DOTALL)
"""Two ways of keeping a spreadsheet from interpreting text: '=1+1 and ="00731"."""


def read_delimited(text: str, file: str, name: str) -> Grid:
    """Read the text file called `file` as the sheet `name`."""
    grid = Grid(name)
    if declared := _DECLARED.match(text):
        grid.delimiter, text = declared[1], text[declared.end() :]
    else:
        grid.delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:SAMPLE], each))
    if (
        max(text.count("\n"), text.count("\r")) > limits.ROWS
        or text.count(grid.delimiter) > limits.CELLS
    ):
        raise _too_large(file)
    if (mended := _with_ditto_marks(text, grid.delimiter)) != text:
        text = mended
        grid.warnings.append(
            f'{file}: a lone " is read as a ditto mark, and not as opening a quotation.'
        )
    if '"' not in text:
        # The spaces that indent a row would be skipped with those after a delimiter.
        text = (
            _INDENTED.sub(lambda found: "\u00a0" * len(found[0]), text)
            if grid.delimiter != " "
            else text
        )
    guarded, quotes = "'" in text or '="' in text, '"' in text
    number = 0
    try:
        for number, row in enumerate(_rows(text, grid.delimiter), 1):
            if quotes and _swallows_rows(row, grid):
                raise InputError(_open_quote(file, number))
            grid.add(number, [_unguard(cell) for cell in row] if guarded else [*row])
    except csv.Error as error:
        raise InputError(_open_quote(file, number + 1, " or a cell is far too long")) from error
    width = max(map(len, grid.rows), default=0)
    if width > limits.COLUMNS or width * number > limits.CELLS:
        raise _too_large(file)
    return grid


def _too_large(file: str) -> InputError:
    return InputError(
        f"{file} is past the limit of {limits.ROWS:,} rows, {limits.COLUMNS:,} columns or "
        f"{limits.CELLS:,} cells. Delete what is not needed."
    )


def _open_quote(file: str, row: int, otherwise: str = "") -> str:
    return (
        f'{file}, row {row}: a quotation mark (") is opened and not closed{otherwise}, so the rows '
        "after it cannot be told apart. Close it or remove it."
    )


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != " "
    )


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter fits: the most headers it uncovers in a row, then the most even rows."""
    rows = [row for row in islice(_rows(sample, delimiter), 60) if len(row) > 1]
    known = max((sum(map(is_known, row[:200])) for row in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def _with_ditto_marks(text: str, delimiter: str) -> str:
    """Quote each quotation mark that is a whole cell, if the rows then come out more even."""
    edge = re.escape(delimiter) + r"\r\n"
    literal, count = (
        re.subn(rf'(?<![^{edge}]) *" *(?![^{edge}])', '""""', text) if '"' in text else ("", 0)
    )
    if not count:
        return text

    def even_rows(candidate: str) -> int:
        try:
            lengths = Counter(len(row) for row in _rows(candidate, delimiter) if len(row) > 1)
        except csv.Error:
            return 0
        return max(lengths.values(), default=0)

    return literal if even_rows(literal) > even_rows(text) else text


def _swallows_rows(row: list[str], grid: Grid) -> bool:
    """Whether a cell of several lines holds as many delimiters as the row before."""
    delimiters = max(len(grid.rows[-1]) - 1, 2) if grid.rows else limits.CELLS
    return any(
        (
            cell.count(grid.delimiter) >= delimiters
            and (
                any(line.count(grid.delimiter) >= delimiters for line in cell.splitlines()[1:])
                or _joins_two_rows(row, index, grid.delimiter, delimiters)
            )
        )
        or (cell.endswith(("\n", "\r")) and grid.delimiter in cell and len(row) <= delimiters)
        for index, cell in enumerate(row)
        if "\n" in cell or "\r" in cell
    )


def _joins_two_rows(row: list[str], index: int, delimiter: str, delimiters: int) -> bool:
    """Whether the cell's first line would complete its row, and its last begin the next."""
    first, *_, last = re.split(r"[\r\n]", row[index])
    after = len(row) - 1 - index
    return index + first.count(delimiter) == delimiters == last.count(delimiter) + after


def _unguard(cell: str) -> str:
    found = _GUARDED.fullmatch(cell)
    return (found[1] or found[2]) if found else cell

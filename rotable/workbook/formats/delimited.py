"""CSV and TSV files, in whatever encoding and with whatever delimiter they were saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.grid import Grid
from rotable.workbook.formats.spreadsheet import not_a_workbook
from rotable.workbook.recognise.headers import is_known

_DELIMITERS = "\t;,|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_KINDS = (
    (r"%PDF", "a PDF document"),
    (r"(?i)\s*<(\?xml|!doctype|html|table|meta|head)", "a web page or XML"),
    (r'\s*(\[\s*)?\{\s*"', "JSON"),
    (r"(?:[^\x00-\x08]*+[\x00-\x08]){3}", "not text"),
)
_SAMPLE = 100_000
_DECLARED = re.compile(r'"?sep=([\t;,| ])"?[\t;,]*(?:\r\n?|\n)', re.IGNORECASE)
_GUARDED = re.compile(r"""'([-=+@].*)|="([^"]*)\"""", re.DOTALL)
"""Two ways of keeping a spreadsheet from interpreting text: '=1+1 and ="00731"."""


def read_delimited(content: bytes, file: str, name: str) -> Grid:
    """Read the text file called `file` as the sheet `name`."""
    grid = Grid(name)
    text = _decode(content, file, grid).rstrip("\x1a\x00")
    for pattern, kind in _OTHER_KINDS:
        if re.match(pattern, text[:_SAMPLE]):
            raise not_a_workbook(file, kind)
    if declared := _DECLARED.match(text):
        grid.delimiter, text = declared[1], text[declared.end() :]
    else:
        grid.delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:_SAMPLE], each))
    if (
        max(text.count("\n"), text.count("\r")) > limits.ROWS
        or text.count(grid.delimiter) > limits.CELLS
    ):
        raise _too_large(file)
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


def _decode(content: bytes, file: str, grid: Grid) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding is None:
        even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
        if max(even, odd) > len(content[:400]) / 4:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{file} is damaged: it is not valid {encoding.upper()[:6].rstrip('-')} text. "
                "Save it again."
            ) from error
        line = content.count(b"\n", 0, error.start) + 1
    grid.warnings.append(
        f"{file} is not UTF-8 (see line {line}), so such bytes are read as Western European "
        "(Windows-1252). "
        "If names look wrong, save it as CSV UTF-8."
    )
    # Latin-1 stands in for the five bytes that Windows-1252 leaves out, so names stay distinct.
    letters = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}
    escaped = content.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", escaped))
    # Mostly UTF-8 means that a few lines were pasted in from elsewhere.
    if len(re.findall(r"[^\x00-\x7f]", escaped)) > 2 * stray:
        return escaped.translate({0xDC00 + byte: letter for byte, letter in letters.items()})
    return content.decode("latin-1").translate(letters)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter != " "
    )


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter fits: the most headers it uncovers in a row, then the most even rows."""
    rows = [row for row in islice(_rows(sample, delimiter), 60) if len(row) > 1]
    known = max((sum(map(is_known, row[:200])) for row in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def _swallows_rows(row: list[str], grid: Grid) -> bool:
    """Whether a cell of several lines has a line with as many delimiters as the row before."""
    delimiters = max(len(grid.rows[-1]) - 1, 2) if grid.rows else limits.CELLS
    return any(
        line.count(grid.delimiter) >= delimiters
        or (cell.endswith(("\n", "\r")) and cell.count(grid.delimiter) and len(row) <= delimiters)
        for cell in row
        if "\n" in cell or "\r" in cell
        for line in cell.splitlines()[1:] or [""]
    )


def _unguard(cell: str) -> str:
    found = _GUARDED.fullmatch(cell)
    return (found[1] or found[2]) if found else cell

"""Survey an .xlsb file (Microsoft's MS-XLSB)."""

import struct
from collections.abc import Iterator

from rotable.workbook.base.grid import Flaw, Merge
from rotable.workbook.formats.package import Package
from rotable.workbook.formats.survey import Survey, binary_flaw, percent_styles

WORKBOOK = "xl/workbook.bin"

_ROW, _ERROR, _FORMULA_NUMBER, _FORMULA_ERROR = 0, 3, 9, 11
_CELLS = range(2, 12)
_FORMAT, _STYLE, _SHEET, _CALCULATION, _MERGE, _CELL_STYLES = 44, 47, 156, 157, 176, 617


def survey_xlsb(package: Package) -> list[Survey]:
    book = list(_records(package, WORKBOOK))
    stale = any(kind == _CALCULATION and len(body) > 24 and body[24] & 1 for kind, body in book)
    percent = _percent_styles(package)
    parts = package.related(WORKBOOK)
    surveys = []
    for kind, body in book:
        if kind == _SHEET:
            link, end = _text(body, 8)
            if link:
                surveys.append(Survey(_text(body, end)[0]))
                _walk(_records(package, parts[link]), surveys[-1], percent, stale)
    return surveys


def _walk(
    records: Iterator[tuple[int, bytes]], survey: Survey, percent: set[int], stale: bool
) -> None:
    row = 0
    for kind, body in records:
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0] + 1
        elif kind in _CELLS:
            column, style = struct.unpack_from("<II", body)
            survey.reach(row, column)
            if kind in (_ERROR, _FORMULA_ERROR):
                survey.flaws[row, column] = binary_flaw(body[8])
            elif kind == _FORMULA_NUMBER and stale and not any(body[8:16]):
                # A writer that cannot calculate stores 0 and asks Excel to calculate on opening.
                survey.flaws[row, column] = Flaw()
            elif style & 0xFFFFFF in percent:
                survey.percentages.append((row, column))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merges.append(Merge(top + 1, left, bottom + 1, right))


def _percent_styles(package: Package) -> set[int]:
    formats: dict[int, str] = {}
    styles: list[int] = []
    if "xl/styles.bin" in package:
        for kind, body in _records(package, "xl/styles.bin"):
            if kind == _FORMAT:
                formats[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
            elif kind == _CELL_STYLES:
                styles.clear()  # Those before it are the named styles.
            elif kind == _STYLE:
                styles.append(struct.unpack_from("<H", body, 2)[0])
    return percent_styles(formats, styles)


def _records(package: Package, part: str) -> Iterator[tuple[int, bytes]]:
    stream = package.archive.read(package.name(part))
    at = 0
    while at < len(stream):
        kind, at = _varying_integer(stream, at)
        size, at = _varying_integer(stream, at)
        if at + size > len(stream):
            raise ValueError("a record is cut short")
        yield kind, stream[at : at + size]
        at += size


def _varying_integer(stream: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, lowest first; the eighth says that another byte follows."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (stream[at] & 0x7F) << shift
        at += 1
        if stream[at - 1] < 0x80:
            break
    return value, at


def _text(body: bytes, at: int) -> tuple[str, int]:
    length = max(struct.unpack_from("<i", body, at)[0], 0)
    end = at + 4 + 2 * length
    return body[at + 4 : end].decode("utf-16-le"), end

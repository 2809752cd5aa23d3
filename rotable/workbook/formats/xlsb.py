"""Survey an .xlsb file (Microsoft's MS-XLSB)."""

import struct
from collections.abc import Iterator

from rotable.workbook.base.grid import Flaw, Merge
from rotable.workbook.formats.package import Package
from rotable.workbook.formats.rich_text import Font, RichText, cut_into_runs, rich_text
from rotable.workbook.formats.survey import Style, Survey, binary_flaw, telling_styles

WORKBOOK = "xl/workbook.bin"

_ROW, _ERROR, _FORMULA_NUMBER, _FORMULA_ERROR = 0, 3, 9, 11
_CELLS = range(2, 12)
_FORMAT, _STYLE, _SHEET, _CALCULATION, _MERGE, _CELL_STYLES = 44, 47, 156, 157, 176, 617
_SHARED_TEXT, _STRING, _FONT, _COLUMNS = 7, 19, 43, 60
_STYLES, _STRINGS = "xl/styles.bin", "xl/sharedStrings.bin"


def survey_xlsb(package: Package) -> list[Survey]:
    book = list(_records(package, WORKBOOK))
    stale = any(kind == _CALCULATION and len(body) > 24 and body[24] & 1 for kind, body in book)
    formatting = list(_records(package, _STYLES)) if _STYLES in package else []
    fonts = [
        Font(body[6] == 1, bool(body[2] & 8), body[6] == 2)
        for kind, body in formatting
        if kind == _FONT
    ]
    styles, strings = _cell_styles(formatting, fonts), _rich_strings(package, fonts)
    parts = package.related(WORKBOOK)
    surveys = []
    for kind, body in book:
        if kind == _SHEET:
            link, end = _text(body, 8)
            if link:
                surveys.append(Survey(_text(body, end)[0]))
                _walk(_records(package, parts[link]), surveys[-1], styles, strings, stale)
    return surveys


def _walk(
    records: Iterator[tuple[int, bytes]],
    survey: Survey,
    styles: dict[int, Style],
    strings: dict[int, RichText],
    stale: bool,
) -> None:
    row = 0
    for kind, body in records:
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0] + 1
            if body[11] & 0x10:
                survey.hidden_rows.add(row)
        elif kind == _COLUMNS and body[16] & 1:
            survey.hide_columns(*struct.unpack_from("<2I", body))
        elif kind in _CELLS:
            column, style = struct.unpack_from("<II", body)
            survey.reach(row, column)
            if kind in (_ERROR, _FORMULA_ERROR):
                survey.flaws[row, column] = binary_flaw(body[8])
            elif kind == _FORMULA_NUMBER and stale and not any(body[8:16]):
                # A writer that cannot calculate stores 0 and asks Excel to calculate on opening.
                survey.flaws[row, column] = Flaw()
            elif kind == _SHARED_TEXT and (rich := strings.get(*struct.unpack_from("<I", body, 8))):
                survey.texts[row, column] = rich
            elif style & 0xFFFFFF in styles:
                survey.styles.append((row, column, styles[style & 0xFFFFFF]))
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merges.append(Merge(top + 1, left, bottom + 1, right))


def _cell_styles(records: list[tuple[int, bytes]], fonts: list[Font]) -> dict[int, Style]:
    formats: dict[int, str] = {}
    styles: list[tuple[int, int]] = []
    for kind, body in records:
        if kind == _FORMAT:
            formats[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:
            styles.clear()  # Those before it are the named styles.
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<2H", body, 2))
    return telling_styles(formats, fonts, styles)


def _rich_strings(package: Package, fonts: list[Font]) -> dict[int, RichText]:
    if _STRINGS not in package or not any(map(any, fonts)):
        return {}
    found = {}
    for index, body in enumerate(b for kind, b in _records(package, _STRINGS) if kind == _STRING):
        if body[0] & 1:
            text, end = _text(body, 1)
            (count,) = struct.unpack_from("<I", body, end)
            starts = list(struct.iter_unpack("<2H", body[end + 4 : end + 4 + 4 * count]))
            if rich := rich_text(cut_into_runs(text, starts, fonts)):
                found[index] = rich
    return found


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

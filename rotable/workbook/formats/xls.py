"""Survey an .xls file (Microsoft's MS-XLS, also known as BIFF)."""

import struct
from collections.abc import Iterator

from rotable.workbook.base.grid import Flaw, Merge
from rotable.workbook.formats.rich_text import PLAIN, Font, RichText
from rotable.workbook.formats.survey import Style, Survey, binary_flaw, telling_styles
from rotable.workbook.formats.xls_strings import rich_strings

_BEGIN, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _BOOLEAN_OR_ERROR, _NUMBERS, _MERGES, _DIMENSIONS = 0x06, 0x205, 0xBD, 0xE5, 0x200
_FONT, _ROW, _COLUMNS, _SHARED_TEXT = 0x31, 0x208, 0x7D, 0xFD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _SHARED_TEXT, 0x203, 0x204, 0x27E, 0xD6}
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EMPTY_TEXT, _SHARED_FORMULA = b"\x17\x00", b"\x01"


def is_encrypted(stream: bytes) -> bool:
    return any(kind == _PASSWORD for kind, _ in _records(stream, 0))


def survey_xls(stream: bytes) -> list[Survey]:
    """One survey for each sheet, in the workbook's order. `stream` is the Workbook stream."""
    book = list(_records(stream, 0))
    unicode = book[0][1].startswith(b"\x00\x06")  # Excel 97 and later
    formats = {
        struct.unpack_from("<H", body)[0]: _text(body[4:], unicode)
        if unicode
        else _text(body[3:], unicode)
        for kind, body in book
        if kind == _FORMAT
    }
    fonts = [
        Font(body[8:9] == b"\1", bool(body[2] & 8), body[8:9] == b"\2")
        for kind, body in book
        if kind == _FONT
    ]
    fonts.insert(4, PLAIN)  # No font has the index 4.
    used = [struct.unpack_from("<2H", body) for kind, body in book if kind == _STYLE]
    styles = telling_styles(formats, fonts, [(key, font) for font, key in used])
    strings = rich_strings(book, fonts) if any(map(any, fonts)) else {}
    surveys = []
    for kind, body in book:
        if kind == _SHEET:
            surveys.append(Survey(_text(body[7:], unicode)))
            records = _records(stream, struct.unpack_from("<I", body)[0])
            _walk(records, surveys[-1], styles, strings)
    return surveys


def _walk(
    records: Iterator[tuple[int, bytes]],
    survey: Survey,
    styles: dict[int, Style],
    strings: dict[int, RichText],
) -> None:
    empty_results = []
    calculated = False
    for kind, body in records:
        if kind in _CELLS:
            row, column, style = struct.unpack_from("<3H", body)
            cell = (row + 1, column)
            survey.reach(*cell)
            if style in styles:
                survey.styles.append((*cell, styles[style]))
            if kind == _SHARED_TEXT and (rich := strings.get(*struct.unpack_from("<I", body, 6))):
                survey.texts[cell] = rich
            elif kind == _BOOLEAN_OR_ERROR and body[7]:
                survey.flaws[cell] = binary_flaw(body[6])
            elif kind == _FORMULA:
                result = body[6] if body[12:14] == b"\xff\xff" else None
                if result == _ERROR_RESULT:
                    survey.flaws[cell] = binary_flaw(body[8])
                if result != _EMPTY_RESULT or body[22:23] == _SHARED_FORMULA:
                    calculated = True
                elif _EMPTY_TEXT not in body[22:]:
                    empty_results.append(cell)
        elif kind == _NUMBERS:
            row, first = struct.unpack_from("<2H", body)
            for column, (style,) in enumerate(struct.iter_unpack("<H4x", body[4:-2]), first):
                survey.reach(row + 1, column)
                if style in styles:
                    survey.styles.append((row + 1, column, styles[style]))
        else:
            _note_layout(kind, body, survey)
    # A writer that cannot calculate stores an empty text as the result of every formula.
    if not calculated:
        survey.flaws.update(dict.fromkeys(empty_results, Flaw()))


def _note_layout(kind: int, body: bytes, survey: Survey) -> None:
    if kind == _MERGES:
        for top, bottom, left, right in struct.iter_unpack("<4H", body[2:]):
            survey.merges.append(Merge(top + 1, left, bottom + 1, right))
    elif kind == _ROW and len(body) > 12 and body[12] & 0x20:
        survey.hidden_rows.add(struct.unpack_from("<H", body)[0] + 1)
    elif kind == _COLUMNS and len(body) > 8 and body[8] & 1:
        survey.hide_columns(*struct.unpack_from("<2H", body))
    elif kind == _DIMENSIONS and len(body) >= 12:
        # Calamine reserves memory by this record, and a failure there ends the process.
        top, bottom, left, right = struct.unpack_from("<2I2H", body)
        if bottom and right and not (top <= bottom <= 0x10000 and left <= right <= 0x101):
            raise ValueError("a sheet's size is impossible")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the substream that begins at `at`, without the charts nested in it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<2H", stream, at)
        depth += kind == _BEGIN
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        depth -= kind == _END
        if depth <= 0:
            return
        at += 4 + size


def _text(body: bytes, unicode: bool) -> str:
    """Text that fills the rest of a record; since Excel 97 a flag says how wide it is."""
    if not unicode:
        return body.decode("latin-1")
    return body[1:].decode("utf-16-le" if body[0] & 1 else "latin-1", "replace")

"""A text file, in whatever encoding it was saved: delimited values, a web page, or XML."""

import codecs
import re
from xml.parsers.expat import ExpatError

from metric.errors import InputError
from rotable.workbook.base import limits
from rotable.workbook.base.grid import Grid
from rotable.workbook.formats.delimited import SAMPLE, read_delimited
from rotable.workbook.formats.markup import HTML, WEB_ARCHIVE, pages_of, read_html
from rotable.workbook.formats.spreadsheet import damaged, not_a_workbook
from rotable.workbook.formats.xml_spreadsheet import NAMESPACE, read_xml_spreadsheet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_KINDS = (
    (r"%PDF", "a PDF document"),
    (r'\s*(\[\s*)?\{\s*"', "JSON"),
    (r"(?:[^\x00-\x08]*+[\x00-\x08]){3}", "not text"),
)


def read_text(content: bytes, file: str, name: str) -> list[Grid]:
    """Read the text file called `file`. A lone table in it is the sheet `name`."""
    warnings: list[str] = []
    text = _decode(content, file, warnings).rstrip("\x1a\x00")
    start = text[:SAMPLE]
    for pattern, kind in _OTHER_KINDS:
        if re.match(pattern, start):
            raise not_a_workbook(file, kind)
    if WEB_ARCHIVE.match(start[:2000]):
        return _read_markup(pages_of(content), file, name)
    is_markup = HTML.match(start) or (start.lstrip().startswith("<") and NAMESPACE in start)
    grids = _read_markup(text, file, name) if is_markup else [read_delimited(text, file, name)]
    for grid in grids:
        grid.warnings += warnings
    return grids


def _read_markup(text: str, file: str, name: str) -> list[Grid]:
    try:
        is_spreadsheet = re.search(r"<(\w+:)?Workbook\b[^>]*" + NAMESPACE, text[:SAMPLE])
        grids = read_xml_spreadsheet(text) if is_spreadsheet else read_html(text, name)
    except InputError:
        raise
    # The HTML parser reports a broken declaration as a failed assertion.
    except (ExpatError, ValueError, AssertionError, RecursionError) as error:
        raise damaged(file) from error
    if not grids:
        raise not_a_workbook(file, "a web page or XML with no table in it")
    if len(grids) > limits.SHEETS:
        raise InputError(f"{file} has more than {limits.SHEETS} tables, which is the limit.")
    return grids


def _decode(content: bytes, file: str, warnings: list[str]) -> str:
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
    warnings.append(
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

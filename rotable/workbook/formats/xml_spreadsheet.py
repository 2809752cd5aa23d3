"""Excel's XML Spreadsheet 2003, which many programs export under the name of an .xls file."""

import datetime
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder

from rotable.workbook.base import limits
from rotable.workbook.base.grid import Flaw, Formatted, Grid, Merge, Percent
from rotable.workbook.formats.rich_text import PLAIN, Font, rich_text
from rotable.workbook.formats.survey import Style, Survey, telling_style, xml_parser
from rotable.workbook.values.number_formats import parse_number_format

NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_NAMED_FORMATS = {"Percent": "0.00%", "Euro Currency": "#,##0.00 [$€]"}
_DAY_ZERO = datetime.datetime(1899, 12, 31)
"""A time of day, or a duration, is stored as a date counted from here."""


def read_xml_spreadsheet(text: str) -> list[Grid]:
    book = _parse(text)
    styles = {style.get("ID"): _style(style) for style in book.iterfind("Styles/Style")}
    return [_grid(sheet, styles) for sheet in book.iterfind("Worksheet")]


def _parse(text: str) -> Element:
    """The tree, without namespace prefixes."""

    def local(name: str) -> str:
        return name.rpartition(":")[2]

    builder, parser = TreeBuilder(), xml_parser()
    parser.StartElementHandler = lambda tag, attributes: builder.start(
        local(tag), {local(name): value for name, value in attributes.items()}
    )
    parser.EndElementHandler = lambda tag: builder.end(local(tag))
    parser.CharacterDataHandler = builder.data
    parser.Parse(text.lstrip(), True)
    return builder.close()


def _style(style: Element) -> Style | None:
    code = next((each.get("Format", "") for each in style.iterfind("NumberFormat")), "")
    if code.replace(" ", "").isalpha():
        code = _NAMED_FORMATS.get(code, "")
    return telling_style(code, style.find("Font[@StrikeThrough='1']") is not None)


def _grid(sheet: Element, styles: dict[str | None, Style | None]) -> Grid:
    grid = Grid(sheet.get("Name", "Sheet"))
    state = sheet.findtext("WorksheetOptions/Visible")
    if state in ("SheetHidden", "SheetVeryHidden"):
        grid.visibility = "hidden" if state == "SheetHidden" else "veryHidden"
    extent, number = Survey(grid.name), 0
    for row in sheet.iterfind("Table/Row"):
        number = max(int(row.get("Index", 0)), number + 1)
        if row.get("Hidden") == "1":
            grid.hidden_rows.add(number)
        cells: list[object] = []
        for cell in row.iterfind("Cell"):
            left = max(int(cell.get("Index", 0)) - 1, len(cells))
            down, across = int(cell.get("MergeDown", 0)), int(cell.get("MergeAcross", 0))
            across = min(across, limits.COLUMNS)
            extent.reach(number, left + across)
            style = styles.get(cell.get("StyleID", row.get("StyleID"))) or Style()
            cells += [""] * (left - len(cells)) + [_value(cell, style)] + [""] * across
            if style.struck and cells[left] != "":
                grid.struck.add((number, left))
            if down or across:
                grid.merges.append(Merge(number, left, number + down, left + across))
        grid.add(number, cells)
        number += int(row.get("Span", 0))
    return grid


def _value(cell: Element, style: Style) -> object:
    data = cell.find("Data")
    if data is None:
        return Flaw() if cell.get("Formula") else ""
    text, kind = "".join(data.itertext()), data.get("Type")
    if kind == "Number" and text.strip():
        if not style.number_format:
            return float(text)
        percent = parse_number_format(style.number_format).is_percentage
        return (Percent if percent else Formatted)(float(text), style.number_format)
    if kind == "DateTime" and text.strip():
        moment = datetime.datetime.fromisoformat(text.strip()).replace(tzinfo=None)
        # Excel counts a 29 February 1900, which never was.
        leap = datetime.timedelta(moment >= datetime.datetime(1900, 3, 1))
        return (
            moment - _DAY_ZERO + leap
            if "[h" in style.number_format.lower() or moment.year < 1930
            else moment
        )
    if kind in ("Error", "Boolean"):
        return Flaw(text) if kind == "Error" else text == "1"
    rich = rich_text(_runs(data, PLAIN))
    return rich.text if rich else text


def _runs(element: Element, font: Font) -> Iterator[tuple[str, Font]]:
    font = Font(font.raised or element.tag == "Sup", font.struck or element.tag == "S")
    yield element.text or "", font
    for child in element:
        yield from _runs(child, font)
        yield child.tail or "", font

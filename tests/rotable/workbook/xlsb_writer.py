"""A small writer of .xlsb files (Microsoft's MS-XLSB), which no Python library writes."""

import struct
import zipfile
from dataclasses import dataclass

from rotable.workbook.base.grid import Percent

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"


@dataclass
class Error:
    code: int


@dataclass
class Formula:
    """The formula =7, with this stored result."""

    result: float


def record(kind, body=b""):
    def varying(number):
        low, rest = number & 0x7F, number >> 7
        return bytes([low | 0x80]) + varying(rest) if rest else bytes([low])

    return varying(kind) + varying(len(body)) + body


def text(value):
    encoded = value.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


def cell(column, value):
    place = struct.pack("<II", column, isinstance(value, Percent))
    if isinstance(value, str):
        return record(6, place + text(value))
    if isinstance(value, Error):
        return record(3, place + bytes([value.code]))
    if isinstance(value, Formula):
        return record(9, place + struct.pack("<dHIBHI", value.result, 0, 3, 0x1E, 7, 0))
    return record(5, place + struct.pack("<d", value))


def sheet(rows, merges):
    size = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    parts = [record(129), record(148, size), record(145)]
    for index, row in enumerate(rows):
        parts.append(record(0, struct.pack("<IIH3xI", index, 0, 300, 0)))
        parts += [cell(column, value) for column, value in enumerate(row) if value is not None]
    parts += [record(146), record(177, struct.pack("<I", len(merges)))]
    parts += [record(176, struct.pack("<4I", *merge)) for merge in merges]
    return b"".join([*parts, record(178), record(130)])


def styles():
    def style(number_format):
        return record(47, struct.pack("<HH12x", 0, number_format))

    cell_styles = record(617, struct.pack("<I", 2)) + style(0) + style(9) + record(618)
    return record(278) + cell_styles + record(279)


def relationships(links):
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(links, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{entries}</Relationships>'


def write_xlsb(path, sheets, merges=(), calculate_on_load=False):
    """`merges` are for the first sheet: (first row, last row, first column, last column) from 0."""
    parts = [f"worksheets/sheet{number}.bin" for number in range(1, len(sheets) + 1)]
    names = b"".join(
        record(156, struct.pack("<II", 0, number) + text(f"rId{number}") + text(name))
        for number, name in enumerate(sheets, 1)
    )
    calculation = record(157, struct.pack("<IIIdIH", 0, 1, 100, 0.001, 1, calculate_on_load))
    main = "application/vnd.ms-excel.sheet.binary.macroEnabled.main"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "[Content_Types].xml",
            f'<Types xmlns="{PACKAGE}/content-types"><Default Extension="bin" '
            f'ContentType="{main}"/></Types>',
        )
        archive.writestr("_rels/.rels", relationships([("officeDocument", "xl/workbook.bin")]))
        links = [*(("worksheet", part) for part in parts), ("styles", "styles.bin")]
        archive.writestr("xl/_rels/workbook.bin.rels", relationships(links))
        archive.writestr(
            "xl/workbook.bin",
            record(131) + record(143) + names + record(144) + calculation + record(132),
        )
        archive.writestr("xl/styles.bin", styles())
        for index, (part, rows) in enumerate(zip(parts, sheets.values(), strict=True)):
            archive.writestr(f"xl/{part}", sheet(rows, () if index else merges))
    return path

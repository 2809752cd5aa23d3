"""A small writer of .xlsb files (Microsoft's MS-XLSB), which no Python library writes."""

import struct
import zipfile
from dataclasses import dataclass

from rotable.workbook.base.grid import Formatted, Percent

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"


@dataclass
class Error:
    code: int


@dataclass
class Formula:
    """The formula =7, with this stored result."""

    result: float


@dataclass
class Struck:
    value: object


@dataclass
class Rich:
    """A text with raised letters at its end."""

    text: str
    raised: str


def record(kind, body=b""):
    def varying(number):
        low, rest = number & 0x7F, number >> 7
        return bytes([low | 0x80]) + varying(rest) if rest else bytes([low])

    return varying(kind) + varying(len(body)) + body


def text(value):
    encoded = value.encode("utf-16-le")
    return struct.pack("<I", len(encoded) // 2) + encoded


def style_of(value):
    """The index of a style in `styles`, which knows only one format beside the percentage."""
    return {Percent: 1, Formatted: 2, Struck: 3}.get(type(value), 0)


def cell(column, value, shared):
    place = struct.pack("<II", column, style_of(value))
    value = value.value if isinstance(value, Struck) else value
    if isinstance(value, Rich):
        runs = struct.pack("<IHH", 1, len(value.text), 2)
        shared.append(record(19, b"\1" + text(value.text + value.raised) + runs))
        return record(7, place + struct.pack("<I", len(shared) - 1))
    if isinstance(value, str):
        return record(6, place + text(value))
    if isinstance(value, Error):
        return record(3, place + bytes([value.code]))
    if isinstance(value, Formula):
        return record(9, place + struct.pack("<dHIBHI", value.result, 0, 3, 0x1E, 7, 0))
    return record(5, place + struct.pack("<d", value))


def sheet(rows, merges, hidden, shared):
    size = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    parts = [record(129), record(148, size), record(145)]
    for index, row in enumerate(rows):
        parts.append(record(0, struct.pack("<IIHxBxI", index, 0, 300, 0x10 * (index in hidden), 0)))
        parts += [
            cell(column, value, shared) for column, value in enumerate(row) if value is not None
        ]
    parts += [record(146), record(177, struct.pack("<I", len(merges)))]
    parts += [record(176, struct.pack("<4I", *merge)) for merge in merges]
    return b"".join([*parts, record(178), record(130)])


def styles():
    looks = [(0, 0), (9, 0), (164, 0), (0, 1)]
    fonts = [(0, 0), (8, 0), (0, 1)]
    return b"".join(
        [
            record(278),
            record(615, struct.pack("<I", 1)),
            record(44, struct.pack("<H", 164) + text('0 "weeks"')),
            record(616),
            *(
                record(43, struct.pack("<4H13x", 220, flags, 400, raised))
                for flags, raised in fonts
            ),
            record(617, struct.pack("<I", len(looks))),
            *(record(47, struct.pack("<3H10x", 0, *look)) for look in looks),
            record(618),
            record(279),
        ]
    )


def relationships(links):
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{OFFICE}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(links, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{entries}</Relationships>'


def write_xlsb(path, sheets, merges=(), calculate_on_load=False, hidden=()):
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
        shared = []
        for index, (part, rows) in enumerate(zip(parts, sheets.values(), strict=True)):
            archive.writestr(f"xl/{part}", sheet(rows, () if index else merges, hidden, shared))
        count = record(159, struct.pack("<II", len(shared), len(shared)))
        archive.writestr("xl/sharedStrings.bin", count + b"".join(shared) + record(160))
    return path

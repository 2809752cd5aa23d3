"""The rich text in an .xls file's table of shared strings (MS-XLS 2.4.265 and 2.5.293)."""

import struct
from collections import deque
from itertools import dropwhile, takewhile

from rotable.workbook.formats.rich_text import Font, RichText, cut_into_runs, rich_text

_TABLE, _CONTINUED = 0xFC, 0x3C
_WIDE, _PHONETIC, _RICH = 1, 4, 8


def rich_strings(book: list[tuple[int, bytes]], fonts: list[Font]) -> dict[int, RichText]:
    """Those with raised or struck letters, by their index."""
    records = dropwhile(lambda record: record[0] != _TABLE, book)
    table = _Table([body for _, body in takewhile(lambda r: r[0] in (_TABLE, _CONTINUED), records)])
    table.take(8)
    found = {}
    index = 0
    while table.has_more():
        length, flags = table.number(2), table.number(1)
        runs = table.number(2) if flags & _RICH else 0
        phonetic = table.number(4) if flags & _PHONETIC else 0
        text = table.text(length, flags)
        starts = list(struct.iter_unpack("<2H", table.take(4 * runs)))
        table.take(phonetic)
        if starts and (rich := rich_text(cut_into_runs(text, starts, fonts))):
            found[index] = rich
        index += 1
    return found


class _Table:
    """Bytes that run on from one record into the next."""

    def __init__(self, records: list[bytes]) -> None:
        self.records = deque(records)
        self.rest = memoryview(b"")

    def has_more(self) -> bool:
        while not self.rest and self.records:
            self.rest = memoryview(self.records.popleft())
        return bool(self.rest)

    def take(self, size: int) -> bytes:
        taken = b""
        while len(taken) < size and self.has_more():
            wanted = size - len(taken)
            taken, self.rest = taken + self.rest[:wanted], self.rest[wanted:]
        return taken

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def text(self, length: int, flags: int) -> str:
        """Where a text runs on into another record, that starts with its width again."""
        text = ""
        while length and (self.rest or self.records):
            if not self.rest:
                flags = self.number(1)
            width, encoding = (2, "utf-16-le") if flags & _WIDE else (1, "latin-1")
            count = min(length, max(len(self.rest) // width, 1))
            text += self.take(count * width).decode(encoding, "replace")
            length -= count
        return text

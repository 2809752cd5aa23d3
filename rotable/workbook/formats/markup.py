"""Tables that a program exports as a web page, often under the name of an .xls file."""

import email
import email.policy
import re
from html.parser import HTMLParser

from rotable.workbook.base import limits
from rotable.workbook.base.grid import Grid, Merge
from rotable.workbook.formats.rich_text import PLAIN, Font, rich_text
from rotable.workbook.formats.survey import Survey

HTML = re.compile(r"\s*<(?:\?xml|!doctype|!--|html|table|meta|head|body|div|style)", re.IGNORECASE)
WEB_ARCHIVE = re.compile(r"(?:[\w-]+:.*\s+){0,10}?MIME-Version:", re.IGNORECASE)
_HIDDEN = re.compile(r"display\s*:\s*none")


def pages_of(archive: bytes) -> str:
    """The web pages in an MHTML archive."""
    parts = email.message_from_bytes(archive.lstrip(b"\xef\xbb\xbf"), policy=email.policy.default)
    pages = []
    for part in parts.walk():
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            try:
                pages.append(content.decode(part.get_content_charset() or "utf-8"))
            except (LookupError, UnicodeDecodeError):
                pages.append(content.decode("cp1252", "replace"))
    return "".join(pages)


def read_html(text: str, name: str) -> list[Grid]:
    """A grid for each table of more than one column. Excel lists its sheets' names in the head."""
    page = _Page(name)
    page.feed(text)
    page.close()
    while page.open:
        page.handle_endtag("table")
    grids = [grid for grid in page.grids if any(len(row) > 1 for row in grid.rows)]
    names = re.findall(r"<x:ExcelWorksheet>\s*<x:Name>([^<]+)<", text)
    for index, grid in enumerate(grids):
        if len(grids) > 1:
            grid.name = names[index] if len(names) == len(grids) else f"Table {index + 1}"
    return grids


class _Table:
    def __init__(self, name: str) -> None:
        self.grid, self.extent = Grid(name), Survey(name)
        self.number = 0
        self.row: list[object] = []
        self.covered_until: dict[int, int] = {}
        """By column, the last row that a cell above spans."""
        self.cell: dict[str, str] | None = None
        self.runs: list[tuple[str, Font]] = []
        self.fonts = [("", PLAIN)]

    def start_row(self, attributes: dict[str, str]) -> None:
        self.end_row()
        self.number += 1
        self.fonts = [("tr", _font("tr", attributes, PLAIN))]
        if _HIDDEN.search(attributes.get("style", "")):
            self.grid.hidden_rows.add(self.number)

    def end_row(self) -> None:
        self.end_cell()
        self.grid.add(self.number, self.row)
        self.row = []

    def end_cell(self) -> None:
        if self.cell is None:
            return
        while self.covered_until.get(len(self.row), 0) >= self.number:
            self.row.append("")
        left, rich = len(self.row), rich_text(self.runs)
        text = rich.text if rich else "".join(text for text, _ in self.runs)
        down, across = (_span(self.cell.get(name, "")) for name in ("rowspan", "colspan"))
        self.extent.reach(self.number, left + across - 1)
        if rich and rich.struck:
            self.grid.struck.add((self.number, left))
        if down > 1 or across > 1:
            last = self.number + down - 1
            self.grid.merges.append(Merge(self.number, left, last, left + across - 1))
            self.covered_until |= dict.fromkeys(range(left, left + across), last)
        self.row.append(_value(" ".join(text.split()), self.cell))
        self.cell, self.runs, self.fonts = None, [], self.fonts[:1]


class _Page(HTMLParser):
    """End tags may be left out, and a table may stand in the cell of another."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.grids: list[Grid] = []
        self.open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        if tag == "table":
            self.open.append(_Table(self.name))
        if not self.open:
            return
        table = self.open[-1]
        if tag == "tr":
            table.start_row(attributes)
        elif tag in ("td", "th"):
            table.end_cell()
            table.cell, table.number = attributes, max(table.number, 1)
        if tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif table.cell is not None:
            table.fonts.append((tag, _font(tag, attributes, table.fonts[-1][1])))

    def handle_endtag(self, tag: str) -> None:
        if not self.open:
            return
        table = self.open[-1]
        if tag == "table":
            table.end_row()
            self.grids.append(self.open.pop().grid)
        elif tag in ("td", "th", "tr"):
            table.end_cell()
        elif table.fonts[-1][0] == tag:
            table.fonts.pop()

    def handle_data(self, data: str) -> None:
        table = self.open[-1] if self.open else None
        if table and table.cell is not None and table.fonts[-1][0] not in ("script", "style"):
            table.runs.append((data, table.fonts[-1][1]))


def _font(tag: str, attributes: dict[str, str], around: Font) -> Font:
    struck = tag in ("s", "strike", "del") or "line-through" in attributes.get("style", "")
    return Font(
        around.raised or tag == "sup", around.struck or struck, around.lowered or tag == "sub"
    )


def _span(text: str) -> int:
    return min(max(int(text), 1), limits.COLUMNS) if re.fullmatch(r"[0-9]{1,9}", text) else 1


def _value(text: str, cell: dict[str, str]) -> object:
    """Excel and LibreOffice keep a rounded figure's full value in an attribute."""
    stored = cell.get("x:num") or cell.get("sdval", "")
    plain = re.fullmatch(r"-?(?!0\d)[\d., ]+", text)
    return float(stored) if plain and re.fullmatch(r"-?\d+\.?\d*([eE][-+]?\d+)?", stored) else text

"""Survey an .xlsx or .xlsm file (ECMA-376, SpreadsheetML)."""

from functools import lru_cache
from typing import IO

from rotable.workbook.base.grid import Flaw, Merge
from rotable.workbook.formats.package import Package
from rotable.workbook.formats.rich_text import RichText
from rotable.workbook.formats.survey import Style, Survey, xml_parser
from rotable.workbook.formats.xlsx_styles import Runs, cell_styles, is_on, rich_strings

WORKBOOK = "xl/workbook.xml"
_DIGITS = "0123456789"
_CHUNK = 1 << 20


def survey_xlsx(package: Package) -> list[Survey]:
    elements = package.elements(WORKBOOK, {"sheet", "calcPr"})
    stale = any(found.get("fullCalcOnLoad") in ("1", "true") for _, found in elements)
    styles, strings = cell_styles(package), rich_strings(package)
    parts = package.related(WORKBOOK)
    surveys = []
    for tag, sheet in elements:
        if tag == "sheet" and sheet.get("id"):
            surveys.append(Survey(sheet["name"]))
            with package.archive.open(package.name(parts[sheet["id"]])) as stream:
                _SheetWalk(surveys[-1], styles, strings, stale).run(stream)
    return surveys


@lru_cache(maxsize=20_000)
def _column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError("not a cell reference")
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]), _column_index(letters)


class _SheetWalk:
    """Goes through one sheet's XML. Only formulas, errors and rich text are looked into."""

    def __init__(
        self, survey: Survey, styles: dict[str, Style], strings: dict[str, RichText], stale: bool
    ) -> None:
        self.survey, self.styles, self.strings = survey, styles, strings
        self.runs: Runs | None = None
        # A writer that cannot calculate stores 0 and asks Excel to calculate on opening.
        self.unset = ("", "0") if stale else ("",)
        self.row, self.column = 0, -1
        self.cell: dict[str, str] = {}
        self.text: list[str] = []
        self.has_value = False
        self.parser = xml_parser()
        self.parser.StartElementHandler = self._start

    def run(self, stream: IO[bytes]) -> None:
        while chunk := stream.read(_CHUNK):
            self.parser.Parse(_without_empty_rows(chunk))
        self.parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            # xm:f is a formula of a validation rule, not of a cell.
            tag = tag if tag.startswith("xm:") else tag.rpartition(":")[2]
        if self.runs:
            self.runs.start(tag, attributes)
        elif tag == "c":
            self.cell = attributes
            if "r" in attributes:
                self.row, self.column = _position(attributes["r"])
            else:
                self.column += 1
            kind = attributes.get("t")
            if kind == "e" or (kind == "s" and self.strings):
                self._watch()
        elif tag == "v" or tag == "is":
            self.survey.reach(self.row, self.column)
            self.has_value = True
            self.text.clear()
            if style := self.styles.get(self.cell.get("s", "")):
                self.survey.styles.append((self.row, self.column, style))
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), -1
            if is_on(attributes.get("hidden", "0")) or attributes.get("ht") == "0":
                self.survey.hidden_rows.add(self.row)
        elif tag == "f":
            self._watch()
        elif tag != "t":
            self._start_rare(tag, attributes)

    def _start_rare(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "r" and self.cell.get("t") == "inlineStr":
            self.runs = Runs(self.parser, "is", self._end_runs)
        elif tag == "col" and is_on(attributes.get("hidden", "0")):
            self.survey.hide_columns(int(attributes["min"]) - 1, int(attributes["max"]) - 1)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.survey.merges.append(Merge(*_position(first), *_position(last or first)))

    def _end_runs(self, rich: RichText | None) -> None:
        self.runs = self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        if rich:
            self.survey.texts[self.row, self.column] = rich

    def _watch(self) -> None:
        self.has_value = False
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EndElementHandler = self._end

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] != "c":
            return
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        value = "".join(self.text).strip() if self.has_value else ""
        kind = self.cell.get("t", "n")
        if kind == "s":
            if value in self.strings:
                self.survey.texts[self.row, self.column] = self.strings[value]
            return
        if kind == "e":
            flaw = Flaw(value or "#ERROR!")
        elif not self.has_value or (kind == "n" and value in self.unset):
            flaw = Flaw()
        else:
            return
        self.survey.reach(self.row, self.column)
        self.survey.flaws[self.row, self.column] = flaw


def _without_empty_rows(chunk: bytes) -> bytes:
    """Cut out rows that are only formatted, of which there can be a million."""
    first, last = chunk.find(b'<row r="'), chunk.rfind(b'<row r="')
    if first == last or any(chunk.find(tag, first, last) >= 0 for tag in (b"<v", b"<f", b"<is")):
        return chunk
    return chunk[:first] + chunk[last:]

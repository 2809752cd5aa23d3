"""Survey an .ods file (OpenDocument)."""

from itertools import product
from typing import IO

from rotable.workbook.base.grid import Flaw, Merge
from rotable.workbook.formats.survey import Survey, xml_parser

CONTENT = "content.xml"
_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")


def survey_ods(content: IO[bytes]) -> list[Survey]:
    walk = _Walk()
    walk.parser.ParseFile(content)
    return walk.surveys


class _Walk:
    """A row or a cell stands once for any number of equal ones."""

    def __init__(self) -> None:
        self.surveys: list[Survey] = []
        self.rows = range(1, 1)
        self.columns = range(0)
        self.cell: dict[str, str] = {}
        self.text: list[str] = []
        self.has_paragraph = False
        self.parser = xml_parser()
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "text:p":
            self.has_paragraph = True
            self.text.clear()
        elif tag == "table:table-row":
            self.rows = _after(self.rows, attributes.get("table:number-rows-repeated", "1"))
            self.columns = range(0)
        elif tag == "table:table":
            self.surveys.append(Survey(attributes.get("table:name", "")))
            self.rows = range(1, 1)

    def _start_cell(self, cell: dict[str, str]) -> None:
        survey = self.surveys[-1]
        self.columns = _after(self.columns, cell.get("table:number-columns-repeated", "1"))
        kind = cell.get("office:value-type")
        if kind or "table:formula" in cell:
            survey.reach(self.rows[-1], self.columns[-1])
        if kind == "percentage":
            survey.percentages += product(self.rows, self.columns)
        if "table:formula" in cell or _is_error(cell):
            self.cell, self.has_paragraph = cell, False
            self.parser.CharacterDataHandler = self.text.append
            self.parser.EndElementHandler = self._end
        down = int(cell.get("table:number-rows-spanned", 1)) - 1
        across = int(cell.get("table:number-columns-spanned", 1)) - 1
        if kind and (down or across):
            left = self.columns[0]
            survey.merges += [Merge(top, left, top + down, left + across) for top in self.rows]

    def _end(self, tag: str) -> None:
        if tag not in _CELL_TAGS:
            return
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        shown = "".join(self.text).strip() if self.has_paragraph else ""
        stored = any(name.startswith("office:") and name.endswith("value") for name in self.cell)
        if _is_error(self.cell) or (
            shown.startswith(("#", "Err:")) and not self.cell.get("office:string-value")
        ):
            flaw = Flaw(shown or "#ERROR!")
        elif not stored and not self.has_paragraph:
            flaw = Flaw()
        else:
            return
        self.surveys[-1].reach(self.rows[-1], self.columns[-1])
        self.surveys[-1].flaws.update(dict.fromkeys(product(self.rows, self.columns), flaw))


def _is_error(cell: dict[str, str]) -> bool:
    return "error" in (cell.get("calcext:value-type"), cell.get("office:value-type"))


def _after(previous: range, repeated: str) -> range:
    if int(repeated) < 1:
        raise ValueError("a repeat count is below 1")
    return range(previous.stop, previous.stop + int(repeated))

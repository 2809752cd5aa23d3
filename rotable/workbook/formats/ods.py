"""Survey an .ods file (OpenDocument)."""

from itertools import product

from rotable.workbook.base import limits
from rotable.workbook.base.grid import Flaw, Merge
from rotable.workbook.formats.ods_styles import Styles
from rotable.workbook.formats.package import Package
from rotable.workbook.formats.rich_text import PLAIN, Font, rich_text
from rotable.workbook.formats.survey import Survey, xml_parser

_CELL_TAGS = ("table:table-cell", "table:covered-table-cell")


def survey_ods(package: Package) -> list[Survey]:
    walk = _Walk(Styles(package))
    with package.archive.open(package.name("content.xml")) as stream:
        walk.parser.ParseFile(stream)
    return walk.surveys


class _Walk:
    """A row or a cell stands once for any number of equal ones."""

    def __init__(self, styles: Styles) -> None:
        self.styles = styles
        self.column_styles: list[str] = []
        self.row_style = ""
        self.hidden = False
        self.runs: list[tuple[str, Font]] = []
        self.fonts = [PLAIN]
        self.surveys: list[Survey] = []
        self.rows = range(1, 1)
        self.columns = range(0)
        self.cell: dict[str, str] = {}
        self.has_paragraph = False
        self.parser = xml_parser()
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "text:p" and self.cell:
            self.has_paragraph = True
            self.runs += [("\n", PLAIN)] * bool(self.runs)
        elif tag == "text:s" and self.cell:
            self.runs.append((" ", PLAIN))
        elif tag == "text:span" and self.cell:
            self.fonts.append(
                self.styles.font(attributes.get("text:style-name", ""), self.fonts[-1])
            )
        elif tag == "table:table-column":
            self._start_column(attributes)
        elif tag == "table:table-row":
            self.rows = _after(self.rows, attributes.get("table:number-rows-repeated", "1"))
            self.columns = range(0)
            self.row_style = attributes.get("table:default-cell-style-name", "")
            self.hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self.surveys.append(Survey(attributes.get("table:name", "")))
            self.rows, self.column_styles = range(1, 1), []

    def _start_column(self, column: dict[str, str]) -> None:
        first = len(self.column_styles)
        count = min(int(column.get("table:number-columns-repeated", 1)), limits.COLUMNS - first)
        self.column_styles += [column.get("table:default-cell-style-name", "")] * count
        if column.get("table:visibility", "visible") != "visible":
            self.surveys[-1].hide_columns(first, first + count - 1)

    def _style_of(self, cell: dict[str, str], column: int) -> str:
        by_column = self.column_styles[column] if column < len(self.column_styles) else ""
        return cell.get("table:style-name") or self.row_style or by_column

    def _note_looks(self, cell: dict[str, str]) -> None:
        survey = self.surveys[-1]
        if self.hidden:
            survey.hidden_rows.update(self.rows)
        kind, currency = cell["office:value-type"], cell.get("office:currency", "")
        for column in self.columns:
            if style := self.styles.cell(self._style_of(cell, column), kind, currency):
                survey.styles += [(row, column, style) for row in self.rows]

    def _start_cell(self, cell: dict[str, str]) -> None:
        survey = self.surveys[-1]
        self.columns = _after(self.columns, cell.get("table:number-columns-repeated", "1"))
        kind = cell.get("office:value-type")
        if kind or "table:formula" in cell:
            survey.reach(self.rows[-1], self.columns[-1])
        if kind:
            self._note_looks(cell)
        if "table:formula" in cell or _is_error(cell) or (kind == "string" and self.styles.fonts):
            self.cell, self.has_paragraph, self.runs = cell, False, []
            self.fonts = [self.styles.font(self._style_of(cell, self.columns[0]), PLAIN)]
            self.parser.CharacterDataHandler = self._letters
            self.parser.EndElementHandler = self._end
        down = int(cell.get("table:number-rows-spanned", 1)) - 1
        across = int(cell.get("table:number-columns-spanned", 1)) - 1
        if kind and (down or across):
            left = self.columns[0]
            survey.merges += [Merge(top, left, top + down, left + across) for top in self.rows]

    def _letters(self, text: str) -> None:
        if self.has_paragraph:
            self.runs.append((text, self.fonts[-1]))

    def _end(self, tag: str) -> None:
        if tag == "text:span":
            self.fonts.pop()
        elif tag == "office:annotation":
            self.has_paragraph, self.runs = False, []
        elif tag in _CELL_TAGS:
            self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
            if rich := rich_text(self.runs):
                self.surveys[-1].texts.update(dict.fromkeys(product(self.rows, self.columns), rich))
            if "table:formula" in self.cell or _is_error(self.cell):
                self._note_flaw("".join(text for text, _ in self.runs).strip())
            self.cell = {}

    def _note_flaw(self, shown: str) -> None:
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

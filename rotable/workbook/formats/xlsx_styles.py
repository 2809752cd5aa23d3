"""The styles and the rich text of an .xlsx file."""

import re
from collections.abc import Callable
from xml.parsers.expat import XMLParserType

from rotable.workbook.formats.package import Package
from rotable.workbook.formats.rich_text import PLAIN, Font, RichText, rich_text
from rotable.workbook.formats.survey import Style, telling_styles, xml_parser

_STRINGS = "xl/sharedStrings.xml"
_SECTIONS = {"numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"}
_INDENT = 3
"""The letters in one step of indent."""
_MARKED = re.compile(rb'superscript|subscript|strike(?! val="(?:0|false))')


def is_on(value: str) -> bool:
    return value in ("1", "true")


def cell_styles(package: Package) -> dict[str, Style]:
    """By a cell's `s` attribute."""
    formats: dict[int, str] = {}
    fonts: list[Font] = []
    styles: list[tuple[int, int]] = []
    section = ""
    tags = {"numFmt", "xf", "font", "strike", "alignment", *_SECTIONS}
    indents: dict[int, int] = {}
    for tag, found in package.elements("xl/styles.xml", tags):
        if tag in _SECTIONS:
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[int(found["numFmtId"])] = found.get("formatCode", "")
        elif (section, tag) == ("fonts", "font"):
            fonts.append(PLAIN)
        elif (section, tag) == ("fonts", "strike"):
            fonts[-1] = Font(struck=is_on(found.get("val", "1")))
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append((int(found.get("numFmtId", 0)), int(found.get("fontId", 0))))
        elif (section, tag) == ("cellXfs", "alignment") and found.get("horizontal") != "right":
            indents[len(styles) - 1] = _INDENT * int(found.get("indent", 0))
    telling = telling_styles(formats, fonts, styles)
    for index, indent in indents.items():
        if indent:
            telling[index] = telling.get(index, Style())._replace(indent=indent)
    return {str(index): style for index, style in telling.items()}


def rich_strings(package: Package) -> dict[str, RichText]:
    """The shared strings with raised or struck letters, by the index that a cell holds."""
    content = package.archive.read(package.name(_STRINGS)) if _STRINGS in package else b""
    if not _MARKED.search(content):
        return {}
    strings: list[RichText | None] = []
    parser = xml_parser()
    parser.StartElementHandler = Runs(parser, "si", strings.append).start
    parser.Parse(content, True)
    return {str(index): rich for index, rich in enumerate(strings) if rich}


class Runs:
    """Collects runs of text, and hands them over each time that the element `outer` ends."""

    def __init__(
        self, parser: XMLParserType, outer: str, hand_over: Callable[[RichText | None], None]
    ) -> None:
        self.outer, self.hand_over = outer, hand_over
        self.runs: list[tuple[str, Font]] = []
        self.font = PLAIN
        self.in_text = self.phonetic = False
        parser.CharacterDataHandler, parser.EndElementHandler = self._letters, self._end

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.in_text = tag == "t" and not self.phonetic
        if tag == "rPh":
            self.phonetic = True
        elif tag == "strike":
            self.font = self.font._replace(struck=is_on(attributes.get("val", "1")))
        elif tag == "vertAlign":
            self.font = self.font._replace(
                raised=attributes.get("val") == "superscript",
                lowered=attributes.get("val") == "subscript",
            )

    def _letters(self, text: str) -> None:
        if self.in_text:
            self.runs.append((text, self.font))

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self.in_text = False
        if tag in ("r", "rPh"):
            self.font, self.phonetic = PLAIN, False
        elif tag == self.outer:
            runs, self.runs = self.runs, []
            self.hand_over(rich_text(runs))

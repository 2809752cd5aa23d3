"""The styles of an .ods file, with its number formats put into Excel's notation."""

import re
from contextlib import suppress

from rotable.workbook.formats.package import Package
from rotable.workbook.formats.rich_text import Font
from rotable.workbook.formats.survey import Style, telling_style, xml_parser

_NUMBER_STYLES = ("number:number-style", "number:currency-style")
_TEXTS = ("number:text", "number:currency-symbol")


class _BodyReachedError(Exception):
    """The styles stand before the sheets, which need not be parsed for them."""


class Styles:
    def __init__(self, package: Package) -> None:
        self.fonts: dict[str, dict[str, bool]] = {}
        """By style, what it says of `Font`'s fields."""
        self._styles: dict[str, dict[str, str]] = {}
        self._formats: dict[str, str] = {}
        self._cells: dict[tuple[str, str, str], Style | None] = {}
        self._style = self._format = ""
        self._in_text = False
        for part in ("styles.xml", "content.xml"):
            if part in package:
                parser = xml_parser()
                parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
                parser.CharacterDataHandler, parser.buffer_text = self._letters, True
                with (
                    package.archive.open(package.name(part)) as stream,
                    suppress(_BodyReachedError),
                ):
                    parser.ParseFile(stream)
        if not any(any(font.values()) for font in self.fonts.values()):
            self.fonts.clear()

    def font(self, name: str, around: Font) -> Font:
        for style in reversed(self._lineage(name)):
            around = around._replace(**self.fonts.get(style, {}))
        return around

    def cell(self, name: str, kind: str, currency: str) -> Style | None:
        """The style of a cell of this value type; None if it changes nothing."""
        if (name, kind, currency) not in self._cells:
            formats = (
                self._styles[each].get("style:data-style-name") for each in self._lineage(name)
            )
            code = self._formats.get(next(filter(None, formats), ""), "")
            if kind == "percentage":
                code = "0.0#%"
            elif currency and not code:
                code = f"#,##0.00 [${currency}]"
            self._cells[name, kind, currency] = telling_style(code, self.font(name, Font()).struck)
        return self._cells[name, kind, currency]

    def _lineage(self, name: str) -> list[str]:
        """The style and those that it inherits from."""
        names: list[str] = []
        while name in self._styles and name not in names:
            names.append(name)
            name = self._styles[name].get("style:parent-style-name", "")
        return names

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._in_text = tag in _TEXTS
        if tag == "office:body":
            raise _BodyReachedError
        if tag == "style:style":
            self._style = attributes.get("style:name", "")
            self._styles[self._style] = attributes
        elif tag == "style:text-properties" and self._style:
            font = self.fonts.setdefault(self._style, {})
            if line := attributes.get("style:text-line-through-style"):
                font["struck"] = line != "none"
            if position := attributes.get("style:text-position"):
                font["raised"] = bool(re.match(r"super|[1-9]", position))
                font["lowered"] = position.startswith(("sub", "-"))
        elif tag in _NUMBER_STYLES:
            self._format = attributes.get("style:name", "")
            self._formats[self._format] = ""
        elif tag == "number:number" and self._format:
            self._formats[self._format] += _digits(attributes)
        elif tag == "style:map" and self._format and ">" in attributes.get("style:condition", ""):
            # The style itself is then the one for negative numbers.
            positive = attributes.get("style:apply-style-name", "")
            self._formats[self._format] = self._formats.get(positive, "")

    def _letters(self, text: str) -> None:
        if self._in_text and self._format:
            self._formats[self._format] += '"' + text.replace('"', "") + '"'

    def _end(self, tag: str) -> None:
        self._in_text = False
        if tag == "style:style":
            self._style = ""
        elif tag in _NUMBER_STYLES:
            self._format = ""


def _digits(number: dict[str, str]) -> str:
    if "number:decimal-places" not in number and number.get("number:min-integer-digits") == "1":
        return "General"
    whole = "0" * min(int(number.get("number:min-integer-digits", 1)), 30) or "#"
    places = "0" * min(int(number.get("number:decimal-places", 0)), 30)
    grouped = "#,##" if number.get("number:grouping") == "true" else ""
    thousands = "," * number.get("number:display-factor", "").count("000")
    return grouped + whole + (f".{places}" if places else "") + thousands

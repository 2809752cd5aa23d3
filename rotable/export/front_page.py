"""The Summary sheet."""

import textwrap
from collections.abc import Collection, Sequence
from typing import Any

from rotable.export.fields import money_format, share_format
from rotable.export.layout import NAVY
from rotable.results.headlines import checks, headlines, scope, title
from rotable.results.plan_result import PlanResult
from rotable.results.premises import premises
from rotable.results.wording import margin, money
from rotable.version import __version__
from rotable.workbook.exported import HEADING
from rotable.workbook.styling import Book

_MEASURES = {
    "joint": "availability: shortages that share a shop come together",
    "a1": "as if no two shortages were on the same asset",
    "a2": "the same, corrected for pairs of shortages on one asset",
    "independent": "with queues, as if items were short independently",
    "a_inf": "with queues' mean waits, but not their spread",
    "ample_capacity": "classic VARI-METRIC, as if no shop had a queue",
}
_GUIDE = {
    "Allocation": "how many spares of each item to hold, and where",
    "Purchases": "what to buy and to move, and what is left over",
    "Priorities": "each shop's order of work",
    "Repair card": "which waiting item a free server takes, by what is on its shelf",
    "Shop loads": "how busy each shop is, and what one more server would save",
    "Site results": "each site's availability and stock",
    "Type results": "the availability of each type of asset, at each site",
    "Floors": "what each floor asks, what is reached, and what it costs",
    "Curve": "what more money, or less, would buy",
    "Settings": "and the sheets after it: the input, with this plan in force",
}
_WIDTHS = (26, 18, 66)
_LINE_HEIGHT = 15


class _Page:
    """Rows of a label, a figure and a remark, written from the top down."""

    def __init__(self, book: Book, sheet: Any) -> None:
        self.book, self.sheet, self.row = book, sheet, 0

    def text(self, text: str, **style: object) -> None:
        """Across the page, on as many lines as it needs."""
        look = self.book.style(text_wrap=True, valign="top", **style)
        self.sheet.merge_range(self.row, 0, self.row, len(_WIDTHS) - 1, "", look)
        self.book.write(self.sheet, self.row, 0, text, look)
        if (lines := len(textwrap.wrap(text, sum(_WIDTHS)))) > 1:
            self.sheet.set_row(self.row, lines * _LINE_HEIGHT)
        self.row += 1

    def section(self, heading: str) -> None:
        self.row += 1
        self.text(heading, bold=True, font_color=NAVY, bottom=1, bottom_color=NAVY)

    def line(self, label: str, value: object, number_format: str, remark: str) -> None:
        style = self.book.style
        figure = style(num_format=number_format, bold=True, align="right")
        self.book.write(self.sheet, self.row, 0, label)
        self.book.write(self.sheet, self.row, 1, value, figure)
        self.book.write(self.sheet, self.row, 2, remark, style(font_color="#595959", indent=1))
        self.row += 1


def fill_summary(
    book: Book,
    sheet: Any,
    result: PlanResult,
    source_name: str,
    sheets: Collection[str],
    warnings: Sequence[str],
) -> None:
    """`sheets` names the other result sheets that were written."""
    for column, width in enumerate(_WIDTHS):
        sheet.set_column(column, column, width)
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_row(0, 26)
    page = _Page(book, sheet)
    page.text(HEADING, bold=True, font_size=16, font_color=NAVY)
    page.text(title(result), bold=True)
    page.text(scope(result.fleet))
    page.text(f"Made by Rotable {__version__}" + (f" from {source_name}" if source_name else ""))
    _figures(page, result)
    if warnings:
        page.section("Warnings")
    for warning in warnings:
        page.text(warning, font_color="#9C5700")
    if result.figures.measures and result.fleet.size_known:
        simulated = result.figures.basis == "simulation"
        page.section("Availability by each measure" + "; only joint is simulated" * simulated)
        for name, level in result.figures.measures.items():
            page.line(name, level, share_format(result.decimals), _MEASURES.get(name, ""))

    page.section("Sheets")
    link = book.style(font_color="#0563C1", underline=1)
    for name in (*sheets, "Settings"):
        sheet.write_url(page.row, 0, f"internal:'{name}'!A1", link, name)
        book.write(sheet, page.row, 1, _GUIDE[name], book.style(font_color="#595959"))
        page.row += 1


def _figures(page: _Page, result: PlanResult) -> None:
    forms = {
        "money": money_format(result.fleet),
        "share": share_format(result.decimals),
        "points": '0.00" points"',
        "number": "#,##0.000",
    }
    page.section("Result")
    for line in headlines(result):
        value = "–" if line.value is None else line.value
        page.line(line.label, value, forms[line.kind], line.remark)
    for premise in premises(result):
        page.text(premise, font_color="#595959")
    if found := checks(result):
        page.section("Checked by simulation")
    for each in found:
        remark = f"{margin(each.half_width)} points; promised {result.percent(each.promised)}"
        remark += f" {each.measure} for {money(each.cost)}"
        page.line(each.plan, each.simulated, forms["share"], remark)

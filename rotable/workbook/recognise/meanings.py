"""A column whose meaning depends on its neighbours, as Quantity does beside a bin."""

from dataclasses import replace

from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.recognise.headers import MAPPED
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.qualifying import qualify, why_unreadable
from rotable.workbook.recognise.stock_lists import settle_quantity, settle_site, take_shelf_stock
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import FITTED, ITEMS, STOCK


def with_meanings(layout: Layout, vocabulary: Vocabulary, findings: Findings) -> Layout:
    """The layout with its qualifiers, and with the matches that those change."""
    layout = replace(layout, matches=list(layout.matches), qualifiers={}, sites={})
    _yield_to_plainer_columns(layout)
    _drop_unfit_translations(layout, findings)
    if layout.sheet in (ITEMS, STOCK, FITTED):
        for index, header in enumerate(layout.headers):
            if index not in layout.moved and not vocabulary.ignores(header):
                qualify(layout, index, vocabulary, findings)
    if layout.sheet is STOCK:
        settle_site(layout, vocabulary)
    elif layout.sheet is ITEMS and not vocabulary.exported:
        layout = settle_quantity(layout, findings)
    take_shelf_stock(layout, vocabulary, findings)
    _prefer_turnaround(layout, findings)
    _report_translations(layout, findings)
    return layout


def _yield_to_plainer_columns(layout: Layout) -> None:
    """Beside an MTBF, "Removals 2023" is only for comparison."""
    for index, found in enumerate(layout.matches):
        if found and found.is_indirect:
            rivals = layout.giving(*layout.sheet.alternatives(found.column))
            if any(
                other.unit and not other.is_indirect and layout.sample(n)
                for n, other in rivals.items()
            ):
                layout.matches[index] = None


def _drop_unfit_translations(layout: Layout, findings: Findings) -> None:
    """A plan can do without these columns, so a word that only may mean one must not stop it."""
    for index, found in layout.giving("quantity", "stock", "lead_time").items():
        if found.is_translated and (cause := why_unreadable(layout, index, found)):
            layout.matches[index] = None
            findings.guess(
                f"{layout.grid.name}: {quoted(layout.headers[index])} is not read as "
                f"{found.column.name}, because one of its cells {cause}"
            )


def _prefer_turnaround(layout: Layout, findings: Findings) -> None:
    """With no shop whose waiting is worked out, a spare must cover the whole turnaround."""
    times = {
        n: found
        for n, found in layout.giving("repair_time").items()
        if found.unit and layout.sample(n)
    }
    whole = [index for index, found in times.items() if found.is_turnaround]
    for index, found in times.items():
        if whole and found.is_hands_on and found.sureness != MAPPED and "shop" not in layout.names:
            layout.matches[index] = None
            findings.guess(
                f"{layout.grid.name}: {quoted(layout.headers[whole[0]])} is the repair time, and "
                f"{quoted(layout.headers[index])} is ignored."
            )


def _report_translations(layout: Layout, findings: Findings) -> None:
    said = [
        f"{quoted(header)} as {found.column.name}"
        for header, found in zip(layout.headers, layout.matches, strict=True)
        if found and found.unit and found.is_translated and not found.column.is_text
    ]
    if said:
        findings.guess(f"{layout.grid.name}: Rotable reads {series(said)}.")

"""Give a column its qualifier, by its header and by what it holds."""

import re

from rotable.workbook.base.findings import Findings, quoted
from rotable.workbook.base.grid import cell_at, text_of
from rotable.workbook.recognise.headers import MAPPED, Match
from rotable.workbook.recognise.layout import SAMPLED_ROWS, Layout
from rotable.workbook.recognise.qualifiers import site_named
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, STOCK
from rotable.workbook.schema.qualifiers import (
    BIN,
    CONDITION,
    IN_REPAIR,
    LEVEL,
    LOCATION,
    POSITION,
    PRICE_UNIT,
    Qualifier,
)
from rotable.workbook.values.amounts import AmountColumn
from rotable.workbook.values.conditions import condition_of
from rotable.workbook.values.levels import is_outline
from rotable.workbook.values.marks import Context
from rotable.workbook.values.texts import are_figures
from rotable.workbook.values.units import NO_UNIT
from rotable.workbook.values.words import UNIT_WORDS, key_of

_IN_STORE = re.compile(
    r"\b(?:bin|shelf|rack|aisle|stores?|storeroom|stock\w*|warehouse|whs?e?|depot|cage|lager\w*"
    r"|regal|magasin)(?![a-z])|^[a-z]{1,2}[-.]?\d\d?[-./]\d\d?",
    re.IGNORECASE,
)
_REMARKS = re.compile(r"remark|comment|note|text|bemerk|descr", re.IGNORECASE)
_PACK = re.compile(r"(?:per|pro|/) ?10+\b.*|100+ ?(?:ea|pcs?|st)", re.IGNORECASE)


def qualify(layout: Layout, index: int, vocabulary: Vocabulary, findings: Findings) -> None:
    header, found = layout.headers[index], layout.matches[index]
    if found and found.sureness == MAPPED:
        return
    site, says_stock = site_named(header, () if vocabulary.exported else vocabulary.sites)
    if site and (says_stock or layout.sheet is STOCK) and are_figures(layout.sample(index)):
        layout.sites[index], layout.matches[index] = site, None
        return
    if site and not found and layout.sheet is ITEMS and are_figures(layout.sample(index)):
        findings.guess(
            f"{layout.grid.name}: {quoted(header)} is ignored. If it counts the spares at that "
            f"site, rename it {quoted(f'Stock {site}')}."
        )
    role = vocabulary.qualifier(header)
    if not vocabulary.exported and not vocabulary.maps(header):
        role = _by_content(layout, index, role)
    if role is PRICE_UNIT and found:
        if not _are_packs(layout, index):
            return
        layout.matches[index] = None
    if role is LEVEL and found:
        layout.matches[index] = None
    if role:
        layout.qualifiers[index] = role


def _by_content(layout: Layout, index: int, role: Qualifier | None) -> Qualifier | None:
    """What the cells say the column is, where its header says little."""
    texts, found = layout.sample(index), layout.matches[index]
    if role is LOCATION and mostly([bool(_IN_STORE.search(text)) for text in texts]):
        return BIN
    if role is IN_REPAIR and not are_figures(texts):
        return None
    if key_of(layout.headers[index]) in UNIT_WORDS and any(map(_PACK.fullmatch, texts)):
        return PRICE_UNIT
    is_spare = not found or (found.column.name == "item" and len(layout.giving("item")) > 1)
    if layout.sheet is ITEMS and role in (None, POSITION) and is_spare and is_outline(texts):
        return LEVEL
    if (
        layout.sheet is STOCK
        and role is None
        and not found
        and not _REMARKS.search(layout.headers[index])
    ):
        known = [len(text) < 25 and condition_of(text) != "unknown" for text in texts]
        if mostly(known, 0.9) and 2 * len(texts) > min(layout.length, SAMPLED_ROWS):
            return CONDITION
    return role


def _are_packs(layout: Layout, index: int) -> bool:
    """Under "Price unit" there may also be the price of one unit."""
    prices = {n: found for n, found in layout.giving("unit_cost").items() if n != index}
    texts = layout.sample(index)
    if not prices or texts in map(layout.sample, prices):
        return False
    whole = [not re.search(r"[.,]\d?[1-9]\b|[1-9]\d\d+[1-9]", text) for text in texts]
    return mostly(whole, 0.7) or any(found.sureness == MAPPED for found in prices.values())


def why_unreadable(layout: Layout, index: int, found: Match) -> str:
    """What is wrong with the first cell that could not be read as `found`; empty if none is."""
    cells = [cell_at(row, index) for row in layout.grid.rows[layout.body :]]
    cells = [
        cell for cell in cells if text_of(cell) != layout.headers[index] and str(cell).strip("-=_ ")
    ]
    context = Context("day", frozenset({"comma"}))
    causes = AmountColumn(cells, found.column, found.unit or NO_UNIT).read(context).causes
    return next(iter(causes.values()), "")


def mostly(answers: list[bool], share: float = 0.5) -> bool:
    return bool(answers) and sum(answers) >= share * len(answers)

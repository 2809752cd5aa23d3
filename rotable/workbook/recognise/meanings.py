"""A column whose meaning depends on its neighbours, as Quantity does beside a bin."""

import re
from dataclasses import replace

from rotable.workbook.base.findings import Findings, mapping, quoted, series
from rotable.workbook.base.grid import cell_at, text_of
from rotable.workbook.recognise.headers import FALLBACK, MAPPED, Match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.qualifiers import site_named
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import FITTED, ITEMS, STOCK
from rotable.workbook.schema.qualifiers import (
    BATCH,
    BIN,
    CONDITION,
    LEVEL,
    LOCATION,
    POSITION,
    PRICE_UNIT,
    SERIAL,
    Qualifier,
)
from rotable.workbook.values.conditions import condition_of
from rotable.workbook.values.texts import are_figures
from rotable.workbook.values.words import UNIT_WORDS, key_of

_SAMPLE = 500
_BARE_QUANTITIES = {"qty", "menge", "anzahl", "quantité", "qté", "cantidad", "quantità", "aantal"}
_IN_STORE = re.compile(
    r"\b(?:bin|shelf|rack|aisle|stores?|storeroom|stock\w*|warehouse|whs?e?|depot|cage|lager\w*"
    r"|regal|magasin)(?![a-z])|^[a-z]{1,2}[-.]?\d\d?[-./]\d\d?",
    re.IGNORECASE,
)
_STOCK_TITLE = re.compile(r"stock|inventory|on.?hand|bestand", re.IGNORECASE)
_ON_ASSET = re.compile(r"pos|^fin|ref|designator|find|fig|einbau|install|fitted|mount")
_PACK = re.compile(r"(?:per|pro|/) ?10+\b.*|100+ ?(?:ea|pcs?|st)", re.IGNORECASE)


def with_meanings(layout: Layout, vocabulary: Vocabulary, findings: Findings) -> Layout:
    """The layout with its qualifiers, and with the matches that those change."""
    layout = replace(layout, matches=list(layout.matches), qualifiers={}, sites={})
    _yield_to_plainer_columns(layout)
    if layout.sheet in (ITEMS, STOCK, FITTED):
        for index, header in enumerate(layout.headers):
            if index not in layout.moved and not vocabulary.ignores(header):
                _qualify(layout, index, vocabulary)
    if layout.sheet is STOCK:
        _settle_site(layout, vocabulary)
    elif layout.sheet is ITEMS and not vocabulary.exported:
        layout = _settle_quantity(layout, findings)
    _report_translations(layout, findings)
    return layout


def _sample(layout: Layout, index: int) -> list[str]:
    rows = layout.grid.rows[layout.body : layout.body + _SAMPLE]
    return [text for row in rows if (text := text_of(cell_at(row, index)))]


def _giving(layout: Layout, *names: str) -> dict[int, Match]:
    return {
        index: found
        for index, found in enumerate(layout.matches)
        if found and found.column.name in names
    }


def _yield_to_plainer_columns(layout: Layout) -> None:
    """Beside an MTBF, "Removals 2023" is only for comparison."""
    for index, found in enumerate(layout.matches):
        if found and found.is_indirect:
            rivals = _giving(layout, *layout.sheet.alternatives(found.column))
            if any(
                other.unit and not other.is_indirect and _sample(layout, n)
                for n, other in rivals.items()
            ):
                layout.matches[index] = None


def _qualify(layout: Layout, index: int, vocabulary: Vocabulary) -> None:
    header, found = layout.headers[index], layout.matches[index]
    if found and found.sureness == MAPPED:
        return
    site, says_stock = site_named(header, () if vocabulary.exported else vocabulary.sites)
    if site and (says_stock or layout.sheet is STOCK) and are_figures(_sample(layout, index)):
        layout.sites[index], layout.matches[index] = site, None
        return
    role = vocabulary.qualifier(header)
    if key_of(header) in UNIT_WORDS and not vocabulary.exported:
        role = PRICE_UNIT if any(map(_PACK.fullmatch, _sample(layout, index))) else None
    if role is PRICE_UNIT and found:
        if set(_giving(layout, "unit_cost")) <= {index} or not _are_packs(_sample(layout, index)):
            return
        layout.matches[index] = None
    if role is LOCATION and _mostly([bool(_IN_STORE.search(t)) for t in _sample(layout, index)]):
        role = BIN
    if role:
        layout.qualifiers[index] = role


def _are_packs(texts: list[str]) -> bool:
    """Under "Price unit" there may also be the price of one unit."""
    return _mostly(
        [not re.search(r"[1-9]\d*[.,]\d*[1-9]|[3-9]|[1-9]0*[1-9]", text) for text in texts], 0.6
    )


def _mostly(answers: list[bool], share: float = 0.5) -> bool:
    return bool(answers) and sum(answers) >= share * len(answers)


def _settle_site(layout: Layout, vocabulary: Vocabulary) -> None:
    """With one site, a location is a place in its store. With a site column, no other is one."""
    for index, found in _giving(layout, "site").items():
        names = {text.casefold() for text in _sample(layout, index)}
        known = {"*", *(site.casefold() for site in vocabulary.sites or ["Main"])}
        if len(vocabulary.sites) < 2 and index in layout.qualifiers and not names <= known:
            layout.matches[index], layout.qualifiers[index] = None, BIN
        elif names and (found.sureness > FALLBACK or names & known):
            layout.sites.clear()


def _settle_quantity(layout: Layout, findings: Findings) -> Layout:
    def having(*roles: Qualifier) -> list[int]:
        return [n for n, role in layout.qualifiers.items() if role in roles and _sample(layout, n)]

    signs = having(BIN, BATCH) + [
        index
        for index in having(CONDITION)
        if _mostly([condition_of(text) == "owned" for text in _sample(layout, index)])
        or ("stock" in layout.names and "gone" in map(condition_of, _sample(layout, index)))
    ]
    is_bill = "parent" in layout.names or bool(having(LEVEL))
    is_bill |= any(_ON_ASSET.search(key_of(layout.headers[n])) for n in having(POSITION))
    hints = [
        quoted(layout.headers[n]) for n in signs + (having(SERIAL, LOCATION) if not is_bill else [])
    ]
    hints += ["the sheet's name"] * bool(_STOCK_TITLE.search(layout.grid.name))
    for index, found in _giving(layout, "quantity").items():
        header = layout.headers[index]
        if found.sureness == MAPPED or found.spelling not in _BARE_QUANTITIES or not hints:
            continue
        if "stock" in layout.names or layout.sites or not _sample(layout, index):
            continue
        said = f"{layout.grid.name}: {quoted(header)} is read as"
        # Under Rotable's own names, the column is what the manual says.
        if (
            signs
            and not is_bill
            and not {"quantity", "item"} <= {header, *layout.headers} & {header, "item"}
        ):
            layout.matches[index] = replace(found, column=ITEMS.by_name["stock"])
            one = (
                ""
                if "quantity" in layout.names
                else " One unit is taken to be fitted to each asset."
            )
            findings.guess(
                f"{said} spares in stock, because it stands beside {hints[0]}.{one} If it is the "
                f"units fitted to each asset, pass {mapping(header, 'quantity')}."
            )
        else:
            findings.guess(
                f"{said} the units fitted to each asset, though {hints[0]} suggests a stock list. "
                f"If it counts spares, pass {mapping(header, 'stock')}."
            )
    return replace(layout, lists_stock=bool(signs) and (not is_bill or "stock" in layout.names))


def _report_translations(layout: Layout, findings: Findings) -> None:
    said = [
        f"{quoted(header)} as {found.column.name}"
        for header, found in zip(layout.headers, layout.matches, strict=True)
        if found and found.unit and found.is_translated and not found.column.is_text
    ]
    if said:
        findings.guess(f"{layout.grid.name}: Rotable reads {series(said)}.")

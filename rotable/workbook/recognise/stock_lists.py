"""In a list of spares, Quantity is stock and Location is a bin."""

import re
from dataclasses import replace

from rotable.workbook.base.findings import Findings, mapping, quoted
from rotable.workbook.recognise.headers import FALLBACK, MAPPED, Match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.qualifying import mostly, why_unreadable
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import FITTED, ITEMS
from rotable.workbook.schema.qualifiers import (
    BATCH,
    BIN,
    CONDITION,
    IN_REPAIR,
    LEVEL,
    LOCATION,
    POSITION,
    SERIAL,
    Qualifier,
)
from rotable.workbook.values.conditions import condition_of
from rotable.workbook.values.units import NO_UNIT
from rotable.workbook.values.words import key_of

_BARE_QUANTITIES = {"qty", "menge", "anzahl", "quantité", "qté", "cantidad", "quantità", "aantal"}
_STOCK_TITLE = re.compile(r"stock|inventory|on.?hand|bestand", re.IGNORECASE)
_OF_STORES = re.compile(
    r"re-?order|safety stock|expir|shelf life|received|stock (?:value|take)", re.IGNORECASE
)
_STATUS = re.compile(r"stat|estado|dispos", re.IGNORECASE)
_ON_SHELF = re.compile(
    r"(?:qty)?(?:serviceable|serv|svc|available|unrestricted|onshelf|rfi)(?:qty)?"
)
_ON_ASSET = re.compile(r"pos|^fin|ref|designator|find|fig|einbau|install|fitted|mount")


def settle_site(layout: Layout, vocabulary: Vocabulary) -> None:
    """With one site, a location is a place in its store. With a site column, no other is one."""
    known = {"*", *(site.casefold() for site in vocabulary.sites or ["Main"])}
    named = {n: {text.casefold() for text in layout.sample(n)} for n in layout.giving("site")}
    for index, found in layout.giving("site").items():
        names = named[index]
        site_is_given = len(vocabulary.sites) < 2 or any(
            each and each <= known for each in named.values()
        )
        if site_is_given and index in layout.qualifiers and not names <= known:
            layout.matches[index], layout.qualifiers[index] = None, BIN
        elif names and (found.sureness > FALLBACK or names & known):
            layout.sites.clear()


def _is_of_spares(layout: Layout, index: int) -> bool:
    """A status may also be the part number's, such as Active or New."""
    if not _STATUS.search(layout.headers[index]):
        return True
    texts = [text for text in layout.sample(index) if text.casefold() != "new"]
    conditions = [condition_of(text) for text in texts]
    return mostly([each == "owned" for each in conditions]) or (
        mostly([each != "unknown" for each in conditions])
        and ("owned" in conditions or "stock" in layout.names)
    )


def settle_quantity(layout: Layout, findings: Findings) -> Layout:
    def having(*roles: Qualifier) -> list[int]:
        return [n for n, role in layout.qualifiers.items() if role in roles and layout.sample(n)]

    signs = having(BIN, BATCH) + [n for n in having(CONDITION) if _is_of_spares(layout, n)]
    is_bill = "parent" in layout.names or bool(having(LEVEL))
    is_bill |= any(_ON_ASSET.search(key_of(layout.headers[n])) for n in having(POSITION))
    hints = [
        quoted(layout.headers[n]) for n in signs + (having(SERIAL, LOCATION) if not is_bill else [])
    ]
    hints += [quoted(header) for header in layout.headers if _OF_STORES.search(header)]
    hints += ["the sheet's name"] * bool(_STOCK_TITLE.search(layout.grid.name))
    for index, found in layout.giving("quantity").items():
        header = layout.headers[index]
        if found.sureness == MAPPED or found.spelling not in _BARE_QUANTITIES or not hints:
            continue
        if "stock" in layout.names or layout.sites or not layout.sample(index):
            continue
        said = f"{layout.grid.name}: {quoted(header)} is read as"
        # Under Rotable's own names, the column is what the manual says.
        by_manual = header == "quantity" and "item" in layout.headers
        if signs and not is_bill and not by_manual:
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


def take_shelf_stock(layout: Layout, vocabulary: Vocabulary, findings: Findings) -> None:
    """Beside "In Repair", a column such as "Serviceable" is the rest of the stock."""
    if (
        IN_REPAIR not in layout.qualifiers.values()
        or "stock" in layout.names
        or layout.sheet is FITTED
    ):
        return
    stock = Match(layout.sheet.by_name["stock"], NO_UNIT, "onhand", FALLBACK)
    for index, header in enumerate(layout.headers):
        free = not (layout.matches[index] or index in layout.qualifiers or vocabulary.maps(header))
        if (
            free
            and _ON_SHELF.fullmatch(key_of(header))
            and not why_unreadable(layout, index, stock)
        ):
            layout.matches[index] = stock
            findings.guess(
                f"{layout.grid.name}: {quoted(header)} is read as the spares on the shelf."
            )
            return

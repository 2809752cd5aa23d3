"""Rows that do not count as they stand: struck out, not fitted, or marked as out of use."""

import re
from collections.abc import Mapping

import numpy as np

from queues.runtime.arrays import Bools
from rotable.workbook.assemble.names import UNKNOWN, Names
from rotable.workbook.base.findings import quoted
from rotable.workbook.parse.looks import HIDDEN, STRUCK
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema import ITEMS
from rotable.workbook.schema.qualifiers import CONDITION
from rotable.workbook.values.words import key_of

WITH_ASSEMBLY = "left out, as the assembly is."
_NOT_FITTED = re.compile(
    r"not (?:fitted|installed)|dn[pfi]|nicht (?:verbaut|eingebaut)", re.IGNORECASE
)
_OUT_OF_USE = re.compile(
    r"\b(?:super[sc]e?eded|s/s by|replaced by|obsolete|delet(?:ed|ion)|cancell?ed|inactive"
    r"|withdrawn|discontinued|do not (?:use|order|buy)|(?:no longer|not) (?:used|fitted|installed)"
    r"|alternat(?:e|ive) (?:to|for|of)|ersetzt|entfällt|entfallen|gelöscht|remplacée? par"
    r"|obsolète|sustituid[oa]|obsolet[oa]?)\b",
    re.IGNORECASE,
)
_YES, _NO = {"y", "yes", "x", "true", "ja"}, {"n", "no", "false", "nein", "0"}
_IN_USE_HEADERS = {"active", "fitted", "installed", "inuse", "applicable", "include", "aktiv"}


def struck_out(table: Table, *, may_go: bool = True) -> Bools:
    """The rows to leave out. A list that is struck out from top to bottom is rather ticked off."""
    struck = table.flag(STRUCK)
    gone = struck & (may_go and not (struck.all() and table.sheet is ITEMS))
    table.name_rows(gone, "struck out, and so left out.")
    table.name_rows(
        struck & ~gone, "struck out, and read all the same. Delete what does not count."
    )
    table.name_rows(
        table.flag(HIDDEN) & ~gone, "hidden, and read all the same. Delete what does not count."
    )
    return gone


def not_fitted(tables: Mapping[str, Table]) -> Bools:
    """The rows of Items with a quantity of 0, unless an assembly or a type of asset holds them."""
    items, fitted = tables["Items"], tables["Fitted"]
    none = items.number("quantity") == 0
    for column in items.qualifiers(CONDITION):
        none |= np.array(
            [bool(_NOT_FITTED.fullmatch(text)) for text in column.texts], dtype=bool
        ) & (not items.lists_stock)
    if not none.any():
        return np.zeros(len(items), dtype=bool)
    inner = ~items.blank("parent") | _named_in(items, tables["Structure"].text("item"))
    typed = _named_in(
        items,
        [n for n, q in zip(fitted.text("item"), fitted.number("quantity") > 0, strict=True) if q],
    )
    if "quantity" in items.numbers:
        items.numbers["quantity"][none & inner] = np.nan
    gone: Bools = none & ~inner & ~typed
    items.name_rows(gone, "not fitted, and so left out.")
    return gone


def _named_in(items: Table, texts: list[str]) -> Bools:
    names = Names(texts, "item", "")
    return np.array([names.find(name) >= 0 for name in items.text("item")], dtype=bool)


def with_their_parts(items: Table, structure: Table, gone: Bools) -> Bools:
    """Also the parts whose only assemblies are left out."""
    if not gone.any():
        return gone
    texts = items.text("item")
    names = Names(texts, "item", "")
    first = np.array([names.find(text) for text in texts])
    pairs = [*zip(items.text("parent"), texts, strict=True)]
    pairs += zip(structure.text("parent"), structure.text("item"), strict=True)
    links = np.array([[names.find(name) for name in pair] for pair in pairs if pair[0]]).reshape(
        -1, 2
    )
    more: Bools = gone.copy()
    while True:
        lost = np.isin(links[:, 0], np.setdiff1d(first[more], first[~more]))
        orphans = np.isin(first, np.setdiff1d(links[lost, 1], links[~lost, 1])) & ~more
        if not orphans.any():
            items.name_rows(more & ~gone, WITH_ASSEMBLY)
            return more
        more |= orphans


def of_items_left_out(table: Table, kept: Names, left_out: Names) -> Bools:
    """The rows of another sheet that speak of an item which is left out."""
    gone = np.zeros(len(table), dtype=bool)
    for name in ("item", "parent") if len(left_out) else ():
        gone |= np.array(
            [kept.find(text) == UNKNOWN and left_out.find(text) >= 0 for text in table.text(name)],
            dtype=bool,
        )
    table.name_rows(gone, "left out, as the item is.")
    return gone


def warn_of_disuse(items: Table) -> None:
    """An obsolete part may well be fitted still, so a remark alone leaves nothing out."""
    description = UserColumn(items.header("description"), [*items.text("description")])
    for column in [description, *items.own]:
        if not column.ignored and not column.used:
            _warn_of_remarks(items, column)


def _warn_of_remarks(items: Table, column: UserColumn) -> None:
    texts = column.texts
    flags = (
        _YES
        if _OUT_OF_USE.search(column.header)
        else _NO
        if key_of(column.header) in _IN_USE_HEADERS
        else ()
    )
    telling = {text for text in set(texts) if text.casefold() in flags or _OUT_OF_USE.search(text)}
    if telling:
        items.guess(
            np.array([text in telling for text in texts], dtype=bool) & items.blank("replaced_by"),
            lambda row: (
                f"{column.header} is {quoted(texts[row])}, but the item is planned like any other. "
                "If it is not fitted, give it a quantity of 0. If another row has taken its place, "
                "name that under replaced_by."
            ),
        )

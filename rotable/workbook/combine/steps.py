"""The steps from the tables as they were given to the tables that a fleet is built from."""

from collections.abc import Mapping, Sequence

import numpy as np

from metric.errors import InputError
from queues.runtime.arrays import Bools
from rotable.workbook.assemble.names import EVERY, Names, fold
from rotable.workbook.base.findings import quoted
from rotable.workbook.base.settings import Settings
from rotable.workbook.combine import omissions
from rotable.workbook.combine.basis import hand_down_rates, price_each, rates_per_unit
from rotable.workbook.combine.bills import read_bill
from rotable.workbook.combine.joining import extend
from rotable.workbook.combine.levels import apply_bill
from rotable.workbook.combine.links import place_links
from rotable.workbook.combine.owned import settle_owned
from rotable.workbook.combine.repeats import add_up_repeats
from rotable.workbook.combine.site_columns import stock_by_site
from rotable.workbook.combine.succession import superseded, take_predecessors, warn_of_references
from rotable.workbook.parse.filling import refuse_blanks
from rotable.workbook.parse.successors import successors
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.type_columns import BY_TYPE
from rotable.workbook.values.words import words

_MAY_LOSE_ROWS = ("Stock", "Repairs")
"""Nothing refers to their rows."""


def combine(
    tables: dict[str, Table], further: Sequence[Table], settings: Settings
) -> dict[str, str]:
    """Change `tables` in place, and return the successor of each part number that is replaced.

    `further` are more sheets of Items or of Stock.
    """
    _refuse_sheets_by_type(tables, further)
    by_site = _join(tables, further)
    items, stock = tables["Items"], tables["Stock"]
    unlisted = take_predecessors(items)
    hand_down_rates(items, tables["Fitted"])
    replaced = successors(items)
    left_out = _settle_items(tables, replaced, _fleet_size(tables, settings))
    for more in by_site:
        extend(stock, more)
    names = Names(items.text("item"), "item", "")
    for name, table in tables.items():
        if table is items:
            continue
        gone = omissions.struck_out(table, may_go=name in _MAY_LOSE_ROWS)
        if "item" in table.sheet.keys:
            gone |= omissions.of_items_left_out(table, names, left_out)
        table.keep(~gone)
    _settle_stock(stock, names, tables["Sites"])
    _settle_fitted(tables["Fitted"], items, names)
    for table in tables.values():
        refuse_blanks(table)
    replaced |= {old: replaced.get(new, new) for old, new in unlisted.items()}
    return {old: new for old, new in replaced.items() if names.find(old) < 0}


def _refuse_sheets_by_type(tables: Mapping[str, Table], further: Sequence[Table]) -> None:
    """Sheets of parts are read as the systems of one asset, which types are not."""
    titles = [table.title for table in (tables["Items"], *further) if table.sheet.name == "Items"]
    types = {" ".join(words(name)) for name in tables["Assets"].text("asset_type")}
    named = [t for t in titles if any(f" {name} " in f" {' '.join(words(t))} " for name in types)]
    if named and len(titles) > 1 and len(types) > 1:
        raise InputError(
            f"The sheet {quoted(named[0])} lists the parts of one type. Put the parts of all types "
            f"on one sheet. {BY_TYPE}"
        )


def _join(tables: Mapping[str, Table], further: Sequence[Table]) -> list[Table]:
    """Apply what each sheet's own columns say of its figures, and join it to the others.

    Returns the rows of Stock that columns of the parts list stand for.
    """
    from_items = []
    for table in (tables["Items"], tables["Stock"], *further):
        by_site = stock_by_site(table)
        if table.sheet.name == "Items":
            price_each(table)
            from_items += [by_site] if by_site else []
        elif by_site:
            table.keep(np.ones(len(table), dtype=bool))
            table.select([])
            table.own = []
            extend(table, by_site)
        settle_owned(table)
        if table is not tables[table.sheet.name]:
            extend(tables[table.sheet.name], table)
    return from_items


def _fleet_size(tables: Mapping[str, Table], settings: Settings) -> float:
    listed = [tables[name].number("assets", 0).sum() for name in ("Assets", "Sites")]
    stated = settings.number("assets") or 0
    return float(stated if "assets" in settings.overridden else listed[0] or listed[1] or stated)


def _settle_items(tables: Mapping[str, Table], replaced: Mapping[str, str], assets: float) -> Names:
    """Returns the names of the rows that are left out."""
    items, structure = tables["Items"], tables["Structure"]
    gone = omissions.struck_out(items) | omissions.not_fitted(tables)
    gone |= superseded(items, structure, replaced, gone)
    bill = None if len(structure) else read_bill(items)
    rates_per_unit(items, bill.fitted if bill else items.number("quantity", 1), assets)
    links = []
    if bill:
        parts: Bools = bill.with_parts(gone) | (bill.fitted == 0)
        links = apply_bill(items, bill, ~parts & ~bill.heading)
        if bill.column.used:
            items.name_rows(parts & ~gone, omissions.WITH_ASSEMBLY)
            items.name_rows(bill.heading & ~parts, "left out as the heading of a group.")
            gone = parts | bill.heading
    gone = omissions.with_their_parts(items, structure, gone)
    left_out = [name for name, out in zip(items.text("item"), gone, strict=True) if out]
    items.keep(~gone)
    omissions.warn_of_disuse(items)
    add_up_repeats(items, [name or None for name in items.text("item")])
    warn_of_references(items)
    place_links(links, items, structure)
    return Names(left_out, "item", "")


def _index(names: Names, text: str) -> int:
    return EVERY if text == "*" else names.find(text)


def _settle_stock(stock: Table, names: Names, sites: Table) -> None:
    """With one site, a blank and its name are the same place."""
    items = [_index(names, text) for text in stock.text("item")]
    places = Names(sites.text("site") or ["Main"], "site", "")
    at = [_index(places, text) if text or len(places) > 1 else 0 for text in stock.text("site")]
    add_up_repeats(stock, [key if min(key) >= 0 else None for key in zip(items, at, strict=True)])


def _settle_fitted(fitted: Table, items: Table, names: Names) -> None:
    if not len(fitted):
        return
    item = [names.find(text) for text in fitted.text("item")]
    quantity = fitted.number("quantity", np.append(items.number("quantity", 1), [1, 1, 1])[item])
    rates_per_unit(fitted, quantity, 0)
    keys = zip(map(fold, fitted.text("asset_type")), item, strict=True)
    add_up_repeats(fitted, [key if key[1] >= 0 else None for key in keys])

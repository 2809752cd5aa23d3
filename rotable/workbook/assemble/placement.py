"""What is repaired and stocked where: the [item, site] arrays, from Items, Repairs and Stock."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import NO_SHOP
from queues.runtime.arrays import Floats, Ints
from rotable.workbook.assemble.names import (
    BLANK,
    EVERY,
    UNKNOWN,
    Names,
    first_alike,
    refuse_repeats,
)
from rotable.workbook.assemble.shops import Directory
from rotable.workbook.assemble.sites import SiteTree
from rotable.workbook.base.findings import brief, quoted
from rotable.workbook.parse.table import Table

NO_ROW = -1


@dataclass(frozen=True, eq=False)
class Repairing:
    """All by [item, site]."""

    share: Floats
    time: Floats
    """NaN where no row gives it."""
    scv: Floats
    ship_time: Floats
    shop: Ints
    row: Ints
    """The index of the row of Repairs that applies, or NO_ROW."""


def repairing(
    items: Table, repairs: Table, names: Names, network: SiteTree, shops: Directory
) -> Repairing:
    top = network.top
    item = names.look_up(repairs, "item", star=True)
    site = network.names.look_up(repairs, "site", star=True)
    if network.sound:
        repairs.refuse(
            site == top,
            lambda _: (
                "this is the top site, whose repairs are set in Items (repair_time, shop, "
                "scrap_share). Name a site below it."
            ),
        )
    site[(site == top) | (site == BLANK)] = UNKNOWN
    row = _ruling_rows(repairs, item, site, len(names), network)

    share = _spread(repairs, "share", row, 0.0)
    share[:, top] = 1 - items.number("scrap_share", 0)
    shop_name = shops.names.look_up(repairs, "shop")
    name = np.append(shop_name, BLANK)[row]
    name[:, top] = shops.names.look_up(items, "shop")
    shop = shops.at(name, np.arange(len(network.names)))
    absent = (name >= 0) & (shop == NO_SHOP) & network.sound
    items.refuse(absent[:, top], lambda n: _no_shop(items, n, network.names.names[top]))
    absent &= (share > 0) & (row != NO_ROW)
    lacking = np.full(len(repairs), -1)
    lacking[row[absent]] = np.nonzero(absent)[1]
    repairs.refuse(lacking >= 0, lambda n: _no_shop(repairs, n, network.names.names[lacking[n]]))
    return Repairing(
        share=share,
        time=_spread(repairs, "repair_time", row, items.number("repair_time")[:, None]),
        scv=_spread(repairs, "repair_scv", row, items.number("repair_scv", 1)[:, None]),
        ship_time=_spread(repairs, "ship_time", row, network.ship_time),
        shop=np.maximum(shop, NO_SHOP),
        row=row,
    )


def _no_shop(table: Table, row: int, site: str) -> str:
    return (
        f"there is no shop {quoted(table.text('shop')[row])} at {brief(site)}. Add it to Shops for "
        "that site, or leave the shop blank for unlimited capacity."
    )


def stocking(
    items: Table, stock: Table, names: Names, network: SiteTree, shops: Directory, shop: Ints
) -> tuple[Ints, Ints]:
    """Stock and priority by [item, site]. A blank priority becomes its shop's last rank."""
    item = names.look_up(stock, "item", star=True)
    site = network.names.look_up(stock, "site", star=True)
    if len(network.names) > 1:
        stock.refuse(site == BLANK, lambda _: "site is blank. Name the site that holds this stock.")
    site[site == BLANK] = network.top if len(network.names) == 1 else UNKNOWN
    row = _ruling_rows(stock, item, site, len(names), network)

    def given(name: str) -> Floats:
        from_items = np.full(row.shape, np.nan)
        from_items[:, network.top] = items.number(name)
        return _spread(stock, name, row, from_items)

    level, rank = (np.nan_to_num(given(name)).astype(np.int64) for name in ("stock", "priority"))
    # The extra entry serves NO_SHOP, which is -1.
    last = np.array([*(each.ranks for each in shops.shops), 1])
    ranked = (rank > 0) & (shop != NO_SHOP)
    np.maximum.at(last, shop[ranked], rank[ranked])
    return level, np.where(rank > 0, rank, last[shop])


def _ruling_rows(table: Table, item: Ints, site: Ints, items: int, network: SiteTree) -> Ints:
    """[item, site]: the row that applies. Naming the item counts for more than naming the site."""
    item = np.where(item == BLANK, UNKNOWN, item)
    refuse_repeats(table, first_alike(item, site), "this item and site")
    lower = network.lower
    table.warn(
        (site == EVERY) & (len(lower) == 0),
        lambda _: "* is every site below the top, and there is none, so this row is not used.",
    )
    ruling = np.full((items, len(network.names)), NO_ROW)
    for row in np.flatnonzero((item == EVERY) & (site == EVERY))[:1]:
        ruling[:, lower] = row
    rows = np.flatnonzero((item == EVERY) & (site >= 0))
    ruling[:, site[rows]] = rows
    rows = np.flatnonzero((item >= 0) & (site == EVERY))
    ruling[np.ix_(item[rows], lower)] = rows[:, None]
    rows = np.flatnonzero((item >= 0) & (site >= 0))
    ruling[item[rows], site[rows]] = rows
    return ruling


def _spread(table: Table, name: str, row: Ints, default: float | Floats) -> Floats:
    values = np.append(table.number(name), np.nan)[row]
    return np.where(np.isnan(values), default, values)

"""The repair shops, with `*` rows spread over the sites."""

from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import NO_SHOP, Shop
from queues.model.queue import Discipline
from queues.runtime.arrays import Ints
from rotable.workbook.assemble.names import (
    BLANK,
    EVERY,
    UNKNOWN,
    Names,
    first_alike,
    refuse_repeats,
)
from rotable.workbook.assemble.sites import SiteTree
from rotable.workbook.base import limits
from rotable.workbook.parse.table import Table


@dataclass(frozen=True, eq=False)
class Directory:
    shops: tuple[Shop, ...]
    names: Names
    located: Ints
    """[name, site]: the shop of that name there, NO_SHOP, or UNKNOWN after a faulty row."""

    def at(self, name: Ints, site: Ints | int) -> Ints:
        """The shop for each name and site; NO_SHOP for a blank or unknown name."""
        return np.where(name >= 0, self.located[np.maximum(name, 0), site], NO_SHOP)


def directory(table: Table, network: SiteTree) -> Directory:
    spelled: dict[str, str] = {}
    for text in table.text("shop"):
        spelled.setdefault(text.casefold(), text)
    names = Names(
        list(spelled.values()),
        "shop",
        table.title if len(table) else "a Shops sheet",
        known=not len(table) or "shop" in table.headers,
    )
    name = np.array([names.find(text) for text in table.text("shop")], dtype=np.int64)
    name[name == BLANK] = UNKNOWN
    site = network.names.look_up(table, "site", star=True)
    site[site == BLANK] = network.top
    lower = network.lower
    size = len(table) + (site == EVERY).sum() * len(lower)
    if size > limits.SHOPS or len(names) * len(network.names) > limits.ITEM_SITES:
        raise InputError(
            f"{table.title}: the limit is {limits.SHOPS:,} shops, and {limits.ITEM_SITES:,} pairs "
            "of shop name and site."
        )
    refuse_repeats(table, first_alike(name, site), "this shop")
    table.warn(
        (site == EVERY) & (len(lower) == 0),
        lambda _: "* is every site below the top, and there is none, so this row is not used.",
    )
    _check_added(table)

    servers, cost = table.number("servers"), table.number("server_cost")
    ranks, added = table.number("ranks", 2), table.number("added_servers", 0)
    disciplines = table.text("discipline")
    named = set(zip(name.tolist(), site.tolist(), strict=True))
    located = np.full((max(len(names), 1), len(network.names)), NO_SHOP)
    located[name[(site == UNKNOWN) & (name >= 0)]] = UNKNOWN
    shops: list[Shop] = []
    for row in np.flatnonzero((name >= 0) & (site != UNKNOWN)).tolist():
        places = (
            [site[row]] if site[row] >= 0 else [s for s in lower if (name[row], s) not in named]
        )
        for place in places:
            located[name[row], place] = len(shops)
            shops.append(
                Shop(
                    name=names.names[name[row]],
                    site=int(place),
                    servers=None if np.isnan(servers[row]) else int(servers[row]),
                    discipline=cast(Discipline | Literal["by-need"], disciplines[row] or "fcfs"),
                    ranks=int(ranks[row]),
                    server_cost=None if np.isnan(cost[row]) else float(cost[row]),
                    added_servers=int(added[row]),
                )
            )
    return Directory(tuple(shops), names, located)


def _check_added(table: Table) -> None:
    added = table.number("added_servers", 0)
    table.refuse(
        (added > table.number("servers", 0)) & ~table.is_faulty("servers"),
        lambda row: (
            f"added_servers is {added[row]:.0f}, more than the shop's servers, which include them."
        ),
    )
    table.warn(
        (added > 0) & table.blank("server_cost"),
        lambda _: "it has added_servers but no server_cost, so they cost nothing.",
    )

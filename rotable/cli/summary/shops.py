"""What to repair first, and how busy the shops are."""

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from rotable.cli.listing import Listing
from rotable.cli.summary.cells import amounts, cut, shown_of
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import ranks_in_use
from rotable.results.rules import by_need_shops
from rotable.results.wording import percent
from rotable.workbook.base.findings import counted

_SHOPS, _RANKED_SHOPS = (10, 6), (5, 3)
_NAMES_IN_ALL, _RANKS = 30, 5


def repair_order(result: PlanResult) -> Listing | None:
    """Each rank but the last, dearest item first; the busiest shops first."""
    fleet = result.fleet
    ranked, listing = ranks_in_use(fleet), Listing("What to repair first")
    if by_need := by_need_shops(fleet):
        where = fleet.shop_label(by_need[0]) if len(by_need) == 1 else f"{len(by_need):,} shops"
        listing.notes = [f"{where}: by need. --report and --output give the foreman's card."]
    elif not ranked:
        listing.notes = ["Every shop works first come first served."]
        if result.optimum and not any(shop.has_priorities for shop in fleet.shops):
            listing.notes.append("To try priorities, set a shop's discipline to preemptive.")
    if not ranked:
        return listing if any(shop.servers for shop in fleet.shops) else None
    ranked.sort(key=lambda each: -result.figures.utilisation[each.shop])
    shown = ranked[: shown_of(len(ranked), _RANKED_SHOPS)]
    most = _NAMES_IN_ALL // len(shown) if len(shown) == len(ranked) else 4
    rows = []
    for each in shown:
        *first, last = each.ranks.items()
        named = first[:_RANKS]
        names = max(most // len(named), 2)
        others = sum(len(items) for _, items in (*first[_RANKS:], last))
        lines = [(str(rank), _named(fleet, items, names)) for rank, items in named]
        lines.append(("then", counted(others, "other item")))
        rows += [(fleet.shop_label(each.shop) * (n == 0), *line) for n, line in enumerate(lines)]
        listing.whole &= named == first and all(len(items) <= names for _, items in named)
    headers = ("Shop", "Rank", "Items")
    listing.names = [(header, [row[n] for row in rows]) for n, header in enumerate(headers)]
    return cut(listing, len(ranked) - len(shown), "more shop")


def _named(fleet: Fleet, items: list[int], most: int) -> str:
    dearest = sorted(items, key=lambda item: -fleet.unit_cost[item])[:most]
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(fleet.items[item] for item in dearest) + more


def loads(result: PlanResult) -> Listing | None:
    """Busiest first. Of too many, the busiest and those where a server is worth most."""
    fleet, busy = result.fleet, result.figures.utilisation
    if not fleet.shops:
        return None
    savings = result.optimum.server_savings if result.optimum else {}
    order = np.argsort(-np.nan_to_num(busy), kind="stable").tolist()
    length = shown_of(len(order), _SHOPS)
    worth = sorted(
        order, key=lambda shop: (-fleet.shops[shop].added_servers, -savings.get(shop, 0))
    )
    chosen = list(dict.fromkeys(worth[: length // 2] + order))[:length]
    shown = sorted(chosen, key=order.index)
    shops = [fleet.shops[shop] for shop in shown]
    prices = [shop.server_cost if savings else None for shop in shops]
    chance = result.figures.overtime_chance
    overtime = [] if chance is None else [percent(chance[shop], 1) for shop in shown]
    listing = Listing(
        "Shop loads",
        [("Shop", [fleet.shop_label(shop) for shop in shown])],
        [
            ("Servers", [f"{shop.servers:,}" if shop.servers else "unlimited" for shop in shops]),
            ("New", [f"{shop.added_servers:,}" if shop.added_servers else "" for shop in shops]),
            ("Work", [f"{load:,.2f}" for load in flow(fleet).load[shown]]),
            ("Busy", [percent(busy[shop], 1) for shop in shown]),
            ("Overtime", overtime),
            ("+1 saves", amounts((savings.get(shop) for shop in shown), beside=fleet.cost)),
            ("+1 costs", amounts(prices)),
        ],
    )
    cut(listing, len(order) - len(shown), "more shop")
    if savings:
        listing.notes.append("Work is in servers' worth. +1 is one more server, which saves stock.")
    if fleet.rules.idle_when_down:
        listing.notes.append("Work is with every asset up; Busy allows for those that are down.")
    if overtime:
        listing.notes.append("Overtime is the chance that the true rates call for it.")
    paying = any(
        (price := fleet.shops[shop].server_cost) is not None and saving > price
        for shop, saving in savings.items()
    )
    if paying and result.optimum and not result.optimum.options.servers:
        listing.notes.append("A server would save more than it costs: try --servers.")
    return listing

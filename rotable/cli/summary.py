"""The summary of a plan in the terminal: the decision first, and a screen or two at any size."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from rich.console import Console
from rich.table import Table

from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from queues.runtime.arrays import Ints
from rotable.cli.listing import DESCRIPTION, Column, Listing, plain, print_table
from rotable.results import decisions
from rotable.results.decisions import Changes, money, percent
from rotable.results.headlines import Headline, checks, headlines, margin, scope, title
from rotable.results.plan_result import PlanResult
from rotable.workbook.base.findings import counted

_WIDTH = 80
# A list up to the first length is shown whole, and a longer one is cut to the second.
_ITEMS, _MOVES, _SHOPS, _SITES, _RANKED_SHOPS = (25, 10), (8, 5), (10, 6), (12, 5), (5, 3)
_NAMES_IN_ALL, _RANKS = 30, 5
_ROOM_FOR_SITES = 48


def show(outcome: PlanResult, console: Console) -> None:
    """Print the summary. Warnings are the caller's to print."""
    fleet, todo = outcome.fleet, decisions.changes(outcome)
    width = min(console.width, _WIDTH)
    console.print(plain(title(outcome), "bold"), width=width)
    console.print(plain(scope(fleet)), width=width)
    console.print()
    print_table(console, _headline_table(headlines(outcome, todo)), width)
    found = (
        _checks(outcome),
        _stock(outcome),
        _moves(fleet, todo),
        _repair_order(outcome),
        _shops(outcome),
        _sites(outcome),
    )
    listings = [listing for listing in found if listing]
    for listing in listings:
        listing.show(console, width)
    if not all(listing.whole for listing in listings):
        console.print()
        console.print(
            "For the whole plan, add --output plan.xlsx, --report plan.html or --json.", width=width
        )


def _headline_table(lines: list[Headline]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(justify="right", no_wrap=True, style="bold")
    table.add_column(overflow="fold")
    forms: dict[str, Callable[[float], str]] = {
        "money": money,
        "share": percent,
        "points": "{:.2f} points".format,
        "number": lambda value: f"{value:,.{2 if value >= 1 else 4}f}",
    }
    for line in lines:
        value = "-" if line.value is None else forms[line.kind](line.value)
        table.add_row(line.label, value, plain(line.remark))
    return table


def _checks(outcome: PlanResult) -> Listing | None:
    found = checks(outcome)
    if not found:
        return None
    simulated = [
        f"{percent(each.simulated.availability)} {margin(each.simulated.half_width)}"
        for each in found
    ]
    note = "The unlimited-capacity plan is what a tool that ignores queues would buy."
    return Listing(
        "Checked by simulation",
        [("Plan", [each.plan for each in found])],
        [
            ("Cost", _amounts(each.cost for each in found)),
            ("Promised", [percent(each.promised) for each in found]),
            ("Simulated", simulated),
        ],
        [note] if len(found) > 1 else [],
    )


def _stock(outcome: PlanResult) -> Listing:
    fleet = outcome.fleet
    total, owned = fleet.stock.sum(axis=1), outcome.given.stock.sum(axis=1)
    buying = outcome.optimum is not None and bool(owned.any())
    bought = np.maximum(total - owned, 0) if buying else total
    value = bought * fleet.unit_cost
    heading = "What to stock" + " and buy" * buying if outcome.optimum else "What is stocked"
    listed = np.flatnonzero(total + owned)
    if not len(listed):
        return Listing(heading, notes=["Nothing."])
    order = np.lexsort((-(total * fleet.unit_cost)[listed], -value[listed]))
    shown, rest = np.split(listed[order], [_length(len(listed), _ITEMS)])
    places, every_site = _places(fleet, shown, _ROOM_FOR_SITES - 12 * buying)
    listing = Listing(
        heading,
        [
            ("Item", [fleet.items[item] for item in shown]),
            (DESCRIPTION, [fleet.descriptions[item] for item in shown]),
        ],
        [*places, ("Total" if places else "Stock", _counts(total[shown]))],
        whole=every_site and not len(rest),
    )
    if buying:
        listing.figures += [("Owned", _counts(owned[shown])), ("Buy", _counts(bought[shown]))]
    listing.figures.append(("To pay" if buying else "Value", _amounts(value[shown])))
    if len(rest):
        spares = counted(int(bought[rest].sum()), "spare") + " to buy" * buying
        worth = money(value[rest].sum())
        listing.notes.append(f"... and {counted(len(rest), 'more item')}: {spares}, worth {worth}.")
    if unstocked := len(fleet.items) - len(listed):
        listing.notes.append(f"No spares of {counted(unstocked, 'other item')}.")
    return listing


def _places(fleet: Fleet, items: Ints, room: int) -> tuple[list[Column], bool]:
    """A column for each site with stock, if they fit; else for the top site and for the rest."""
    if len(fleet.sites) == 1:
        return [], True
    stock, top = fleet.stock[items], fleet.top_site
    sites = np.flatnonzero(stock.any(axis=0))
    if sum(max(len(fleet.sites[site]), 2) + 2 for site in sites) <= room:
        return [(fleet.sites[site], _counts(stock[:, site])) for site in sites], True
    name = fleet.sites[top] if len(fleet.sites[top]) <= 14 else "Top site"
    elsewhere = stock.sum(axis=1) - stock[:, top]
    return [(name, _counts(stock[:, top])), ("Elsewhere", _counts(elsewhere))], False


def _moves(fleet: Fleet, todo: Changes) -> Listing | None:
    if not todo.moves:
        return None
    moves = sorted(todo.moves, key=lambda move: -move.units * fleet.unit_cost[move.item])
    shown = moves[: _length(len(moves), _MOVES)]
    names = [
        ("Item", [fleet.items[move.item] for move in shown]),
        ("From", [fleet.sites[move.origin] for move in shown]),
        ("To", [fleet.sites[move.destination] for move in shown]),
    ]
    units = ("Spares", _counts(move.units for move in shown))
    return _cut(Listing("What to move", names, [units]), len(moves) - len(shown), "more move")


def _repair_order(outcome: PlanResult) -> Listing | None:
    """Each rank but the last, dearest item first; the busiest shops first."""
    fleet = outcome.fleet
    lists = decisions.priority_lists(fleet)
    ranked = [each for each in lists if len(each.ranks) > 1]
    listing = Listing("What to repair first")
    if not ranked:
        listing.notes = ["Every shop works first come first served."]
        if outcome.optimum and not any(shop.has_priorities for shop in fleet.shops):
            listing.notes.append("To try priorities, set a shop's discipline to preemptive.")
        return listing if any(shop.servers for shop in fleet.shops) else None
    ranked.sort(key=lambda each: -outcome.figures.utilisation[each.shop])
    shown = ranked[: _length(len(ranked), _RANKED_SHOPS)]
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
    return _cut(listing, len(ranked) - len(shown), "more shop")


def _named(fleet: Fleet, items: list[int], most: int) -> str:
    dearest = sorted(items, key=lambda item: -fleet.unit_cost[item])[:most]
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(fleet.items[item] for item in dearest) + more


def _shops(outcome: PlanResult) -> Listing | None:
    """Busiest first. Of too many, the busiest and those where a server is worth most."""
    fleet, busy = outcome.fleet, outcome.figures.utilisation
    if not fleet.shops:
        return None
    savings = outcome.optimum.server_savings if outcome.optimum else {}
    order = np.argsort(-np.nan_to_num(busy), kind="stable").tolist()
    length = _length(len(order), _SHOPS)
    worth = sorted(
        order, key=lambda shop: (-fleet.shops[shop].added_servers, -savings.get(shop, 0))
    )
    chosen = list(dict.fromkeys(worth[: length // 2] + order))[:length]
    shown = sorted(chosen, key=order.index)
    shops = [fleet.shops[shop] for shop in shown]
    prices = [shop.server_cost if savings else None for shop in shops]
    listing = Listing(
        "Shop loads",
        [("Shop", [fleet.shop_label(shop) for shop in shown])],
        [
            ("Servers", [f"{shop.servers:,}" if shop.servers else "unlimited" for shop in shops]),
            ("New", [f"{shop.added_servers:,}" if shop.added_servers else "" for shop in shops]),
            ("Work", [f"{load:,.2f}" for load in flow(fleet).load[shown]]),
            ("Busy", [percent(busy[shop], 1) for shop in shown]),
            ("+1 saves", _amounts(savings.get(shop) for shop in shown)),
            ("+1 costs", _amounts(prices)),
        ],
    )
    _cut(listing, len(order) - len(shown), "more shop")
    if savings:
        listing.notes.append("Work is in servers' worth. +1 is one more server, which saves stock.")
    paying = any(
        (price := fleet.shops[shop].server_cost) is not None and saving > price
        for shop, saving in savings.items()
    )
    if paying and outcome.optimum and not outcome.optimum.options.servers:
        listing.notes.append("A server would save more than it costs: try --servers.")
    return listing


def _sites(outcome: PlanResult) -> Listing | None:
    """If there are too many, those below their floor and then the least available."""
    fleet, reached = outcome.fleet, outcome.figures.site_availability
    floor, sites = fleet.min_availability, np.flatnonzero(fleet.assets)
    if len(sites) == 1 and not floor.any():
        return None
    short = reached < floor - 1e-9
    shown = sites
    if (length := _length(len(sites), _SITES)) < len(sites):
        shown = sites[np.lexsort((reached[sites], ~short[sites]))][:length]
    margins = getattr(outcome.figures, "site_half_width", None)
    listing = Listing(
        "Sites" if shown is sites else "The least available sites",
        [("Site", [fleet.sites[site] for site in shown])],
        [
            ("Assets", _counts(fleet.assets[shown])),
            ("Availability", [percent(reached[site]) for site in shown]),
            ("", [] if margins is None else [margin(margins[site]) for site in shown]),
            ("Floor", [percent(floor[site]) if floor[site] else "" for site in shown]),
            ("", ["below its floor" if short[site] else "" for site in shown]),
        ],
    )
    return _cut(listing, len(sites) - len(shown), "more site")


def _length(size: int, lengths: Sequence[int]) -> int:
    return size if size <= lengths[0] else lengths[1]


def _cut(listing: Listing, left_out: int, noun: str) -> Listing:
    if left_out:
        listing.notes.append(f"... and {counted(left_out, noun)}.")
        listing.whole = False
    return listing


def _counts(numbers: Iterable[int]) -> list[str]:
    return [f"{number:,}" for number in numbers]


def _amounts(amounts: Iterable[float | None]) -> list[str]:
    """A column of money, with the same decimals throughout."""
    column = list(amounts)
    decimals = decisions.money_decimals(max((each or 0.0 for each in column), default=0.0))
    return ["" if each is None else f"{each:,.{decimals}f}" for each in column]

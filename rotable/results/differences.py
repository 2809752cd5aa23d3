"""What differs between two plans. Items, sites and shops are matched by name."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from metric.fleet.fleet import Fleet
from rotable.results.indicators import AVAILABILITY, BACKORDERS, FILL_RATE
from rotable.results.plan_json import leading_figures
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import ranks_in_use
from rotable.results.rules import rules_in_use
from rotable.results.tables import ranked
from rotable.results.wording import figure, margin, money, percent
from rotable.workbook.base.findings import counted, series

Record = dict[str, Any]

ITEM_COLUMNS = (
    *("item", "description", "site", "first", "second", "change", "cost_change"),
    *("first_priority", "second_priority"),
)
SHOP_COLUMNS = ("shop", "site", "first", "second")
_FIGURES = ("cost", "availability", "fill_rate", "backorders")


def differences(first: PlanResult, second: PlanResult) -> Record:
    """What `rotable compare --json` prints. Each change is the second less the first."""
    one, other = _side(first), _side(second)
    change = {
        key: None if None in (one[key], other[key]) else other[key] - one[key] for key in _FIGURES
    }
    return {
        "first": one,
        "second": other,
        "change": change,
        "items": _items(first.fleet, second.fleet),
        "shops": _shops(first.fleet, second.fleet),
        "warnings": list(_warnings(first, second)),
    }


def figure_rows(found: Record) -> list[tuple[str, str, str, str]]:
    """The leading figures in words: a label, the first plan's, the second's, and the change."""
    sides, change = (found["first"], found["second"]), found["change"]

    def share(key: str, half_width: str) -> tuple[str, str, str]:
        one, other = (
            "–"
            if side[key] is None
            else percent(side[key]) + (f" {margin(side[half_width])}" if side[half_width] else "")
            for side in sides
        )
        return one, other, "" if change[key] is None else f"{100 * change[key]:+z.2f} points"

    costs = [money(side["cost"], side["currency"]) for side in sides]
    missing = [figure(side["backorders"]) for side in sides]
    rows = [
        ("Cost", costs[0], costs[1], signed_money(change["cost"])),
        (AVAILABILITY.label, *share("availability", "half_width")),
        (FILL_RATE.label, *share("fill_rate", "fill_rate_half_width")),
        (BACKORDERS.label, missing[0], missing[1], f"{change['backorders']:+z,.3f}"),
        ("Basis", sides[0]["basis"], sides[1]["basis"], ""),
    ]
    buying = [side["purchase_cost"] for side in sides]
    if None not in buying and any(
        abs(side["purchase_cost"] - side["cost"]) > 1e-6 for side in sides
    ):
        old, new = (money(side["purchase_cost"], side["currency"]) for side in sides)
        rows.insert(1, ("To buy", old, new, signed_money(buying[1] - buying[0])))
    return [row for row in rows if row[1:3] != ("–", "–")]


def signed_money(amount: float) -> str:
    return "+" * (round(amount, 6) > 0) + money(amount)


def _side(result: PlanResult) -> Record:
    found = leading_figures(result)
    keys = (*_FIGURES, "purchase_cost", "basis", "half_width", "fill_rate_half_width")
    return {key: found.get(key) for key in keys} | {"currency": result.fleet.currency}


class _Holding(NamedTuple):
    stock: int = 0
    rank: int | None = None
    rank_matters: bool = False
    """Not where all of the shop's items have the same rank, whatever its number."""


def _holdings(fleet: Fleet, lone_site: str | None) -> dict[tuple[str, str], _Holding]:
    """By item and site."""
    ranks = fleet.priority * ranked(fleet)
    matters = np.isin(fleet.shop, [each.shop for each in ranks_in_use(fleet)])
    at = np.nonzero(fleet.stock + ranks)
    columns = (*at, fleet.stock[at], ranks[at], matters[at])
    return {
        (fleet.items[item], lone_site or fleet.sites[site]): _Holding(stock, rank or None, matter)
        for item, site, stock, rank, matter in zip(*(c.tolist() for c in columns), strict=True)
    }


def _lone_site(first: Fleet, second: Fleet) -> str | None:
    """Two fleets of one site each are at the same place, whatever they call it."""
    return second.sites[0] if len(first.sites) == len(second.sites) == 1 else None


def _items(first: Fleet, second: Fleet) -> list[Record]:
    """The largest change in money first. A change of price alone is a row too."""
    held = [_holdings(fleet, _lone_site(first, second)) for fleet in (first, second)]
    old_price, new_price = (
        dict(zip(fleet.items, fleet.unit_cost.tolist(), strict=True)) for fleet in (first, second)
    )
    described = dict(
        zip(first.items + second.items, first.descriptions + second.descriptions, strict=True)
    )
    rows = []
    for item, site in held[0] | held[1]:
        one, other = (each.get((item, site), _Holding()) for each in held)
        old, new = one.stock, other.stock
        ranks = (one.rank, other.rank) if one.rank_matters or other.rank_matters else (None, None)
        cost = new * new_price.get(item, 0.0) - old * old_price.get(item, 0.0)
        if old != new or ranks[0] != ranks[1] or abs(cost) > 1e-9:
            cells = item, described[item], site, old, new, new - old, cost, *ranks
            rows.append(dict(zip(ITEM_COLUMNS, cells, strict=True)))
    return sorted(rows, key=lambda row: (-abs(row["cost_change"]), row["item"], row["site"]))


def _shops(first: Fleet, second: Fleet) -> list[Record]:
    """Those in both fleets whose servers differ. None is no limit."""
    lone_site = _lone_site(first, second)
    old, new = (
        {(shop.name, lone_site or fleet.sites[shop.site]): shop.servers for shop in fleet.shops}
        for fleet in (first, second)
    )
    return [
        dict(zip(SHOP_COLUMNS, (*place, old[place], new[place]), strict=True))
        for place in old
        if place in new and old[place] != new[place]
    ]


def _warnings(first: PlanResult, second: PlanResult) -> Iterator[str]:
    """Why the change may not be the plans' doing."""
    one, other = first.fleet, second.fleet
    if one.currency and other.currency and one.currency != other.currency:
        yield f"The currencies differ, and are not converted: {one.currency} and {other.currency}."
    names = {
        "item": (one.items, other.items),
        "site": ((), ()) if _lone_site(one, other) else (one.sites, other.sites),
        "shop": tuple(tuple(shop.name for shop in fleet.shops) for fleet in (one, other)),
    }
    for noun, (ours, theirs) in names.items():
        if alone := sorted(set(ours) ^ set(theirs)):
            named = series(alone[:5] + ["others"] * (len(alone) > 5))
            yield f"In only one of the two: {counted(len(alone), noun)}, {named}."
    sizes = [f"{fleet.assets.sum():,}" if fleet.size_known else "no" for fleet in (one, other)]
    if sizes[0] != sizes[1]:
        yield f"The fleets differ in size: {sizes[0]} assets, and {sizes[1]}."
    rules = [
        series([rule.name.lower() for rule in rules_in_use(result)]) or "none"
        for result in (first, second)
    ]
    if rules[0] != rules[1]:
        yield f"The operating rules differ. The first has {rules[0]}; the second has {rules[1]}."
    lead = AVAILABILITY if one.size_known and other.size_known else FILL_RATE
    error = math.hypot(*(lead.half_width(result.figures) or 0.0 for result in (first, second)))
    if 0 < abs(lead.of(first.figures) - lead.of(second.figures)) < error:
        yield f"The change in {lead.name} is within the simulation's {margin(error)} points."

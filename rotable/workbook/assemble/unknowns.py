"""Warnings about figures that are allowed, but may not mean here what they meant in their file."""

import re
from collections.abc import Mapping

import numpy as np

from metric.demand.history import DAYS
from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import Flow
from rotable.workbook.base.findings import quoted
from rotable.workbook.parse.table import Table
from rotable.workbook.schema.qualifiers import CONDITION, IN_REPAIR, POSITION

_UNKNOWN = 'Exports often write that for "unknown"'
_SHELF = re.compile(
    r"hand|[qs]oh|in.stock|shelf|(?<!un)serviceable|available|unrestricted|current|bestand|"
    r"verwendbar|en.stock|existencias|giacenza|voorraad",
    re.IGNORECASE,
)
_POPULATION = re.compile(
    r"(?i)population|installed.(?:base|units)|units.in|(?:qty|quantity|units).*fleet|fleet.q"
)
_SEVERAL = re.compile(r"\d ?[,;] ?[A-Za-z]+\d")
_SWAP_DAYS = 3
"""A repair that is quicker than this, from removal back to the shelf, is rare."""


def warn_of_unknowns(fleet: Fleet, flows: Flow, tables: Mapping[str, Table]) -> None:
    items = tables["Items"]
    _zeros(fleet, flows, items)
    _blank_quantities(fleet, items, tables["Fitted"])
    _other_quantities(fleet, items)
    _swap_times(fleet, items)
    for table in (items, tables["Stock"]):
        _shelf_stock(fleet, flows, table)


def _zeros(fleet: Fleet, flows: Flow, items: Table) -> None:
    top = fleet.top_site
    for name, matters in (
        ("repair_time", flows.repairs[:, top] > 0),
        ("lead_time", flows.demand[:, top] > flows.repairs[:, top]),
    ):
        items.guess(
            matters & (items.number(name) == 0),
            f"{items.header(name)} is 0, so that time needs no spares. {_UNKNOWN}: enter the time.",
        )
    for name in ("failure_rate", "demand_rate"):
        items.guess(
            fleet.fitted & (items.number(name) == 0) & ~flows.demand.any(axis=1),
            f"{items.header(name)} is 0, so it gets no spares. {_UNKNOWN}: if it can fail, enter "
            "an estimate.",
        )
    price = items.number("unit_cost")
    token = np.isin(price, (0.01, 1)) & (np.median(fleet.unit_cost) >= 1000 * price)
    items.guess(
        ((price == 0) | token) & flows.demand.any(axis=1),
        lambda row: (
            f"{items.header('unit_cost')} is {price[row]:g}, so its spares cost next to nothing. "
            f"{_UNKNOWN}: enter the price."
        ),
    )


def _blank_quantities(fleet: Fleet, items: Table, fitted: Table) -> None:
    """Where most rows are blank under Rotable's own header, a blank is the default by design."""
    blank = items.blank("quantity") & fleet.fitted & ~np.isin(fleet.items, fitted.text("item"))
    filled = int((~items.blank("quantity") & fleet.fitted).sum())
    by_design = items.header("quantity") == "quantity" and blank.sum() > filled
    if filled and "quantity" in items.matches and not by_design:
        items.guess(blank, f"{items.header('quantity')} is blank, and is taken as 1.")


def _other_quantities(fleet: Fleet, items: Table) -> None:
    """A rate per unit is multiplied by the units on each asset, which a list may not give so."""
    if fleet.types.named or (items.blank("mtbf") & items.blank("failure_rate")).all():
        return
    assets, quantity = int(fleet.assets.sum()), items.number("quantity", 1)
    if "quantity" in items.matches:
        if assets > 4 and len(items) > 2 and not (quantity % assets).any():
            items.decide(
                f"{quoted(items.header('quantity'))} is read as the units on each asset, but each "
                f"is a multiple of the {assets:,} assets. If it is the fleet's, divide it by that."
            )
        return
    for column in (column for column in items.own if not column.ignored):
        if _POPULATION.search(column.header) and column.holds_figures:
            items.decide(
                f"{quoted(column.header)} is ignored, and one unit is taken to be fitted to each "
                "asset. If it counts those of the whole fleet, divide it by the assets, and name "
                "the result quantity."
            )
        elif column.role is POSITION and not column.used:
            items.guess(
                np.array([bool(_SEVERAL.search(text)) for text in column.texts], dtype=bool),
                f"{column.header} may list several positions, but one unit is taken to be fitted. "
                "Give the number in a column quantity.",
            )


def _swap_times(fleet: Fleet, items: Table) -> None:
    """In reliability data, MTTR is the time for which the asset stands, and not the unit's loop."""
    days = items.number("repair_time", 0) * DAYS[fleet.time_unit]
    unqueued = (days > 0) & (fleet.shop[:, fleet.top_site] == NO_SHOP)
    if not unqueued.any():
        return
    header, typical = items.header("repair_time"), np.median(days[unqueued])
    unused = (items.number("lead_time") > 0) & (items.number("scrap_share", 0) == 0)
    found = items.matches.get("repair_time")
    is_swap = typical < (_SWAP_DAYS if found and found.is_hands_on else float(unused.any()))
    said = []
    if unused.any() and (is_swap or "scrap_share" not in items.headers):
        said.append(
            f"No lead time is used: {quoted(items.header('lead_time'))} applies only to units that "
            "are scrapped. For an item that is bought new, give a scrap_share of 1."
        )
    if is_swap:
        said.append(
            f"{quoted(header)} is read as the whole time until a failed unit is back on the shelf, "
            "but it may be the time to swap the unit. If so, give the turnaround time in its place."
        )
    if said:
        items.decide(said[0][0].lower() + " ".join(said)[1:])


def _shelf_stock(fleet: Fleet, flows: Flow, table: Table) -> None:
    header = table.header("stock")
    counted = table.qualifiers(IN_REPAIR) or any(c.used for c in table.qualifiers(CONDITION))
    away = float((flows.repairs * fleet.repair_time + flows.in_transit).sum())
    if _SHELF.search(header) and not counted and away >= 0.5 and not table.blank("stock").all():
        table.decide(
            f"{quoted(header)} is taken as all the spares that are owned, but on average "
            f"{away:,.1f} units are in repair or on the way, and stock includes those. If it "
            "counts "
            'only the shelf, give the others in a column "In Repair".'
        )

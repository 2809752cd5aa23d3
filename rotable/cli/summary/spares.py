"""What to stock, buy and move."""

import numpy as np

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Ints
from rotable.cli.listing import DESCRIPTION, Column, Listing
from rotable.cli.summary.cells import amounts, counts, cut, shown_of
from rotable.results.plan_result import PlanResult
from rotable.results.wording import money
from rotable.workbook.base.findings import counted

_ITEMS, _MOVES = (25, 10), (8, 5)
_ROOM_FOR_SITES = 48


def stock(result: PlanResult) -> Listing:
    fleet = result.fleet
    total, owned = fleet.stock.sum(axis=1), result.given.stock.sum(axis=1)
    buying = result.is_buying
    bought = np.maximum(total - owned, 0) if buying else total
    value = bought * fleet.unit_cost
    heading = "What to stock" + " and buy" * buying if result.optimum else "What is stocked"
    listed = np.flatnonzero(total + owned)
    if not len(listed):
        return Listing(heading, notes=["Nothing."])
    order = np.lexsort((-(total * fleet.unit_cost)[listed], -value[listed]))
    shown, rest = np.split(listed[order], [shown_of(len(listed), _ITEMS)])
    places, every_site = _places(fleet, shown, _ROOM_FOR_SITES - 12 * buying)
    listing = Listing(
        heading,
        [
            ("Item", [fleet.items[item] for item in shown]),
            (DESCRIPTION, [fleet.descriptions[item] for item in shown]),
        ],
        [*places, ("Total" if places else "Stock", counts(total[shown]))],
        whole=every_site and not len(rest),
    )
    if buying:
        listing.figures += [("Owned", counts(owned[shown])), ("Buy", counts(bought[shown]))]
    listing.figures.append(("To pay" if buying else "Value", amounts(value[shown])))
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
    held, top = fleet.stock[items], fleet.top_site
    sites = np.flatnonzero(held.any(axis=0))
    if sum(max(len(fleet.sites[site]), 2) + 2 for site in sites) <= room:
        return [(fleet.sites[site], counts(held[:, site])) for site in sites], True
    name = fleet.sites[top] if len(fleet.sites[top]) <= 14 else "Top site"
    elsewhere = held.sum(axis=1) - held[:, top]
    return [(name, counts(held[:, top])), ("Elsewhere", counts(elsewhere))], False


def moves(result: PlanResult) -> Listing | None:
    fleet, todo = result.fleet, result.changes
    if not todo.moves:
        return None
    dearest = sorted(todo.moves, key=lambda move: -move.units * fleet.unit_cost[move.item])
    shown = dearest[: shown_of(len(dearest), _MOVES)]
    names = [
        ("Item", [fleet.items[move.item] for move in shown]),
        ("From", [fleet.sites[move.origin] for move in shown]),
        ("To", [fleet.sites[move.destination] for move in shown]),
    ]
    units = ("Spares", counts(move.units for move in shown))
    return cut(Listing("What to move", names, [units]), len(dearest) - len(shown), "more move")

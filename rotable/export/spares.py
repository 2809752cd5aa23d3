"""The result sheets on what to hold, buy and move."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metric.fleet.fleet import Fleet
from rotable.export.fields import (
    COUNT,
    DECIMAL,
    QUIET_COUNT,
    if_filled,
    item_fields,
    money_field,
    picked,
    share_field,
)
from rotable.results.changes import Changes
from rotable.results.plan_result import PlanResult
from rotable.results.tables import ranked
from rotable.workbook.base.source import OwnColumn
from rotable.workbook.styling import Field


def allocation(result: PlanResult, own: Sequence[OwnColumn]) -> list[Field]:
    """Item by site."""
    fleet, figures = result.fleet, result.figures
    total, owned = fleet.stock.sum(axis=1), result.given.stock.sum(axis=1)
    fields = item_fields(fleet, range(len(fleet.items)))
    fields.append(Field("Stock" if len(fleet.sites) == 1 else "Total stock", total.tolist(), COUNT))
    if len(fleet.sites) > 1:
        by_site = zip(fleet.sites, fleet.stock.T.tolist(), strict=True)
        fields += [Field(site, stock, QUIET_COUNT) for site, stock in by_site]
    if result.is_buying:
        fields += [
            Field("Owned", owned.tolist(), QUIET_COUNT, "Spares owned before the plan."),
            Field("Buy", np.maximum(total - owned, 0).tolist(), QUIET_COUNT),
        ]
    fields += [
        money_field(fleet, "Unit cost", fleet.unit_cost.tolist()),
        money_field(fleet, "Value", (total * fleet.unit_cost).tolist()),
    ]
    if len(fleet.sites) == 1:
        ranks = (fleet.priority * ranked(fleet))[:, 0].tolist()
        pipeline = "Mean units in repair, waiting for it or on order."
        fields += [
            *if_filled(Field("Rank", [rank or None for rank in ranks], COUNT, "1 goes first.")),
            Field("Pipeline", figures.pipeline_mean[:, 0].tolist(), DECIMAL, pipeline),
            Field("Backorders", figures.item_backorders[:, 0].tolist(), DECIMAL),
            share_field("Fill rate", figures.item_fill_rate[:, 0].tolist()),
        ]
    if fleet.size_known:
        down = np.nan_to_num(figures.unavailability) @ fleet.assets
        meaning = "Mean assets that wait for this item. A sub-item counts in its assembly."
        form = DECIMAL if len(down) < 100 else "0.00000"
        fields.append(Field("Assets down", down.tolist(), form, meaning))
    return fields + [Field(column.header, column.values) for column in own]


class _Order(NamedTuple):
    action: str
    name: str
    item: int | None
    site: int
    units: int
    price: float | None = None
    origin: int | None = None


def purchases(fleet: Fleet, todo: Changes, own: Sequence[OwnColumn]) -> list[Field]:
    """What to buy, then what to move, then what is left over. Only purchases have a cost."""
    names, prices = fleet.items, fleet.unit_cost.tolist()
    rows = [
        _Order("Buy", names[lot.item], lot.item, lot.site, lot.units, prices[lot.item])
        for lot in todo.purchases
    ]
    for each in todo.servers:
        shop = fleet.shops[each.shop]
        rows += [_Order("Add servers", shop.name, None, shop.site, each.servers, shop.server_cost)]
    for move in todo.moves:
        name = names[move.item]
        rows += [_Order("Move", name, move.item, move.destination, move.units, None, move.origin)]
    for lot in todo.surplus:
        rows += [_Order("Surplus", names[lot.item], lot.item, lot.site, lot.units)]
    items = [row.item for row in rows]
    sites = picked(fleet.sites, (row.site for row in rows)) if len(fleet.sites) > 1 else []
    return [
        Field("Action", [row.action for row in rows], "@", "Surplus is owned, and not needed."),
        Field("Item", [row.name for row in rows], "@"),
        *if_filled(
            Field("Description", picked(fleet.descriptions, items), "@"),
            Field("Site", sites, "@", "Where the units go, or are left over."),
            Field("Moved from", picked(fleet.sites, (row.origin for row in rows)), "@"),
        ),
        Field("Units", [row.units for row in rows], COUNT),
        money_field(fleet, "Unit cost", [row.price for row in rows]),
        money_field(fleet, "Cost", [row.price and row.price * row.units for row in rows]),
        *(Field(column.header, picked(column.values, items)) for column in own),
    ]

"""The result sheets that are tables. They are for people: no release reads them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import flow
from queues.runtime.arrays import Floats
from rotable.results.decisions import Changes, priority_lists
from rotable.results.plan_result import PlanResult
from rotable.results.tables import ranked
from rotable.workbook.base.source import OwnColumn
from rotable.workbook.styling import Field

COUNT, DECIMAL = "#,##0", "#,##0.000"
SHARE = '[>=1]0.00%;[>0.9999]"99.99%";0.00%'
"""What is short of 100% never shows as 100%."""
_QUIET_COUNT = '#,##0;-#,##0;"–"'


def money_format(fleet: Fleet) -> str:
    """Hundredths only where some price has them."""
    prices = np.append(fleet.unit_cost, [shop.server_cost or 0.0 for shop in fleet.shops])
    return "#,##0.00" if (prices % 1).any() else COUNT


def money_field(fleet: Fleet, header: str, values: Sequence[object], help: str = "") -> Field:
    unit = f" ({fleet.currency})" if fleet.currency else ""
    return Field(header + unit, values, money_format(fleet), help)


def share_field(header: str, values: Sequence[object], help: str = "") -> Field:
    return Field(header, values, SHARE, help)


def allocation(outcome: PlanResult, own: Sequence[OwnColumn]) -> list[Field]:
    """Item by site."""
    fleet, figures = outcome.fleet, outcome.figures
    total, owned = fleet.stock.sum(axis=1), outcome.given.stock.sum(axis=1)
    fields = _items(fleet, range(len(fleet.items)))
    fields.append(Field("Stock" if len(fleet.sites) == 1 else "Total stock", total.tolist(), COUNT))
    if len(fleet.sites) > 1:
        by_site = zip(fleet.sites, fleet.stock.T.tolist(), strict=True)
        fields += [Field(site, stock, _QUIET_COUNT) for site, stock in by_site]
    if outcome.optimum and owned.any():
        fields += [
            Field("Owned", owned.tolist(), _QUIET_COUNT, "Spares owned before the plan."),
            Field("Buy", np.maximum(total - owned, 0).tolist(), _QUIET_COUNT),
        ]
    fields += [
        money_field(fleet, "Unit cost", fleet.unit_cost.tolist()),
        money_field(fleet, "Value", (total * fleet.unit_cost).tolist()),
    ]
    if len(fleet.sites) == 1:
        ranks = (fleet.priority * ranked(fleet))[:, 0].tolist()
        pipeline = "Mean units in repair, waiting for it or on order."
        fields += [
            *_if_filled(Field("Rank", [rank or None for rank in ranks], COUNT, "1 goes first.")),
            Field("Pipeline", figures.pipeline_mean[:, 0].tolist(), DECIMAL, pipeline),
            Field("Backorders", figures.item_backorders[:, 0].tolist(), DECIMAL),
            share_field("Fill rate", figures.item_fill_rate[:, 0].tolist()),
        ]
    down = np.nan_to_num(figures.unavailability) @ fleet.assets
    meaning = "Mean number of assets that wait for this item. A sub-item counts in its assembly."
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
    sites = _at(fleet.sites, (row.site for row in rows)) if len(fleet.sites) > 1 else []
    return [
        Field("Action", [row.action for row in rows], "@", "Surplus is owned, and not needed."),
        Field("Item", [row.name for row in rows], "@"),
        *_if_filled(
            Field("Description", _at(fleet.descriptions, items), "@"),
            Field("Site", sites, "@", "Where the units go, or are left over."),
            Field("Moved from", _at(fleet.sites, (row.origin for row in rows)), "@"),
        ),
        Field("Units", [row.units for row in rows], COUNT),
        money_field(fleet, "Unit cost", [row.price for row in rows]),
        money_field(fleet, "Cost", [row.price and row.price * row.units for row in rows]),
        *(Field(column.header, _at(column.values, items)) for column in own),
    ]


def priorities(outcome: PlanResult) -> list[Field]:
    """Each shop's list, first rank first."""
    fleet = outcome.fleet
    rows = [
        (each.shop, rank, item)
        for each in priority_lists(fleet)
        for rank, items in each.ranks.items()
        for item in items
    ]
    shop, rank, item = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    at = item, np.array([each.site for each in fleet.shops], dtype=np.int64)[shop]
    order = "1 goes first. Within a rank, jobs start in order of arrival."
    return [
        *_shops(fleet, shop.tolist()),
        Field("Rank", rank.tolist(), COUNT, order),
        *_items(fleet, item.tolist()),
        _time_field(fleet, "Repair time", fleet.repair_time[at]),
        _time_field(fleet, "Wait", outcome.figures.wait[at], "Mean time until a job is started."),
    ]


def shop_loads(outcome: PlanResult) -> list[Field]:
    fleet, figures, flows = outcome.fleet, outcome.figures, flow(outcome.fleet)
    shops, indices = fleet.shops, range(len(fleet.shops))
    savings = outcome.optimum.server_savings if outcome.optimum else {}
    named = (fleet.shop != NO_SHOP) & (flows.repairs > 0)
    jobs, waiting = (
        np.bincount(fleet.shop[named], weights[named], len(shops))
        for weights in (flows.repairs, flows.repairs * figures.wait)
    )
    worth = "The stock that one more server would save, at the same goal."
    return [
        *_shops(fleet, indices),
        Field("Discipline", [shop.discipline for shop in shops], "@"),
        Field("Servers", [shop.servers for shop in shops], COUNT, "Blank is unlimited."),
        *_if_filled(Field("New servers", [shop.added_servers or None for shop in shops], COUNT)),
        Field("Work", flows.load.tolist(), "#,##0.00", "The mean number of servers in work."),
        share_field("Busy", figures.utilisation.tolist()),
        _time_field(fleet, "Mean wait", waiting / np.where(jobs > 0, jobs, np.nan)),
        *_if_filled(
            money_field(
                fleet, "One more server saves", [savings.get(shop) for shop in indices], worth
            ),
            money_field(fleet, "Server cost", [shop.server_cost for shop in shops]),
        ),
    ]


def site_results(outcome: PlanResult, todo: Changes) -> list[Field]:
    fleet, figures = outcome.fleet, outcome.figures
    bought = np.zeros(len(fleet.sites))
    for lot in todo.purchases:
        bought[lot.site] += lot.value
    for each in todo.servers:
        bought[fleet.shops[each.shop].site] += each.cost
    parents = [None if site < 0 else site for site in fleet.parent_site.tolist()]
    margins = getattr(figures, "site_half_width", np.zeros(0))
    return [
        Field("Site", fleet.sites, "@"),
        *_if_filled(Field("Supplied by", _at(fleet.sites, parents), "@")),
        Field("Assets", fleet.assets.tolist(), _QUIET_COUNT),
        share_field("Availability", figures.site_availability.tolist()),
        *_if_filled(
            share_field("±", margins.tolist(), "Half the width of the 95% interval."),
            share_field("Floor", [floor or None for floor in fleet.min_availability.tolist()]),
        ),
        Field("Spares", fleet.stock.sum(axis=0).tolist(), COUNT),
        money_field(fleet, "Value", (fleet.unit_cost @ fleet.stock).tolist()),
        *([money_field(fleet, "To buy", bought.tolist())] if outcome.optimum else []),
    ]


def _items(fleet: Fleet, items: Sequence[int]) -> list[Field]:
    return [
        Field("Item", _at(fleet.items, items), "@"),
        *_if_filled(Field("Description", _at(fleet.descriptions, items), "@")),
    ]


def _shops(fleet: Fleet, shops: Sequence[int]) -> list[Field]:
    names = Field("Shop", [fleet.shops[shop].name for shop in shops], "@")
    sites = Field("Site", [fleet.sites[fleet.shops[shop].site] for shop in shops], "@")
    return [names, sites] if len(fleet.sites) > 1 else [names]


def _time_field(fleet: Fleet, header: str, times: Floats, help: str = "") -> Field:
    form = DECIMAL if fleet.time_unit in ("month", "year") else "#,##0.00"
    return Field(f"{header} ({fleet.time_unit}s)", times.tolist(), form, help)


def _at(values: Sequence[object], indices: Iterable[int | None]) -> list[object]:
    return [None if index is None or values[index] == "" else values[index] for index in indices]


def _if_filled(*fields: Field) -> list[Field]:
    return [field for field in fields if any(value is not None for value in field.values)]

"""The allocation as the page embeds it: columns of whole numbers, and each name once."""

from typing import Any

import numpy as np

from metric.fleet.fleet import NO_SHOP
from metric.fleet.flow import flow
from queues.runtime.arrays import Floats
from rotable.results.plan_result import PlanResult
from rotable.results.tables import ranked
from rotable.results.wording import money_decimals


def allocation(result: PlanResult) -> dict[str, Any]:
    """A row for each item and site with demand, stock, or stock today. table.js reads it."""
    fleet, figures, flows = result.fleet, result.figures, flow(result.fleet)
    owned, todo = result.given.stock, result.changes
    item, site = at = np.nonzero((flows.demand > 0) | (fleet.stock > 0) | (owned > 0))
    shop = np.where(flows.repairs > 0, fleet.shop, NO_SHOP)[at]
    rank = (fleet.priority * ranked(fleet))[at]
    bought, moved = np.zeros_like(owned), np.zeros_like(owned)
    for lot in todo.purchases:
        bought[lot.item, lot.site] = lot.units
    for move in todo.moves:
        moved[move.item, move.origin] -= move.units
        moved[move.item, move.destination] += move.units
    optional = {
        "site": (site, len(fleet.sites) > 1),
        "owned": (owned[at], result.is_buying),
        "move": (moved[at], bool(todo.moves)),
        "buy": (bought[at], result.is_buying),
        "shop": (shop, bool((shop != NO_SHOP).any())),
        "rank": (rank, bool(rank.any())),
    }
    columns = {
        "item": item.tolist(),
        "stock": fleet.stock[at].tolist(),
        "pipeline": _scaled(figures.pipeline_mean[at], 1000),
        "backorders": _scaled(figures.item_backorders[at], 10_000),
        # What is short of 100% never shows as 100%.
        "fill": _scaled(np.minimum(figures.item_fill_rate[at], 0.999), 1000),
        **{name: column.tolist() for name, (column, wanted) in optional.items() if wanted},
    }
    return {
        "items": fleet.items,
        "descriptions": fleet.descriptions if any(fleet.descriptions) else None,
        "prices": fleet.unit_cost.tolist(),
        "decimals": money_decimals(float(np.median(fleet.unit_cost))),
        "sites": fleet.sites,
        "shops": [each.name for each in fleet.shops],
        "columns": columns,
    }


def _scaled(values: Floats, factor: int) -> list[int]:
    """-1 stands for a figure that a simulation never saw."""
    return [round(value) for value in np.nan_to_num(values * factor, nan=-1).tolist()]

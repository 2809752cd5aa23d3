"""The result sheets on what each site, type of asset and floor gets."""

from collections.abc import Sequence

import numpy as np

from rotable.export.fields import (
    COUNT,
    QUIET_COUNT,
    if_filled,
    money_field,
    picked,
    share_field,
)
from rotable.results.floors import floors, subfleets
from rotable.results.plan_result import PlanResult
from rotable.workbook.styling import Field


def site_results(result: PlanResult) -> list[Field]:
    fleet, figures, todo = result.fleet, result.figures, result.changes
    bought = np.zeros(len(fleet.sites))
    for lot in todo.purchases:
        bought[lot.site] += lot.value
    for each in todo.servers:
        bought[fleet.shops[each.shop].site] += each.cost
    parents = [None if site < 0 else site for site in fleet.parent_site.tolist()]
    margins = [] if figures.site_half_width is None else figures.site_half_width.tolist()
    asked = [floor or None for floor in fleet.min_availability.tolist()]
    levels = _levels(
        result, fleet.assets.tolist(), figures.site_availability.tolist(), margins, asked
    )
    return [
        Field("Site", fleet.sites, "@"),
        *if_filled(Field("Supplied by", picked(fleet.sites, parents), "@")),
        *(levels if fleet.size_known else []),
        Field("Spares", fleet.stock.sum(axis=0).tolist(), COUNT),
        money_field(fleet, "Value", (fleet.unit_cost @ fleet.stock).tolist()),
        *([money_field(fleet, "To buy", bought.tolist())] if result.optimum else []),
    ]


def type_results(result: PlanResult) -> list[Field]:
    rows = subfleets(result)
    whole = "All sites" if len(result.fleet.sites) > 1 else None
    return [
        Field("Asset type", [row.asset_type for row in rows], "@"),
        *if_filled(Field("Site", [row.site or whole for row in rows], "@")),
        *_levels(
            result,
            [row.assets for row in rows],
            [row.availability for row in rows],
            [row.half_width for row in rows],
            [row.floor or None for row in rows],
        ),
    ]


def floor_results(result: PlanResult) -> list[Field]:
    rows, worth = floors(result), "What the same goal would save without this floor alone."
    return [
        Field("Floor on", [row.name for row in rows], "@"),
        Field("Measure", [row.indicator.label for row in rows], "@"),
        share_field("Asked", [row.asked for row in rows], decimals=result.decimals),
        share_field("Reached", [row.reached for row in rows], decimals=result.decimals),
        Field("Met", ["yes" if row.met else "no" for row in rows], "@"),
        *if_filled(money_field(result.fleet, "Cost", [row.cost for row in rows], worth)),
    ]


def _levels(
    result: PlanResult,
    assets: Sequence[object],
    reached: Sequence[object],
    half_widths: Sequence[object],
    asked: Sequence[object],
) -> list[Field]:
    return [
        Field("Assets", assets, QUIET_COUNT),
        share_field("Availability", reached, decimals=result.decimals),
        *if_filled(
            share_field("±", half_widths, "Half the width of the 95% interval."),
            share_field("Floor", asked, decimals=result.decimals),
        ),
    ]

"""Where an item's failed units are, on average, until they are fit to use again."""

import numpy as np

from metric.fleet.figures import Figures
from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import flow
from metric.fleet.idling import as_it_runs


def whereabouts(fleet: Fleet, figures: Figures, item: int) -> dict[str, float]:
    """Mean units over all sites. Each is a flow times its delay, by Little's law."""
    rates = flow(as_it_runs(fleet, figures.availability) if fleet.size_known else fleet)
    demand = np.where(rates.demand > 0, rates.demand, np.inf)
    backorders = np.nan_to_num(figures.item_backorders)
    links = np.flatnonzero(fleet.assembly == item)
    caused = np.outer(fleet.cause_share[links], rates.repairs[item])
    parts = fleet.part[links]
    found = {
        "in_repair": float(rates.repairs[item] @ fleet.repair_time[item]),
        "awaiting_server": float(rates.repairs[item] @ np.nan_to_num(figures.wait[item])),
        "awaiting_parts": float((backorders[parts] * caused / demand[parts]).sum()),
        "on_the_way": float(rates.in_transit[item].sum()),
    }
    if _is_interrupted(fleet, item):
        # `wait` ends at a job's first start, so interruptions are what the pipelines leave over.
        # A unit that a lower site waits for stands in both sites' pipelines.
        counted_twice = backorders[item] @ (1 - rates.removals[item] / demand[item])
        away = float(np.nansum(figures.pipeline_mean[item]) - counted_twice)
        found["awaiting_server"] += max(away - sum(found.values()), 0.0)
    return found


def _is_interrupted(fleet: Fleet, item: int) -> bool:
    return any(
        fleet.shops[shop].has_priorities
        and fleet.shops[shop].discipline == "preemptive"
        and fleet.priority[item, site] > fleet.priority[fleet.shop == shop].min()
        for site, shop in enumerate(fleet.shop[item].tolist())
        if shop != NO_SHOP
    )

"""Where the money goes and what causes the downtime, by item and by site."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from queues.runtime.arrays import Floats
from rotable.results.floors import half_width_at, is_met
from rotable.results.plan_result import PlanResult

_LISTED = 10


@dataclass(frozen=True)
class Part:
    name: str
    description: str
    amount: float
    share: float


@dataclass(frozen=True)
class Breakdown:
    """The largest items, largest first, and the rest together."""

    largest: list[Part]
    others: int
    rest: float
    total: float
    leaders: int
    """The fewest items that make up half of the total or more."""
    leading: float
    """What those come to."""


@dataclass(frozen=True)
class SiteRow:
    name: str
    assets: int
    spares: int
    value: float
    availability: float
    half_width: float | None
    floor: float

    @property
    def short(self) -> bool:
        return not is_met(self.floor, self.availability, self.half_width)


def spending(result: PlanResult, purchases_only: bool) -> Breakdown:
    fleet = result.fleet
    units = fleet.stock.sum(axis=1)
    if purchases_only:
        units = np.maximum(units - result.given.stock.sum(axis=1), 0)
    return _by_item(fleet, units * fleet.unit_cost)


def downtime(result: PlanResult) -> Breakdown:
    """In assets down. An asset that lacks two items counts for both.

    With no fleet size, it is in units missing from assets.
    """
    fleet = result.fleet
    if not fleet.size_known:
        demand = flow(fleet).demand
        from_assets = fleet.failure_rate / np.where(demand > 0, demand, 1)
        return _by_item(fleet, np.nansum(result.figures.item_backorders * from_assets, axis=1))
    return _by_item(fleet, np.nan_to_num(result.figures.unavailability) @ fleet.assets)


def site_rows(result: PlanResult) -> list[SiteRow]:
    """Empty for a lone site, which the decision has covered."""
    fleet = result.fleet
    assets, figures = fleet.assets, result.figures
    spares, value = fleet.stock.sum(axis=0), fleet.unit_cost @ fleet.stock
    rows = [
        SiteRow(
            name,
            int(assets[site]),
            int(spares[site]),
            float(value[site]),
            float(figures.site_availability[site]),
            half_width_at(figures.site_half_width, site),
            float(fleet.min_availability[site]),
        )
        for site, name in enumerate(fleet.sites)
    ]
    return rows if len(rows) > 1 else []


def _by_item(fleet: Fleet, amount: Floats) -> Breakdown:
    order = np.argsort(-amount, kind="stable")[: np.count_nonzero(amount > 0)]
    total = float(amount[order].sum())
    listed, rest = np.split(order, [_LISTED + (len(order) == _LISTED + 1)])
    largest = [
        Part(fleet.items[item], fleet.descriptions[item], amount[item], amount[item] / total)
        for item in listed
    ]
    leaders = int(np.searchsorted(np.cumsum(amount[order]), total / 2)) + 1
    leading = float(amount[order[:leaders]].sum())
    return Breakdown(largest, len(rest), float(amount[rest].sum()), total, leaders, leading)

"""Where the money goes and what causes the downtime, by item and by site."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Floats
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
    floor: float


def is_buying(outcome: PlanResult) -> bool:
    """Whether what is spent differs from what is stocked."""
    return outcome.optimum is not None and bool(outcome.given.stock.any())


def spending(outcome: PlanResult, purchases_only: bool) -> Breakdown:
    fleet = outcome.fleet
    units = fleet.stock.sum(axis=1)
    if purchases_only:
        units = np.maximum(units - outcome.given.stock.sum(axis=1), 0)
    return _by_item(fleet, units * fleet.unit_cost)


def downtime(outcome: PlanResult) -> Breakdown:
    """In assets down. An asset that lacks two items counts for both."""
    fleet = outcome.fleet
    return _by_item(fleet, np.nan_to_num(outcome.figures.unavailability) @ fleet.assets)


def site_rows(outcome: PlanResult) -> list[SiteRow]:
    """Empty for a lone site, which the decision has covered."""
    fleet = outcome.fleet
    columns = (
        fleet.assets,
        fleet.stock.sum(axis=0),
        fleet.unit_cost @ fleet.stock,
        outcome.figures.site_availability,
        fleet.min_availability,
    )
    rows = zip(fleet.sites, *(column.tolist() for column in columns), strict=True)
    return [SiteRow(*row) for row in rows] if len(fleet.sites) > 1 else []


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

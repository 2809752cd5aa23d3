"""The floors on availability and on fill rates, and each type of asset at each site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.flow import flow
from queues.runtime.arrays import Floats
from rotable.results.indicators import AVAILABILITY, FILL_RATE, Indicator
from rotable.results.plan_result import CLOSE, FloorKey, PlanResult


@dataclass(frozen=True)
class Floor:
    name: str
    """Such as "A320 at Oslo"."""
    indicator: Indicator
    asked: float
    reached: float
    met: bool
    cost: float | None
    """What the plan would save without it. None where that was not worked out."""


@dataclass(frozen=True)
class Subfleet:
    """A type at a site or, with no site, at all of its sites."""

    asset_type: str
    site: str | None
    assets: int
    availability: float
    half_width: float | None
    floor: float

    @property
    def short(self) -> bool:
        return not is_met(self.floor, self.availability, self.half_width)


def is_met(asked: float, reached: float, half_width: float | None) -> bool:
    """A simulated figure misses its floor only by more than its own error."""
    return not reached + (half_width or 0.0) < asked - 1e-9


def half_width_at(half_widths: Floats | None, *index: int) -> float | None:
    return None if half_widths is None else float(half_widths[index])


def subfleets(result: PlanResult) -> list[Subfleet]:
    """Each type, then its sites if the fleet has several. Empty where no type is named."""
    rows = [each for _, each in _subfleets(result)]
    if len(result.fleet.sites) > 1:
        return rows
    pairs = zip(rows[::2], rows[1::2], strict=True)
    return [replace(whole, floor=max(whole.floor, here.floor)) for whole, here in pairs]


def floors(result: PlanResult) -> list[Floor]:
    """Those on availability, then those on items: first the missed, then the dearest."""
    items = sorted(_item_floors(result), key=lambda each: (each.met, -(each.cost or 0)))
    return [*_availability_floors(result), *items]


def _subfleets(result: PlanResult) -> Iterator[tuple[FloorKey, Subfleet]]:
    fleet, figures, types = result.fleet, result.figures, result.fleet.types
    for kind, name in enumerate(types.names if types.named else ()):
        assets, reached = types.assets[kind], figures.subfleet_availability[kind]
        sites = np.flatnonzero(assets).tolist()
        overall = float(np.average(reached[sites], weights=assets[sites]))
        error = half_width_at(figures.type_half_width, kind)
        floor = float(types.type_floor[kind])
        yield (kind, None, None), Subfleet(name, None, int(assets.sum()), overall, error, floor)
        for site in sites:
            error = half_width_at(figures.subfleet_half_width, kind, site)
            here = int(assets[site]), float(reached[site]), error
            floor = float(types.subfleet_floor[kind, site])
            yield (kind, site, None), Subfleet(name, fleet.sites[site], *here, floor)


def _availability_floors(result: PlanResult) -> Iterator[Floor]:
    fleet, figures, costs = result.fleet, result.figures, result.floor_costs
    for site in np.flatnonzero(fleet.min_availability * fleet.assets * fleet.size_known).tolist():
        asked, reached = float(fleet.min_availability[site]), float(figures.site_availability[site])
        met = is_met(asked, reached, half_width_at(figures.site_half_width, site))
        cost = costs.get((None, site, None))
        yield Floor(fleet.sites[site], AVAILABILITY, asked, reached, met, cost)
    for key, each in _subfleets(result):
        if each.floor:
            name = each.asset_type if each.site is None else f"{each.asset_type} at {each.site}"
            met, cost = not each.short, costs.get(key)
            yield Floor(name, AVAILABILITY, each.floor, each.availability, met, cost)


def _item_floors(result: PlanResult) -> Iterator[Floor]:
    fleet, figures = result.fleet, result.figures
    if not fleet.min_fill_rate.any():
        return
    failures = np.where(fleet.fitted[:, None], fleet.failure_rate, flow(fleet).demand)
    total, filled = failures.sum(axis=1), np.nansum(failures * figures.item_fill_rate, axis=1)
    # A simulation gives no interval for one item.
    error = CLOSE if figures.basis == "simulation" else None
    for item in np.flatnonzero(fleet.min_fill_rate * total).tolist():
        asked, reached = float(fleet.min_fill_rate[item]), float(filled[item] / total[item])
        met, cost = is_met(asked, reached, error), result.floor_costs.get((None, None, item))
        yield Floor(fleet.items[item], FILL_RATE, asked, reached, met, cost)

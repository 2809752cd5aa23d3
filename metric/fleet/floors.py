"""Floors: the least availability of a site, a type or a subfleet, and an item's least fill rate."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from queues.runtime.arrays import Floats


@dataclass(frozen=True)
class Floor:
    """On an `item`'s fill rate, or else on the availability of the assets that match."""

    least: float
    asset_type: int | None = None
    site: int | None = None
    item: int | None = None

    @property
    def on(self) -> tuple[int | slice, ...]:
        """Its subfleets, as an index of [type, site]."""
        return tuple(slice(None) if at is None else at for at in (self.asset_type, self.site))

    def shares(self, fleet: Fleet) -> Floats:
        """[type, site]: each subfleet's share of the assets that the floor is on."""
        assets = np.zeros(fleet.types.assets.shape)
        assets[self.on] = fleet.types.assets[self.on]
        return np.asarray(assets / assets.sum())

    def label(self, fleet: Fleet) -> str:
        if self.item is not None:
            return fleet.items[self.item]
        places = (fleet.types.names, self.asset_type), (fleet.sites, self.site)
        return " at ".join(names[at] for names, at in places if at is not None and names[at])

    @property
    def column(self) -> str:
        return "min_availability" if self.item is None else "min_fill_rate"


def floors(fleet: Fleet) -> list[Floor]:
    """Those on availability, then those on items. A floor on nothing is left out."""
    types, present = fleet.types, fleet.types.assets > 0
    found = [
        Floor(float(fleet.min_availability[site]), site=site)
        for site in np.flatnonzero(fleet.min_availability * present.any(axis=0)).tolist()
    ]
    found += [
        Floor(float(types.type_floor[kind]), kind)
        for kind in np.flatnonzero(types.type_floor * present.any(axis=1)).tolist()
    ]
    found += [
        Floor(float(types.subfleet_floor[kind, site]), kind, site)
        for kind, site in np.argwhere(types.subfleet_floor * present).tolist()
    ]
    if not fleet.size_known:
        found = []
    if fleet.min_fill_rate.any():
        items = np.flatnonzero(fleet.min_fill_rate * flow(fleet).removals.sum(axis=1)).tolist()
        found += [Floor(float(fleet.min_fill_rate[item]), item=item) for item in items]
    return found


def reached(fleet: Fleet, asked: Sequence[Floor], figures: Figures) -> Floats:
    """[floor]: the figure that each is on."""
    removals = flow(fleet).removals
    fill_rate = (removals * figures.item_fill_rate).sum(axis=1) / (removals.sum(axis=1) + 1e-300)
    availability = np.nan_to_num(figures.subfleet_availability)
    return np.array(
        [
            (floor.shares(fleet) * availability).sum()
            if floor.item is None
            else fill_rate[floor.item]
            for floor in asked
        ]
    )


def without_floors(fleet: Fleet, dropped: Collection[Floor]) -> Fleet:
    by_site, by_item = fleet.min_availability.copy(), fleet.min_fill_rate.copy()
    by_type, by_subfleet = fleet.types.type_floor.copy(), fleet.types.subfleet_floor.copy()
    for floor in dropped:
        if floor.item is not None:
            by_item[floor.item] = 0
        elif floor.asset_type is None:
            by_site[floor.site] = 0
        elif floor.site is None:
            by_type[floor.asset_type] = 0
        else:
            by_subfleet[floor.asset_type, floor.site] = 0
    types = replace(fleet.types, type_floor=by_type, subfleet_floor=by_subfleet)
    return replace(fleet, min_availability=by_site, min_fill_rate=by_item, types=types)

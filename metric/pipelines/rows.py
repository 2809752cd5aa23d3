"""A measure and the floors, as rows: sums of one term from each node.

A subfleet's log availability is a row. So is the fleet's fill rate or its backorders, where that is
the measure, and so is the fill rate of each item with a floor. The measure and every floor are
then weighted sums of the rows' levels, which lets one search serve them all.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from metric.fleet.floors import Floor, floors
from metric.fleet.measures import AVAILABILITY, UNFILLED, Measure
from metric.fleet.supply_graph import SupplyGraph, remembered
from metric.pipelines.cannibalisation import bands
from queues.runtime.arrays import Bools, Floats, Ints


class Terms(NamedTuple):
    """[term]. `share` is the part of the node's demand or, for a fill rate, of the row's."""

    node: Ints
    row: Ints
    share: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """Rows of availability come first, then the measure's if it is another, then the items'."""

    measure: Measure
    availability: Measure
    """The measure of the rows of availability, if there are any."""
    floors: list[Floor]

    # [row of availability]
    subfleet: Ints
    """Into the flattened [type, site]."""
    band: Ints
    """Under cannibalisation, a row of `cannibalisation.bands`; otherwise (0, 0)."""
    within: Floats
    """Its weight in its subfleet."""

    # [row]
    share: Floats
    """Its weight in the measure."""
    base: Floats
    """Its value when nothing is ever missing."""
    steepest: Floats
    """A bound on what one backorder takes from its value."""

    floor_share: sparse.csr_array
    """[floor, row]."""
    terms: Terms
    """In order of the node that holds their stock."""
    term_start: Ints
    """[node]: where the terms that it holds start."""

    @property
    def size(self) -> int:
        return len(self.share)

    @property
    def of_assets(self) -> int:
        """How many rows are of availability."""
        return len(self.subfleet)

    @property
    def of_fleet(self) -> int:
        """How many rows are not one item's."""
        return self.of_assets + (not self.measure.per_asset)

    @property
    def fleet_floors(self) -> int:
        """How many floors are not one item's. The others each have one row, in the same order."""
        return len(self.floors) - (self.size - self.of_fleet)

    @cached_property
    def multiplies(self) -> Bools:
        """[row]: its value is the logarithm of its level."""
        return (np.arange(self.size) < self.of_assets) & self.availability.multiplies

    @cached_property
    def logarithmic(self) -> Bools:
        """[term]: `multiplies` of its row."""
        return self.multiplies[self.terms.row]

    def total(self, by_term: Floats) -> Floats:
        return np.bincount(self.terms.row, by_term, self.size).astype(float)

    def by_subfleet(self, level: Floats, shape: tuple[int, ...]) -> Floats:
        """[type, site]: availability, from the rows' levels; 0 where there are no assets."""
        weighted = self.within * level[: self.of_assets]
        return np.bincount(self.subfleet, weighted, math.prod(shape)).reshape(shape).astype(float)

    def level(self, value: Floats) -> Floats:
        """From the rows' values, along the last axis."""
        return np.where(self.multiplies[: value.shape[-1]], np.exp(np.minimum(value, 50)), value)


@remembered
def rows_of(network: SupplyGraph, measure: Measure) -> Rows:
    fleet, asked = network.fleet, floors(network.fleet)
    items = np.array([floor.item for floor in asked if floor.item is not None], dtype=np.int64)
    availability = measure if measure.per_asset else AVAILABILITY["joint"]
    wanted = measure.per_asset or len(asked) > len(items)
    layout = _subfleet_rows(network, availability) if wanted else []
    subfleet, first, end = np.array(layout, dtype=np.int64).reshape(-1, 3).T
    assets = fleet.types.assets.ravel()[subfleet]
    span = np.where(end > 0, end - first, assets)
    within, service = span / assets, np.ones(int(not measure.per_asset))
    parts = [_asset_terms(network, subfleet), _item_terms(network, items, len(span) + len(service))]
    if not measure.per_asset:
        parts.insert(1, _service_terms(network, measure, len(span)))
    node, row, share = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.argsort(network.holder[node], kind="stable")
    on_assets = [f.shares(fleet).ravel()[subfleet] * within for f in asked if f.item is None]
    blocks = np.reshape(on_assets, (len(on_assets), len(span))), np.zeros((0, len(service)))
    none, whole = np.zeros(len(items)), np.ones(len(items))
    return Rows(
        measure=measure,
        availability=availability,
        floors=asked,
        subfleet=subfleet,
        band=np.c_[first, end],
        within=within,
        share=np.concatenate([span / fleet.assets.sum() * measure.per_asset, service, none]),
        base=np.concatenate([np.full(len(span), availability.base), 0 * service, whole]),
        # Twice the assets that a backorder grounds allows for the logarithm.
        steepest=np.concatenate([2 / span, service, whole]),
        floor_share=_nonzero(sparse.block_diag([*blocks, sparse.eye_array(len(items))])),
        terms=Terms(node[order], row[order], share[order]),
        term_start=np.searchsorted(network.holder[node[order]], np.arange(network.size + 1)),
    )


def _nonzero(matrix: sparse.coo_array) -> sparse.csr_array:
    compact = sparse.csr_array(matrix)
    compact.eliminate_zeros()
    return compact


def _subfleet_rows(network: SupplyGraph, measure: Measure) -> list[tuple[int, int, int]]:
    """Each row's subfleet and band. Only the joint availability knows of cannibalisation."""
    fleet, types = network.fleet, network.fleet.types
    movable = (fleet.rules.cannibalise & fleet.fitted)[:, None] & (types.needed > 0)
    assets = types.assets.ravel().tolist()
    gathers = movable.sum(axis=0) * (measure is AVAILABILITY["joint"])
    return [
        (subfleet, *band)
        for subfleet, count in enumerate(assets)
        if count
        for band in (bands(count) if gathers[subfleet // len(fleet.sites)] else [(0, 0)])
    ]


def _asset_terms(network: SupplyGraph, subfleet: Ints) -> Terms:
    """A shelf's backorders are split among the types at its site, as among lower sites."""
    types, sites = network.fleet.types, len(network.fleet.sites)
    fitted, places = np.flatnonzero(network.fitted), np.arange(len(subfleet))
    at_site = sparse.csr_array(
        (np.ones(len(places)), (subfleet % sites, places)), shape=(sites, len(places))
    )[network.site[fitted]].tocoo()
    node, row = fitted[at_site.row], at_site.col.astype(np.int64)
    item, kind = network.item[node], subfleet[row] // sites
    share = network.asset_share[node] * types.failure_share[item, kind, network.site[node]]
    counts = (share > 0) & (types.needed[item, kind] > 0)
    return Terms(node[counts], row[counts], share[counts])


def _service_terms(network: SupplyGraph, measure: Measure, row: int) -> Terms:
    node = np.flatnonzero(network.fitted)
    share = network.asset_share[node]
    if measure.value == UNFILLED:
        share = share * network.demand[node] / (share @ network.demand[node])
    return Terms(node, np.full(len(node), row), share)


def _item_terms(network: SupplyGraph, items: Ints, first_row: int) -> Terms:
    removals = network.flow.removals
    here = removals[network.item, network.site]
    node = np.flatnonzero(np.isin(network.item, items) & (here > 0))
    item = network.item[node]
    return Terms(node, first_row + np.searchsorted(items, item), here[node] / removals.sum(1)[item])

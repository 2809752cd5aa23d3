"""The fleet as a graph of shelves, in which shortages flow from suppliers to the assets."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from metric.fleet.fleet import Fleet
from metric.fleet.flow import Flow, echelons, flow, indentures
from metric.fleet.idling import as_it_runs
from metric.fleet.pooling import holders, pooled_suppliers, shared_out
from queues.runtime.arrays import Bools, Floats, Ints

USUAL_AVAILABILITY = 0.95
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True, eq=False)
class SupplyGraph:
    """One node for each item and site with demand. Stock, priorities and servers don't change it.

    Nodes are grouped by indenture tree (items linked by the parts structure), suppliers first, and
    otherwise ordered by name, so that no result depends on the order of a workbook's rows.
    """

    fleet: Fleet
    """With the failure rates that `availability` leaves."""
    availability: float
    """What the fleet is expected to reach. Only idling and cannibalisation depend on it."""
    flow: Flow
    item: Ints
    site: Ints
    tree_start: Ints
    """A tree's nodes are `tree_start[t]` up to `tree_start[t + 1]`."""
    asset_share: Floats
    """The share of a node's demand that comes straight from assets."""
    holder: Ints
    """The node that holds a node's stock: itself, except in a pool."""
    orders: sparse.csr_array
    """[node, supplier]: the share of the supplier's demand that comes from this node."""
    memo: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.item)

    @property
    def fitted(self) -> Bools:
        return self.asset_share > 0

    @cached_property
    def tree(self) -> Ints:
        sizes = np.diff(self.tree_start)
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def demand(self) -> Floats:
        return self.flow.demand[self.item, self.site]

    @cached_property
    def suppliers(self) -> sparse.csr_array:
        """[node, supplier]: the share of the supplier's backorders that this node waits for."""
        return pooled_suppliers(self.orders, self.holder)

    @cached_property
    def downstream(self) -> sparse.csr_array:
        """Each row lists the node itself, then every node that its stock affects."""
        return _closure(self.suppliers)

    @cached_property
    def vmr(self) -> Floats:
        """Of each node's demand. Thinning by a share p turns vmr into 1 + p (vmr − 1)."""
        return 1 + self._passed_up(self.fleet.vmr - 1, 2)

    @cached_property
    def rate_cv(self) -> Floats:
        """Of each node's demand. A common part's assemblies are taken to err together."""
        return self._passed_up(self.fleet.rate_cv, 1)

    def _passed_up(self, by_item: Floats, power: int) -> Floats:
        """Per unit of demand: a quantity that each order carries by its chance to this power."""
        total = step = by_item[self.item] * self.asset_share * self.demand
        if step.any():
            links = self.orders.tocoo()
            links.data = (links.data * self.demand[links.col] / self.demand[links.row]) ** power
            while (step := links.T.tocsr() @ step).any():
                total = total + step
        return total / self.demand

    def spread(self, by_node: Floats | Ints, elsewhere: Floats | Ints) -> np.ndarray:
        """A copy of the [item, site] array `elsewhere`, with each node's value put in."""
        table = elsewhere.copy()
        table[self.item, self.site] = by_node
        return table

    def held(self, stock: Ints) -> Ints:
        """[node]: the stock of an [item, site] array, with each pool's at its holder."""
        return np.bincount(self.holder, stock[self.item, self.site], self.size).astype(np.int64)

    def shared_out(self, held: Ints, least: Ints) -> Ints:
        """The reverse of `held`, leaving no shelf with less than `least[item, site]`."""
        return shared_out(held, self.holder, self.demand, least[self.item, self.site])


def remembered(function: F) -> F:
    """Keep the results of a function of a graph, and of hashable arguments, with that graph."""

    @wraps(function)
    def remembering(network: SupplyGraph, *more: Hashable) -> Any:
        if (key := (remembering, *more)) not in network.memo:
            network.memo[key] = function(network, *more)
        return network.memo[key]

    return cast(F, remembering)


def supply_graph(fleet: Fleet, availability: float = USUAL_AVAILABILITY) -> SupplyGraph:
    """Link each shelf to those it waits on (Sherbrooke 1986, binomial splitting of backorders)."""
    fleet = as_it_runs(fleet, availability)
    rates = flow(fleet)
    item, site = np.nonzero(rates.demand > 0)
    by_name = _alphabetical(fleet.items)
    tree = _trees(fleet, by_name)[item]
    order = np.lexsort(
        (
            _alphabetical(fleet.sites)[site],
            echelons(fleet)[site],
            by_name[item],
            -indentures(fleet)[item],
            tree,
        )
    )
    item, site = item[order], site[order]
    node = np.full(rates.demand.shape, -1)
    node[item, site] = np.arange(len(item))
    asset_share = fleet.failure_rate[item, site] / rates.demand[item, site]
    return SupplyGraph(
        fleet=fleet,
        availability=availability,
        flow=rates,
        item=item,
        site=site,
        tree_start=np.append(np.flatnonzero(np.diff(tree[order], prepend=-1)), len(item)),
        asset_share=asset_share,
        holder=holders(fleet, item, site, asset_share),
        orders=_orders(fleet, rates, node),
    )


def _alphabetical(names: tuple[str, ...]) -> Ints:
    place = np.empty(len(names), dtype=np.int64)
    place[sorted(range(len(names)), key=names.__getitem__)] = np.arange(len(names))
    return place


def _trees(fleet: Fleet, by_name: Ints) -> Ints:
    """[item]: the alphabetical place of the first item in its tree."""
    size = len(fleet.items)
    links = sparse.coo_array((np.ones(len(fleet.part)), (fleet.assembly, fleet.part)), (size, size))
    count, label = connected_components(links, directed=False)
    first = np.full(count, size)
    np.minimum.at(first, label, by_name)
    return np.asarray(first[label])


def _orders(fleet: Fleet, rates: Flow, node: Ints) -> sparse.csr_array:
    passed = rates.demand * (1 - fleet.repair_share) * (fleet.parent_site >= 0)
    item, site = np.nonzero(passed > 0)
    parent = fleet.parent_site[site]
    caused = rates.repairs[fleet.assembly] * fleet.cause_share[:, None]
    link, where = np.nonzero(caused > 0)
    part = fleet.part[link]
    waiting = np.concatenate([node[item, site], node[fleet.assembly[link], where]])
    supplier = np.concatenate([node[item, parent], node[part, where]])
    share = np.concatenate(
        [
            passed[item, site] / rates.demand[item, parent],
            caused[link, where] / rates.demand[part, where],
        ]
    )
    size = int(node.max(initial=-1)) + 1
    return sparse.csr_array((share, (waiting, supplier)), shape=(size, size))


def _closure(suppliers: sparse.csr_array) -> sparse.csr_array:
    reach = (suppliers.T + sparse.eye_array(suppliers.shape[0])).astype(bool).tocsr()
    while (further := reach @ reach).nnz > reach.nnz:
        reach = further
    reach.sort_indices()
    return reach

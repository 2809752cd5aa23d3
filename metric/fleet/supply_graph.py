"""The fleet as a graph of shelves, in which shortages flow from suppliers to the assets."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from metric.fleet.fleet import Fleet
from metric.fleet.flow import Flow, echelons, flow, indentures
from queues.runtime.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class SupplyGraph:
    """One node for each item and site with demand. Stock, priorities and servers don't change it.

    Nodes are grouped by family (items linked by the parts structure), suppliers first, and
    otherwise ordered by name, so that no result depends on the order of a workbook's rows.
    """

    flow: Flow
    item: Ints
    site: Ints
    family_start: Ints
    """A family's nodes are `family_start[f]` up to `family_start[f + 1]`."""
    asset_share: Floats
    """The share of a node's demand that comes straight from assets."""
    suppliers: sparse.csr_array
    """[node, supplier]: the share of the supplier's backorders that this node waits for."""
    downstream: sparse.csr_array
    """Each row lists the node itself, then every node that its stock affects."""

    @property
    def size(self) -> int:
        return len(self.item)

    @property
    def fitted(self) -> Bools:
        return self.asset_share > 0

    @property
    def family(self) -> Ints:
        sizes = np.diff(self.family_start)
        return np.repeat(np.arange(len(sizes)), sizes)

    def spread(self, by_node: Floats | Ints, elsewhere: Floats | Ints) -> np.ndarray:
        """A copy of the [item, site] array `elsewhere`, with each node's value put in."""
        table = elsewhere.copy()
        table[self.item, self.site] = by_node
        return table


def supply_graph(fleet: Fleet) -> SupplyGraph:
    """Link each shelf to those it waits on (Sherbrooke 1986, binomial splitting of backorders)."""
    rates = flow(fleet)
    item, site = np.nonzero(rates.demand > 0)
    by_name = _alphabetical(fleet.items)
    family = _families(fleet, by_name)[item]
    order = np.lexsort(
        (
            _alphabetical(fleet.sites)[site],
            echelons(fleet)[site],
            by_name[item],
            -indentures(fleet)[item],
            family,
        )
    )
    item, site = item[order], site[order]
    node = np.full(rates.demand.shape, -1)
    node[item, site] = np.arange(len(item))
    suppliers = _suppliers(fleet, rates, node)
    return SupplyGraph(
        flow=rates,
        item=item,
        site=site,
        family_start=np.append(np.flatnonzero(np.diff(family[order], prepend=-1)), len(item)),
        asset_share=fleet.failure_rate[item, site] / rates.demand[item, site],
        suppliers=suppliers,
        downstream=_closure(suppliers),
    )


def _alphabetical(names: tuple[str, ...]) -> Ints:
    place = np.empty(len(names), dtype=np.int64)
    place[sorted(range(len(names)), key=names.__getitem__)] = np.arange(len(names))
    return place


def _families(fleet: Fleet, by_name: Ints) -> Ints:
    """[item]: the alphabetical place of the first item in its family."""
    size = len(fleet.items)
    links = sparse.coo_array((np.ones(len(fleet.part)), (fleet.assembly, fleet.part)), (size, size))
    count, label = connected_components(links, directed=False)
    first = np.full(count, size)
    np.minimum.at(first, label, by_name)
    return np.asarray(first[label])


def _suppliers(fleet: Fleet, rates: Flow, node: Ints) -> sparse.csr_array:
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

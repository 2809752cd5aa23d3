"""The assemblies that are repaired in the same shop as a part of their own.

With the part on the shelf, one failure brings that shop two jobs at once, so its arrivals are not
Poisson. With the shelf empty, the assembly is held back until the part is repaired, which eases
the queue. So such a shop's congestion depends on stock.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from metric.fleet.fleet import Fleet
from metric.fleet.supply_graph import SupplyGraph
from metric.ragged import runs
from metric.shops.batch_shop import AwaitingParts, BatchShop
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.congestion import Congestion


class BatchArrivals:
    """Each pair of an assembly and a part, at any depth below it, that share a shop."""

    def __init__(self, fleet: Fleet, network: SupplyGraph, members: dict[int, Ints]) -> None:
        at = network.item, network.site
        rate, time, scv = network.flow.repairs[at], fleet.repair_time[at], fleet.repair_scv[at]
        self._suppliers, self._on_the_way = network.orders, network.flow.in_transit[at]
        links = network.orders.tocoo()
        here = network.site[links.row] == network.site[links.col]
        above, below = links.row[here], links.col[here]
        # [assembly, part]: the chance that a repair of one starts a repair of the other.
        chance = links.data[here] * rate[below] / rate[above]
        causes = sparse.csr_array((chance, (above, below)), shape=links.shape)
        causes.eliminate_zeros()
        self._paths = _Paths(causes)
        chains = self._paths.chains
        shop = np.full(network.size, -1)
        for index, nodes in members.items():
            shop[nodes] = index
        found = chains.tocoo()
        paired = self._paired = (
            (shop[found.row] == shop[found.col]) & (shop[found.row] >= 0) & (found.data > 0)
        )
        self._assembly, self._part = found.row[paired], found.col[paired]
        self._chance = found.data[paired]
        direct = np.isin(
            self._assembly * np.int64(network.size) + self._part,
            above * np.int64(network.size) + below,
        )
        between = ((chains * time) @ chains).tocsr()
        pair_shop = shop[self._assembly]
        self.pairs = {int(s): np.flatnonzero(pair_shop == s) for s in np.unique(pair_shop)}
        """By shop, for those that have any."""
        self._shops = {
            index: BatchShop(
                preemptive=fleet.shops[index].discipline in ("preemptive", "by-need"),
                rate=rate[members[index]],
                time=time[members[index]],
                scv=scv[members[index]],
                assembly=np.searchsorted(members[index], self._assembly[pairs]),
                part=np.searchsorted(members[index], self._part[pairs]),
                cause=self._chance[pairs],
                direct=direct[pairs],
                lag=between[self._assembly[pairs], self._part[pairs]] / self._chance[pairs],
            )
            for index, pairs in self.pairs.items()
        }

    def added_variance(self, shop: int) -> float:
        """The share by which pairs raise the variance of the work that reaches a shop."""
        found = self._shops[shop]
        work = found.rate * found.time
        crossed = 2 * (work[found.assembly] * found.cause) @ found.time[found.part]
        return float(crossed / (work @ (found.time * (1 + found.scv))))

    def awaiting(
        self, stock: Ints, empty: Floats, backorders: Floats, pipeline: Floats
    ) -> AwaitingParts:
        """From each node's figures while the shops are congested."""
        owed = backorders / (pipeline + 1e-300)
        passed = self._paths.through_all(owed)[self._paired] / self._chance
        return AwaitingParts(
            passed=passed,
            chance=self._paths.through_first(empty)[self._paired] / self._chance,
            share=passed * owed[self._part],
            stock=stock[self._part],
            elsewhere=(self._suppliers @ backorders + self._on_the_way)[self._part],
        )

    def adjusted(
        self, shop: int, servers: int, ranks: Sequence[Congestion], awaiting: AwaitingParts | None
    ) -> Sequence[Congestion]:
        """A shop's `ranks`, solved for Poisson arrivals, as they are with its pairs.

        With no `awaiting`, nothing is held back, which gives the longest queues.
        """
        if shop not in self.pairs:
            return ranks
        pairs = self.pairs[shop]
        mine = (
            AwaitingParts._make(field[pairs] for field in awaiting)
            if awaiting
            else AwaitingParts.never(len(pairs))
        )
        return self._shops[shop].adjusted(servers, ranks, mine)


class _Paths:
    """Sums over the paths from an assembly down to a part, of the product of their links' chances.

    Each runs over the entries of `chains`. The parts structure has no loop.
    """

    def __init__(self, links: sparse.csr_array) -> None:
        total, step, self._depth = links, links, 0
        while (step := step @ links).nnz:
            total, self._depth = total + step, self._depth + 1
        self.chains = total.sorted_indices()
        """[assembly, part]: the plain sum."""
        every, first, size = self.chains.tocoo(), links.tocoo(), np.int64(links.shape[0])
        cell, self._part = every.row * size + every.col, every.col
        self._direct = np.bincount(
            np.searchsorted(cell, first.row * size + first.col), first.data, len(cell)
        )
        # A longer path is a link to a middle node, and the rest from there.
        link, self._rest = runs(self.chains.indptr, first.col)
        self._middle, self._link = first.col[link], first.data[link]
        self._whole = np.searchsorted(cell, first.row[link] * size + every.col[self._rest])

    def through_first(self, weight: Floats) -> Floats:
        """With each path weighted by the first node below the assembly."""
        longer = self._longer(weight, self.chains.data)
        return np.asarray(self._direct * weight[self._part] + longer)

    def through_all(self, weight: Floats) -> Floats:
        """With each path weighted by every node between its ends."""
        total = self._direct.astype(float)
        for _ in range(self._depth):
            total = self._direct + self._longer(weight, total)
        return total

    def _longer(self, weight: Floats, rest: Floats) -> Floats:
        terms = self._link * weight[self._middle] * rest[self._rest]
        return np.bincount(self._whole, terms, len(rest)).astype(float)

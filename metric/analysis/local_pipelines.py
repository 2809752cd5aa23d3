"""Each node's own count: the units on their way, which are Poisson, and those in its shop."""

from collections.abc import Iterable

import numpy as np

from metric.analysis.factors import Factor, JointFactor, ScenarioFactor
from metric.fleet.supply_graph import SupplyGraph
from metric.pipelines.layout import starts
from metric.pipelines.propagation import Components
from metric.shops.solver import JointCounts, ShopSolver, SolvedShop
from queues.runtime.arrays import Ints
from queues.scenarios.congestion import Congestion


class LocalPipelines:
    """The `cases` of every node with their `weight`, and the `factors` that tie them together.

    Without `scenarios`, each node has one case: a Poisson count with the shop's mean.
    """

    def __init__(
        self,
        network: SupplyGraph,
        shops: ShopSolver,
        solved: dict[int, SolvedShop],
        scenarios: bool,
    ) -> None:
        on_the_way = network.flow.in_transit[network.item, network.site]
        self._on_the_way, self._scenarios = on_the_way, scenarios
        in_shop, waiting = shops.arrival_rate * shops.repair_time, np.zeros(network.size)
        groups = []
        for shop, solution in solved.items():
            members = shops.members[shop]
            in_shop[members] = solution.mean
            waiting[members] = shops.arrival_rate[members] * solution.wait
            groups += [(members[group.members], group) for group in solution.groups if scenarios]
        count = self._count = np.ones(network.size, dtype=np.int64)
        for nodes, group in groups:
            chance = group.chance if isinstance(group, JointCounts) else group.probability
            count[nodes] = max(chance.shape)
        start, mean = starts(count), np.repeat(on_the_way + in_shop, count)
        cases = self.cases = Components(
            start, np.zeros(len(mean), dtype=np.int64), mean, mean.copy()
        )
        self.weight, self._waiting = np.ones(len(mean)), np.repeat(waiting, count)
        self.factors: list[Factor] = []
        for nodes, group in groups:
            scenario = np.arange(count[nodes[0]])
            at, moving = start[nodes, None] + scenario, on_the_way[nodes, None]
            if isinstance(group, JointCounts):
                self.factors.append(exact := JointFactor(network, nodes, start, group.chance))
                cases.shift[at], self.weight[at] = scenario, exact.marginal
                cases.mean[at] = cases.variance[at] = moving
            else:
                self.factors.append(ScenarioFactor(network, nodes, start, group.probability))
                cases.mean[at], cases.variance[at] = group.mean + moving, group.variance + moving
                self.weight[at], self._waiting[at] = group.probability, group.waiting

    def changed(self, ranks: Iterable[tuple[Ints, Congestion]]) -> Components:
        """With other counts in the same scenarios, for some ranks and their nodes."""
        cases = self.cases._replace(
            mean=self.cases.mean.copy(), variance=self.cases.variance.copy()
        )
        for nodes, group in ranks:
            mean, variance = group.mean, group.variance
            if not self._scenarios:
                mean = variance = (mean @ group.probability)[:, None]
            at = cases.start[nodes, None] + np.arange(mean.shape[1])
            moving = self._on_the_way[nodes, None]
            cases.mean[at], cases.variance[at] = mean + moving, variance + moving
        return cases

    def congested(self) -> Components:
        """One case a node: its count as a waiting job finds it."""
        first, mean = self.cases.start[:-1], self.cases.shift + self.cases.mean
        weight = self.weight * (self._waiting + 1e-100)
        weight /= np.repeat(np.add.reduceat(weight, first), self._count)
        centre = np.add.reduceat(weight * mean, first)
        spread = (mean - np.repeat(centre, self._count)) ** 2 + self.cases.variance
        nodes = np.arange(len(first) + 1)
        return Components(nodes, 0 * first, centre, np.add.reduceat(weight * spread, first))

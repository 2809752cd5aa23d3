"""Each node's local pipeline: the units on their way, and those in its shop."""

from collections.abc import Iterable

import numpy as np

from metric.analysis.factors import Factor, JointFactor, ScenarioFactor
from metric.analysis.reach import reach_of
from metric.fleet.turnaround import turnaround
from metric.pipelines.compound import exact_pipelines
from metric.pipelines.graph import Components
from metric.pipelines.layout import starts
from metric.pipelines.rows import Rows
from metric.shops.solver import JointCounts, ShopSolver, SolvedShop
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.congestion import Congestion


class LocalPipelines:
    """Every node's `components` with their `weight`, and the `factors` that tie them together.

    Unless the measure models queues, each node has one component, with the shop's mean.
    """

    def __init__(self, shops: ShopSolver, solved: dict[int, SolvedShop], rows: Rows) -> None:
        network = self._network = shops.network
        self._scenarios = rows.measure.shops == "queues"
        self._on_the_way = network.flow.in_transit[network.item, network.site]
        in_shop, waiting = shops.arrival_rate * shops.repair_time, np.zeros(network.size)
        groups = []
        for shop, solution in solved.items():
            members = shops.members[shop]
            in_shop[members] = solution.mean
            waiting[members] = shops.arrival_rate[members] * solution.wait
            groups += [(members[group.members], group) for group in solution.groups]
        groups = groups if self._scenarios else []
        count = self._count = np.ones(network.size, dtype=np.int64)
        for nodes, group in groups:
            chance = group.chance if isinstance(group, JointCounts) else group.probability
            count[nodes] = max(chance.shape)
        mean = self._mean = self._on_the_way + in_shop
        self._excess = self._excess_variance(mean)
        exact, start = exact_pipelines(network), starts(count)
        self.components = Components(
            start=start,
            shift=np.zeros(start[-1], dtype=np.int64),
            mean=np.repeat(mean, count),
            variance=np.repeat(mean + self._excess, count),
            exact_start=exact.start,
            exact=exact.chance,
        )
        self.weight, self._waiting = np.ones(start[-1]), np.repeat(waiting, count)
        self.factors: list[Factor] = [self._factor(rows, *group) for group in groups]

    def _excess_variance(self, mean: Floats) -> Floats:
        """[node]: what bursts and an uncertain rate add, apart from their effect on queues."""
        network = self._network
        excess = (network.rate_cv * mean) ** 2
        if (network.vmr > 1).any():
            excess += (network.vmr - 1) * network.demand * turnaround(network).overlap
        return excess

    def _factor(self, rows: Rows, nodes: Ints, group: Congestion | JointCounts) -> Factor:
        """Put a group's scenarios in its nodes' components."""
        components, scenario = self.components, np.arange(self._count[nodes[0]])
        at, reach = components.start[nodes, None] + scenario, reach_of(self._network, rows, nodes)
        if isinstance(group, JointCounts):
            exact = JointFactor(reach, components.start, group.chance)
            components.shift[at], self.weight[at] = scenario, exact.marginal
            components.mean[at] = components.variance[at] = self._on_the_way[nodes, None]
            return exact
        self._put(components, nodes, group.mean, group.variance)
        self.weight[at], self._waiting[at] = group.probability, group.waiting
        return ScenarioFactor(reach, components.start, group.probability)

    def _put(self, components: Components, nodes: Ints, mean: Floats, variance: Floats) -> None:
        at = components.start[nodes, None] + np.arange(mean.shape[1])
        moving = self._on_the_way[nodes, None]
        components.mean[at] = mean + moving
        # A calm scenario has its share of the excess: a count with no mean has no variance.
        share = np.minimum((mean + moving) / (self._mean[nodes, None] + 1e-300), 1)
        components.variance[at] = variance + moving + share * self._excess[nodes, None]

    def changed(self, ranks: Iterable[tuple[Ints, Congestion]]) -> Components:
        """With other counts in the same scenarios, for some ranks and their nodes."""
        components = self.components._replace(
            mean=self.components.mean.copy(), variance=self.components.variance.copy()
        )
        for nodes, group in ranks:
            mean, variance = group.mean, group.variance
            if not self._scenarios:
                mean = variance = (mean @ group.probability)[:, None]
            self._put(components, nodes, mean, variance)
        return components

    def congested(self) -> Components:
        """One component a node: its count as a waiting job finds it."""
        components = self.components
        first, mean = components.start[:-1], components.shift + components.mean
        weight = self.weight * (self._waiting + 1e-100)
        weight /= np.repeat(np.add.reduceat(weight, first), self._count)
        centre = np.add.reduceat(weight * mean, first)
        spread = (mean - np.repeat(centre, self._count)) ** 2 + components.variance
        return components._replace(
            start=np.arange(len(first) + 1),
            shift=0 * first,
            mean=centre,
            variance=np.add.reduceat(weight * spread, first),
        )

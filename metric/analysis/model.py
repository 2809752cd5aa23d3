"""One fleet with its priorities and servers, ready to evaluate any stock on one measure."""

import copy
import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metric.analysis.common_factor import RankCorrelation
from metric.analysis.factors import Factor
from metric.analysis.local_pipelines import LocalPipelines
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import overloads
from metric.fleet.measures import Measure
from metric.pipelines import propagation
from metric.pipelines.graph import Components, Distributions
from metric.pipelines.layout import (
    WORK_ROWS,
    lay_out,
    mixtures,
    new_distributions,
    tasks,
    tree_distributions,
    work_width,
)
from metric.pipelines.propagation import EBO, ENDLESS, MEAN, STATISTICS, STOCKOUT, Scratch
from metric.pipelines.rows import rows_of
from metric.shops.batch_shop import AwaitingParts
from metric.shops.solver import ShopSolver, SolvedShop
from metric.threads import each
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.congestion import Congestion


@dataclass(frozen=True, eq=False)
class Propagation:
    """One stock's pipelines, averaged over the scenarios."""

    value: Floats
    """[term]."""
    statistics: Floats
    """[node, statistic], as `propagation.describe` writes them, where they were asked for."""
    factor_values: list[Floats]
    """For each factor, the values by [scenario, term of availability]."""
    awaiting: AwaitingParts | None
    """How this stock holds assemblies back, where that changes a shop's queue."""
    components: Components
    """Of each node's local pipeline, under `awaiting`."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One stock on one measure, of which more is always better."""

    level: float
    floor_level: Floats
    """[floor]: what each is on."""
    row_level: Floats
    row_value: Floats
    """[row]: `row_level`, or its log where items multiply."""
    pipelines: Propagation


class Model:
    """Congestion and layout are worked out here, once; `evaluate` then takes any stock by node."""

    def __init__(self, fleet: Fleet, shops: ShopSolver, measure: Measure) -> None:
        network = shops.network
        if measure.shops != "unlimited" and (problems := overloads(fleet, network.flow.load)):
            raise InputError(problems.values())
        self.fleet, self.network, self.shops, self.measure = fleet, network, shops, measure
        self.rows = rows_of(network, measure)
        self.correlated = self.rows.availability.correlated and self.rows.of_assets > 0
        self.solved: dict[int, SolvedShop] = {
            shop: shops.solve(shop, *shops.in_force(fleet, shop))
            for shop in (() if measure.shops == "unlimited" else shops.members)
        }
        self.batched = bool(self.solved and shops.batches.pairs)
        """Whether some shop's congestion depends on stock."""
        longest = self.local_pipelines.changed(self.batched_ranks(None))
        self.graph = lay_out(network, measure, longest, self.local_pipelines.weight)
        self._width = work_width(self.graph)

    def set_aside(self) -> None:
        """Free the memory of a model that may not be used again. If it is, it is built again."""
        for name in ("local_pipelines", "local", "_congested", "links"):
            vars(self).pop(name, None)

    @cached_property
    def local_pipelines(self) -> LocalPipelines:
        return LocalPipelines(self.shops, self.solved, self.rows)

    @property
    def factors(self) -> list[Factor]:
        return self.local_pipelines.factors

    @cached_property
    def local(self) -> Distributions:
        """Each node's local pipeline, if no shop got jobs in pairs."""
        return self._mix(self.local_pipelines.components, self.local_pipelines.weight)

    @cached_property
    def _congested(self) -> Distributions | None:
        if not self.batched:
            return None
        return self._mix(self.local_pipelines.congested(), np.ones(self.network.size))

    @cached_property
    def links(self) -> list[RankCorrelation]:
        links, first = [], 0
        for solved in self.solved.values() if self.correlated else ():
            places = range(first, first := first + len(solved.groups))
            factors = {place: self.factors[place] for place in places}
            if any(len(factor.reach.rows) for factor in factors.values()) and solved.link:
                links.append(RankCorrelation(solved.link, factors, self.rows))
        return links

    def coarsened(self, tiny: float) -> "Model":
        """The same model with its distributions cut earlier: quicker, and a little optimistic."""
        # Built first, so that the copy shares them.
        _ = self.local, self._congested, self.links
        coarse = copy.copy(self)
        coarse.graph = self.graph._replace(tiny=tiny)
        return coarse

    def work(self) -> Floats:
        """Scratch for one call of a kernel."""
        return np.empty((WORK_ROWS, self._width))

    def _mix(self, components: Components, weight: Floats) -> Distributions:
        return mixtures(self.network, self.graph, components, weight)

    def batched_ranks(self, awaiting: AwaitingParts | None) -> list[tuple[Ints, Congestion]]:
        """The nodes and scenarios of each rank whose shop gets jobs in pairs."""
        shops = self.shops
        return [
            (shops.members[shop][group.members], group)
            for shop in (shops.batches.pairs if self.batched else ())
            for group in shops.scenarios(shop, *shops.in_force(self.fleet, shop), awaiting)
        ]

    def mixed(
        self, local: Distributions, stock: Ints, pipes: Distributions, *, detail: bool = False
    ) -> tuple[Floats, Floats]:
        """Fill `pipes` with every factor mixed. Returns the terms' values, and the statistics."""
        value = np.empty(len(self.graph.terms))
        statistics = np.empty((self.network.size, STATISTICS * detail))
        each(
            lambda trees: propagation.propagate(
                self.graph, local, pipes, stock, trees, value, statistics, self.work()
            ),
            tasks(self.network),
            self.network.size,
        )
        return value, statistics

    def evaluate(self, stock: Ints, *, detail: bool = False) -> Evaluation:
        """Propagate the pipelines, correlate the items, and combine them."""
        rows, pipelines = self.rows, self._propagate(stock, detail)
        value = rows.total(pipelines.value)
        value[: rows.of_assets] += self._correlation(pipelines)
        value = np.minimum(value, 0) + rows.base
        if self.measure.pairs_only:
            # Past a total of 1 the second term grows with the shortages, which no search may use.
            one_term, two_terms = self.inclusion_exclusion(pipelines)
            sound = np.flatnonzero(one_term > 0)
            value[sound] = np.log(np.maximum(two_terms[sound], 1e-300))
        level = rows.level(value)
        return Evaluation(
            float(rows.share @ level), rows.floor_share @ level, level, value, pipelines
        )

    def _propagate(self, stock: Ints, detail: bool) -> Propagation:
        """Vary one factor at a time, and add up what each changes."""
        pipes = new_distributions(self.graph)
        awaiting, components, local = None, self.local_pipelines.components, self.local
        if self._congested is not None:
            busy = self.mixed(self._congested, stock, pipes, detail=True)[1]
            awaiting = self.shops.batches.awaiting(stock, *busy.T[[STOCKOUT, EBO, MEAN]])
            components = self.local_pipelines.changed(self.batched_ranks(awaiting))
            local = self._mix(components, self.local_pipelines.weight)
        mixed, plain_statistics = self.mixed(local, stock, pipes, detail=detail)
        plain = self._linear(mixed)
        value, statistics, factor_values = plain.copy(), plain_statistics.copy(), []
        varied = self._vary(components, local, stock, pipes, statistics.shape[1])
        for factor, (mean, mean_statistics, values) in zip(self.factors, varied, strict=True):
            nodes, terms = factor.reach.nodes, factor.reach.terms
            value[terms] += mean - plain[terms]
            if detail:
                statistics[nodes] += mean_statistics - plain_statistics[nodes]
            factor_values.append(values)
        logs = np.log1p(np.clip(value, 1e-9 - 1, 0))
        logs = np.where(value < 1e-9 - 1, np.minimum(mixed, logs), logs)
        value = np.where(self.rows.logarithmic, logs, value)
        return Propagation(value, statistics, factor_values, awaiting, components)

    def _correlation(self, pipelines: Propagation) -> Floats:
        """[row of availability]: the log of E[Π(1 − u)] over Π E[1 − u]."""
        total, values = np.zeros(self.rows.of_assets), pipelines.factor_values
        places = [
            at for at, factor in enumerate(self.factors) if self.correlated and factor.couples
        ]
        found = each(lambda at: self.factors[at].correlation(values[at]), places, self.network.size)
        for place, logs in zip(places, found, strict=True):
            total[self.factors[place].reach.rows] += logs
        return sum((link.correlation(values) for link in self.links), total)

    def inclusion_exclusion(self, pipelines: Propagation) -> tuple[Floats, Floats]:
        """[row of availability]: A1 and A2 of van Harten and Sleptchenko (2003), section 8.3."""
        rows, covariance = self.rows, np.zeros(self.rows.of_assets)
        for factor, value in zip(self.factors, pipelines.factor_values, strict=True):
            if factor.couples:
                covariance[factor.reach.rows] += factor.covariance(value)
        covariance += sum(link.covariance(pipelines.factor_values) for link in self.links)
        down = -np.expm1(pipelines.value)
        total, squares = (rows.total(each)[: rows.of_assets] for each in (down, down**2))
        return 1 - total, 1 - total + (total**2 - squares) / 2 + covariance

    def tilted(self, evaluation: Evaluation, row_weight: Floats) -> Distributions:
        """Local pipelines under which, near the evaluated stock, items count as independent."""
        if not (self.batched or (self.correlated and self.factors)):
            return self.local
        components, values = evaluation.pipelines.components, evaluation.pipelines.factor_values
        weight = self.local_pipelines.weight.copy()
        across: dict[int, Floats] = {}
        for link in self.links:
            across |= link.tilts(values, row_weight[: self.rows.of_assets] + 1e-300)

        def tilt(place: int) -> None:
            if len((factor := self.factors[place]).reach.rows):
                chance = factor.tilt(values[place], row_weight) * across.get(place, 1.0) + 1e-300
                at = components.start[factor.reach.members, None] + np.arange(chance.shape[1])
                weight[at] = chance / chance.sum(axis=1, keepdims=True)

        each(tilt, range(len(self.factors) * self.correlated), self.network.size)
        return self._mix(components, weight)

    def _linear(self, value: Floats, terms: Ints | slice = slice(None)) -> Floats:
        """In a form that can be averaged: −E[u] in place of a log."""
        logarithmic = self.rows.logarithmic[terms]
        return (
            np.expm1(value) if logarithmic.all() else np.where(logarithmic, np.expm1(value), value)
        )

    def _vary(
        self,
        components: Components,
        local: Distributions,
        stock: Ints,
        mixed: Distributions,
        columns: int,
    ) -> list[tuple[Floats, Floats, Floats]]:
        """For each factor: its terms' means, its nodes' mean statistics, and its values."""
        graph, mine = self.graph, threading.local()

        def vary(factor: Factor) -> tuple[Floats, Floats, Floats]:
            if not hasattr(mine, "scratch"):
                steady, varied = (tree_distributions(graph, self.network) for _ in range(2))
                mine.scratch = Scratch(steady, varied, stock.copy(), np.full_like(stock, ENDLESS))
            reach, scenarios = factor.reach, len(factor.probability)
            value = np.empty((scenarios, len(reach.terms)))
            statistics = np.empty((scenarios, len(reach.nodes), columns))
            part = reach.nodes, reach.tree_start, factor.first_component, value, statistics
            propagation.vary(graph, components, local, mixed, mine.scratch, *part, self.work())
            return (
                (factor.term_probability * self._linear(value, reach.terms)).sum(axis=0),
                (factor.probability[:, :, None] * statistics).sum(axis=0),
                value.take(reach.coupled, axis=1),
            )

        return each(vary, self.factors, self.network.size)

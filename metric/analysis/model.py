"""One fleet with its priorities and servers, ready to rate any stock on one measure."""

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
from metric.pipelines.layout import WORK_ROWS, lay_out, new_distributions, work_width
from metric.pipelines.propagation import (
    EBO,
    ENDLESS,
    MEAN,
    STOCKOUT,
    VALUE,
    Components,
    Distributions,
    Scratch,
)
from metric.shops.batch_shop import AwaitingParts
from metric.shops.solver import ShopSolver, SolvedShop
from metric.threads import each
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.congestion import Congestion


@dataclass(frozen=True, eq=False)
class Evaluation:
    """One stock on one measure, of which more is always better."""

    level: float
    site_level: Floats
    site_value: Floats
    """[site]: `site_level`, or its log where items multiply."""
    statistics: Floats
    """[node, statistic], as `pipelines.describe` writes them."""
    covariance: Floats
    """[site]: the sum of Cov(u_i, u_j) over pairs of items, where it was asked for."""
    held: AwaitingParts | None
    """How this stock holds assemblies back, where that changes a shop's queue."""
    cases: Components
    """Each node's own count, under `held`."""
    factor_values: list[Floats]
    """For each factor, the values by [scenario, fitted node]."""


class Model:
    """Congestion and layout are worked out here, once; `rate` then takes any stock by node."""

    def __init__(self, fleet: Fleet, shops: ShopSolver, measure: Measure) -> None:
        network = shops.network
        if measure.shops != "unlimited" and (problems := overloads(fleet, network.flow.load)):
            raise InputError(problems.values())
        self.fleet, self.network, self.shops, self.measure = fleet, network, shops, measure
        self.solved: dict[int, SolvedShop] = {
            shop: shops.solve(shop, *shops.in_force(fleet, shop))
            for shop in (() if measure.shops == "unlimited" else shops.members)
        }
        self._counts = LocalPipelines(network, shops, self.solved, measure.shops == "queues")
        self.factors = self._counts.factors
        self.links = self._links() if measure.correlated else []
        self.batched = bool(self.solved and shops.batches.pairs)
        """Whether some shop's congestion depends on stock."""
        longest = self._counts.changed(self.batched_ranks(None))
        self.graph = lay_out(fleet, network, measure.value, longest, self._counts.weight)
        self._width = work_width(self.graph)
        share = fleet.assets / fleet.assets.sum() if measure.per_asset else fleet.assets > 0
        self.site_share: Floats = share.astype(float)
        """[site]: how `level` weighs the sites."""

    def _links(self) -> list[RankCorrelation]:
        links, first, sites = [], 0, len(self.fleet.sites)
        for solved in self.solved.values():
            places = range(first, first := first + len(solved.groups))
            if solved.link:
                factors = {place: self.factors[place] for place in places}
                links.append(RankCorrelation(solved.link, factors, sites, self.network.site))
        return links

    def work(self) -> Floats:
        """Scratch for one call of a kernel."""
        return np.empty((WORK_ROWS, self._width))

    def _mix(self, cases: Components, weight: Floats) -> Distributions:
        own = new_distributions(self.graph)
        propagation.mix(self.graph, cases, weight, own, self.work())
        return own

    @cached_property
    def own(self) -> Distributions:
        """Each node's own count, if every shop's arrivals were Poisson."""
        return self._mix(self._counts.cases, self._counts.weight)

    @cached_property
    def _congested(self) -> Distributions:
        return self._mix(self._counts.congested(), np.ones(self.network.size))

    def batched_ranks(self, held: AwaitingParts | None) -> list[tuple[Ints, Congestion]]:
        """The nodes and scenarios of each rank whose shop gets jobs in pairs."""
        shops = self.shops
        return [
            (shops.members[shop][group.members], group)
            for shop in (shops.batches.pairs if self.batched else ())
            for group in shops.scenarios(shop, *shops.in_force(self.fleet, shop), held)
        ]

    def mixed(
        self, own: Distributions, stock: Ints, pipes: Distributions, statistics: int = 1
    ) -> Floats:
        """Fill `pipes` with every factor mixed. Returns [node, statistic]."""
        out = np.empty((self.network.size, statistics))
        propagation.propagate(self.graph, own, pipes, stock, out, self.work())
        return out

    def evaluate(self, stock: Ints, *, detail: bool = False) -> Evaluation:
        """Vary one factor at a time, and add up what each changes."""
        measure, sites = self.measure, len(self.fleet.sites)
        pipes = new_distributions(self.graph)
        held, cases, own = None, self._counts.cases, self.own
        if self.batched:
            jam = self.mixed(self._congested, stock, pipes, 5)
            held = self.shops.batches.held(stock, jam[:, STOCKOUT], jam[:, EBO], jam[:, MEAN])
            cases = self._counts.changed(self.batched_ranks(held))
            own = self._mix(cases, self._counts.weight)
        mixed = self.mixed(own, stock, pipes, 5 if detail else 1)
        varied = self._vary(cases, own, stock, pipes, mixed.shape[1])
        plain = self._linear(mixed)
        statistics = plain.copy()
        correlation, covariance = np.zeros(sites), np.zeros(sites)
        for factor, (mean, value) in zip(self.factors, varied, strict=True):
            statistics[factor.affected] += mean - plain[factor.affected]
            if measure.correlated and factor.couples:
                correlation[factor.sites] += factor.correlation(value)
                if detail or measure.pairs_only:
                    covariance[factor.sites] += factor.covariance(value)
        factor_values = [values for _, values in varied]
        for link in self.links:
            correlation += link.correlation(factor_values)
            if detail or measure.pairs_only:
                covariance += link.covariance(factor_values)
        if measure.multiplies:
            hopeless = statistics[:, VALUE] < 1e-9 - 1
            logs = np.log1p(np.clip(statistics[:, VALUE], 1e-9 - 1, 0))
            statistics[:, VALUE] = np.where(hopeless, np.minimum(mixed[:, VALUE], logs), logs)
        value = np.minimum(self.by_site(statistics[:, VALUE]) + correlation, 0) + measure.base
        if measure.pairs_only:
            # Past a total of 1 the second term grows with the shortages, which no search may use.
            sound = self.by_site(-np.expm1(statistics[:, VALUE])) < 1
            two_terms = np.maximum(self.two_terms(statistics[:, VALUE], covariance), 1e-300)
            value = np.where(sound, np.log(two_terms), value)
        level = np.exp(value) if measure.multiplies else value
        return Evaluation(
            level=float(self.site_share @ level),
            site_level=level,
            site_value=value,
            statistics=statistics,
            covariance=covariance,
            held=held,
            cases=cases,
            factor_values=factor_values,
        )

    def by_site(self, by_node: Floats) -> Floats:
        return np.bincount(self.network.site, by_node, len(self.fleet.sites)).astype(float)

    def two_terms(self, log_up: Floats, covariance: Floats) -> Floats:
        """[site]: A2 of van Harten and Sleptchenko (2003), section 8.3."""
        down = -np.expm1(log_up)
        total = self.by_site(down)
        return 1 - total + (total**2 - self.by_site(down**2)) / 2 + covariance

    def tilted(self, evaluation: Evaluation, site_weight: Floats) -> Distributions:
        """Own counts under which, near the rated stock, items can be treated as independent."""
        if not (self.batched or (self.measure.correlated and self.factors)):
            return self.own
        cases, values = evaluation.cases, evaluation.factor_values
        weight = self._counts.weight.copy()
        across: dict[int, Floats] = {}
        for link in self.links:
            across |= link.tilts(values, site_weight)
        for place, factor in enumerate(self.factors if self.measure.correlated else ()):
            chance = factor.tilt(values[place], site_weight) * across.get(place, 1.0) + 1e-300
            at = cases.start[factor.members, None] + np.arange(chance.shape[1])
            weight[at] = chance / chance.sum(axis=1, keepdims=True)
        return self._mix(cases, weight)

    def _linear(self, statistics: Floats) -> Floats:
        """With VALUE in a form that can be averaged: −E[u] in place of a log."""
        if not self.measure.multiplies:
            return statistics
        linear = statistics.copy()
        linear[..., VALUE] = np.expm1(statistics[..., VALUE])
        return linear

    def _vary(
        self,
        cases: Components,
        own: Distributions,
        stock: Ints,
        mixed: Distributions,
        statistics: int,
    ) -> list[tuple[Floats, Floats]]:
        """For each factor: its nodes' mean statistics, and the fitted ones' values by scenario."""
        graph, mine = self.graph, threading.local()

        def vary(factor: Factor) -> tuple[Floats, Floats]:
            if not hasattr(mine, "scratch"):
                windows = new_distributions(graph), new_distributions(graph)
                mine.scratch = Scratch(*windows, stock.copy(), np.full_like(stock, ENDLESS))
            nodes, first_case = factor.affected, factor.first_case
            out = np.empty((len(factor.probability), len(nodes), statistics))
            propagation.vary(
                graph, cases, own, mixed, mine.scratch, nodes, first_case, out, self.work()
            )
            mean = (factor.probability[:, :, None] * self._linear(out)).sum(axis=0)
            return mean, out[:, factor.fitted, VALUE]

        return each(vary, self.factors, self.network.size)

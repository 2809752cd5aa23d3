"""A stock that is being improved, on a stand-in for the true model.

The stand-in treats items as independent, under congestion tilted towards the scenarios in which
the rest of the fleet is up. `calibrate` makes its level and its slopes true at the present stock.
"""

from itertools import pairwise

import numpy as np

from metric.analysis.model import Evaluation, Model
from metric.fleet.measures import BACKORDERS, UNFILLED
from metric.pipelines.layout import new_distributions
from metric.pipelines.propagation import VALUE, Distributions
from metric.threads import each
from optimizer.marginal import descent, exchange
from optimizer.marginal.moves import Shelves
from optimizer.problem.goal import Goal, Limits
from queues.runtime.arrays import Floats, Ints

_NODES_PER_TASK = 1_000
_FREE = 1e-5
"""A free item is priced at this share of the cheapest other, so it stops where it stops helping."""


class Search:
    """Holds the compiled state. Its `level` and `site_level` are the stand-in's."""

    def __init__(self, model: Model, limits: Limits, stock: Ints) -> None:
        self.model, self.limits = model, limits
        network, fleet = model.network, model.fleet
        self.unit_cost: Floats = fleet.unit_cost[network.item]
        paid = self.unit_cost[self.unit_cost > 0]
        self.shelves = Shelves(
            own=model.own,
            live=new_distributions(model.graph),
            kept=new_distributions(model.graph),
            stock=stock.copy(),
            kept_stock=stock.copy(),
            value=np.zeros(network.size),
            kept_value=np.zeros(network.size),
            price=np.maximum(self.unit_cost, _FREE * paid.min() if len(paid) else 1.0),
            floor=limits.floor,
            item=np.ascontiguousarray(network.item),
            total=np.zeros_like(limits.least),
            least=limits.least,
            most=limits.most,
            weight=np.zeros(len(fleet.sites)),
        )
        self.offset: Floats = np.full(len(fleet.sites), model.measure.base)
        edges = network.family_start
        cuts = np.searchsorted(edges, np.arange(0, network.size, _NODES_PER_TASK))
        self.tasks: list[Ints] = [
            edges[a : b + 1] for a, b in pairwise(np.unique([*cuts, len(edges) - 1]))
        ]
        """Runs of `family_start`, each a fair piece of work for one thread."""
        self.richer = stock
        """The efficient stock just past the goal, when the search stands just short of it."""
        self.reset(stock)

    @property
    def stock(self) -> Ints:
        return self.shelves.stock.copy()

    @property
    def cost(self) -> float:
        return self.cost_of(self.shelves.stock)

    def cost_of(self, stock: Ints) -> float:
        fixed = self.limits.fixed_cost + self.model.fleet.server_cost
        return float(self.unit_cost @ stock) + fixed

    @property
    def site_value(self) -> Floats:
        return self.model.by_site(self.shelves.value) + self.offset

    @property
    def site_level(self) -> Floats:
        return np.exp(self.site_value) if self.model.measure.multiplies else self.site_value

    @property
    def level(self) -> float:
        return float(self.model.site_share @ self.site_level)

    @property
    def slope(self) -> Floats:
        """[site]: how the level moves with a site's value, kept from running away to nothing."""
        share = self.model.site_share
        if not self.model.measure.multiplies:
            return share
        value = np.where(share > 0, self.site_value, -np.inf)
        relative = np.exp(value - value.max())
        return np.asarray(share * np.clip(relative / (share @ relative), 0.5, 2))

    def reset(self, stock: Ints, own: Distributions | None = None) -> None:
        """Start again from `stock`, and with other own counts if given."""
        shelves = self.shelves = self.shelves._replace(own=own or self.shelves.own)
        shelves.stock[:] = shelves.kept_stock[:] = stock
        shelves.total[:] = np.bincount(shelves.item, stock, len(shelves.total))
        value = self.model.mixed(shelves.own, shelves.stock, shelves.live)[:, VALUE]
        shelves.value[:] = shelves.kept_value[:] = value
        for kept, live in zip(shelves.kept, shelves.live, strict=True):
            kept[:] = live

    def calibrate(self, evaluation: Evaluation | None = None) -> Evaluation:
        """Make the surrogate agree with the true evaluation of this stock, and return that."""
        evaluation = evaluation or self.model.evaluate(self.stock)
        weight = self.shelves.weight if self.shelves.weight.any() else self.model.site_share
        if (own := self.model.tilted(evaluation, weight)) is not self.shelves.own:
            self.reset(self.stock, own)
        self.offset = evaluation.site_value - self.model.by_site(self.shelves.value)
        return evaluation

    def settle(self, weight: Floats, depth: int = descent.QUICK) -> None:
        """Descend to the best stock when a unit of value is worth `weight[site]`."""
        model, shelves = self.model, self.shelves
        shelves.weight[:] = weight
        # A backorder grounds at most one asset; twice that allows for the logarithm.
        unit_worth = 2 * float((weight / np.maximum(model.fleet.assets, 1)).max())
        if model.measure.value in (BACKORDERS, UNFILLED):
            unit_worth = float(weight.max())
        nodes, saved = np.arange(model.network.size), np.empty_like(shelves.stock)
        each(
            lambda families: descent.descend(
                model.graph, shelves, families, nodes, saved, depth, unit_worth, model.work()
            ),
            self.tasks,
            model.network.size,
        )

    def exchange(self, goal: Goal, effort: float) -> None:
        """Meet the goal by single spares. `effort` bounds the kicks; with 0 it only ever adds."""
        model, network = self.model, self.model.network
        upstream = network.downstream.T.tocsr()
        # The margin keeps a plan that just passes here from just failing on the true model.
        ledger = exchange.Ledger(
            multiplies=model.measure.multiplies,
            target=goal.target + 1e-12,
            budget=goal.ceiling,
            cost=self.unit_cost,
            share=model.site_share,
            floor=goal.floors + 1e-12,
            site_value=self.site_value,
            site_level=self.site_level,
            sums=np.array([self.cost, 0.0, 0.0, 0.0]),
            effect=np.zeros((2, network.downstream.nnz)),
            stale=np.ones((2, network.size), dtype=bool),
            upstream_start=upstream.indptr.astype(np.int64),
            upstream=upstream.indices.astype(np.int64),
            saved=self.stock,
        )
        kicks = np.argsort(-self.unit_cost, kind="stable")[: np.count_nonzero(self.unit_cost)]
        exchange.exchange(model.graph, self.shelves, ledger, kicks, float(effort), model.work())

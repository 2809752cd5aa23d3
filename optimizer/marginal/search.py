"""A stock that is being improved, on a separable surrogate for the true model.

The surrogate treats items as independent, under congestion tilted towards the scenarios in which
the rest of the fleet is up. `calibrate` makes its levels and its slopes true at the present stock.
"""

import math

import numpy as np

from metric.analysis.model import Evaluation, Model
from metric.pipelines.counts import TINY
from metric.pipelines.graph import Distributions
from metric.pipelines.layout import has_long_pipelines, new_distributions, tasks
from metric.threads import each
from optimizer.marginal import descent, exchange, fill_floors
from optimizer.marginal.ledger import open_ledger
from optimizer.marginal.moves import Shelves
from optimizer.problem.goal import MARGIN, Goal, Limits
from queues.runtime.arrays import Floats, Ints

_COARSE_ERROR = 4e-4
"""The share of a shortfall that a coarse search may lose by cutting tails early."""
_COARSEST = 3e-7
_COARSE_FROM = 60
"""Nodes. With fewer, the distributions take next to none of the time."""
_FREE = 1e-5
"""A free item is priced at this share of the cheapest other, so it stops where it stops helping."""


class Search:
    """Holds the compiled state. Its values and levels are the surrogate's.

    A `coarse` search cuts the tails of its distributions as early as the goal allows.
    """

    def __init__(
        self, model: Model, goal: Goal, limits: Limits, stock: Ints, *, coarse: bool = False
    ) -> None:
        self.model, self.goal, self.limits, self.rows = model, goal, limits, model.rows
        network, terms = model.network, len(model.graph.terms)
        self.unit_cost: Floats = model.fleet.unit_cost[network.item]
        paid = self.unit_cost[self.unit_cost > 0]
        self.shelves = Shelves(
            local=model.local,
            live=new_distributions(model.graph),
            kept=new_distributions(model.graph),
            stock=stock.copy(),
            kept_stock=stock.copy(),
            value=np.zeros(terms),
            kept_value=np.zeros(terms),
            tried_value=np.zeros(terms),
            price=np.maximum(self.unit_cost, _FREE * paid.min() if len(paid) else 1.0),
            lowest=limits.lowest,
            highest=limits.highest,
            item=np.ascontiguousarray(network.item),
            total=np.zeros_like(limits.least),
            least=limits.least,
            most=limits.most,
            weight=np.zeros(self.rows.size),
        )
        self.offset: Floats = self.rows.base
        self._coarse = coarse and (network.size >= _COARSE_FROM or has_long_pipelines(network))
        self.surrogate = model
        """The model, with the tails that the search works with."""
        self._cut_tails(goal.target)
        self.richer = stock
        """The efficient stock just past the goal, when the search stands just short of it."""
        self.reset(stock)

    @property
    def stock(self) -> Ints:
        return self.shelves.stock.copy()

    @property
    def cost(self) -> float:
        fixed = self.limits.fixed_cost + self.model.fleet.server_cost
        return float(self.unit_cost @ self.shelves.stock) + fixed

    @property
    def row_value(self) -> Floats:
        return self.rows.total(self.shelves.value) + self.offset

    @property
    def level(self) -> float:
        return float(self.rows.share @ self.rows.level(self.row_value))

    @property
    def floor_level(self) -> Floats:
        return np.asarray(self.rows.floor_share @ self.rows.level(self.row_value))

    def slopes(self) -> tuple[Floats, Floats]:
        """[row]: how the level moves with a row's value, and the row's level over its subfleet's.

        A subfleet's part in the first is kept from running away to nothing.
        """
        rows, relative = self.rows, np.ones(self.rows.size)
        if not rows.multiplies.any():
            return rows.share, relative
        value = of_subfleet = self.row_value[: rows.of_assets]
        if rows.band.any():
            logs = np.full(rows.subfleet.max() + 1, -np.inf)
            np.logaddexp.at(logs, rows.subfleet, value + np.log(rows.within))
            of_subfleet = logs[rows.subfleet]
            relative[: rows.of_assets] = np.exp(value - of_subfleet)
        slope = rows.share * relative
        if rows.measure.per_asset:
            level, share = np.exp(of_subfleet - of_subfleet.max()), rows.share[: rows.of_assets]
            slope[: rows.of_assets] *= np.clip(level / (share @ level), 0.5, 2)
        return slope, relative

    def reset(self, stock: Ints, local: Distributions | None = None) -> None:
        """Start again from `stock`, and with other local pipelines if given."""
        shelves = self.shelves = self.shelves._replace(local=local or self.shelves.local)
        shelves.stock[:] = shelves.kept_stock[:] = stock
        shelves.total[:] = np.bincount(shelves.item, stock, len(shelves.total))
        value = self.surrogate.mixed(shelves.local, shelves.stock, shelves.live)[0]
        shelves.value[:] = shelves.kept_value[:] = value
        for kept, live in zip(shelves.kept, shelves.live, strict=True):
            kept[:] = live

    def _cut_tails(self, level: float) -> bool:
        """Suit the tails to a plan of this level. Returns whether that changed them."""
        goal, rows, before = self.goal, self.rows, self.surrogate.graph.tiny
        if self._coarse and level > -np.inf:
            lack = (1 - goal.floors).min(initial=goal.perfect - level)
            exposure = (rows.share * rows.steepest)[rows.terms.row] @ rows.terms.share
            tiny = np.clip(_COARSE_ERROR * lack / (exposure + 1), 2 * TINY, _COARSEST)
            self.surrogate = self.model.coarsened(2.0 ** math.floor(math.log2(tiny)))
        return self.surrogate.graph.tiny != before

    def calibrate(self, evaluation: Evaluation | None = None, *, rough: bool = False) -> Evaluation:
        """Make the surrogate agree with the true evaluation of this stock, and return that.

        A `rough` evaluation has the search's own tails, unless that would change their shape.
        """
        rough = rough and not has_long_pipelines(self.model.network)
        evaluation = evaluation or (self.surrogate if rough else self.model).evaluate(self.stock)
        recut = self._cut_tails(max(evaluation.level, self.goal.target))
        weight = self.shelves.weight if self.shelves.weight.any() else self.rows.share
        local = self.surrogate.tilted(evaluation, weight)
        if recut or local is not self.shelves.local:
            self.reset(self.stock, local)
        self.offset = evaluation.row_value - self.rows.total(self.shelves.value)
        return evaluation

    def descend(self, weight: Floats, depth: int = descent.QUICK) -> None:
        """Go to the best stock when a unit of value is worth `weight[row]`."""
        model, shelves, rows = self.surrogate, self.shelves, self.rows
        shelves.weight[:] = weight
        # A backorder counts in one subfleet, in the fleet's fill rate, and in one item's.
        kinds = np.split(weight * rows.steepest, [rows.of_assets, rows.of_fleet])
        unit_worth = float(sum(kind.max(initial=0) for kind in kinds))
        nodes, saved = np.arange(model.network.size), np.empty_like(shelves.stock)
        each(
            lambda trees: descent.descend(
                model.graph, shelves, trees, nodes, saved, depth, unit_worth, model.work()
            ),
            tasks(model.network),
            model.network.size,
        )

    def settle(self, weight: Floats, depth: int = descent.QUICK) -> None:
        """`descend`, and then top up the items that are short of their least fill rate."""
        self.descend(weight, depth)
        model, rows = self.surrogate, self.rows
        if rows.size > rows.of_fleet:
            lack, gain = np.zeros((2, rows.size))
            lack[rows.of_fleet :] = (self.goal.floors + MARGIN - self.floor_level)[
                rows.fleet_floors :
            ]
            each(
                lambda trees: fill_floors.top_up(
                    model.graph, self.shelves, trees, lack, gain, model.work()
                ),
                tasks(model.network),
                model.network.size,
            )

    def exchange(self, effort: float) -> None:
        """Meet the goal by single spares. `effort` bounds the perturbations; 0 only ever adds."""
        model = self.surrogate
        ledger = open_ledger(model, self.goal, self.row_value, self.cost)
        dearest = np.argsort(-self.unit_cost, kind="stable")[: np.count_nonzero(self.unit_cost)]
        exchange.exchange(model.graph, self.shelves, ledger, dearest, float(effort), model.work())

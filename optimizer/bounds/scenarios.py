"""A model in which items are independent, and no stock does worse than in the true one.

The true model varies each rank's congestion scenario, which ties items together. Here a shelf has
one mixture, tilted towards the calm scenarios by as much as that tie could ever be worth.

1. No shelf passes on more than an empty one. So from one scenario to the next, a row loses at most
   a known M(n + 1) − M(n), whatever the stock.
2. For any such loss X, log E exp(−X) ≤ −E_q X, where q is the mean over τ in [0, 1] of the chances
   tilted by exp(−τ M). The derivative of log E exp(−τ X) is minus the mean of X under its own tilt,
   which is milder. Hölder's inequality first parts the ranks of one shop.
3. The model adds up the shops' effects one at a time, and follows one scenario down every path. One
   tilted mixture does neither. Both differences are at most a second difference of u times a
   product of shifts in mean, or a covariance of paths, and each row is allowed that much.
4. Where stock changes a queue, pipelines take its shortest, and the allowances its longest.

It takes one thing from the scenarios: that an item's count is stochastically larger where its mean
is, in a busier scenario or a longer queue.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from metric.analysis.factors import JointFactor
from metric.analysis.model import Model
from metric.fleet.measures import BACKORDERS, CLASSIC, UNFILLED
from metric.pipelines.graph import Components, Distributions
from metric.pipelines.layout import mixtures, new_distributions
from metric.shops.batch_shop import AwaitingParts
from queues.runtime.arrays import Bools, Floats, Ints

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A row's true value is at most its `ceiling` plus its terms' `values` under `local`."""

    local: Distributions
    ceiling: Floats
    """[row]."""
    tied: Bools
    """[term]: its log E[1 − u] counts as −`scale` × E[u]."""
    scale: Floats

    def values(self, model: Model, stock: Ints) -> Floats:
        """[term]."""
        value = model.mixed(self.local, stock, new_distributions(model.graph))[0]
        return np.where(self.tied, self.scale * np.expm1(value), value)


class _Group(NamedTuple):
    """Nodes whose counts follow one scenario."""

    members: Ints
    components: Ints
    """[member, scenario], from the calmest scenario to the busiest."""
    chance: Floats
    mean: Floats
    """[member, scenario]."""
    shop: int
    """Shared by the groups that may be congested together; −1 if it ties no items."""


def relax(model: Model) -> Relaxation | None:
    """None where a shelf without stock could ground a whole site, which leaves nothing to prove."""
    rows, untied = model.rows, np.zeros(len(model.graph.terms), dtype=bool)
    if not model.factors and not model.batched:
        return Relaxation(model.local, rows.base, untied, np.ones(len(untied)))
    pipelines = model.local_pipelines
    longest = pipelines.changed(model.batched_ranks(None))
    shortest = pipelines.changed(model.batched_ranks(_always_held(model)))
    weight = pipelines.weight.copy()
    slack = _Slack(model, longest, weight)
    groups = _groups(model, longest, weight)
    for group, chance in zip(groups, slack.tilts(groups), strict=True):
        weight[group.components] = chance
        slack.add(group, chance)
    tied, scale, allowance = slack.totals()
    if not (scale > 0).all():
        return None
    local = mixtures(model.network, model.graph, shortest, weight)
    return Relaxation(local, rows.base + rows.total(allowance), tied, scale)


def _always_held(model: Model) -> AwaitingParts:
    """No part is ever on the shelf. Every correction for pairs then gives its shortest queue."""
    ones = np.ones(sum(map(len, model.shops.batches.pairs.values())))
    return AwaitingParts(ones, ones, ones, np.zeros(len(ones), dtype=np.int64), 0 * ones)


def _groups(model: Model, components: Components, weight: Floats) -> list[_Group]:
    """One for each rank, and one for each member of a shop that is solved exactly."""
    linked = {place: min(link.factors) for link in model.links for place in link.factors}
    mean, groups = components.shift + components.mean, []
    for place, factor in enumerate(model.factors):
        members = factor.reach.members
        shop = linked.get(place, place if model.correlated and factor.couples else -1)
        for nodes in members[:, None] if isinstance(factor, JointFactor) else [members]:
            at = components.start[nodes, None] + np.arange(len(factor.probability))
            at = at[:, np.argsort(mean[at].sum(axis=0), kind="stable")]
            groups.append(_Group(nodes, at, weight[at[0]], mean[at], shop))
    return groups


class _Slack:
    """Bounds that hold for every stock, because no shelf passes on more than an empty one."""

    def __init__(self, model: Model, components: Components, weight: Floats) -> None:
        network, rows = model.network, model.rows
        self._rows, self._node = rows, rows.terms.node
        self._passed = _paths(network.suppliers).tocsc()
        self._squared = _paths(network.suppliers.power(2)).tocsc()
        self._slope, self._bend = _slopes(model)
        self._correlated = rows.logarithmic & model.correlated
        mean = (components.shift + components.mean) * weight
        pipeline = self._passed @ np.add.reduceat(mean, components.start[:-1])
        with np.errstate(divide="ignore"):
            self._steepening = 1 / np.maximum(1 - self._slope * pipeline[self._node], 0)
        self._shift, self._own_squares, self._covariance = np.zeros((3, network.size))

    def tilts(self, groups: list[_Group]) -> list[Floats]:
        """Each group's chances. Hölder's inequality parts the groups of one shop."""
        steepest = self._slope * np.minimum(self._steepening, 1e6) * self._correlated
        by_row = sparse.csr_array(
            (steepest, (self._rows.terms.row, self._node)), (self._rows.size, len(self._shift))
        )
        by_row = (by_row @ self._passed).tocsc()
        losses = []
        for group in groups:
            steps = by_row[:, group.members] @ np.abs(np.diff(group.mean))
            losses.append(np.append(0, np.cumsum(steps.max(axis=0))) * (group.shop >= 0))
        spread = [
            np.sqrt(_variance(x, g.chance)) + 1e-9 for x, g in zip(losses, groups, strict=True)
        ]
        shop = np.array([group.shop + 1 for group in groups], dtype=np.int64)
        exponent = np.bincount(shop, spread)[shop] / spread
        return [
            _tilted(group.chance, loss * power)
            for group, loss, power in zip(groups, losses, exponent, strict=True)
        ]

    def add(self, group: _Group, tilted: Floats) -> None:
        passed, squared = self._passed[:, group.members], self._squared[:, group.members]
        nodes = np.unique(passed.indices)
        passed, squared = passed.tocsr()[nodes], squared.tocsr()[nodes]
        pipeline = passed @ group.mean
        shift = np.abs(pipeline @ (group.chance - tilted))
        self._shift[nodes] += shift
        self._own_squares[nodes] += shift**2
        between_paths = [
            _variance(pipeline, chance) - squared @ _variance(group.mean, chance)
            for chance in (group.chance, tilted)
        ]
        self._covariance[nodes] += np.maximum(np.max(between_paths, axis=0), 0) / 2

    def totals(self) -> tuple[Bools, Floats, Floats]:
        """[term]: `Relaxation.tied`, `Relaxation.scale`, and the allowance."""
        meeting = self._passed @ ((self._shift**2 - self._own_squares) / 2)
        shift, bent = (
            self._slope * self._shift[self._node],
            self._bend * self._covariance[self._node],
        )
        tied = self._rows.logarithmic & (shift + bent > 0)
        lost = np.where(tied & (shift > 0), self._steepening, 0) * shift
        allowance = self._slope * meeting[self._node] + bent + np.minimum(lost, 1) * (shift + bent)
        return tied, 1 - lost, allowance


def _tilted(chance: Floats, loss: Floats) -> Floats:
    """The mean over τ from 0 to 1 of the chances tilted by exp(−τ loss)."""
    root = (_POINTS + 1) / 2
    odds = chance * np.exp(-np.outer(root**2, loss)) + 1e-300 * (loss == 0)
    return np.asarray((root * _WEIGHTS) @ (odds / odds.sum(axis=1, keepdims=True)))


def _variance(values: Floats, chance: Floats) -> Floats:
    return np.asarray((values - (values @ chance)[..., None]) ** 2 @ chance)


def _paths(links: sparse.csr_array) -> sparse.csr_array:
    """[node, upstream node]: the sum over paths of the product of their links."""
    total = step = sparse.eye_array(links.shape[0], format="csr")
    while (step := step @ links).nnz:
        total = total + step
    return total


def _slopes(model: Model) -> tuple[Floats, Floats]:
    """[term]: the most that one backorder costs it, and the most that this falls with the next."""
    terms, table = model.graph.terms, model.graph.down_chance
    slope, bend = np.ones(len(terms)), (terms["measure"] == UNFILLED).astype(float)
    tabled = ~np.isin(terms["measure"], (BACKORDERS, UNFILLED, CLASSIC))
    if tabled.any():
        first, kind = np.unique(terms["first"][tabled], return_inverse=True)
        steps = np.maximum(np.diff(table, append=0), 0)
        steps[terms["end"][tabled] - 1] = 0
        slope[tabled] = np.maximum.reduceat(steps, first)[kind]
        bend[tabled] = np.maximum.reduceat(np.maximum(-np.diff(steps, append=0), 0), first)[kind]
    return slope * terms["weight"], bend * terms["weight"]

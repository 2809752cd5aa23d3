"""Quick estimates, in money, of other priorities or servers in one shop."""

import math
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from metric.errors import InputError
from metric.pipelines.layout import starts, tasks
from metric.ragged import runs
from metric.threads import each
from optimizer.marginal.stock import StockPlan
from optimizer.shops.response import Responses, tabulate
from optimizer.shops.restock import Groups, restock
from optimizer.shops.screening import Screen
from queues.runtime.arrays import Floats, Ints

_DELAYS, _DELAY_CHANCES = np.polynomial.laguerre.laggauss(6)
"""Gauss–Laguerre points, which stand for an exponential delay."""


class ShopTrials:
    """One shop of a solution. Only differences between costs of one kind mean anything.

    A cost is the stock bought plus the availability lost, with the shop's own items restocked.
    """

    def __init__(self, solution: StockPlan, responses: Responses, shop: int) -> None:
        self._responses, self._shops = responses, solution.problem.shops
        self._poisson = solution.problem.goal.measure.shops == "poisson"
        self.shop, self.members = shop, self._shops.members[shop]
        self.servers, rank = self._shops.in_force(solution.model.fleet, shop)
        self.rank: Ints = np.unique(rank, return_inverse=True)[1] + 1
        self.price: Floats = responses.price[self.members]
        self.repair_time: Floats = self._shops.repair_time[self.members]
        self.arrival_rate: Floats = self._shops.arrival_rate[self.members]
        self.load: Floats = self.arrival_rate * self.repair_time
        self._awaiting = solution.evaluation.pipelines.awaiting
        self._stock, self._unit = solution.stock, 1e-10 * responses.worth[self.members[0]]
        self.small = solution.problem.small
        self.stake = max(solution.cost / len(solution.model.solved), float(self.price.min()))
        """The money that this shop answers for."""
        self._mean = solution.model.solved[shop].mean
        self._tried: dict[tuple[int, bytes], float] = {}

    @property
    def has_pairs(self) -> bool:
        """Whether the shop repairs an assembly and a part of it."""
        return self.shop in self._shops.batches.pairs

    def estimates(self, servers: int, rankings: Ints, *, pairs: bool = False) -> Floats:
        """[ranking]: by formula, in a fraction of the time of `cost`. `pairs` allows for them."""
        adjust = partial(self._shops.batches.adjusted, self.shop, servers, awaiting=self._awaiting)
        groups, ranking = self._screen.groups(servers, rankings, adjust if pairs else None)
        return self._rounded(np.bincount(ranking, self._restock(groups)[0]))

    def cost(self, servers: int, rank: Ints) -> float:
        """With the shop solved. Ranks are numbered from 1, without gaps."""
        if (key := (servers, rank.tobytes())) not in self._tried:
            try:
                ranks = self._shops.scenarios(self.shop, servers, rank, self._awaiting)
            except InputError:
                # A setting that cannot be solved is passed over; it must not end the search.
                return self._tried.setdefault(key, math.inf)
            groups = (self._group(r.members, r.probability, r.mean, r.variance) for r in ranks)
            total = np.sum([self._restock(group)[0] for group in groups])
            self._tried[key] = float(self._rounded(total))
        return self._tried[key]

    def regret(self) -> Floats:
        """[member]: what each would lose by waiting as the last rank does, against not at all."""
        last, everyone = self.rank == self.rank.max(), np.arange(len(self.members))
        delay = (self._mean - self.load)[last].sum() / self.arrival_rate[last].sum()
        delay *= 2.5 if last.all() else 1.0
        slow = self.load[:, None] + np.outer(self.arrival_rate * max(delay, 0), _DELAYS)
        waiting, prompt = (
            self._restock(self._group(everyone, chance, mean, mean), alone=True)[1]
            for chance, mean in ((_DELAY_CHANCES, slow), (np.ones(1), self.load[:, None]))
        )
        return waiting - prompt

    @cached_property
    def _screen(self) -> Screen:
        queue = self._shops.queue(self.shop, self.servers, self.rank, ranked=True)
        return Screen(queue, self.members, self.rank, self._mean)

    def _rounded(self, cost: ArrayLike) -> Floats:
        """So that rounding error, which depends on the unit of time, decides nothing."""
        return np.asarray(np.rint(np.divide(cost, self._unit)) * self._unit)

    def _group(self, members: Ints, chance: Floats, mean: Floats, variance: Floats) -> Groups:
        edges, scenarios = np.array([0, len(members)]), (chance[None], mean, variance)
        return Groups(edges, self.members[members], *map(np.ascontiguousarray, scenarios))

    def _restock(self, groups: Groups, *, alone: bool = False) -> tuple[Floats, Floats]:
        if self._poisson:
            chance = groups.probability.repeat(np.diff(groups.start), axis=0)
            mean, certain = (chance * groups.mean).sum(axis=1)[:, None], len(groups.probability)
            groups = groups._replace(probability=np.ones((certain, 1)), mean=mean, variance=mean)
        responses = self._responses._replace(correlated=False) if alone else self._responses
        return restock(responses, groups, self._stock)


def shop_trials(solution: StockPlan, shops: list[int]) -> list[ShopTrials]:
    """Tabulate how the plan responds to each of these shops' counts."""
    solver, network = solution.problem.shops, solution.problem.network
    search = solution.search(coarse=True)
    shelves, model = search.shelves, search.surrogate
    length = np.zeros(network.size, dtype=np.int64)
    worth, usual = np.ones(network.size), np.zeros(network.size)
    for shop in shops:
        members, mean = solver.members[shop], model.solved[shop].mean
        below = network.downstream.indices[runs(network.downstream.indptr, members)[1]]
        served = np.unique(model.rows.terms.row[runs(model.rows.term_start, below)[1]])
        worth[members] = max(shelves.weight[served].sum(), 1e-9 * shelves.price[members].min())
        usual[members] = mean - shelves.stock[members]
        # Room for a wait of some twenty times the shop's mean, as a last rank can have.
        rate = solver.arrival_rate[members]
        waiting = max(mean.sum() - network.flow.load[shop], 0)
        far = mean + rate / rate.sum() * 20 * (waiting + 1)
        length[members] = np.ceil(np.round(far + 6 * np.sqrt(far), 6)) + 6
        length[members] += (shelves.live.low + shelves.live.size)[members]
    others = shelves.total[shelves.item] - shelves.stock
    responses = Responses(
        multiplies=model.measure.multiplies,
        row_multiplies=model.rows.multiplies,
        correlated=model.measure.correlated,
        start=starts(length),
        first=np.zeros_like(length),
        table=np.empty(length.sum()),
        worth=worth,
        price=shelves.price,
        lowest=np.maximum(shelves.lowest, shelves.least[shelves.item] - others),
        highest=np.minimum(shelves.highest, shelves.most[shelves.item] - others),
    )
    on_the_way = network.flow.in_transit[network.item, network.site]

    def fill(trees: Ints) -> None:
        nodes = trees[0] + np.flatnonzero(length[trees[0] : trees[-1]])
        tabulate(model.graph, shelves, responses, nodes, on_the_way, usual, model.work())

    each(fill, tasks(network), network.size)
    return [ShopTrials(solution, responses, shop) for shop in shops]

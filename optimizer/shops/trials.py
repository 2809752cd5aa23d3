"""Quick estimates, in money, of other priorities or servers in one shop."""

import math

import numpy as np

from metric.analysis.factors import reach_of
from metric.errors import InputError
from metric.pipelines.layout import starts
from metric.threads import each
from optimizer.marginal.stock import StockPlan
from optimizer.shops.response import Responses, restock, tabulate
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.congestion import Congestion


class ShopTrials:
    """One shop of a solution. Only differences between its costs mean anything."""

    def __init__(self, solution: StockPlan, responses: Responses, shop: int) -> None:
        self._responses, self._shops = responses, solution.problem.shops
        self._poisson = solution.problem.goal.measure.shops == "poisson"
        self.shop, self.members = shop, self._shops.members[shop]
        self.servers, self.rank = self._shops.in_force(solution.model.fleet, shop)
        self.price: Floats = responses.price[self.members]
        self.repair_time: Floats = self._shops.repair_time[self.members]
        self.arrival_rate: Floats = self._shops.arrival_rate[self.members]
        self.load: Floats = self.arrival_rate * self.repair_time
        self._awaiting = solution.evaluation.pipelines.awaiting
        self._stock = solution.stock[self.members]
        self._tried: dict[tuple[int, bytes], tuple[float, Ints]] = {}

    def cost(self, servers: int, rank: Ints) -> float:
        """Stock bought plus availability lost, with the shop's own items restocked."""
        rank = np.unique(rank, return_inverse=True)[1] + 1
        key = servers, rank.tobytes()
        if key not in self._tried:
            try:
                groups = self._shops.scenarios(self.shop, servers, rank, self._awaiting)
                total = sum(self._restock(group)[0] for group in groups)
            except InputError:
                # A setting that cannot be solved is passed over; it must not end the search.
                total = math.inf
            self._tried[key] = float(f"{total:.9g}"), rank
        return self._tried[key][0]

    def best(self, servers: int) -> list[Ints]:
        """The rankings tried with this many servers, cheapest first."""
        tried = [found for key, found in self._tried.items() if key[0] == servers]
        tried = [found for found in tried if found[0] < math.inf] or [(0.0, self.rank)]
        return [rank for _, rank in sorted(tried, key=lambda found: found[0])]

    def regret(self) -> Floats:
        """[member]: what each would lose by waiting as the last rank does, against not at all."""
        solved = self._shops.solve(self.shop, self.servers, self.rank, quick=True)
        last = self.rank == self.rank.max()
        delay = (solved.mean - self.load)[last].sum() / self.arrival_rate[last].sum()
        delay *= 2.5 if last.all() else 1.0
        everyone = np.arange(len(self.members))
        # Gauss–Laguerre points stand for an exponential delay.
        times, chance = np.polynomial.laguerre.laggauss(6)
        slow = self.load[:, None] + np.outer(self.arrival_rate * max(delay, 0), times)
        quick = self.load[:, None].copy()
        waiting = self._restock(Congestion(everyone, chance, slow, slow, slow), alone=True)[1]
        return (
            waiting
            - self._restock(Congestion(everyone, np.ones(1), quick, quick, 0 * quick), alone=True)[
                1
            ]
        )

    def _restock(self, group: Congestion, *, alone: bool = False) -> tuple[float, Floats]:
        chance, mean, variance = group.probability, group.mean, group.variance
        if self._poisson:
            mean = variance = (mean @ chance)[:, None]
            chance = np.ones(1)
        cost = np.empty(len(group.members))
        total = restock(
            self._responses._replace(correlated=False) if alone else self._responses,
            self.members[group.members],
            chance,
            mean,
            variance,
            self._stock[group.members],
            cost,
            np.empty((len(cost) + 1, len(chance))),
            np.empty((2, int(mean.max() + 20 * np.sqrt(variance.max())) + 64)),
        )
        return total, cost


def shop_trials(solution: StockPlan, shops: list[int]) -> list[ShopTrials]:
    """Tabulate how the plan responds to each of these shops' counts."""
    search, solver, network = solution.search(), solution.problem.shops, solution.problem.network
    shelves, model = search.shelves, search.model
    length = np.zeros(network.size, dtype=np.int64)
    worth, usual = np.ones(network.size), np.zeros(network.size)
    for shop in shops:
        members, mean = solver.members[shop], model.solved[shop].mean
        served = np.unique(model.rows.terms.row[reach_of(network, model.rows, members).terms])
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

    each(fill, search.tasks, network.size)
    return [ShopTrials(solution, responses, shop) for shop in shops]

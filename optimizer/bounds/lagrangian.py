"""The Lagrangian lower bound on the cost of meeting a target and the floors.

1. `scenarios.relax` bounds each row's value by a sum of terms that no longer depend on each other.
2. The target and each floor get a price, and leave the constraints (Everett 1963).
3. An availability over several rows is a sum of exponentials. Jensen's inequality splits each into
   one for each term, exactly at the plan's own stock.
4. What is left is a sum over indenture trees, and `trees.minimise` bounds each.

Any prices give a true bound.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from metric.pipelines.layout import new_distributions
from metric.threads import each
from optimizer.bounds.columns import fixed_cost
from optimizer.bounds.scenarios import Relaxation, relax
from optimizer.bounds.trees import PENALTY, STEP, Forest, bent_exp, minimise, search_order
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Floats, Ints

_PASSES = 200
_WORK = 1e7
"""Visits to nodes, times their mean square length. It limits one search of a small problem, and
no more prices are tried once it is spent."""
_ROUNDING = 1e-8
_DEEPEST = -600.0
_ITEM_PRICES = ((0.6, 1.0), (0.3, 1.3), (0.1, 0.7), (0.0, 0.4))
"""To try on an item at a limit: the share of its price that counts, and of its floor's."""


def lagrangian_bound(solution: StockPlan, expired: Callable[[], bool]) -> float | None:
    """Prices start from the solution's own, and are improved while that costs next to nothing."""
    if (relaxation := relax(solution.model)) is None:
        return None
    most_visits = _WORK / np.mean(np.diff(solution.model.graph.slot) ** 2.0)
    passes = most_visits / solution.problem.network.size if solution.problem.small else _PASSES
    dual = Dual(solution, relaxation, int(np.clip(passes, 30, _PASSES)))
    if (dual.centre < solution.evaluation.row_value - 1e-9).any():
        return None  # The scenarios are not ordered as the relaxation needs.
    bound = _climb(dual.bound, dual.prices, lambda: dual.visits > most_visits or expired())
    return bound * (1 - _ROUNDING) + fixed_cost(solution) if 0 < bound < math.inf else None


def _climb(bound: Callable[[Floats], float], prices: Floats, enough: Callable[[], bool]) -> float:
    """Compass search on the logarithms of the prices: all together, then each alone."""
    best, step = bound(prices), 0.3
    directions = [np.ones(len(prices)), *np.eye(len(prices))[: len(prices) * (len(prices) > 1)]]
    while step > 0.004:
        before = best
        for move in (sign * step * direction for direction in directions for sign in (1, -1)):
            while len(prices) and not enough():
                if (found := bound(prices * np.exp(move))) <= best + 1e-6 * abs(best):
                    break
                best, prices, move = found, prices * np.exp(move), 2 * move
        step = step if best > before else step / 3
    return best


class Dual:
    """A constraint is the target or a floor on assets. Items' own limits are priced by tree."""

    def __init__(self, solution: StockPlan, relaxation: Relaxation, passes: int) -> None:
        self._solution, self._relaxation = solution, relaxation
        rows, goal, prices = solution.model.rows, solution.problem.goal, solution.prices
        shares = np.vstack([rows.share, rows.floor_share[: rows.fleet_floors].toarray()])
        least = np.append(goal.target, goal.floors[: rows.fleet_floors])
        logarithmic = shares @ rows.multiplies > 0
        asked = least > np.where(logarithmic, 0, -np.inf)
        # The search's price for a floor includes the fleet's. Here they add.
        paid = prices.fleet * (shares > 0) @ rows.share
        floors = np.maximum(prices.floors[: rows.fleet_floors] - paid[1:], 0)
        if solution.problem.small:
            floors = np.maximum(floors, 0.01 * solution.cost)
        first = np.append(prices.fleet, floors)
        shares, least, logarithmic = shares[asked], least[asked], logarithmic[asked]
        # One row's level rises with its logarithm, which is already a sum.
        curved = logarithmic & (np.count_nonzero(shares, axis=1) > 1)
        single = logarithmic & ~curved
        self.prices: Floats = first[asked] * np.where(single, least, 1)
        self._least = np.where(single, np.log(np.maximum(least, 1e-300)), least)
        self._curved, self._linear = shares * curved[:, None], shares * ~curved[:, None]
        lowest = 1 - (1 - least[:, None]) / np.maximum(shares * logarithmic[:, None], 1e-300)
        lowest = np.where(shares * logarithmic[:, None] > 0, lowest, 0).max(axis=0, initial=0)
        self._knee = np.log(np.clip(lowest, math.exp(_DEEPEST), 1))
        self._forest, self.visits = self._plant(passes), 0

    def _plant(self, passes: int) -> Forest:
        solution, relaxation = self._solution, self._relaxation
        model, network, limits = solution.model, solution.problem.network, solution.problem.limits
        rows, row, item = model.rows, model.rows.terms.row, network.item
        steps = np.zeros(network.size, (np.record, STEP))
        node, steps["end"] = search_order(network)
        alone = np.bincount(item)[item] == 1
        highest = np.minimum(limits.highest, limits.most[item])
        lowest = np.maximum(limits.lowest, limits.least[item] * alone)
        steps["node"], steps["lowest"], steps["highest"] = node, lowest[node], highest[node]
        steps["guess"] = solution.stock[node]

        value = relaxation.values(model, solution.stock)
        self.centre = rows.total(value) + relaxation.ceiling
        self._part = self._parts(value)
        self._lack = np.full(rows.size, -np.inf)
        self._lack[rows.of_fleet :] = solution.problem.goal.floors[rows.fleet_floors :]
        self._lack -= relaxation.ceiling
        penalties = np.zeros(len(row), (np.record, PENALTY))
        penalties["scale"] = relaxation.scale * relaxation.tied
        penalties["worst"], penalties["knee"] = self._lack[row] - 1e-9, self._knee[row]
        penalties["stretch"], penalties["top"] = (
            1 / self._part,
            self.centre[row] - value / self._part,
        )
        penalties["perfect"] = bent_exp(penalties["top"], penalties["knee"])
        pipes = new_distributions(model.graph)
        return Forest(steps, penalties, relaxation.local, pipes, solution.stock.copy(), passes)

    def _parts(self, value: Floats) -> Floats:
        """[term]: its weight in Jensen's inequality, by the money that rides on it."""
        solution, network = self._solution, self._solution.problem.network
        rows = solution.model.rows
        node, row, _ = rows.terms
        worth = (self.prices @ self._curved)[row] + 1e-300
        feeds = sparse.csr_array(network.downstream, dtype=float)
        spent = solution.model.fleet.unit_cost[network.item] * solution.stock
        fed = np.maximum(feeds @ np.bincount(node, worth, network.size), 1e-100)
        stake = (feeds.T @ (spent / fed))[node] - value + 1e-9
        return np.asarray(stake / rows.total(stake)[row])

    def bound(self, prices: Floats) -> float:
        """On the cost of the nodes' stock."""
        solution, penalties = self._solution, self._forest.penalties
        rows, network = solution.model.rows, solution.problem.network
        linear, curved, row = prices @ self._linear, prices @ self._curved, rows.terms.row
        penalties["curved"] = curved[row] * self._part
        level = rows.total(self._part * penalties["perfect"])
        level += (rows.total(self._part) == 0) * bent_exp(self.centre, self._knee)
        least = np.full(len(network.tree_start) - 1, -np.inf)
        for trees, price, fill_price, rest in self._item_prices():
            self._forest.steps["price"] = price[self._forest.steps["node"]]
            penalties["linear"] = (linear + fill_price)[row]
            least[trees] = np.maximum(least, self._minimise(trees) + rest)[trees]
        unmet = prices @ self._least - linear @ self._relaxation.ceiling - curved @ level
        return float(least.sum() + unmet)

    def _item_prices(self) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """Some trees, prices by node and by row, and by tree what those prices leave out."""
        solution = self._solution
        network, limits, rows = (
            solution.problem.network,
            solution.problem.limits,
            solution.model.rows,
        )
        item, count, cost = (
            network.item,
            len(network.tree_start) - 1,
            solution.model.fleet.unit_cost,
        )
        yield np.arange(count), cost[item], np.zeros(rows.size), np.zeros(count)
        total, nodes = (np.bincount(item, by, len(cost)) for by in (solution.stock, None))
        held = (nodes > 1) & (total <= limits.least) & (total > 0)
        capped = (nodes > 1) & (total >= limits.most)
        fill_price, terms = np.zeros(rows.size), np.bincount(rows.terms.row, minlength=rows.size)
        fill_price[rows.of_fleet :] = solution.prices.floors[rows.fleet_floors :]
        fill_price *= terms > 1
        item_tree, row_tree = np.zeros(len(cost), np.int64), np.zeros(rows.size, np.int64)
        item_tree[item], row_tree[rows.terms.row] = network.tree, network.tree[rows.terms.node]
        trees = np.union1d(item_tree[held | capped], row_tree[fill_price > 0])
        for share, fill_share in _ITEM_PRICES if len(trees) else ():
            price = cost * np.select([held, capped], [share, 1 / (share + 0.02)], 1)
            lack = fill_share * fill_price * np.where(fill_price > 0, self._lack, 0)
            rest = np.bincount(
                np.r_[item_tree, row_tree], np.r_[(cost - price) * total, lack], count
            )
            yield trees, price[item], fill_share * fill_price, rest.astype(float)

    def _minimise(self, trees: Ints) -> Floats:
        model, starts = self._solution.model, self._solution.problem.network.tree_start
        least = np.zeros(len(starts) - 1)
        visits = each(
            lambda some: minimise(model.graph, self._forest, starts, some, least, model.work()),
            np.array_split(trees, 1 + starts[-1] // 2_000),
            int(starts[-1]),
        )
        self.visits += sum(visits)
        return least

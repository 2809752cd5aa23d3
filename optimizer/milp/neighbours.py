"""Columns near a plan, for trees too large to list in full. They prove no bound."""

from collections.abc import Callable, Iterator

import numpy as np

from metric.pipelines.layout import new_distributions
from optimizer.bounds.columns import Columns, by_tree
from optimizer.marginal.search import Search
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Ints

_PRICES = (1.0, 0.95, 1.05, 0.85, 1.18, 0.7, 1.4, 0.5, 2.0)
_MOST_PLACES = 150
_MOST_COLUMNS = 6_000


def near_columns(solution: StockPlan, expired: Callable[[], bool]) -> Columns | None:
    """Values are the surrogate's, as changes from the solution. None if time runs out."""
    model, network = solution.model, solution.problem.network
    search = solution.search()
    weight, pipes = (
        search.shelves.weight[: model.rows.of_fleet].copy(),
        new_distributions(model.graph),
    )
    first, now = network.tree_start[:-1], search.shelves.value.copy()
    stocks, found = [], []
    for row, stock in enumerate(_stocks(solution, search)):
        if expired():
            return None
        change = model.mixed(search.shelves.local, stock, pipes)[0] - now
        value, keeps_floors = by_tree(solution, change, solution.evaluation.row_value)
        dearer = np.add.reduceat(search.unit_cost * (stock - solution.stock), first)
        regret = dearer - value @ weight
        differs = (np.add.reduceat(stock != solution.stock, first) > 0) & keeps_floors
        # Rounding wastes at most about one dear spare, so no worse swap can help.
        tree = np.flatnonzero((differs & (regret < search.unit_cost.max())) | (row == 0))
        cost = np.add.reduceat(search.unit_cost * stock, first)
        rank = regret[tree] if row else np.full(len(tree), -np.inf)
        stocks.append(stock)
        found.append((np.full(len(tree), row), tree, cost[tree], value[tree], rank))
    row_of, tree, cost, value, regret = (np.concatenate(part) for part in zip(*found, strict=True))
    distinct = np.unique(np.c_[tree, cost, np.round(regret, 6)], axis=0, return_index=True)[1]
    kept = distinct[np.argsort(regret[distinct], kind="stable")[: len(first) + _MOST_COLUMNS]]
    columns = Columns(np.array(stocks), row_of, tree, cost, value, [], tree < 0)
    return columns.select(kept[np.lexsort((kept, tree[kept]))])


def _stocks(solution: StockPlan, search: Search) -> Iterator[Ints]:
    """The plan; the best stocks at other prices; then steps at one node of each tree."""
    network, limits = solution.problem.network, solution.problem.limits
    centres = [solution.stock]
    weight = search.shelves.weight.copy()
    for factor in _PRICES:
        search.settle(weight * factor)
        centres.append(search.stock)
    yield from centres
    place = np.arange(network.size) - network.tree_start[network.tree]
    small = solution.problem.small
    for centre in centres[:4] if small else centres[:1]:
        total = np.bincount(network.item, centre, len(limits.least))[network.item]
        for at in range(min(int(place.max()) + 1, _MOST_PLACES)):
            for step in (1, -1, 2, -2) if small else (1, -1):
                fits = (centre + step >= limits.lowest) & (place % _MOST_PLACES == at)
                fits &= centre + step <= limits.highest
                fits &= total + step >= limits.least[network.item]
                fits &= total + step <= limits.most[network.item]
                yield centre + step * fits

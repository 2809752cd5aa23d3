"""Columns near a plan, for trees too large to list in full. They prove no bound."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations, islice, product

import numpy as np

from metric.pipelines.layout import new_distributions
from optimizer.bounds.columns import Columns, by_tree
from optimizer.marginal.search import Search
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Floats, Ints

_PRICES = (0.95, 1.05, 0.85, 1.18, 0.7, 1.4, 0.5, 2.0)
_FURTHEST = 6
_CELLS = 300_000
"""Stocks are worked on in batches of about this many nodes in all."""
_MOST_COLUMNS = 6_000


def near_columns(
    solution: StockPlan, most_moves: int, expired: Callable[[], bool] = lambda: False
) -> Columns | None:
    """Each tree's best stocks at other prices, and up to `most_moves` of those nearest its own.

    Values are the surrogate's, as changes from the solution. None if time runs out.
    """
    model, network, search = solution.model, solution.problem.network, solution.search()
    weight, now = search.shelves.weight[: model.rows.of_fleet].copy(), search.shelves.value.copy()
    first, pipes = network.tree_start[:-1], new_distributions(model.graph)
    stocks, found = _stocks(solution, search, most_moves), []
    kept_stocks: list[Ints] = []
    while batch := list(islice(stocks, 1 + _CELLS // network.size)):
        if expired():
            return None
        stock = np.array(batch)
        change = [model.mixed(search.shelves.local, each, pipes)[0] for each in stock] - now
        value, sound = by_tree(solution, change, solution.evaluation.row_value)
        dearer = np.add.reduceat(search.unit_cost * (stock - solution.stock), first, axis=1)
        regret = dearer - value @ weight
        # Rounding wastes at most about one dear spare, so no worse swap can help.
        sound &= _within_limits(solution, stock) & (regret < 2 * search.unit_cost.max())
        sound &= np.add.reduceat(stock != solution.stock, first, axis=1) > 0
        if not kept_stocks:
            sound[0], regret[0] = True, -np.inf
        plan, tree = np.nonzero(sound)
        cost = np.add.reduceat(search.unit_cost * stock, first, axis=1)
        found.append((plan + len(kept_stocks), tree, cost[sound], value[sound], regret[sound]))
        kept_stocks += batch
    plan, tree, cost, value, regret = (np.concatenate(part) for part in zip(*found, strict=True))
    kept = _distinct(tree, cost, value)
    kept = kept[np.argsort(regret[kept], kind="stable")[: len(first) + _MOST_COLUMNS]]
    columns = Columns(np.array(kept_stocks), plan, tree, cost, value, [], tree < 0)
    return columns.select(kept[np.lexsort((kept, tree[kept]))])


def _distinct(tree: Ints, cost: Floats, value: Floats) -> Ints:
    mark = value @ np.sqrt(np.arange(value.shape[1]) + 2)
    order = np.lexsort((mark, cost, tree))
    differs = np.diff(np.c_[tree, cost, mark][order], axis=0, prepend=-1).any(axis=1)
    return order[np.flatnonzero(differs)]


def _within_limits(solution: StockPlan, stock: Ints) -> np.ndarray:
    """[plan, tree]: whether its items' totals are."""
    network, limits = solution.problem.network, solution.problem.limits
    first = np.flatnonzero(np.diff(network.item, prepend=-1))
    total, item = np.add.reduceat(stock, first, axis=1), network.item[first]
    fits = (total >= limits.least[item]) & (total <= limits.most[item])
    return np.logical_and.reduceat(fits, np.searchsorted(first, network.tree_start[:-1]), axis=1)


def _stocks(solution: StockPlan, search: Search, most_moves: int) -> Iterator[Ints]:
    """The plan; the best stocks at other prices; then moves in every tree at once."""
    network, limits = solution.problem.network, solution.problem.limits
    yield solution.stock
    weight, sizes = search.shelves.weight.copy(), np.diff(network.tree_start)
    for factor in _PRICES if sizes.max() > 1 else ():
        search.settle(weight * factor)
        yield search.stock
    kinds, kind = np.unique(sizes, return_inverse=True)
    tables = [_moves(int(size), most_moves) for size in kinds]
    count = max(map(len, tables))
    moves = np.hstack([np.pad(table, ((0, count - len(table)), (0, 0))) for table in tables])
    column = (np.cumsum(kinds) - kinds)[kind] - network.tree_start[:-1]
    column = column[network.tree] + np.arange(network.size)
    for move in moves:
        yield np.clip(solution.stock + move[column], limits.lowest, limits.highest)


@cache
def _moves(nodes: int, most: int) -> Ints:
    """[move, node]: changes of a tree's stock, those of the fewest spares first."""

    def every() -> Iterator[tuple[tuple[int, ...], Ints]]:
        for spares in range(1, _FURTHEST + 1):
            for count in range(min(spares, nodes), 0, -1):
                for cuts in combinations(range(1, spares), count - 1):
                    sizes = np.diff([0, *cuts, spares])
                    for where in combinations(range(nodes), count):
                        yield from ((where, sizes * s) for s in product((1, -1), repeat=count))

    listed = list(islice(every(), most))
    moves = np.zeros((len(listed), nodes), dtype=np.int64)
    for move, (where, steps) in zip(moves, listed, strict=True):
        move[list(where)] = steps
    return moves

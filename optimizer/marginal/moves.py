"""Compiled trial changes of stock. Each works out only the nodes that it affects.

A trial changes the live state; `keep` or `undo` must follow. Its result is the change in
price × stock − weight × value, which a search wants negative.
"""

from typing import NamedTuple, cast

import numpy as np

from metric.fleet.measures import DOWN, UNFILLED
from metric.pipelines import counts
from metric.pipelines.propagation import Distributions, Graph, compose, copy_nodes, value_of, window
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inlined, inner_kernel, merged_kernel

TIE = 1e-7
"""A change must gain this share of a unit's price, so that rounding never decides."""

# Numba would compile `trial` once more for each Python literal that is passed to it.
ADAPT, AS_IS = np.True_, np.False_
NO_STEP = cast(int, np.int64(0))


class Shelves(NamedTuple):
    """The state of a search. Families share none of it, so threads can take one each."""

    own: Distributions
    live: Distributions
    kept: Distributions
    stock: Ints
    kept_stock: Ints
    value: Floats
    kept_value: Floats
    price: Floats
    floor: Ints
    item: Ints
    total: Ints
    """[item], as are `least` and `most`."""
    least: Ints
    most: Ints
    weight: Floats
    """[site]: what a unit of value is worth there, in money."""


@inlined
def downstream(graph: Graph, node: int) -> Ints:
    return graph.downstream[graph.downstream_start[node] : graph.downstream_start[node + 1]]


@inlined
def is_end(graph: Graph, node: int) -> bool:
    """Whether only assets wait on this node."""
    return bool(graph.downstream_start[node + 1] - graph.downstream_start[node] == 1)


@inlined
def stock_range(shelves: Shelves, node: int) -> tuple[int, int]:
    item = shelves.item[node]
    others = shelves.total[item] - shelves.stock[node]
    return max(shelves.floor[node], shelves.least[item] - others), shelves.most[item] - others


@inlined
def put(shelves: Shelves, node: int, stock: int) -> None:
    shelves.total[shelves.item[node]] += stock - shelves.stock[node]
    shelves.stock[node] = stock


@inner_kernel
def trial(
    graph: Graph, shelves: Shelves, node: int, step: int, adapt: np.bool_, work: Floats
) -> float:
    """Add `step` spares at a node. With `adapt`, the end nodes below it take their best stock."""
    live, stock = shelves.live, shelves.stock
    put(shelves, node, stock[node] + step)
    change = shelves.price[node] * step
    for below in downstream(graph, node):
        if below != node:
            own = window(graph, shelves.own, below)
            compose(graph, live, stock, below, own, shelves.own.low[below], live, work)
        if graph.asset_share[below] > 0:
            chance, before = window(graph, live, below), stock[below]
            value = value_of(graph, below, chance, live.low[below] - before, work)
            if adapt and is_end(graph, below):
                value = _best_stock(graph, shelves, below, value, work)
            change += shelves.price[below] * (stock[below] - before)
            change -= shelves.weight[graph.site[below]] * (value - shelves.value[below])
            shelves.value[below] = value
    return float(change)


@merged_kernel
def _best_stock(graph: Graph, shelves: Shelves, node: int, value: float, work: Floats) -> float:
    """Climb to an end node's best stock, with doubling steps. Returns its value."""
    price, weight = shelves.price[node], shelves.weight[graph.site[node]]
    best = shelves.stock[node]
    lowest, highest = stock_range(shelves, node)
    if best == lowest and -weight * value < price:
        return value
    chance, low = window(graph, shelves.live, node), shelves.live.low[node]
    if graph.measure in (DOWN, UNFILLED):
        # These gain nothing until stock nears the pipeline, so both sides of that are tried.
        for guess in (lowest, int(counts.moments(chance, low)[0]) + 2):
            start = max(min(guess, highest), lowest)
            there = value_of(graph, node, chance, low - start, work)
            if price * (start - best) - weight * (there - value) < -TIE * price:
                best, value = start, there
    for direction in (1, -1):
        step = direction
        while direction < 0 or -weight * value > price:
            gained = False
            if lowest <= best + step <= highest:
                there = value_of(graph, node, chance, low - best - step, work)
                gained = price * step - weight * (there - value) < -TIE * price
            if gained:
                best, value, step = best + step, there, 2 * step
            elif step == direction:
                break
            else:
                step = direction
    put(shelves, node, best)
    return value


@inner_kernel
def keep(graph: Graph, shelves: Shelves, node: int) -> None:
    copy_nodes(graph, shelves.live, shelves.kept, downstream(graph, node)[1:])
    for below in downstream(graph, node):
        shelves.kept_stock[below] = shelves.stock[below]
        shelves.kept_value[below] = shelves.value[below]


@inner_kernel
def undo(graph: Graph, shelves: Shelves, node: int) -> None:
    copy_nodes(graph, shelves.kept, shelves.live, downstream(graph, node)[1:])
    for below in downstream(graph, node):
        put(shelves, below, shelves.kept_stock[below])
        shelves.value[below] = shelves.kept_value[below]

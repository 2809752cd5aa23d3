"""Compiled trial changes of stock. Each works out only the nodes that it affects.

A trial changes the live state; `keep` or `undo` must follow. Its result is the change in the
Lagrangian, price × stock − weight × value, which a search wants negative.
"""

from typing import NamedTuple, cast

import numpy as np

from metric.pipelines import counts
from metric.pipelines.graph import Distributions, Graph, window
from metric.pipelines.propagation import compose, copy_nodes
from metric.pipelines.terms import overdue, term_value
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inlined, inner_kernel, merged_kernel

TIE = 1e-7
"""A change must gain this share of a unit's price, so that rounding never decides."""

# Numba would compile `trial` once more for each Python literal that is passed to it.
ADAPT, AS_IS = np.True_, np.False_
NO_STEP = cast(int, np.int64(0))


class Shelves(NamedTuple):
    """The state of a search. Indenture trees share none of it, so threads can take one each."""

    local: Distributions
    live: Distributions
    kept: Distributions
    stock: Ints
    kept_stock: Ints
    value: Floats
    """[term], as are the next two."""
    kept_value: Floats
    tried_value: Floats
    price: Floats
    lowest: Ints
    highest: Ints
    item: Ints
    total: Ints
    """[item], as are `least` and `most`."""
    least: Ints
    most: Ints
    weight: Floats
    """[row]: what a unit of its value is worth, in money."""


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
    highest = min(shelves.highest[node], shelves.most[item] - others)
    return max(shelves.lowest[node], shelves.least[item] - others), highest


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
            local = window(graph, shelves.local, below)
            compose(graph, live, stock, below, local, shelves.local.low[below], live, work)
        for term in range(graph.term_start[below], graph.term_start[below + 1]):
            change += shelves.weight[graph.terms[term].row] * shelves.value[term]
        late, before = overdue(graph, live, below, work), stock[below]
        worth = _try_stock(graph, shelves, below, before, late, work)
        _take_tried(graph, shelves, below)
        if adapt and is_end(graph, below):
            worth = _best_stock(graph, shelves, below, worth, late, work)
        change += shelves.price[below] * (stock[below] - before) - worth
    return float(change)


@merged_kernel
def _try_stock(
    graph: Graph, shelves: Shelves, node: int, stock: int, late: tuple[int, int], work: Floats
) -> float:
    """Put a node's terms at this stock in `tried_value`, and return what they are worth."""
    worth = 0.0
    for term in range(graph.term_start[node], graph.term_start[node + 1]):
        value = term_value(graph, shelves.live, node, term, stock, late, work)
        shelves.tried_value[term] = value
        worth += shelves.weight[graph.terms[term].row] * value
    return worth


@inlined
def _take_tried(graph: Graph, shelves: Shelves, node: int) -> None:
    for term in range(graph.term_start[node], graph.term_start[node + 1]):
        shelves.value[term] = shelves.tried_value[term]


@merged_kernel
def _best_stock(
    graph: Graph, shelves: Shelves, node: int, worth: float, late: tuple[int, int], work: Floats
) -> float:
    """Climb to an end node's best stock, with doubling steps. Returns its worth."""
    price, best = shelves.price[node], shelves.stock[node]
    lowest, highest = stock_range(shelves, node)
    if best == lowest and -worth < price:
        return worth
    if not graph.concave:
        # Nothing is gained until stock nears the pipeline, so both sides of that are tried.
        mean = counts.moments(window(graph, shelves.live, node), shelves.live.low[node])[0]
        for guess in (lowest, int(mean) + 2):
            start = max(min(guess, highest), lowest)
            there = _try_stock(graph, shelves, node, start, late, work)
            if price * (start - best) - (there - worth) < -TIE * price:
                best, worth = start, there
                _take_tried(graph, shelves, node)
    for direction in (1, -1):
        step = direction
        while direction < 0 or -worth > price:
            gained = False
            if lowest <= best + step <= highest:
                there = _try_stock(graph, shelves, node, best + step, late, work)
                gained = price * step - (there - worth) < -TIE * price
            if gained:
                best, worth, step = best + step, there, 2 * step
                _take_tried(graph, shelves, node)
            elif step == direction:
                break
            else:
                step = direction
    put(shelves, node, best)
    return worth


@inner_kernel
def keep(graph: Graph, shelves: Shelves, node: int) -> None:
    copy_nodes(graph, shelves.live, shelves.kept, downstream(graph, node)[1:])
    for below in downstream(graph, node):
        shelves.kept_stock[below] = shelves.stock[below]
        for term in range(graph.term_start[below], graph.term_start[below + 1]):
            shelves.kept_value[term] = shelves.value[term]


@inner_kernel
def undo(graph: Graph, shelves: Shelves, node: int) -> None:
    copy_nodes(graph, shelves.kept, shelves.live, downstream(graph, node)[1:])
    for below in downstream(graph, node):
        put(shelves, below, shelves.kept_stock[below])
        for term in range(graph.term_start[below], graph.term_start[below + 1]):
            shelves.value[term] = shelves.kept_value[term]

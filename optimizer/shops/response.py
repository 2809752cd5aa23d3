"""How a plan responds to the count of each item in a shop, tabulated once by compiled code.

Everything below a node depends only on its count in the shop less its stock. With that response
in a table, a shop's items can be restocked for any congestion as if they stood alone.
"""

import math
from typing import NamedTuple

from metric.pipelines import counts
from metric.pipelines.graph import Graph
from metric.pipelines.propagation import compose, copy_nodes
from optimizer.marginal.moves import AS_IS, Shelves, downstream, is_end, trial, undo
from queues.runtime.arrays import Bools, Floats, Ints
from queues.runtime.jit import lean_kernel


class Responses(NamedTuple):
    """By node; only the members of shops have a table."""

    multiplies: bool
    row_multiplies: Bools
    correlated: bool
    start: Ints
    first: Ints
    """The count less stock that a node's table starts at."""
    table: Floats
    """The change in value, averaged over rows; relative where items multiply."""
    worth: Floats
    """The money that one unit of the table is worth."""
    price: Floats
    lowest: Ints
    highest: Ints


@lean_kernel
def tabulate(
    graph: Graph,
    shelves: Shelves,
    responses: Responses,
    nodes: Ints,
    on_the_way: Floats,
    usual: Floats,
    work: Floats,
) -> None:
    """Fill the tables: exactly near the `usual` count less stock, by interpolation further off."""
    live = shelves.live
    for node in nodes:
        row = responses.table[responses.start[node] : responses.start[node + 1]]
        low, size = counts.from_moments(on_the_way[node], on_the_way[node], graph.tiny, work[4])
        compose(graph, live, shelves.stock, node, work[4][:size], low, live, work)
        first = responses.first[node] = 1 - live.low[node] - live.size[node]
        fineness = 64 if is_end(graph, node) else 3
        place, done = 0, -1
        while done < len(row) - 1:
            trial(graph, shelves, node, -first - place - shelves.stock[node], AS_IS, work)
            total = 0.0
            for below in downstream(graph, node):
                for term in range(graph.term_start[below], graph.term_start[below + 1]):
                    change = shelves.value[term] - shelves.kept_value[term]
                    if responses.row_multiplies[graph.terms[term].row]:
                        change = math.expm1(min(change, 20.0))
                    total += shelves.weight[graph.terms[term].row] * change
            row[place] = total / responses.worth[node]
            if responses.multiplies:
                row[place] = max(row[place], 1e-12 - 1)
            for between in range(done + 1, place):
                part = (between - done) / (place - done)
                row[between] = row[done] + part * (row[place] - row[done])
            away = int(abs(first + place - usual[node]) + 1e-6)
            done, place = place, min(place + 1 + max(away - 2, 0) // fineness, len(row) - 1)
        copy_nodes(graph, shelves.kept, live, downstream(graph, node)[:1])
        undo(graph, shelves, node)

"""Compiled estimates of what a change in one shop is worth, without solving the network again.

Everything below a node depends only on its count in the shop less its stock. With that response
in a table, a shop's items can be restocked for any congestion as if they stood alone.
"""

import math
from typing import NamedTuple

from metric.pipelines import counts
from metric.pipelines.graph import Graph
from metric.pipelines.propagation import compose, copy_nodes
from optimizer.marginal.moves import AS_IS, TIE, Shelves, downstream, is_end, trial, undo
from queues.runtime.arrays import Bools, Floats, Ints
from queues.runtime.jit import inner_kernel, lean_kernel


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
        low, size = counts.from_moments(on_the_way[node], on_the_way[node], work[4])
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


@inner_kernel
def _expect(responses: Responses, node: int, chance: Floats, over: int) -> float:
    start, last = responses.start[node], responses.start[node + 1] - 1
    at, total = start + over - responses.first[node], 0.0
    for j in range(len(chance)):
        total += chance[j] * responses.table[min(max(at + j, start), last)]
    return total


@inner_kernel
def _cost(responses: Responses, node: int, chance: Floats, stock: int) -> float:
    change = _expect(responses, node, chance, -stock)
    if responses.multiplies:
        change = math.log1p(max(change, 1e-12 - 1))
    return float(responses.price[node] * stock - responses.worth[node] * change)


@lean_kernel
def restock(
    responses: Responses,
    nodes: Ints,
    probability: Floats,
    mean: Floats,
    variance: Floats,
    stock: Ints,
    cost: Floats,
    up: Floats,
    work: Floats,
) -> float:
    """The least price × stock − worth × value of one rank's members, in the given scenarios.

    Changes `stock[member]` and fills `cost[member]`. `up[member + 1, scenario]` is scratch.
    """
    together = up[len(nodes)]
    for n in range(len(probability)):
        together[n] = probability[n]
        for member in range(len(nodes)):
            up[member, n] = 1.0
    for sweep in range(6):
        moved = False
        for member in range(len(nodes)):
            node, mixture, size, total = nodes[member], work[0], 0, 1e-300
            for n in range(len(probability)):
                together[n] /= up[member, n]
                total += together[n]
            for n in range(len(probability)):
                low, cells = counts.from_moments(mean[member, n], variance[member, n], work[1])
                while size < min(low + cells, len(mixture)):
                    mixture[size] = 0.0
                    size += 1
                for j in range(cells):
                    mixture[min(low + j, size - 1)] += together[n] / total * work[1, j]
            best = stock[member]
            cost[member] = _cost(responses, node, mixture[:size], best)
            for step in (64, -64, 8, -8, 1, -1):
                while abs(step) <= size and responses.lowest[node] <= best + step:
                    there = _cost(responses, node, mixture[:size], best + step)
                    dearer = there > cost[member] - TIE * responses.price[node]
                    if dearer or best + step > responses.highest[node]:
                        break
                    best, cost[member] = best + step, there
            moved = moved or best != stock[member]
            for n in range(len(probability) if responses.correlated else 0):
                if sweep == 0 or best != stock[member]:
                    low, cells = counts.from_moments(mean[member, n], variance[member, n], work[1])
                    change = _expect(responses, node, work[1][:cells], low - best)
                    up[member, n] = max(1 + change, 1e-12)
                together[n] *= up[member, n]
            stock[member] = best
        if not responses.correlated or (sweep > 0 and not moved):
            break
    total = 0.0
    for member in range(len(nodes)):
        spent = responses.price[nodes[member]] * stock[member]
        total += spent if responses.correlated else cost[member]
    if responses.correlated:
        chance = 1e-300
        for n in range(len(probability)):
            chance += together[n]
        total -= responses.worth[nodes[0]] * math.log(chance)
    return total

"""Marginal analysis at a given price of availability.

Once a unit of log availability has a price, trees no longer compete for money (Everett's
generalised Lagrange multipliers), and each can descend to its own best stock. A depot spare may
pay only if bases give theirs up, or only together with the next one, so moves are compound.
"""

from metric.pipelines import counts
from metric.pipelines.graph import Graph, window
from optimizer.marginal.moves import (
    ADAPT,
    AS_IS,
    NO_STEP,
    TIE,
    Shelves,
    downstream,
    is_end,
    keep,
    stock_range,
    trial,
    undo,
)
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inlined, inner_kernel, lean_kernel, merged_kernel

QUICK, DEEP, WIDE = range(3)
"""Single steps; also longer ones, and forced ones that the nodes below answer; or all nodes."""

_WIDEST_TREE = 200


@lean_kernel
def descend(
    graph: Graph,
    shelves: Shelves,
    tree_start: Ints,
    nodes: Ints,
    saved: Ints,
    depth: int,
    unit_worth: float,
    work: Floats,
) -> None:
    """Take each tree to a local optimum.

    `nodes` counts from 0 and `saved` is scratch by node. One backorder never costs more than
    `unit_worth`, which rules out most trials unseen.
    """
    reach = 1 if depth == QUICK else 3
    for index in range(len(tree_start) - 1):
        tree = nodes[tree_start[index] : tree_start[index + 1]]
        wide = depth == WIDE and len(tree) <= _WIDEST_TREE
        for _ in range(20):
            _settle(graph, shelves, tree, len(nodes), reach, unit_worth, work)
            gain = _transfer(graph, shelves, tree, work)
            first = 0
            for place in range(len(tree) if depth != QUICK else 0):
                node, item = tree[place], shelves.item[tree[place]]
                if place + 1 == len(tree) or shelves.item[tree[place + 1]] != item:
                    if wide and shelves.total[item] >= shelves.most[item]:
                        gain += _gather(graph, shelves, tree[first : place + 1], saved, work)
                    first = place + 1
                scope = tree if wide else downstream(graph, node)
                if not is_end(graph, node) and len(scope) > 2:
                    gain += _perturb(graph, shelves, node, scope, saved, unit_worth, work)
            if gain == 0:
                break


@inner_kernel
def _settle(
    graph: Graph,
    shelves: Shelves,
    scope: Ints,
    fixed: int,
    reach: int,
    unit_worth: float,
    work: Floats,
) -> float:
    """Improve one node at a time, but never `fixed`, until none in `scope` can be."""
    change = 0.0
    for node in scope:
        if is_end(graph, node):
            change += trial(graph, shelves, node, NO_STEP, ADAPT, work)
            keep(graph, shelves, node)
    place, quiet = 0, 0
    while quiet < len(scope):
        node = scope[place]
        place, quiet = (place + 1) % len(scope), quiet + 1
        if node != fixed and not is_end(graph, node):
            gain = _improve(graph, shelves, node, reach, unit_worth, work)
            if gain < 0:
                change, quiet = change + gain, 1
    return change


@merged_kernel
def _may_pay(graph: Graph, shelves: Shelves, node: int, step: int, unit_worth: float) -> bool:
    lowest, highest = stock_range(shelves, node)
    if not lowest <= shelves.stock[node] + step <= highest:
        return False
    over = shelves.live.low[node] - shelves.stock[node] - 1
    used = counts.empty_chance(window(graph, shelves.live, node), over)
    return bool(step < 0 or used * unit_worth > shelves.price[node])


@inlined
def _improve(
    graph: Graph, shelves: Shelves, node: int, reach: int, unit_worth: float, work: Floats
) -> float:
    change = 0.0
    for direction in (1, -1):
        size, tried = 1, 0
        while tried < reach:
            step, gain = direction * size, 0.0
            if _may_pay(graph, shelves, node, step, unit_worth):
                gain = trial(graph, shelves, node, step, ADAPT, work)
                if gain < -TIE * shelves.price[node]:
                    keep(graph, shelves, node)
                    change, size, tried = change + gain, 2 * size if change else size, 0
                    continue
                undo(graph, shelves, node)
            tried = tried + 1 if size == tried + 1 else 0
            size = tried + 1
        if change < 0:
            break
    return change


@inlined
def _perturb(
    graph: Graph,
    shelves: Shelves,
    node: int,
    scope: Ints,
    saved: Ints,
    unit_worth: float,
    work: Floats,
) -> float:
    """Force a step that does not pay alone, and see whether it does once `scope` has answered."""
    for step in (1, -1):
        if not _may_pay(graph, shelves, node, step, unit_worth):
            continue
        for other in scope:
            saved[other] = shelves.stock[other]
        change = trial(graph, shelves, node, step, ADAPT, work)
        keep(graph, shelves, node)
        change += _settle(graph, shelves, scope, node, abs(step), unit_worth, work)
        if change < -TIE * shelves.price[node]:
            return change
        for other in scope:
            _set(graph, shelves, other, saved[other], work)
    return 0.0


@inner_kernel
def _set(graph: Graph, shelves: Shelves, node: int, stock: int, work: Floats) -> float:
    if stock == shelves.stock[node]:
        return 0.0
    change = trial(graph, shelves, node, stock - shelves.stock[node], AS_IS, work)
    keep(graph, shelves, node)
    return change


@inlined
def _gather(graph: Graph, shelves: Shelves, nodes: Ints, saved: Ints, work: Floats) -> float:
    """Gather one item's spares at each site in turn, and let them spread out from there."""
    for node in nodes:
        change, spare = 0.0, 0
        if shelves.highest[node] < shelves.total[shelves.item[node]]:
            continue
        for other in nodes:
            saved[other] = shelves.stock[other]
            spare += saved[other] - shelves.lowest[other]
            change += _set(graph, shelves, other, shelves.lowest[other], work)
        change += _set(graph, shelves, node, shelves.lowest[node] + spare, work)
        change += _transfer(graph, shelves, nodes, work)
        if change < -TIE * shelves.price[node]:
            return change
        for other in nodes:
            _set(graph, shelves, other, saved[other], work)
    return 0.0


@inner_kernel
def _transfer(graph: Graph, shelves: Shelves, tree: Ints, work: Floats) -> float:
    """Move spares between sites where an item's total is held at a limit."""
    change = 0.0
    for place in range(len(tree)):
        node = tree[place]
        item = shelves.item[node]
        if shelves.least[item] < shelves.total[item] < shelves.most[item]:
            continue
        first = place
        while first > 0 and shelves.item[tree[first - 1]] == item:
            first -= 1
        for step in (-256, -16, -3, -2, -1):
            while shelves.stock[node] + step >= shelves.lowest[node]:
                loss = _set(graph, shelves, node, shelves.stock[node] + step, work)
                best, least = node, -TIE * shelves.price[node]
                for other in tree[first:]:
                    if shelves.item[other] != item:
                        break
                    if shelves.stock[other] - step > shelves.highest[other]:
                        continue
                    net = loss + trial(graph, shelves, other, -step, AS_IS, work)
                    undo(graph, shelves, other)
                    if net < least:
                        best, least = other, net
                _set(graph, shelves, best, shelves.stock[best] - step, work)
                if best == node:
                    break
                change += least
    return change

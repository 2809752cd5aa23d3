"""The least that each indenture tree can cost, once the rows' values have prices.

Once the stocks above them are fixed, sites are independent, so their minima add: an AND/OR branch
and bound (Marinescu and Dechter 2009). More stock never raises a penalty, which gives the pruning.
Each node's part is first solved with endless stock above it. That bounds it in the larger searches,
as in Russian doll search (Verfaillie, Lemaître and Schiex 1996).
"""

import math
from typing import NamedTuple

import numpy as np

from metric.fleet.supply_graph import SupplyGraph, remembered
from metric.pipelines.graph import Distributions, Graph, window
from metric.pipelines.propagation import ENDLESS, compose
from metric.pipelines.terms import overdue, term_value
from queues.runtime.arrays import Floats, Ints, Records, record
from queues.runtime.jit import inlined, inner_kernel, lean_kernel, merged_kernel

PENALTY = record(
    scale="f8",  # if not 0, the term's value is this times expm1 of the model's
    worst="f8",  # the lowest value that an allowed plan can have
    linear="f8",  # money for a unit of value
    curved="f8",  # money for a unit of bent_exp(top + stretch × value, knee)
    stretch="f8",
    top="f8",
    knee="f8",
    perfect="f8",  # that bent_exp at a value of 0
)
STEP = record(
    node="i8",
    end="i8",  # the steps before this one, and after its own, depend on the node's stock
    price="f8",
    lowest="i8",
    highest="i8",
    guess="i8",
    ideal="f8",  # a bound on its part, whatever the stock above
    below="f8",  # the sum of its children's `ideal`
    # The state of its search:
    parent="i8",
    child="i8",
    best="f8",
    limit="f8",
    total="f8",
    at_guess="f8",
)


class Forest(NamedTuple):
    steps: Records
    penalties: Records
    """[term]."""
    local: Distributions
    pipes: Distributions
    stock: Ints
    """[node]."""
    passes: int


@remembered
def search_order(network: SupplyGraph) -> tuple[Ints, Ints]:
    """[step]: its node and its `end`. Within a tree, each site comes just before those below it."""
    parent = network.fleet.parent_site
    children: dict[int, list[int]] = {}
    for site, above in enumerate(parent.tolist()):
        children.setdefault(max(above, -1), []).append(site)
    first, last = np.zeros((2, len(parent)), dtype=np.int64)

    def number(site: int, place: int) -> int:
        first[site], place = place, place + 1
        for child in children.get(site, ()):
            place = number(child, place)
        last[site] = place
        return place

    number(network.fleet.top_site, 0)
    key = network.tree * len(parent) + first[network.site]
    node = np.argsort(key, kind="stable")
    end = np.searchsorted(key[node], (network.tree * len(parent) + last[network.site])[node])
    supplies = np.diff(network.downstream.indptr)[node] > 1
    return node, np.where(supplies, end, np.arange(1, network.size + 1))


@lean_kernel
def minimise(
    graph: Graph, forest: Forest, tree_start: Ints, trees: Ints, least: Floats, work: Floats
) -> int:
    """Set `least[tree]` to at most the minimum of price × stock + penalties. Returns the visits.

    It is that minimum, unless a part needs over `forest.passes` visits to each of its nodes.
    Then ever higher values are ruled out, for as many visits again, and fewer in the parts above.
    """
    steps, spent = forest.steps, 0
    for tree in trees:
        first, end = tree_start[tree], tree_start[tree + 1]
        for node in range(first, end):
            forest.stock[node] = ENDLESS
        hard = end
        for place in range(end - 1, first - 1, -1):
            step = steps[place]
            step.below = _sum_of_ideals(steps, place + 1, step.end)
            step.ideal = step.price * step.lowest + step.below
            visits = forest.passes * (step.end - place)
            rise = math.inf
            if hard < step.end:
                rise, visits = step.price / 2, 1 + visits // 8
            while rise > 0:
                cutoff = step.ideal + rise
                found, left = _solve(graph, forest, place, cutoff, visits, work)
                spent += visits - left
                if left > 0:
                    rise = 1.5 * rise if found > step.ideal + 0.99 * rise else 0.0
                    step.ideal, visits = found, left
                else:
                    rise, hard = step.price / 2 if rise == math.inf else 0.0, place
        least[tree] = _sum_of_ideals(steps, first, end)
    return spent


@inlined
def _sum_of_ideals(steps: Records, place: int, end: int) -> float:
    total = 0.0
    while place < end:
        total += steps[place].ideal
        place = steps[place].end
    return total


@inner_kernel
def _solve(
    graph: Graph, forest: Forest, root: int, cutoff: float, visits: int, work: Floats
) -> tuple[float, int]:
    """The lesser of a step's minimum and `cutoff`, if any of the `visits` are left over."""
    steps, stock, pipes = forest.steps, forest.stock, forest.pipes
    place, entering = root, True
    steps[root].best = cutoff
    while visits > 0:
        step = steps[place]
        node = step.node
        if entering:
            local = window(graph, forest.local, node)
            compose(graph, pipes, stock, node, local, forest.local.low[node], pipes, work)
            tried, step.at_guess, entering = step.guess, -1.0, False
            visits -= 1
        elif step.child < step.end and step.total < step.limit:
            child = steps[step.child]
            child.parent, child.best = place, step.limit - step.total + child.ideal
            place, entering = step.child, True
            continue
        else:
            step.best = min(step.best, step.price * stock[node] + step.total)
            tried = _next_stock(steps, place, stock[node], pipes.low[node] + pipes.size[node])
            if tried < step.lowest:
                if place == root:
                    break
                place = step.parent
                steps[place].total += step.best - step.ideal
                steps[place].child = step.end
                continue
        # A result that could rule out more stocks than this one is worth working out further.
        reach = step.guess + 1 if tried > step.guess else min(2 * tried - step.guess + 1, tried)
        stock[node], step.child = tried, place + 1
        step.limit = step.best - step.price * max(reach, step.lowest)
        step.total = step.below + _penalty(graph, forest, node, work)
    return steps[root].best, visits


@inlined
def _next_stock(steps: Records, place: int, tried: int, ample: int) -> int:
    """The guess is followed by the others from the top down, but for those that cannot win."""
    step = steps[place]
    most, floor = tried - 1, step.total
    if step.at_guess < 0:
        step.at_guess, most, floor = max(step.total, 0.0), min(step.highest, ample), step.below
        most = max(most, step.lowest)
    for _ in range(2):
        if not step.best > floor:
            return -1
        if step.best - floor <= step.price * most:
            most = math.ceil((step.best - floor) / step.price) - 1
        if most > step.guess:
            break
        most, floor = min(most, step.guess - 1), max(floor, step.at_guess)
    return most


@merged_kernel
def _penalty(graph: Graph, forest: Forest, node: int, work: Floats) -> float:
    total, pipes = 0.0, forest.pipes
    late = overdue(graph, pipes, node, work)
    for term in range(graph.term_start[node], graph.term_start[node + 1]):
        value = term_value(graph, pipes, node, term, forest.stock[node], late, work)
        penalty = forest.penalties[term]
        if penalty.scale > 0:
            value = penalty.scale * math.expm1(value)
        if value < penalty.worst:
            return math.inf
        total -= penalty.linear * value
        if penalty.curved > 0:
            exponent = penalty.top + penalty.stretch * value
            nearest = min(max(exponent, penalty.knee), 0.0)
            total += penalty.curved * (
                penalty.perfect - math.exp(nearest) * (1 + exponent - nearest)
            )
    return total


def bent_exp(exponent: Floats, knee: Floats) -> Floats:
    """exp from `knee` to 0, and its tangents beyond. It is convex and rises."""
    nearest = np.clip(exponent, knee, 0)
    return np.asarray(np.exp(nearest) * (1 + exponent - nearest))

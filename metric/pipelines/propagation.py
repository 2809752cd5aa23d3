"""Compiled propagation of pipelines through the supply graph.

A node's pipeline is its local one (in the shop, or on the way) plus its share of each supplier's
backorders. These are the recursions of VARI-METRIC (Sherbrooke 1986), carried out on whole
distributions, because two moments understate the long tails that queues cause.
"""

from typing import NamedTuple

from metric.pipelines import counts
from metric.pipelines.graph import Components, Distributions, Graph, room, window
from metric.pipelines.terms import overdue, term_value, unfilled
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import lean_kernel, merged_kernel

ENDLESS = 2**60
_MOST_IN_BURSTS = 400
"""Among more backorders than this, bursts hardly show, and splitting them would be slow."""
LONG = 1_000
"""A pipeline never shorter than this is near normal, so a coarse model takes its moments."""

STATISTICS = 4
MEAN, SQUARE, EBO, STOCKOUT = range(STATISTICS)
"""The columns that `describe` writes: two moments, expected backorders, and 1 − fill rate."""


class Scratch(NamedTuple):
    """One thread's state for `vary`. Its distributions have room for one tree at a time."""

    steady: Distributions
    varied: Distributions
    steady_stock: Ints
    """The stock, between calls."""
    varied_stock: Ints
    """ENDLESS, between calls."""


@lean_kernel
def mix(
    graph: Graph,
    components: Components,
    weight: Floats,
    local: Distributions,
    trees: Ints,
    work: Floats,
) -> int:
    """Mix the components of some trees' local pipelines, packed close. Returns the cells used."""
    used = 0
    for node in range(trees[0], trees[-1]):
        local.start[node] = used
        cells = room(graph, local, node)
        exact = components.exact[components.exact_start[node] : components.exact_start[node + 1]]
        filled = 0
        for at in range(components.start[node], components.start[node + 1]):
            if weight[at] > 0 and not len(exact):
                mean, variance = components.mean[at], components.variance[at]
                low, size = counts.from_moments(mean, variance, graph.tiny, work[0])
                low += components.shift[at]
                filled = counts.add_weighted(work[0][:size], low, weight[at], filled, cells)
        chance = exact if len(exact) else cells[:filled]
        local.low[node], local.size[node] = counts.store(chance, graph.tiny, cells)
        used += local.size[node]
    return used


@merged_kernel
def compose(
    graph: Graph,
    pipes: Distributions,
    stock: Ints,
    node: int,
    local: Floats,
    low: int,
    target: Distributions,
    work: Floats,
) -> None:
    """Set a node's pipeline in `target`, from `local` and its suppliers' `pipes`. Uses work[:4]."""
    total, spare, most, tiny = local, 0, min(_MOST_IN_BURSTS, len(work[2])), graph.tiny
    more_mean, more_variance = 0.0, 0.0
    for link in range(graph.supplier_start[node], graph.supplier_start[node + 1]):
        supplier, share = graph.supplier[link], graph.supplier_share[link]
        chance, over = window(graph, pipes, supplier), pipes.low[supplier] - stock[supplier]
        if over + len(chance) <= 1:
            continue
        if pipes.low[supplier] > LONG and tiny > counts.TINY:
            mean, variance = counts.moments_of_share(chance, over, share)
            more_mean, more_variance = more_mean + mean, more_variance + variance
            continue
        vmr = graph.nodes[supplier].vmr
        if vmr > 1.001 and share < 0.999 and over + len(chance) < most:
            owed = counts.share_of_bursts(chance, over, share, vmr, tiny, work[2])
        else:
            owed_low, owed = counts.share_of_backorders(chance, over, share, tiny, work[2], work[3])
            low += owed_low
        if owed > 1:
            size = counts.add_counts(total, work[2][:owed], tiny, work[spare])
            total, spare = work[spare][:size], 1 - spare
    if graph.two_moments or more_mean > 0:
        mean, variance = counts.moments(total, low)
        low, size = counts.from_moments(mean + more_mean, variance + more_variance, tiny, work[2])
        total = work[2][:size]
    cut, target.size[node] = counts.store(total, tiny, room(graph, target, node))
    target.low[node] = low + cut


@merged_kernel
def describe(
    graph: Graph,
    pipes: Distributions,
    stock: int,
    node: int,
    value: Floats,
    statistics: Floats,
    work: Floats,
) -> int:
    """Write a node's terms, and its statistics if they have room. Returns how many terms."""
    first, end = graph.term_start[node], graph.term_start[node + 1]
    late = overdue(graph, pipes, node, work)
    for term in range(first, end):
        value[term - first] = term_value(graph, pipes, node, term, stock, late, work)
    if len(statistics):
        chance, low = window(graph, pipes, node), pipes.low[node]
        mean, variance = counts.moments(chance, low)
        statistics[MEAN], statistics[SQUARE] = mean, variance + mean * mean
        statistics[EBO] = counts.backorders(chance, low - stock)
        statistics[STOCKOUT] = unfilled(graph, pipes, node, stock)
    return int(end - first)


@lean_kernel
def propagate(
    graph: Graph,
    local: Distributions,
    pipes: Distributions,
    stock: Ints,
    trees: Ints,
    value: Floats,
    statistics: Floats,
    work: Floats,
) -> None:
    """Work out the pipelines, `value[term]` and `statistics[node, statistic]` of some trees.

    `trees` is a run of `SupplyGraph.tree_start`.
    """
    done = graph.term_start[trees[0]]
    for node in range(trees[0], trees[-1]):
        compose(graph, pipes, stock, node, window(graph, local, node), local.low[node], pipes, work)
        done += describe(graph, pipes, stock[node], node, value[done:], statistics[node], work)


@lean_kernel
def vary(
    graph: Graph,
    components: Components,
    local: Distributions,
    mixed: Distributions,
    scratch: Scratch,
    nodes: Ints,
    tree_start: Ints,
    first_component: Ints,
    value: Floats,
    statistics: Floats,
    work: Floats,
) -> None:
    """Work out `nodes` again, into `value[scenario, term]` and `statistics[scenario, node]`.

    `tree_start` gives the places in `nodes` at which each tree starts, and their number.
    A node whose `first_component` is not negative takes that scenario's component, not the
    mixture. What no scenario changes is added up once, by giving all other suppliers endless stock.
    """
    steady, varied, stock = scratch.steady, scratch.varied, scratch.varied_stock
    for node in nodes:
        stock[node], scratch.steady_stock[node] = scratch.steady_stock[node], ENDLESS
    done = 0
    for tree in range(len(tree_start) - 1):
        places, before = range(tree_start[tree], tree_start[tree + 1]), done
        for place in places:
            node = nodes[place]
            count, low = window(graph, local, node), local.low[node]
            if first_component[place] >= 0:
                work[4, 0] = 1.0
                count, low = work[4][:1], 0
            compose(graph, mixed, scratch.steady_stock, node, count, low, steady, work)
        for scenario in range(len(value)):
            done = before
            for place in places:
                node = nodes[place]
                count, low = window(graph, steady, node), steady.low[node]
                if first_component[place] >= 0:
                    at = first_component[place] + scenario
                    mean, variance = components.mean[at], components.variance[at]
                    start, size = counts.from_moments(mean, variance, graph.tiny, work[4])
                    size = counts.add_counts(count, work[4][:size], graph.tiny, work[5])
                    count, low = work[5][:size], low + start + components.shift[at]
                compose(graph, varied, stock, node, count, low, varied, work)
                terms, row = value[scenario][done:], statistics[scenario, place]
                done += describe(graph, varied, stock[node], node, terms, row, work)
    for node in nodes:
        scratch.steady_stock[node], stock[node] = stock[node], ENDLESS


@merged_kernel
def copy_nodes(graph: Graph, source: Distributions, target: Distributions, nodes: Ints) -> None:
    """Between two sets that each give every node its whole slot."""
    for node in nodes:
        target.low[node], target.size[node] = source.low[node], source.size[node]
        for cell in range(graph.slot[node], graph.slot[node] + source.size[node]):
            target.chance[cell] = source.chance[cell]

"""Compiled propagation of pipelines through the network.

A node's pipeline is its own count (in the shop, or on the way) plus its share of each supplier's
backorders. These are the recursions of VARI-METRIC (Sherbrooke 1986), carried out on whole
distributions, because two moments understate the long tails that queues cause.
"""

import math
from typing import NamedTuple

from metric.fleet.measures import BACKORDERS, CLASSIC, DOWN, UNFILLED
from metric.pipelines import counts
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inlined, inner_kernel, lean_kernel, merged_kernel

LOG_HOPELESS = math.log(1e-9)
ENDLESS = 2**60

# Columns of the statistics that `describe` writes.
VALUE, MEAN, SQUARE, EBO, STOCKOUT = range(5)


class Graph(NamedTuple):
    """What stays the same while stock changes. Each `x_start` indexes the rows of `x`."""

    measure: int
    supplier_start: Ints
    supplier: Ints
    supplier_share: Floats
    downstream_start: Ints
    downstream: Ints
    site: Ints
    asset_share: Floats
    failure_share: Floats
    kind: Ints
    """For a fitted node, its row in `kinds`."""
    kinds: Ints
    """Rows of (start in `down_chance`, stop, assets, quantity, needed)."""
    down_chance: Floats
    slot: Ints
    """Where each node's window starts in a `Distributions.chance`."""


class Distributions(NamedTuple):
    """One distribution per node."""

    chance: Floats
    low: Ints
    size: Ints


class Components(NamedTuple):
    """A node's own count is a mixture of cases: `shift` plus a count with these moments."""

    start: Ints
    shift: Ints
    mean: Floats
    variance: Floats


class Scratch(NamedTuple):
    """One thread's state for `vary`."""

    steady: Distributions
    varied: Distributions
    steady_stock: Ints
    """The stock, between calls."""
    varied_stock: Ints
    """ENDLESS, between calls."""


@inlined
def window(graph: Graph, windows: Distributions, node: int) -> Floats:
    return windows.chance[graph.slot[node] : graph.slot[node] + windows.size[node]]


@lean_kernel
def mix(graph: Graph, cases: Components, weight: Floats, own: Distributions, work: Floats) -> None:
    """Set every node's own count to the mixture of its cases."""
    for node in range(len(graph.site)):
        room = own.chance[graph.slot[node] : graph.slot[node + 1]]
        room[:] = 0.0
        for case in range(cases.start[node], cases.start[node + 1]):
            if weight[case] > 0:
                low, size = counts.from_moments(cases.mean[case], cases.variance[case], work[0])
                for j in range(size):
                    room[min(cases.shift[case] + low + j, len(room) - 1)] += (
                        weight[case] * work[0, j]
                    )
        own.low[node], own.size[node] = counts.store(room, room)


@merged_kernel
def compose(
    graph: Graph,
    pipes: Distributions,
    stock: Ints,
    node: int,
    own: Floats,
    low: int,
    target: Distributions,
    work: Floats,
) -> None:
    """Set a node's pipeline in `target`, from `own` and its suppliers' `pipes`. Uses `work[:4]`."""
    total, spare = own, 0
    for link in range(graph.supplier_start[node], graph.supplier_start[node + 1]):
        supplier = graph.supplier[link]
        if pipes.low[supplier] + pipes.size[supplier] <= stock[supplier] + 1:
            continue
        owed_low, owed = counts.share_of_backorders(
            window(graph, pipes, supplier),
            pipes.low[supplier] - stock[supplier],
            graph.supplier_share[link],
            work[2],
            work[3],
        )
        low += owed_low
        if owed > 1:
            size = counts.add_counts(total, work[2][:owed], work[spare])
            total, spare = work[spare][:size], 1 - spare
    if graph.measure == CLASSIC:
        mean, variance = counts.moments(total, low)
        low, size = counts.from_moments(mean, variance, work[2])
        total = work[2][:size]
    cut, target.size[node] = counts.store(
        total, target.chance[graph.slot[node] : graph.slot[node + 1]]
    )
    target.low[node] = low + cut


@merged_kernel
def value_of(graph: Graph, node: int, chance: Floats, over: int, work: Floats) -> float:
    """What a node adds to its site's measure, where `over` is its pipeline's `low` less stock."""
    share = graph.asset_share[node]
    if share == 0:
        return 0.0
    if graph.measure == UNFILLED:
        return float(-graph.failure_share[node] * counts.empty_chance(chance, over))
    if graph.measure == BACKORDERS:
        return float(-share * counts.backorders(chance, over))
    kind = graph.kinds[graph.kind[node]]
    down = 0.0
    if graph.measure == CLASSIC:
        missing = share * counts.backorders(chance, over) / (kind[2] * kind[3])
        down = _binomial_down(missing, kind[3], kind[4])
    else:
        mine, mine_over = chance, over
        if share < 1:
            mine_over, size = counts.share_of_backorders(chance, over, share, work[2], work[3])
            mine = work[2][:size]
        for j in range(max(1 - mine_over, 0), len(mine)):
            down += mine[j] * graph.down_chance[min(kind[0] + mine_over + j, kind[1] - 1)]
    if graph.measure == DOWN:
        return -down
    if down > 1 - 1e-9:
        # Every asset is down. The slope tells a search that more stock still helps.
        return LOG_HOPELESS - counts.backorders(chance, over)
    return math.log1p(-down)


@inner_kernel
def _binomial_down(missing: float, quantity: int, needed: int) -> float:
    """The chance that fewer than `needed` positions are filled, each empty on its own."""
    if missing >= 1:
        return 1.0
    if missing <= 0:
        return 0.0
    if needed == quantity:
        return -math.expm1(quantity * math.log1p(-missing))
    down = 0.0
    for filled in range(needed):
        ways = math.lgamma(quantity + 1) - math.lgamma(filled + 1)
        ways -= math.lgamma(quantity - filled + 1)
        down += math.exp(
            ways + filled * math.log1p(-missing) + (quantity - filled) * math.log(missing)
        )
    return down


@merged_kernel
def describe(
    graph: Graph, pipes: Distributions, stock: Ints, node: int, out: Floats, work: Floats
) -> None:
    """Write a node's VALUE, and its other statistics if `out` has room."""
    chance, over = window(graph, pipes, node), pipes.low[node] - stock[node]
    out[VALUE] = value_of(graph, node, chance, over, work)
    if len(out) > 1:
        mean, variance = counts.moments(chance, pipes.low[node])
        out[MEAN], out[SQUARE] = mean, variance + mean * mean
        out[EBO] = counts.backorders(chance, over)
        out[STOCKOUT] = counts.empty_chance(chance, over)


@lean_kernel
def propagate(
    graph: Graph, own: Distributions, pipes: Distributions, stock: Ints, out: Floats, work: Floats
) -> None:
    """Work out every pipeline, and `out[node, statistic]`."""
    for node in range(len(stock)):
        compose(graph, pipes, stock, node, window(graph, own, node), own.low[node], pipes, work)
        describe(graph, pipes, stock, node, out[node], work)


@lean_kernel
def vary(
    graph: Graph,
    cases: Components,
    own: Distributions,
    mixed: Distributions,
    scratch: Scratch,
    nodes: Ints,
    first_case: Ints,
    out: Floats,
    work: Floats,
) -> None:
    """Work out `nodes` again in each scenario, into `out[scenario, node, statistic]`.

    A node whose `first_case` is not negative takes that scenario's case, not the mixture. What no
    scenario changes is added up once, by giving all other suppliers endless stock.
    """
    steady, varied = scratch.steady, scratch.varied
    for node in nodes:
        scratch.varied_stock[node], scratch.steady_stock[node] = scratch.steady_stock[node], ENDLESS
    for place in range(len(nodes)):
        node = nodes[place]
        count, low = window(graph, own, node), own.low[node]
        if first_case[place] >= 0:
            work[4, 0] = 1.0
            count, low = work[4][:1], 0
        compose(graph, mixed, scratch.steady_stock, node, count, low, steady, work)
    for scenario in range(len(out)):
        for place in range(len(nodes)):
            node = nodes[place]
            count, low = window(graph, steady, node), steady.low[node]
            if first_case[place] >= 0:
                case = first_case[place] + scenario
                start, size = counts.from_moments(cases.mean[case], cases.variance[case], work[4])
                size = counts.add_counts(count, work[4][:size], work[5])
                count, low = work[5][:size], low + start + cases.shift[case]
            compose(graph, varied, scratch.varied_stock, node, count, low, varied, work)
            describe(graph, varied, scratch.varied_stock, node, out[scenario, place], work)
    for node in nodes:
        scratch.steady_stock[node], scratch.varied_stock[node] = scratch.varied_stock[node], ENDLESS


@merged_kernel
def copy_nodes(graph: Graph, source: Distributions, target: Distributions, nodes: Ints) -> None:
    for node in nodes:
        target.low[node], target.size[node] = source.low[node], source.size[node]
        for cell in range(graph.slot[node], graph.slot[node] + source.size[node]):
            target.chance[cell] = source.chance[cell]

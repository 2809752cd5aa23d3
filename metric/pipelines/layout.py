"""Packing a fleet into the flat arrays that the compiled kernels read."""

from itertools import pairwise

import numpy as np

from metric.errors import InputError
from metric.fleet.measures import CLASSIC, DOWN, UNFILLED, Measure
from metric.fleet.supply_graph import SupplyGraph, remembered
from metric.fleet.turnaround import turnaround
from metric.pipelines.compound import exact_pipelines
from metric.pipelines.counts import TINY
from metric.pipelines.graph import NODE, TERM, Components, Distributions, Graph
from metric.pipelines.propagation import LONG, mix, propagate
from metric.pipelines.rows import rows_of
from metric.pipelines.shortage import MOST_UNITS
from metric.pipelines.term_tables import term_tables
from metric.threads import each
from queues.runtime.arrays import Floats, Ints, Records

WORK_ROWS = 7
_NODES_PER_TASK = 1_000


def starts(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def new_distributions(graph: Graph) -> Distributions:
    return _distributions(graph.slot[-1], graph.slot[:-1].copy())


def tree_distributions(graph: Graph, network: SupplyGraph) -> Distributions:
    """With room for one indenture tree at a time, since all trees share their cells."""
    first = graph.slot[network.tree_start]
    return _distributions(np.diff(first).max(initial=0), graph.slot[:-1] - first[network.tree])


def _distributions(cells: int, start: Ints) -> Distributions:
    return Distributions(np.zeros(cells), start, np.zeros_like(start), np.ones_like(start))


@remembered
def has_long_pipelines(network: SupplyGraph) -> bool:
    """Whether some node splits so many backorders among others that this takes most of the time."""
    flow, shared = network.flow, np.diff(network.downstream.indptr) > 1
    units = (flow.in_transit + flow.repairs * network.fleet.repair_time)[network.item, network.site]
    return bool((units[shared] > LONG).any())


@remembered
def tasks(network: SupplyGraph) -> list[Ints]:
    """Runs of `tree_start`, each a fair piece of work for one thread."""
    edges = network.tree_start
    cuts = np.searchsorted(edges, np.arange(0, network.size, _NODES_PER_TASK))
    return [edges[a : b + 1] for a, b in pairwise(np.unique([*cuts, len(edges) - 1]))]


def work_width(graph: Graph) -> int:
    """The length of a row of scratch that any node's sums fit in."""
    return 2 * int(np.diff(graph.slot).max(initial=0)) + 64


def lay_out(
    network: SupplyGraph, measure: Measure, components: Components, weight: Floats
) -> Graph:
    """The graph, with room for each pipeline at its longest: with no stock anywhere."""
    rows = rows_of(network, measure)
    supplier_start, supplier, downstream_start, downstream = _links(network)
    graph = Graph(
        tiny=TINY,
        two_moments=measure.value == CLASSIC,
        concave=measure.value not in (DOWN, UNFILLED) and rows.size == rows.of_fleet,
        supplier_start=supplier_start,
        supplier=supplier,
        supplier_share=network.suppliers.data,
        downstream_start=downstream_start,
        downstream=downstream,
        slot=starts(_ample_room(network, components)),
        nodes=_nodes(network),
        term_start=np.zeros(network.size + 1, dtype=np.int64),
        terms=np.zeros(0, (np.record, TERM)),
        down_chance=np.zeros(0),
        unfilled=exact_pipelines(network).unfilled,
    )
    longest = _longest(network, graph, components, weight)
    # Rounded up, so that models of one fleet share their tables.
    terms, tables = term_tables(network, measure, 2 << int(longest.max(initial=0)).bit_length())
    return graph._replace(
        slot=starts(longest + longest // 4 + 4),
        term_start=rows.term_start,
        terms=terms,
        down_chance=tables,
    )


def mixtures(
    network: SupplyGraph, graph: Graph, components: Components, weight: Floats
) -> Distributions:
    """Each node's local pipeline. They have no room to grow, so they can only be read."""
    local = _distributions(0, np.zeros(network.size, np.int64))
    shape = WORK_ROWS, work_width(graph)

    def fill(trees: Ints) -> Floats:
        cells = np.empty(graph.slot[trees[-1]] - graph.slot[trees[0]])
        used = mix(graph, components, weight, local._replace(chance=cells), trees, np.empty(shape))
        return cells[:used].copy()

    chance = np.concatenate([local.chance, *each(fill, tasks(network), network.size)])
    return local._replace(chance=chance, start=starts(local.size)[:-1])


def _longest(network: SupplyGraph, graph: Graph, components: Components, weight: Floats) -> Ints:
    local, shape = mixtures(network, graph, components, weight), (WORK_ROWS, work_width(graph))
    pipes, no_stock = tree_distributions(graph, network), np.zeros(network.size, dtype=np.int64)
    unwanted = np.empty(0), np.empty((network.size, 0))

    def fill(trees: Ints) -> None:
        mine = pipes._replace(chance=np.empty_like(pipes.chance))
        propagate(graph, local, mine, no_stock, trees, *unwanted, np.empty(shape))

    each(fill, tasks(network), network.size)
    return pipes.low + pipes.size


@remembered
def _links(network: SupplyGraph) -> list[Ints]:
    matrices = network.suppliers, network.downstream
    return [part.astype(np.int64) for links in matrices for part in (links.indptr, links.indices)]


@remembered
def _nodes(network: SupplyGraph) -> Records:
    nodes, exact, size = (
        np.zeros(network.size, (np.record, NODE)),
        exact_pipelines(network),
        network.size,
    )
    nodes["vmr"], nodes["rate_variance"] = network.vmr, network.rate_cv**2
    demand = np.bincount(network.holder, network.demand, size)
    # A unit on hand is no use if it lies at another site, or if one ahead in the burst takes it.
    share, slow = network.demand / demand[network.holder], network.fleet.rules.loan_time > 0
    elsewhere = np.bincount(network.holder, share * (1 - share) * slow[network.site], size)
    nodes["miss"] = 1 - (1 - elsewhere) * 2 / (network.vmr + 1)
    nodes["in_grace"] = network.fitted * demand * network.fleet.grace_time[network.item]
    waits = np.diff(network.suppliers.indptr) > 0
    nodes["variability"] = np.maximum(turnaround(network).variability, 0.3 * waits)
    nodes["first_unfilled"], nodes["end_unfilled"] = (
        exact.unfilled_start[:-1],
        exact.unfilled_start[1:],
    )
    return nodes


def _ample_room(network: SupplyGraph, components: Components) -> Ints:
    """A generous guess at each pipeline's longest, from moments alone."""
    mean, variance, links = components.mean, components.variance, network.suppliers
    burst = np.maximum(variance / np.maximum(mean, 1e-300) - 1, 0)
    far = components.shift + mean + 8 * np.sqrt(variance) + 30 * burst + 10
    local = np.maximum.reduceat(far, components.start[:-1]) if network.size else np.zeros(0)
    local = np.maximum(local, np.diff(components.exact_start))
    room, waiting = local, np.repeat(np.arange(network.size), np.diff(links.indptr))
    spread = np.maximum(1 - links.data, 0) * network.vmr[links.indices]
    while True:
        mean = links.data * room[links.indices]
        owed = mean + 7 * np.sqrt(mean * spread) + 3
        room, before = local + np.bincount(waiting, owed, network.size), room
        if np.array_equal(room, before):
            break
    if room.max(initial=0) > MOST_UNITS:
        fleet, node = network.fleet, int(room.argmax())
        also = ", and its vmr and rate_cv" * bool(network.vmr[node] > 1 or network.rate_cv[node])
        raise InputError(
            f"{fleet.items[network.item[node]]} at {fleet.sites[network.site[node]]}: its pipeline "
            f"can reach {room[node]:,.0f} units, and the limit is {MOST_UNITS:,}. "
            f"Check the units of its rate and its times{also}."
        )
    return np.asarray(np.ceil(room), dtype=np.int64)

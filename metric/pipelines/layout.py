"""Packing a fleet into the flat arrays that the compiled kernels read."""

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.supply_graph import SupplyGraph
from metric.pipelines.propagation import Components, Distributions, Graph, mix, propagate
from metric.pipelines.shortage import MOST_UNITS, down_chance
from queues.runtime.arrays import Floats, Ints

WORK_ROWS = 6


def starts(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def new_distributions(graph: Graph) -> Distributions:
    nodes = len(graph.site)
    return Distributions(
        np.zeros(graph.slot[-1]), np.zeros(nodes, np.int64), np.ones(nodes, np.int64)
    )


def work_width(graph: Graph) -> int:
    """The length of a row of scratch that any node's sums fit in."""
    return 2 * int(np.diff(graph.slot).max(initial=0)) + 64


def lay_out(
    fleet: Fleet, network: SupplyGraph, measure: int, cases: Components, weight: Floats
) -> Graph:
    """The graph, with room for each pipeline at its longest: with no stock anywhere."""
    graph = _graph(fleet, network, measure, starts(_ample_room(fleet, network, cases)))
    own, pipes = new_distributions(graph), new_distributions(graph)
    work = np.empty((WORK_ROWS, work_width(graph)))
    mix(graph, cases, weight, own, work)
    no_stock = np.zeros(network.size, dtype=np.int64)
    propagate(graph, own, pipes, no_stock, np.empty((network.size, 1)), work)
    longest = pipes.low + pipes.size
    return graph._replace(slot=starts(longest + longest // 4 + 4))


def _ample_room(fleet: Fleet, network: SupplyGraph, cases: Components) -> Ints:
    """A generous guess at each pipeline's longest, from moments alone."""
    burst = np.maximum(cases.variance / np.maximum(cases.mean, 1e-300) - 1, 0)
    far = cases.shift + cases.mean + 8 * np.sqrt(cases.variance) + 30 * burst + 10
    own = np.maximum.reduceat(far, cases.start[:-1]) if network.size else np.zeros(0)
    room, owed = own, network.suppliers.copy()
    while True:
        mean = network.suppliers.data * room[owed.indices]
        owed.data = mean + 7 * np.sqrt(mean * np.maximum(1 - network.suppliers.data, 0)) + 3
        room, before = own + owed.sum(axis=1), room
        if np.array_equal(room, before):
            break
    if room.max(initial=0) > MOST_UNITS:
        node = int(room.argmax())
        raise InputError(
            f"{fleet.items[network.item[node]]} at {fleet.sites[network.site[node]]}: its pipeline "
            f"can reach {room[node]:,.0f} units, and the limit is {MOST_UNITS:,}. "
            "Check the units of its rate and its times."
        )
    return np.asarray(np.ceil(room), dtype=np.int64)


def _graph(fleet: Fleet, network: SupplyGraph, measure: int, slot: Ints) -> Graph:
    fitted = np.flatnonzero(network.fitted)
    fits, fit = np.unique(np.c_[fleet.quantity, fleet.needed], axis=0, return_inverse=True)
    code = fleet.assets[network.site[fitted]] * len(fits) + fit.ravel()[network.item[fitted]]
    kind = np.zeros(network.size, dtype=np.int64)
    codes, kind[fitted] = np.unique(code, return_inverse=True)
    shapes = np.c_[codes // len(fits), fits[codes % len(fits)]]
    tables = [down_chance(*shape) for shape in shapes.tolist()]
    edge = starts(np.array([len(table) for table in tables], dtype=np.int64))
    failures = fleet.failure_rate[network.item, network.site]
    return Graph(
        measure=measure,
        supplier_start=network.suppliers.indptr.astype(np.int64),
        supplier=network.suppliers.indices.astype(np.int64),
        supplier_share=network.suppliers.data,
        downstream_start=network.downstream.indptr.astype(np.int64),
        downstream=network.downstream.indices.astype(np.int64),
        site=np.ascontiguousarray(network.site),
        asset_share=network.asset_share,
        failure_share=failures / (failures.sum() or 1.0),
        kind=kind,
        kinds=np.ascontiguousarray(np.c_[edge[:-1], edge[1:], shapes], dtype=np.int64),
        down_chance=np.concatenate([np.zeros(0), *tables]),
        slot=slot,
    )

"""What the exchange steps keep track of: the goal, and what each spare would do for it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from metric.analysis.model import Model
from metric.fleet.measures import Measure
from metric.fleet.supply_graph import SupplyGraph, remembered
from metric.pipelines.rows import rows_of
from optimizer.problem.goal import MARGIN, Goal
from queues.runtime.arrays import Bools, Floats, Ints

SPENT, LEVEL, SHORT, EFFORT = range(4)
"""The cells of `Ledger.sums`. SHORT is how far the plan is below its floors."""


class Links(NamedTuple):
    """Each `x_start` indexes the rows of `x`."""

    term_start: Ints
    term: Ints
    """By node: the terms that its stock affects."""
    upstream_start: Ints
    upstream: Ints
    floor_start: Ints
    floor: Ints
    """By row: the floors that it counts in, and by what share."""
    floor_share: Floats


class Ledger(NamedTuple):
    target: float
    budget: float
    cost: Floats
    """[node]."""
    links: Links

    # [row]
    multiplies: Bools
    share: Floats
    row_value: Floats
    row_level: Floats

    # [floor]
    least: Floats
    lack: Floats
    urgency: Floats
    """What making up a unit of its lack counts for, beside a unit of the level."""
    change: Floats

    sums: Floats
    effect: Floats
    """[less or more, entry of `Links.term`]: relative where items multiply."""
    stale: Bools
    saved: Ints


def open_ledger(model: Model, goal: Goal, row_value: Floats, spent: float) -> Ledger:
    network, rows, links = model.network, model.rows, _links(model.network, model.measure)
    assets = np.array([model.fleet.types.assets[floor.on].sum() for floor in rows.floors])
    return Ledger(
        target=goal.target + MARGIN,
        budget=goal.ceiling,
        cost=model.fleet.unit_cost[network.item],
        links=links,
        multiplies=rows.multiplies,
        share=rows.share,
        row_value=row_value,
        row_level=np.empty(rows.size),
        least=goal.floors + MARGIN,
        lack=np.empty(len(goal.floors)),
        urgency=assets / model.fleet.assets.sum(),
        change=np.zeros(len(goal.floors)),
        sums=np.array([spent, 0.0, 0.0, 0.0]),
        effect=np.zeros((2, len(links.term))),
        stale=np.ones((2, network.size), dtype=bool),
        saved=np.empty(network.size, dtype=np.int64),
    )


@remembered
def _links(network: SupplyGraph, measure: Measure) -> Links:
    rows = rows_of(network, measure)
    count = len(rows.terms.node)
    own = sparse.csr_array(
        (np.ones(count, dtype=bool), np.arange(count), rows.term_start), (network.size, count)
    )
    terms, floors = (network.downstream @ own).sorted_indices(), rows.floor_share.T.tocsr()
    indices = [
        part.astype(np.int64)
        for matrix in (terms, network.downstream.T.tocsr(), floors)
        for part in (matrix.indptr, matrix.indices)
    ]
    return Links._make([*indices, floors.data])

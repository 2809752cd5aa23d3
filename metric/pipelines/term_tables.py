"""The record of each term, and the tables of u(b) that they share."""

import numpy as np

from metric.fleet.measures import BACKORDERS, CLASSIC, UNFILLED, Measure
from metric.fleet.supply_graph import SupplyGraph, remembered
from metric.pipelines.cannibalisation import beyond_band
from metric.pipelines.graph import TERM
from metric.pipelines.rows import Rows, rows_of
from metric.pipelines.shortage import down_chance, thinned
from queues.runtime.arrays import Floats, Ints, Records

_MOST_TABLES = 5_000
"""Beyond this many, terms whose shares are close use one table."""


@remembered
def term_tables(network: SupplyGraph, measure: Measure, longest: int) -> tuple[Records, Floats]:
    """`Graph.terms` and `Graph.down_chance`, for up to `longest` backorders."""
    fleet, rows = network.fleet, rows_of(network, measure)
    node, row, share = rows.terms
    terms = np.zeros(len(node), (np.record, TERM))
    terms["row"], terms["weight"] = row, share
    terms["measure"] = np.where(row < rows.of_fleet, measure.value, UNFILLED)
    pooled_demand = np.bincount(network.holder, network.demand, network.size)[network.holder]
    in_pool = (network.demand / pooled_demand)[node]
    terms["weight"] *= np.where(terms["measure"] == BACKORDERS, in_pool, 1)

    on_assets = row < rows.of_assets
    node, row, share, in_pool = (
        node[on_assets],
        row[on_assets],
        share[on_assets],
        in_pool[on_assets],
    )
    item, (kind, site) = network.item[node], np.divmod(rows.subfleet[row], len(fleet.sites))
    assets, mine = fleet.types.assets[kind, site], terms[on_assets]
    mine["measure"] = rows.availability.value
    mine["quantity"] = fleet.types.quantity[item, kind]
    mine["needed"] = fleet.types.needed[item, kind]
    loan = np.maximum(fleet.rules.loan_time[site] - fleet.grace_time[item], 0)
    grounds = (in_pool < 1) & (mine["needed"] == mine["quantity"]) & (rows.band[row, 1] == 0)
    mine["on_loan"] = grounds * share * network.demand[node] * loan / assets
    share, table = share * in_pool, np.zeros(0)
    if rows.availability.value == CLASSIC:
        mine["weight"] = share / (assets * mine["quantity"])
    elif len(mine):
        table = _fill_tables(network, rows, mine, item, share, longest)
    terms[on_assets] = mine
    return terms, table


def _fill_tables(
    network: SupplyGraph, rows: Rows, terms: Records, item: Ints, share: Floats, longest: int
) -> Floats:
    """Point each term of availability at its table, and return the tables end to end."""
    fleet, row = network.fleet, terms["row"]
    assets, fixed_down = fleet.types.assets.ravel()[rows.subfleet], _fixed_down(network, rows)
    alike = np.unique(np.c_[assets, rows.band, fixed_down], axis=0, return_inverse=True)[1].ravel()
    movable = fleet.rules.cannibalise[item] & (rows.band[row, 1] > 0)
    shape = _labels(alike[row], terms["quantity"], terms["needed"], movable)
    for step in (1e-12, 1e-3, 1e-2, 5e-2):
        kind = _labels(shape, np.rint(-np.log(share) / step), share < 1 - 1e-12)
        if kind.max() < _MOST_TABLES:
            break
    typical = np.bincount(kind, share) / np.bincount(kind)
    example = np.unique(kind, return_index=True)[1]
    tables: list[Floats] = []
    for kinds in np.split(np.arange(len(example)), np.flatnonzero(np.diff(shape[example])) + 1):
        at = example[kinds[0]]
        fit = int(assets[row[at]]), int(terms["quantity"][at]), int(terms["needed"][at])
        first, end = rows.band[row[at]].tolist()
        down = (
            beyond_band(*fit, (first, end), None if movable[at] else fixed_down[row[at]])
            if end
            else down_chance(*fit)
        )
        split = typical[kinds] < 1 - 1e-12
        tables += [down] * np.count_nonzero(~split)
        tables += list(thinned(down, typical[kinds][split], longest)) if split.any() else []
    edges = np.cumsum([0, *map(len, tables)])
    terms["first"], terms["end"] = edges[kind], edges[kind + 1]
    terms["weight"] = share / typical[kind]
    return np.concatenate(tables)


def _labels(*columns: np.ndarray) -> Ints:
    """Numbers from 0 for the distinct combinations of values, in their order."""
    label = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        if column.min() < column.max():
            values, place = np.unique(column, return_inverse=True)
            label = np.unique(label * len(values) + place, return_inverse=True)[1]
    return label


def _fixed_down(network: SupplyGraph, rows: Rows) -> Floats:
    """[row of availability]: a guess at the assets that unmovable items keep down."""
    fleet, types = network.fleet, network.fleet.types
    if not rows.band.any():
        return np.zeros(rows.of_assets)
    failures = fleet.failure_rate[:, None] * types.failure_share * (types.needed > 0)[:, :, None]
    fixed = failures[~fleet.rules.cannibalise].sum(axis=0) / (failures.sum(axis=0) + 1e-300)
    return np.asarray(((1 - network.availability) * types.assets * fixed).ravel()[rows.subfleet])

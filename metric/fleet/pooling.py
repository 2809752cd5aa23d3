"""Lending, to first order: a pool's shelves of one item act as one, spread by demand."""

import numpy as np
from scipy import sparse

from metric.fleet.fleet import Fleet
from metric.fleet.rules import NO_POOL
from queues.runtime.arrays import Floats, Ints


def holders(fleet: Fleet, item: Ints, site: Ints, asset_share: Floats) -> Ints:
    """[node]: the node that holds its stock: the last of its pool, or itself.

    Only assets borrow, so a shelf that also supplies others stays apart.
    """
    holder, pool = np.arange(len(item)), fleet.rules.pool[site]
    pooled = np.flatnonzero((pool != NO_POOL) & (asset_share > 1 - 1e-9))
    group = np.unique(item[pooled] * len(fleet.sites) + pool[pooled], return_inverse=True)[1]
    last = np.zeros(len(pooled), dtype=np.int64)
    np.maximum.at(last, group, pooled)
    holder[pooled] = last[group]
    return holder


def pooled_suppliers(suppliers: sparse.csr_array, holder: Ints) -> sparse.csr_array:
    """The holder waits for all that its pool's sites wait for, and for their local pipelines."""
    size, members = len(holder), np.flatnonzero(holder != np.arange(len(holder)))
    if not len(members):
        return suppliers
    links = suppliers.tocoo()
    waiting = np.concatenate([holder[links.row], holder[members]])
    share = np.concatenate([links.data, np.ones(len(members))])
    return sparse.csr_array((share, (waiting, np.append(links.col, members))), (size, size))


def shared_out(stock: Ints, holder: Ints, demand: Floats, least: Ints) -> Ints:
    """[node]: each holder's stock spread over its pool by Sainte-Laguë's highest averages."""
    size = len(stock)
    nodes = np.flatnonzero(np.bincount(holder, minlength=size)[holder] > 1)
    group, weight, least = holder[nodes], demand[nodes], least[nodes]
    free = stock - np.bincount(group, least, size)
    fair = free[group] * weight / np.bincount(group, weight, size)[group]
    given = np.maximum(np.floor(fair).astype(np.int64) - 1, least)
    while (left := stock[group] > np.bincount(group, given, size)[group]).any():
        order = np.lexsort((-weight / (given + 0.5), group))
        first = order[np.flatnonzero(np.diff(group[order], prepend=-1))]
        given[first] += left[first]
    shared = stock.copy()
    shared[nodes] = given
    return shared

"""What a group of nodes affects: the nodes below them, and those nodes' terms and rows."""

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from metric.fleet.supply_graph import SupplyGraph
from metric.pipelines.rows import Rows
from metric.ragged import runs
from queues.runtime.arrays import Floats, Ints

_KEPT_UP_TO = 5_000
"""Nodes. A larger network would fill the memory, so it keeps only what some model still uses."""
_in_use: WeakValueDictionary[Hashable, "Reach"] = WeakValueDictionary()


class OwnTerms(NamedTuple):
    """Each pair of a member and a row that it affects, and the terms through which it does."""

    row: Ints
    """[pair]: a place in `Reach.rows`."""
    term: Ints
    """Places in `Reach.coupled`, pair after pair."""
    term_start: Ints
    members: Ints
    """The places of the members that have any pair, and where their pairs start."""
    member_start: Ints

    def total(self, value: Floats) -> Floats:
        """[scenario, pair]: the sum of the pair's terms."""
        value = value.take(self.term, axis=1)
        alone = len(self.term) == len(self.row)
        return value if alone else np.add.reduceat(value, self.term_start, axis=1)


class Reach:
    """Nodes whose local pipelines move together (`members`), and all that they affect."""

    def __init__(self, network: SupplyGraph, rows: Rows, members: Ints) -> None:
        self.members, self._downstream = members, network.downstream
        # As np.unique, which shows in the profile of a large network.
        below = np.sort(self._below()[1]).astype(np.int64)
        self.nodes: Ints = below[_changes(below)]
        self.tree_start: Ints = np.append(_changes(network.tree[self.nodes]), len(self.nodes))
        """The places in `nodes` at which an indenture tree starts."""
        self.term_node, self.terms = runs(rows.term_start, self.nodes)
        """For each of their terms: its node's place in `nodes`, and the term."""
        row = rows.terms.row[self.terms]
        self.coupled: Ints = np.argsort(row, kind="stable")[: (row < rows.of_assets).sum()]
        """The places in `terms` of those of availability, in order of row."""
        self.rows, self._row_start, self.row = np.unique(
            row[self.coupled], return_index=True, return_inverse=True
        )
        """Their rows, and each one's place among those."""

    def _below(self) -> tuple[Ints, Ints]:
        """Each member's place, with each node that it affects."""
        member, at = runs(self._downstream.indptr, self.members)
        return member, self._downstream.indices[at]

    def by_row(self, value: Floats) -> Floats:
        """Add up the last axis, which runs over `coupled`, within each of `rows`."""
        return np.add.reduceat(value, self._row_start, axis=-1)

    def owner(self) -> Ints:
        """[place in `nodes`]: the place of the member that affects it, where only one does."""
        member, node = self._below()
        return member[np.argsort(node)]

    @cached_property
    def own(self) -> OwnTerms:
        member, node = self._below()
        by_node = np.argsort(self.term_node[self.coupled], kind="stable")
        first = np.searchsorted(self.term_node[self.coupled[by_node]], range(len(self.nodes) + 1))
        link, at = runs(first, np.searchsorted(self.nodes, node))
        term = by_node[at]
        cell = member[link] * len(self.rows) + self.row[term]
        order = np.argsort(cell, kind="stable")
        term_start = _changes(cell[order])
        member, row = np.divmod(cell[order[term_start]], len(self.rows))
        member_start = _changes(member)
        return OwnTerms(row, term[order], term_start, member[member_start], member_start)


def _changes(values: Ints) -> Ints:
    """The places at which a run of equal values starts."""
    return np.flatnonzero(np.diff(values, prepend=-1))


def reach_of(network: SupplyGraph, rows: Rows, members: Ints) -> Reach:
    """Kept, because a search changes few of the shops at a time."""
    kept, key = network.memo if network.size <= _KEPT_UP_TO else _in_use, (rows, members.tobytes())
    return kept.get(key) or kept.setdefault(key, Reach(network, rows, members))

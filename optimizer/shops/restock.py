"""Compiled restocking of the items of one rank, for any congestion, from their responses.

With X_i an item's count in the shop, s_i its stock, p_i its price and R_i its response, this finds

    min over s of  Σ_i p_i s_i − worth × log E[Π_i (1 + R_i(X_i − s_i))].

Given the congestion scenario the items are independent. So each in turn takes its best stock under
the scenarios' odds when no other item is short, until none moves: coordinate descent on Everett's
(1963) Lagrangian. Where the measure ties no items together, one pass gives a plain sum.
"""

import math
from typing import NamedTuple

import numpy as np

from metric.pipelines import counts
from optimizer.marginal.moves import TIE
from optimizer.shops.response import Responses
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inner_kernel, lean_kernel

_TINY = 1e-9
_SWEEPS = 6


class Groups(NamedTuple):
    """Ranks to restock, each on its own. A group's entries are `start[g]` up to `start[g + 1]`."""

    start: Ints
    node: Ints
    """[entry]."""
    probability: Floats
    """[group, scenario]."""
    mean: Floats
    """[entry, scenario]: of the count in the shop, as is `variance`."""
    variance: Floats


class _Scratch(NamedTuple):
    odds: Floats
    """[scenario]: its chance, times the chance that no item is short in it."""
    up: Floats
    """[entry, scenario]: each item's factor in that."""
    chance: Floats
    """[scenario, cell]: one item's distributions, with their `low` and `size`."""
    low: Ints
    size: Ints
    mixture: Floats


def restock(responses: Responses, groups: Groups, stock: Ints) -> tuple[Floats, Floats]:
    """The least cost by group, and each entry's own. The search starts from `stock[node]`."""
    scenarios = groups.probability.shape[1]
    cells = int(groups.mean.max() + 20 * np.sqrt(groups.variance.max())) + 64
    scratch = _Scratch(
        odds=np.empty(scenarios),
        up=np.ones_like(groups.mean),
        chance=np.empty((scenarios, cells)),
        low=np.empty(scenarios, dtype=np.int64),
        size=np.empty(scenarios, dtype=np.int64),
        mixture=np.empty(cells),
    )
    total, own = np.zeros(len(groups.probability)), np.empty(len(groups.node))
    _restock(responses, groups, stock[groups.node], total, own, scratch)
    return total, own


@lean_kernel
def _restock(
    responses: Responses, groups: Groups, stock: Ints, total: Floats, own: Floats, scratch: _Scratch
) -> None:
    for group in range(len(total)):
        first, end, all_up = groups.start[group], groups.start[group + 1], 1.0
        for scenario in range(len(scratch.odds)):
            scratch.odds[scenario] = groups.probability[group, scenario]
        for sweep in range(_SWEEPS):
            moved = False
            for entry in range(first, end):
                node, before = groups.node[entry], stock[entry]
                count = scratch.mixture[: _mix(groups, entry, scratch)]
                stock[entry], own[entry] = _line_search(responses, node, count, before)
                moved = moved or stock[entry] != before
                if responses.correlated:
                    all_up = _reweight(responses, node, entry, stock[entry], scratch)
            if not responses.correlated or (sweep > 0 and not moved):
                break
        for entry in range(first, end):
            spent = responses.price[groups.node[entry]] * stock[entry]
            total[group] += spent if responses.correlated else own[entry]
        total[group] -= responses.worth[groups.node[first]] * math.log(all_up)


@inner_kernel
def _mix(groups: Groups, entry: int, scratch: _Scratch) -> int:
    """Take an item out of the odds, and mix its counts by them. Returns the mixture's size."""
    odds, total, filled = scratch.odds, 1e-300, 0
    for scenario in range(len(odds)):
        odds[scenario] /= scratch.up[entry, scenario]
        total += odds[scenario]
    for scenario in range(len(odds)):
        mean, variance = groups.mean[entry, scenario], groups.variance[entry, scenario]
        count, weight = scratch.chance[scenario], odds[scenario] / total
        low, size = counts.from_moments(mean, variance, _TINY, count)
        filled = counts.add_weighted(count[:size], low, weight, filled, scratch.mixture)
        scratch.low[scenario], scratch.size[scenario] = low, size
    return filled


@inner_kernel
def _line_search(responses: Responses, node: int, count: Floats, stock: int) -> tuple[int, float]:
    """One item's best stock, by ever shorter steps, and its cost."""
    least = _cost(responses, node, count, stock)
    for step in (64, -64, 8, -8, 1, -1):
        while abs(step) <= len(count) and responses.lowest[node] <= stock + step:
            there = _cost(responses, node, count, stock + step)
            dearer = there > least - TIE * responses.price[node]
            if dearer or stock + step > responses.highest[node]:
                break
            stock, least = stock + step, there
    return stock, least


@inner_kernel
def _reweight(responses: Responses, node: int, entry: int, stock: int, scratch: _Scratch) -> float:
    """Put an item back in the odds, at this stock. Returns their sum."""
    total = 1e-300
    for scenario in range(len(scratch.odds)):
        count = scratch.chance[scenario][: scratch.size[scenario]]
        up = max(1 + _expect(responses, node, count, scratch.low[scenario] - stock), 1e-12)
        scratch.up[entry, scenario] = up
        scratch.odds[scenario] *= up
        total += scratch.odds[scenario]
    return total


@inner_kernel
def _cost(responses: Responses, node: int, count: Floats, stock: int) -> float:
    change = _expect(responses, node, count, -stock)
    if responses.multiplies:
        change = math.log1p(max(change, 1e-12 - 1))
    return float(responses.price[node] * stock - responses.worth[node] * change)


@inner_kernel
def _expect(responses: Responses, node: int, count: Floats, over: int) -> float:
    """E[R(X − s)], where `over` is the count's `low` − s."""
    start, last = responses.start[node], responses.start[node + 1] - 1
    at, total = start + over - responses.first[node], 0.0
    for j in range(len(count)):
        total += count[j] * responses.table[min(max(at + j, start), last)]
    return total

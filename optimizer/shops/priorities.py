"""Which items one shop should repair first."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from optimizer.shops.trials import ShopTrials
from queues.runtime.arrays import Floats, Ints

_ALL_ASSIGNMENTS = 16
_SINGLE_MOVES = 60


def assignments(items: int, ranks: int, most: int) -> Iterator[Ints]:
    """Every distinct way to rank the items, or none if there would be over `most`."""
    ranks = min(ranks, items)
    if items <= 20 and ranks**items <= most:
        for rank in product(range(1, ranks + 1), repeat=items):
            if len(set(rank)) == max(rank):
                yield np.array(rank)


def propose(trials: ShopTrials, servers: int, ranks: int, *, thorough: bool) -> list[Ints]:
    """Promising rankings, best first.

    Items are sorted by what their waiting costs per unit of work (the cμ rule), the cuts between
    ranks are searched, and then single items are moved.
    """
    count = len(trials.members)
    trials.cost(servers, trials.rank)
    trials.cost(servers, np.ones_like(trials.rank))
    every = list(assignments(count, ranks, _ALL_ASSIGNMENTS))
    for rank in every:
        trials.cost(servers, rank)
    if not every:
        keys = [trials.regret() / np.maximum(trials.load, 1e-300)]
        if thorough:
            keys.append(trials.price / np.maximum(trials.repair_time, 1e-300))
        for key in keys:
            finest = 0.4 / count if thorough else 0.05
            _search_cuts(trials, servers, min(ranks, count), _rounded(key), max(finest, 0.01))
        if thorough:
            _move_items(trials, servers, ranks, _rounded(keys[0]))
    return trials.best(servers)


def _rounded(key: Floats) -> Floats:
    """So that rounding error, which depends on the unit of time, does not break ties."""
    return np.asarray(np.round(np.log(np.maximum(key, 1e-300)), 6))


def _search_cuts(trials: ShopTrials, servers: int, ranks: int, key: Floats, finest: float) -> None:
    """Pattern search on the shares of the load that lie below each cut."""
    order = np.argsort(key, kind="stable")
    share = trials.load[order] / trials.load.sum()
    below = np.empty(len(key))
    below[order] = np.round(np.cumsum(share) - share / 2, 9)

    def cost(cuts: list[float]) -> float:
        return trials.cost(servers, (below[:, None] < np.array(cuts)).sum(axis=1))

    levels = np.unique(trials.rank)[1:]
    cuts = [float(trials.load[trials.rank >= rank].sum() / trials.load.sum()) for rank in levels]
    step, best = 0.08, cost(cuts)
    while True:
        while step >= finest and cuts:
            nearby = (
                [*cuts[:at], cuts[at] + move, *cuts[at + 1 :]]
                for at in range(len(cuts))
                for move in (-step, step)
            )
            found = next((other for other in nearby if cost(other) < best), None)
            cuts, best, step = (found, cost(found), step) if found else (cuts, best, step / 2)
        if len(cuts) >= ranks - 1:
            return
        edges = sorted([0.0, *cuts, 1.0])
        gaps = pairwise(edges)
        more = min(([*cuts, a + (b - a) * x] for a, b in gaps for x in (0.25, 0.55)), key=cost)
        if cuts and cost(more) >= best:
            return
        cuts, best, step = more, cost(more), max(0.12, finest)


def _move_items(trials: ShopTrials, servers: int, ranks: int, key: Floats) -> None:
    """Move single items up or down a rank, those that look most out of place first."""
    place = np.argsort(np.argsort(-key, kind="stable"))
    rank, left = trials.best(servers)[0], _SINGLE_MOVES
    while left > 0:
        before = rank
        moves = [
            (step * (np.count_nonzero(rank <= rank[item] + min(step, 0)) - place[item]), item, step)
            for item in range(len(rank))
            for step in (-1, 1)
        ]
        for _, item, step in sorted(moves):
            moved = rank.copy()
            moved[item] += step
            if left <= 0 or len(np.unique(moved)) > ranks:
                continue
            left -= 1
            if trials.cost(servers, moved) < trials.cost(servers, rank):
                rank = moved
        if rank is before:
            return

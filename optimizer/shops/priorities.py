"""Which items one shop should repair first."""

from collections.abc import Iterator
from itertools import product
from operator import itemgetter

import numpy as np

from optimizer.shops.trials import ShopTrials
from queues.runtime.arrays import Floats, Ints

Ranked = tuple[float, Ints]
"""A ranking, after its estimated cost."""

NO_GAIN = 2e-4
"""A share of a shop's stake that is not worth searching on for."""
_RANK_MUST_SAVE = 2e-4
"""The share of it that a third rank must save. A fourth must save twice that, and so on."""
_ALL_ASSIGNMENTS = 128
_SINGLE_MOVES = 48
_SHORTLIST = 10
_PASSES = 5
_NEW_CUTS = np.array([0.12, 0.27, 0.45, 0.66, 0.86])
_SHIFTS = np.array([-0.07, -0.025, 0.025, 0.07])
"""Both are shares of the shop's load."""


def assignments(items: int, ranks: int, most: int) -> Iterator[Ints]:
    """Every distinct way to rank the items, or none if there would be over `most`."""
    ranks = min(ranks, items)
    if items <= 20 and ranks**items <= most:
        for rank in product(range(1, ranks + 1), repeat=items):
            if len(set(rank)) == max(rank):
                yield np.array(rank)


def propose(trials: ShopTrials, servers: int, ranks: int) -> list[Ranked]:
    """Promising rankings, best first.

    Items are sorted by what their waiting costs per unit of work (the cμ rule of Cox and Smith,
    1961), and the cuts between ranks are searched. In a small problem single items are then moved.
    """
    if (ranks := min(ranks, len(trials.members))) == 1:
        return [(0.0, trials.rank)]
    search = _Rankings(trials, servers, ranks, pairs=False)
    every = list(assignments(len(trials.members), ranks, _ALL_ASSIGNMENTS))
    search.costs(np.array([trials.rank, np.ones_like(trials.rank), *every]))
    urgency = _order(trials.regret() / np.maximum(trials.load, 1e-300))
    if not every:
        search.search_cuts(urgency)
    if trials.small and not every:
        search.search_cuts(_order(trials.price / np.maximum(trials.repair_time, 1e-300)))
        search.move_items(urgency)
    if trials.small and trials.has_pairs:
        plain, search = search, _Rankings(trials, servers, ranks, pairs=True)
        search.costs(np.array([trials.rank, *(rank for _, rank in plain.best()[:_SHORTLIST])]))
        search.move_items(urgency, plain)
    return search.best()


def charge(stake: float, ranks: Ints) -> Floats:
    """What using this many ranks must save. Each one more is harder to run, and to solve."""
    return np.asarray(stake * _RANK_MUST_SAVE * (ranks - 1) * ((ranks - 2) / 2 + 1e-3))


def _order(key: Floats) -> Ints:
    """Greatest first. Rounding error, which depends on the unit of time, breaks no tie."""
    return np.argsort(-np.round(np.log(np.maximum(key, 1e-300)), 6), kind="stable")


class _Rankings:
    """The rankings tried, each with its estimate and a charge for the ranks that it uses."""

    def __init__(self, trials: ShopTrials, servers: int, ranks: int, *, pairs: bool) -> None:
        self._trials, self._servers, self._ranks, self._pairs = trials, servers, ranks, pairs
        self._tried: dict[bytes, Ranked] = {}

    def best(self) -> list[Ranked]:
        return sorted(self._tried.values(), key=itemgetter(0))

    def costs(self, rankings: Ints) -> Floats:
        """Ranks may be any numbers from 0. With too many of them, a ranking costs infinity."""
        used = np.zeros((len(rankings), rankings.max() + 1), dtype=np.int64)
        np.put_along_axis(used, rankings, 1, axis=1)
        rankings = np.take_along_axis(used.cumsum(axis=1), rankings, axis=1)
        keys = [rank.tobytes() for rank in rankings]
        allowed = np.flatnonzero(used.sum(axis=1) <= self._ranks).tolist()
        if new := {keys[at]: at for at in allowed if keys[at] not in self._tried}:
            fresh = rankings[list(new.values())]
            costs = self._trials.estimates(self._servers, fresh, pairs=self._pairs)
            costs += charge(self._trials.stake, fresh.max(axis=1))
            self._tried.update(zip(new, zip(costs.tolist(), fresh, strict=True), strict=True))
        return np.array([self._tried.get(key, (np.inf,))[0] for key in keys])

    def search_cuts(self, order: Ints) -> None:
        """Pattern search on the places in `order` at which a rank starts, adding one at a time."""
        place, load = np.argsort(order), self._trials.load[order]
        share = np.round(np.append(0, np.cumsum(load)) / load.sum(), 9)

        def cheapest(options: list[list[int]]) -> tuple[float, list[int]]:
            costs = self.costs((place[:, None] >= np.array(options)[:, None]).sum(axis=2))
            return float(costs.min()), options[costs.argmin()]

        def near(cut: int) -> list[int]:
            found = np.searchsorted(share, share[cut] + _SHIFTS).tolist()
            return sorted({min(max(at, 0), len(order)) for at in [*found, cut - 1, cut + 1]})

        enough = 0 if self._trials.small else NO_GAIN * self._trials.stake
        least, cuts = cheapest([[0]])[0], list[int]()
        while len(cuts) < self._ranks - 1:
            places = np.searchsorted(share, 1 - _NEW_CUTS).clip(1, len(order) - 1).tolist()
            cost, cuts = cheapest([[*cuts, at] for at in places])
            while True:
                shifted = [
                    [*cuts[:at], other, *cuts[at + 1 :]]
                    for at, cut in enumerate(cuts)
                    for other in near(cut)
                ]
                before, (cost, cuts) = cost, min((cost, cuts), cheapest(shifted), key=itemgetter(0))
                if before - cost <= enough:
                    break
            if cost >= least:
                return
            least = cost

    def move_items(self, order: Ints, quicker: "_Rankings | None" = None) -> None:
        """Move single items up or down a rank, those that look most out of place first.

        The best moves are also tried together, and in pairs that leave the loads much the same.
        Only those are tried that a `quicker` estimate likes best, if one is given.
        """
        count, place = len(order), np.argsort(order)
        item, step = np.tile(np.arange(count), 2), np.repeat([-1, 1], count)
        for _ in range(_PASSES):
            least, rank = self.best()[0]
            goes_to = rank[item] + step
            edge = np.cumsum(np.bincount(rank))[np.minimum(rank[item], goes_to)]
            fits = (rank.max() < self._ranks) | ((goes_to > 0) & (goes_to <= rank.max()))
            chosen = np.argsort(step * (edge - place[item]), kind="stable")
            chosen = chosen[fits[chosen]][:_SINGLE_MOVES]
            moves = np.eye(count, dtype=np.int64)[item[chosen]] * step[chosen, None]
            if quicker:
                moves = moves[np.argsort(quicker.costs(rank + moves), kind="stable")[:_SHORTLIST]]
            moves = moves[np.argsort(self.costs(rank + moves), kind="stable")]
            few = 2 if quicker else 4
            up, down = (moves[moves.sum(axis=1) == way][:few] for way in (-1, 1))
            swaps = (up[:, None] + down).reshape(-1, count)
            self.costs(rank + np.vstack([moves[: few + 1].cumsum(axis=0), swaps]))
            if self.best()[0][0] >= least - NO_GAIN * self._trials.stake:
                return

"""Rough congestion scenarios for many rankings of one shop at once, from closed formulas.

The formulas give each item's mean and variance, and the variance of its rank's total. The items of
a rank share one delay, taken as a constant plus an exponential part that may be absent, with those
two moments. Given the delay they are independent.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optimizer.shops.restock import Groups
from queues.model.queue import Queue
from queues.reduction.mean_value import mean_values
from queues.runtime.arrays import Floats, Ints
from queues.scenarios.congestion import Congestion

Adjust = Callable[[Sequence[Congestion]], Sequence[Congestion]]
"""A correction to the ranks of one ranking."""

_EDGES = np.array([0.0, 0.7, 1.8, 3.3, 5.2, 7.5])
"""The exponential part is cut into bands at these multiples of its mean."""
_CHANCE, _MEAN, _SQUARE = (
    -np.diff(beyond * np.exp(-_EDGES), append=0)
    for beyond in (1, _EDGES + 1, (_EDGES + 1) ** 2 + 1)
)
_BAND_MEAN = np.append(0, _MEAN / _CHANCE)
_BAND_VARIANCE = np.append(0, _SQUARE / _CHANCE) - _BAND_MEAN**2
"""By scenario. The first is that the exponential part is absent."""


class Screen:
    """One shop, with its delays scaled so that its present ranking has the `mean` counts, in sum.

    That carries over what the formulas leave out, such as bursts.
    """

    def __init__(self, queue: Queue, nodes: Ints, rank: Ints, mean: Floats) -> None:
        self._queues, self._nodes = {queue.servers: queue}, nodes
        self._queue, self._load = queue, queue.arrival_rate * queue.mean_time
        true, rough = (
            max(counts.sum() - queue.load, 0) + 1e-3 * queue.load
            for counts in (mean, mean_values(queue, rank).mean)
        )
        self._scale = true / rough

    def groups(self, servers: int, rankings: Ints, adjust: Adjust | None) -> tuple[Groups, Ints]:
        """Every rank of `rankings[ranking, member]`, and the ranking that each belongs to."""
        if servers not in self._queues:
            self._queues[servers] = replace(self._queue, servers=servers)
        found, count = mean_values(self._queues[servers], rankings), rankings.shape[1]
        cell = (rankings + (rankings.max() + 1) * np.arange(len(rankings))[:, None]).ravel()
        order = np.argsort(cell, kind="stable")
        starts = np.diff(cell[order], prepend=-1) > 0
        first, group, member = np.flatnonzero(starts), np.cumsum(starts) - 1, order % count
        mean, variance = found.mean.take(order), found.variance.take(order)
        load, ranking = self._load[member], order[first] // count
        delayed = np.maximum(mean - load, 0)

        excess = found.rank_variance.take(order[first]) - np.add.reduceat(mean, first)
        scv = np.clip(excess / (np.add.reduceat(delayed, first) ** 2 + 1e-12), 0, 200)
        chance, delay, delay_variance = _delay(scv)
        own = np.maximum((variance - delayed**2 * scv[group]) / mean, 0.6)[:, None]
        delay, delayed = delay[group], self._scale * delayed[:, None]
        given = load[:, None] + delayed * delay
        spread = own * given + delayed**2 * delay_variance[group]
        groups = Groups(np.append(first, len(order)), self._nodes[member], chance, given, spread)
        if adjust:
            waiting = self._scale * found.waiting.take(order)[:, None] * delay
            _adjust_each(groups, member, waiting, ranking, adjust)
        return groups, ranking


def _adjust_each(
    groups: Groups, member: Ints, waiting: Floats, ranking: Ints, adjust: Adjust
) -> None:
    """Change the groups' counts in place, one ranking at a time."""
    for index in range(ranking[-1] + 1):
        ranks = np.flatnonzero(ranking == index)
        entries = [slice(*groups.start[group : group + 2]) for group in ranks]
        plain = [
            Congestion(member[at], chance, groups.mean[at], groups.variance[at], waiting[at])
            for at, chance in zip(entries, groups.probability[ranks], strict=True)
        ]
        for at, rank in zip(entries, adjust(plain), strict=True):
            groups.mean[at], groups.variance[at] = rank.mean, rank.variance


def _delay(scv: Floats) -> tuple[Floats, Floats, Floats]:
    """[group, scenario]: chances, means and variances of a delay with mean 1 and this variance."""
    present = np.minimum(2 / (1 + scv), 1)[:, None]
    part = np.sqrt(np.minimum(scv, 1))[:, None]
    chance = np.hstack([1 - present, present * _CHANCE])
    return chance, 1 - part + part / present * _BAND_MEAN, (part / present) ** 2 * _BAND_VARIANCE

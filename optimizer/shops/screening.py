"""Rough congestion scenarios for many rankings of one shop at once, from closed formulas.

The formulas give each item's mean and variance, and the variance of its rank's total. The items of
a rank share one delay, taken as a constant plus an exponential part that may be absent, with those
two moments. Given the delay they are independent.
"""

from dataclasses import replace

import numpy as np

from optimizer.shops.restock import Groups
from queues.model.queue import Queue
from queues.reduction.mean_value import mean_values
from queues.runtime.arrays import Floats, Ints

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
    """One shop, with its delays scaled to agree with the `mean` counts of its present ranking.

    That carries over what the formulas leave out, such as bursts and jobs that come in pairs.
    """

    def __init__(self, queue: Queue, nodes: Ints, rank: Ints, mean: Floats) -> None:
        self._queues, self._nodes = {queue.servers: queue}, nodes
        self._queue, self._load = queue, queue.arrival_rate * queue.mean_time
        load, true, rough = (
            np.bincount(rank - 1, each)
            for each in (self._load, mean, mean_values(queue, rank).mean[0])
        )
        slight = 0.003 * load
        true, rough = (np.maximum(each - load, 0) + slight for each in (true, rough))
        self._middle, self._scale = np.cumsum(load) - load / 2, np.log(true / rough)

    def groups(self, servers: int, rankings: Ints) -> tuple[Groups, Ints]:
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
        probability, delay, delay_variance = _delay(scv)
        own = np.maximum((variance - delayed**2 * scv[group]) / mean, 0.6)

        rank_load = np.add.reduceat(load, first)
        middle = np.cumsum(rank_load) - rank_load / 2 - ranking * self._load.sum()
        delayed *= np.exp(np.interp(middle, self._middle, self._scale))[group]
        given = load[:, None] + delayed[:, None] * delay[group]
        spread = own[:, None] * given + delayed[:, None] ** 2 * delay_variance[group]
        edges = np.append(first, len(order))
        return Groups(edges, self._nodes[member], probability, given, spread), ranking


def _delay(scv: Floats) -> tuple[Floats, Floats, Floats]:
    """[group, scenario]: chances, means and variances of a delay with mean 1 and this variance."""
    present = np.minimum(2 / (1 + scv), 1)[:, None]
    part = np.sqrt(np.minimum(scv, 1))[:, None]
    chance = np.hstack([1 - present, present * _CHANCE])
    return chance, 1 - part + part / present * _BAND_MEAN, (part / present) ** 2 * _BAND_VARIANCE

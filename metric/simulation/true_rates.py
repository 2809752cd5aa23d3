"""`rate_cv`: drawing the true failure rates, and the overtime that they call for."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import gammaincinv, ndtr, ndtri

from metric.fleet.fleet import Fleet
from metric.simulation.workload import Workload
from queues.runtime.arrays import Floats

BUSIEST = 0.95
"""Overtime holds a shop to this utilisation, or to the stated one if that is more."""
_MOST_SHOPS = 8


@dataclass(frozen=True, eq=False)
class Draws:
    """Sets of true rates."""

    factor: Floats
    """[draw, item]: the true rate over the stated one."""
    # [draw, shop]
    time_scale: Floats
    """Repair times over the stated ones: below 1 with overtime."""
    load: Floats
    """This and the rest are as in `Workload`, after overtime."""
    in_work: Floats
    variance: Floats


class TrueRates:
    """The distribution of a fleet's true rates. With no `rate_cv`, each draw is the stated ones."""

    def __init__(self, fleet: Fleet, work: Workload) -> None:
        self._work, self._items = work, len(fleet.items)
        self._uncertain = np.flatnonzero((fleet.rate_cv > 1e-9) & fleet.failure_rate.any(axis=1))
        self._cv = fleet.rate_cv[self._uncertain]
        stated = work.load.sum(axis=0)
        self._most_load = np.maximum(BUSIEST * work.servers, stated)
        if fleet.rules.idle_when_down:
            self._most_load[:] = np.inf

        spread = work.load[self._uncertain].multiply(self._cv[:, None]).tocsc()
        deviation = np.sqrt(spread.power(2).sum(axis=0))
        risk = deviation / np.maximum(work.servers - stated, (1 - BUSIEST) * work.servers)
        self.shops_at_risk = np.argsort(-risk, kind="stable")[: min(_MOST_SHOPS, (risk > 0).sum())]
        """The shops whose load is least certain beside their spare capacity, worst first."""
        self._directions = np.linalg.qr(spread[:, self.shops_at_risk].toarray())[0]

    @property
    def uncertain(self) -> bool:
        return self._uncertain.size > 0

    def draw(self, count: int, random: Generator) -> Draws:
        """A Latin hypercube sample, stratified in each item's factor and in the shops' loads.

        A shop's load is a sum over items that acts far from linearly, so stratifying the items
        alone leaves much of the variance. The normal scores' components along the loads are
        therefore replaced by a second hypercube. Each draw keeps exactly the right distribution
        (Glasserman 2004, Monte Carlo Methods in Financial Engineering, section 4.3.2).
        """
        scores = _normal_hypercube(count, self._cv.size, random)
        along = _normal_hypercube(count, _MOST_SHOPS, random)[:, : self._directions.shape[1]]
        scores += (along - scores @ self._directions) @ self._directions.T
        factor = np.ones((count, self._items))
        factor[:, self._uncertain] = gammaincinv(self._cv**-2.0, ndtr(scores)) * self._cv**2

        load = factor @ self._work.load
        overtime = load > self._most_load * (1 + 1e-12)
        scale = np.divide(self._most_load, load, out=np.ones_like(load), where=overtime)
        in_work, variance = factor @ self._work.in_work, factor @ self._work.variance
        return Draws(factor, scale, load * scale, in_work * scale**2, variance * scale**2)

    def overtime_chance(self) -> Floats:
        """[shop]. It needs no simulation, so it has draws of its own, and more of them."""
        if not self.shops_at_risk.size:
            return np.zeros(self._most_load.size)
        count = min(max(200_000 // self._cv.size, 200), 4000)
        return np.asarray((self.draw(count, np.random.default_rng(0)).time_scale < 1).mean(axis=0))


def _normal_hypercube(count: int, size: int, random: Generator) -> Floats:
    """[draw, variable]: standard normal, with one draw in each of `count` equally likely strata."""
    strata = random.permuted(np.broadcast_to(np.arange(count)[:, None], (count, size)), axis=0)
    shares = (strata + random.random((count, size))) / count
    scores: Floats = ndtri(np.clip(shares, 1e-15, 1 - 1e-15))
    return scores

"""How long a failed unit is away, where it waits for no server and no supplier."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv, gammaln

from metric.fleet.supply_graph import SupplyGraph, remembered
from queues.runtime.arrays import Floats, Ints

_FIXED = 1e-9
"""A smaller scv is a fixed time."""
_TAILS = (1 - 1e-6, 0.999, 0.98, 0.85, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-4, 1e-5, 1e-7, 1e-10)


@dataclass(frozen=True, eq=False)
class Turnaround:
    """[node]: with chance `repaired` a gamma time, and otherwise the fixed `delay`."""

    repaired: Floats
    time: Floats
    scv: Floats
    delay: Floats

    @cached_property
    def repair_overlap(self) -> Floats:
        """E[min(T₁, T₂)] ÷ E[T] for two repairs: 1 for a fixed time, ½ for an exponential one."""
        shape = 1 / np.maximum(self.scv, _FIXED)
        return np.asarray(1 - np.exp(gammaln(shape + 0.5) - gammaln(shape + 1)) / np.sqrt(np.pi))

    @cached_property
    def overlap(self) -> Floats:
        """E[min(T₁, T₂)]: how long two units of one burst are away together."""
        shape, here = 1 / np.maximum(self.scv, _FIXED), self.repaired
        scaled = shape * self.delay / np.maximum(self.time, 1e-100)
        mixed = self.time * gammainc(shape + 1, scaled) + self.delay * gammaincc(shape, scaled)
        both = here**2 * self.repair_overlap * self.time + (1 - here) ** 2 * self.delay
        return np.asarray(both + 2 * here * (1 - here) * mixed)

    @property
    def variability(self) -> Floats:
        """The squared coefficient of variation of the whole time."""
        here = self.repaired
        mean = here * self.time + (1 - here) * self.delay
        spread = here * self.scv * self.time**2 + here * (1 - here) * (self.time - self.delay) ** 2
        return np.asarray(spread / np.maximum(mean**2, 1e-300))

    def survival(self, nodes: Ints) -> tuple[Floats, Floats]:
        """A quadrature over age, by [node, point]: its weights, and the chance of being away still.

        Gauss–Legendre panels end at the delay and at quantiles of the repair time.
        """
        here, time, scv, delay = (
            field[nodes, None] for field in (self.repaired, self.time, self.scv, self.delay)
        )
        varies, time = (scv > _FIXED) & (here * time > 0), np.where(here > 0, time, 0)
        shape = 1 / np.where(varies, scv, 1)
        tails = np.array(_TAILS if varies.any() else [0.5])
        points, weights = np.polynomial.legendre.leggauss(5 if varies.any() else 1)
        quantiles = time * np.where(varies, gammainccinv(shape, tails) / shape, 1)
        edges = np.sort(np.hstack([0 * delay, delay, quantiles]))
        half = np.diff(edges)[:, :, None] / 2
        age = (edges[:, :-1, None] + half * (1 + points)).reshape(len(nodes), -1)
        weight = (half * weights).reshape(len(nodes), -1)
        gamma = gammaincc(shape, shape * age / np.maximum(time, 1e-100))
        away = here * np.where(varies, gamma, age < time) + (1 - here) * (age < delay)
        mean = here * time + (1 - here) * delay
        return weight * mean / ((weight * away).sum(axis=1, keepdims=True) + 1e-300), away


@remembered
def turnaround(network: SupplyGraph) -> Turnaround:
    fleet, at = network.fleet, (network.item, network.site)
    repaired = fleet.repair_share[at]
    passed_on = network.demand * (1 - repaired)
    delay = np.divide(network.flow.in_transit[at], passed_on, out=0 * passed_on, where=repaired < 1)
    return Turnaround(repaired, fleet.repair_time[at], fleet.repair_scv[at], delay)

"""The generating function of the counts in a one-server shop with preemptive ranks.

Sleptchenko, Adan and van Houtum (2004) watch the shop only while the best ranks are absent, one
rank at a time, and get each step by a recursion on coefficients (equation 29). Here the same steps
are taken on generating functions, where each is one factor:

    1 + Σ λ_i z_i R_i(u) / (1 − Σ λ_j D_j(u, v))

with i over the rank and j over it and all better ones. R is the transform of a repair time's tail
and D the divided difference of its transform. u discounts time for the arrivals from this rank
down, stretched by better ranks' busy periods; v does the same from the next rank down.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.inversion import fft_size, torus
from queues.numerics.phase_type import PhaseType
from queues.runtime.arrays import Complexes, Floats, Ints

_SLAB = 1 << 16


@dataclass(frozen=True, eq=False)
class Transform:
    """Arguments and values are numbers, or arrays that broadcast against each other."""

    rate: Floats
    times: Sequence[PhaseType]
    ranks: Sequence[Ints]
    idle: float

    def at(self, z: Sequence[Any]) -> Complexes:
        """The mean of Π z_i^(count of class i)."""
        value: Any = self.idle
        discount: Any = 0.0
        v: Any = 0.0
        ahead = list(np.concatenate(self.ranks))
        for members in reversed(self.ranks):
            through, ahead = ahead, ahead[: -len(members)]
            discount = discount + sum(self.rate[i] * (1 - z[i]) for i in members[::-1])
            u = self._stretched(discount, ahead)
            above: Any = 0.0
            below: Any = 1.0
            for i in through:
                waits = _waits(self.times[i], u)
                below = below - self._difference(i, waits, v)
                if i in members:
                    above = above + self._tail(i, waits, z[i])
            value, v = value + value * above / below, u
        return np.asarray(value, dtype=complex)

    def joint(self, shape: Sequence[int]) -> Floats:
        """The joint distribution, `shape` counts along each class's axis."""
        order = np.concatenate(self.ranks)
        place, sizes = np.argsort(order), [fft_size(shape[i]) for i in order]
        # Slabs run along the last class's axis; with that first in memory, each is one block.
        values = np.empty((sizes[-1] // 2 + 1, *sizes[:-1]), dtype=complex)
        for part, circles in torus(sizes, _SLAB):
            slab = self.at([np.moveaxis(circles[axis], -1, 0) for axis in place])
            values[part] = np.fft.ifftn(slab, axes=range(1, len(sizes)))
        kept = values[(slice(None), *(slice(shape[i]) for i in order[:-1]))]
        joint = np.fft.irfft(kept, axis=0)[: shape[order[-1]]]
        return np.moveaxis(np.maximum(joint, 0.0, out=joint), 0, -1).transpose(place)

    def _stretched(self, discount: Any, ahead: Sequence[int]) -> Any:
        """The discount on time that the busy periods of the classes `ahead` interrupt.

        It is the only root of x (1 − Σ λ R(x)) = discount in the right half-plane.
        """
        if not ahead or not np.any(discount):
            return discount
        pace = self.rate[ahead].sum()
        load = sum(self._tail(i, _waits(self.times[i], 0.0), 1.0) for i in ahead)
        x = discount + pace * discount / (discount + pace * (1 - load) / load)
        for _ in range(200):
            waits = [(i, _waits(self.times[i], x)) for i in ahead]
            gap = x * (1 - sum(self._tail(i, own, 1.0) for i, own in waits)) - discount
            step = gap / (1 - sum(self._difference(i, own, x) for i, own in waits))
            # A plain fixed-point step never leaves the half-plane, as Newton's may.
            x = x - np.where((x - step).real < 0, gap, step)
            if np.all(np.abs(step) <= 1e-9 * np.abs(x)):
                return x
        raise ConvergenceError("The busy periods of the better ranks did not converge.")

    def _tail(self, index: int, waits: list[Any], weight: Any) -> Any:
        """λ R(u) times `weight`."""
        return self.rate[index] * weight * sum(waits[1:], waits[0])

    def _difference(self, index: int, waits: list[Any], v: Any) -> Any:
        """λ D(u, v): the discounted time in each phase, times the transform of what is left."""
        generator, exit_rate = self.times[index].generator, self.times[index].exit
        left: dict[int, Any] = {}
        for phase in reversed(range(len(waits))):
            onward = sum(generator[phase, to] * left[to] for to in left if generator[phase, to])
            left[phase] = (exit_rate[phase] + onward) / (v - generator[phase, phase])
        terms = [self.rate[index] * left[phase] * wait for phase, wait in enumerate(waits)]
        return sum(terms[1:], terms[0])


def _waits(time: PhaseType, u: Any) -> list[Any]:
    """The time spent in each phase, discounted at the rate u. Phases only lead to later ones."""
    waits: list[Any] = []
    for phase, column in enumerate(time.generator.T):
        inflow = sum(column[origin] * waits[origin] for origin in np.flatnonzero(column[:phase]))
        waits.append((time.start[phase] + inflow) / (u - column[phase]))
    return waits

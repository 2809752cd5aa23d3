"""Matrix-geometric distributions: level j has the chances `first @ rate**j` (Neuts, 1981)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.numerics.levels import phase_mass, total_chance
from queues.numerics.linear import identity, inverse, powers_die_out
from queues.runtime.arrays import Floats

TAIL_MASS = 1e-12
MAX_COUNT = 20_000_000
_HELD = 1024
"""The most levels whose chances are held by phase."""


@dataclass(frozen=True, eq=False)
class Stationary:
    """Chances by phase: `boundary[n]` at level n, then `first @ rate**j` at j levels past it."""

    boundary: list[Floats]
    first: Floats
    rate: Floats
    mass: Floats | None = None
    """As in `queues.numerics.levels`."""

    @cached_property
    def sum_of_powers(self) -> Floats:
        return inverse(identity(len(self.rate)) - self.rate)

    def tail_moments(self, order: int) -> Floats:
        """`[r, phase]`: the sum of j(j-1)…(j-r+1) `first @ rate**j` over j, for r to `order`."""
        moments = [self.first.dot(self.sum_of_powers)]
        for r in range(1, order + 1):
            moments.append(r * moments[-1].dot(self.rate).dot(self.sum_of_powers))
        return np.array(moments)

    def level_distribution(self) -> Floats:
        """The chance of each level, up to where `TAIL_MASS` is left."""
        tail = self.terms(phase_mass(self.mass, len(self.rate))[:, None])[:, 0]
        return np.concatenate([[total_chance(level, self.mass) for level in self.boundary], tail])

    def thinned(self, share: float) -> "Stationary":
        """The levels past the boundary, if each job counts only with chance `share`."""
        if share > 1 - 1e-12:
            return self
        unseen = inverse(identity(len(self.rate)) - (1 - share) * self.rate)
        return Stationary([], self.first @ unseen, share * self.rate @ unseen, self.mass)

    def terms(self, readout: Floats) -> Floats:
        """`[j, column]`: `first @ rate**j @ readout`, for each j until `TAIL_MASS` is left."""
        rows, beyond = self._rows, self._beyond
        terms, left = [rows @ readout], rows @ beyond
        # Longer tails go a block of rows at a time, moving the readout in place of the rows.
        while not abs(left[-1]) <= TAIL_MASS:
            if not abs(left[-1]) < 2:
                raise ConvergenceError("The queue's probabilities grow without end.")
            check_length(len(terms) * len(rows))
            readout, beyond = self._block_rate @ readout, self._block_rate @ beyond
            terms.append(rows @ readout)
            left = rows @ beyond
        terms[-1] = terms[-1][: 1 + (np.abs(left) > TAIL_MASS).nonzero()[0].max(initial=0)]
        return np.concatenate(terms)

    def dies_out(self) -> bool:
        """Whether the chances of far levels fall to nothing, in every phase."""
        return bool(np.abs(self._rows[-1]).sum() < 1e3 * TAIL_MASS) or powers_die_out(self.rate)

    @cached_property
    def _beyond(self) -> Floats:
        """From a level's chances to the total of that level and all above it."""
        return self.sum_of_powers @ phase_mass(self.mass, len(self.rate))

    @cached_property
    def _rows(self) -> Floats:
        """`[j, phase]`, for the first levels.

        They come a block at a time. The block doubles once it has cost as much as squaring does.
        """
        power, beyond, size = self.rate, self._beyond, len(self.rate)
        rows = np.empty((_HELD, size))
        rows[0], count, block, steps = self.first, 1, 1, 0
        while count < _HELD and abs(rows[count - 1].dot(beyond)) > TAIL_MASS:
            if steps > size**3 // (80_000 + 4 * size**2):
                power, block, steps = power.dot(power), 2 * block, 0
            new = rows[count : count + block]
            rows[count - block : count - block + len(new)].dot(power, new)
            count, steps = count + len(new), steps + 1
        return rows[:count].copy()

    @cached_property
    def _block_rate(self) -> Floats:
        return np.linalg.matrix_power(self.rate, len(self._rows))


def check_length(count: float, most: int = MAX_COUNT) -> None:
    if count > most:
        raise MethodError(f"The queue's distribution runs past {most:,} jobs.")

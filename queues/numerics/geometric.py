"""Matrix-geometric distributions: level j has the chances `first @ rate**j` (Neuts, 1981)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.numerics.levels import phase_mass, total_chance
from queues.numerics.linear import identity, inverse, powers_die_out
from queues.runtime.arrays import Floats

TAIL_MASS = 1e-12
MAX_COUNT = 20_000_000
_STRIDE, _HELD = 8, 512
"""Chances are held by phase at every so many levels, and for so many of them at most."""


@dataclass(frozen=True, eq=False)
class Stationary:
    """Chances by phase: `boundary[n]` at level n, then `first @ rate**j` at j levels past it."""

    boundary: list[Floats]
    first: Floats
    rate: Floats
    mass: Floats | None = None
    """As in `queues.numerics.levels`."""
    known_sum: Floats | None = None
    """The `sum_of_powers`, where it need not be worked out."""

    @cached_property
    def sum_of_powers(self) -> Floats:
        if self.known_sum is not None:
            return self.known_sum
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
        same = identity(len(self.rate))
        unseen = inverse(same - (1 - share) * self.rate)
        rate, summed = (
            share * self.rate.dot(unseen),
            share * self.sum_of_powers + (1 - share) * same,
        )
        return Stationary([], self.first.dot(unseen), rate, self.mass, summed)

    def terms(self, readout: Floats) -> Floats:
        """`[j, column]`: `first @ rate**j @ readout`, for each j until `TAIL_MASS` is left."""
        # The levels between the rows are reached by moving the readout in place of the rows.
        rows, columns = self._rows, readout.shape[1] + 1
        moved = np.empty((_STRIDE, columns, len(self.rate)))
        moved[0, :-1], moved[0, -1] = readout.T, self._beyond
        for before, after in pairwise(moved):
            before.dot(self.rate.T, after)
        readout = moved.reshape(-1, len(self.rate)).T
        terms = [rows.dot(readout).reshape(-1, columns)]
        # So are longer tails, a block of rows at a time.
        while not (left := abs(terms[-1][-1, -1])) <= TAIL_MASS:
            if not left < 2:
                raise ConvergenceError("The queue's probabilities grow without end.")
            check_length(len(terms) * len(terms[0]))
            readout = self._block_rate.dot(readout)
            terms.append(rows.dot(readout).reshape(-1, columns))
        kept = (np.abs(terms[-1][:, -1]) > TAIL_MASS).nonzero()[0]
        terms[-1] = terms[-1][: kept[-1] + 1 if len(kept) else 1]
        return np.concatenate([block[:, :-1] for block in terms])

    def dies_out(self) -> bool:
        """Whether the chances of far levels fall to nothing, in every phase."""
        return bool(np.abs(self._rows[-1]).sum() < 1e3 * TAIL_MASS) or powers_die_out(self.rate)

    @cached_property
    def _beyond(self) -> Floats:
        """From a level's chances to the total of that level and all above it."""
        return self.sum_of_powers @ phase_mass(self.mass, len(self.rate))

    @cached_property
    def _stride_rate(self) -> Floats:
        power = self.rate
        for _ in range(_STRIDE.bit_length() - 1):
            power = power.dot(power)
        return power

    @cached_property
    def _rows(self) -> Floats:
        """`[j, phase]`, for the first multiples of `_STRIDE`.

        They come a block at a time. The block doubles once it has cost as much as squaring does.
        """
        power, beyond, size = self._stride_rate, self._beyond, len(self.rate)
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
        return np.linalg.matrix_power(self._stride_rate, len(self._rows))


def check_length(count: float, most: int = MAX_COUNT) -> None:
    if count > most:
        raise MethodError(f"The queue's distribution runs past {most:,} jobs.")

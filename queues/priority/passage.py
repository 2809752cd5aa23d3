"""How one rank's queue empties, while better ranks' queues interrupt it.

Sleptchenko, Adan and van Houtum (2004), equations (24) and (28), with the matrices of section 5.
Later ranks only gather arrivals meanwhile, so they enter through one variable y, whose power counts
those arrivals. The equations are solved for each y on a circle and then turned into series.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from queues.model.errors import ConvergenceError
from queues.numerics.first_passage import first_passage, returns
from queues.numerics.inversion import Contour, coefficients_from_few, evaluate, powers
from queues.numerics.levels import Level
from queues.numerics.linear import dominant_inverse, identity, inverse, ones, solved
from queues.numerics.thinning import multinomial, trimmed
from queues.priority.anderson import anderson
from queues.priority.matrix_series import MatrixSeries, times
from queues.priority.phases import Saturated
from queues.runtime.arrays import Complexes, Floats

Matrices = NDArray[Any]
"""Real at y = 1. Elsewhere they are complex, with a first axis that runs over values of y."""

SERIES_TAIL = 1e-14
_STEP = 4e-15
_SENSITIVE = 2500
"""Queues this long need a first passage that moves by less than `_STEP`."""
_MOST_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class Passage:
    """One rank's series. A busy period lasts from a job's having to wait until none does."""

    rank: Saturated
    arrival_rate: float
    later_rate: float
    better: Floats
    """`[arrivals from this rank down, from, to]`: rates of the better ranks' busy periods."""
    through: Floats
    """`[later arrivals, from, to]`: rates of busy periods, now including this rank's."""
    onward: Floats
    """`[later arrivals, j, entry, landing]`: rates of those better ranks' busy periods that leave
    more than j of this rank's jobs behind, followed until just j are left."""
    sojourn: Floats
    """`[from, in]`: the mean time in each state at one level of this rank's queue, until the queue
    is shorter."""

    def stay(self, y: Complexes) -> Complexes:
        """The generator of one level of this rank's queue, with all above it cut out."""
        rates = evaluate(self.through, y) + self.rank.local
        np.einsum("...ii->...i", rates)[...] += self.later_rate * y[..., None]
        return rates

    def rise(self, z: Complexes, y: Complexes) -> Complexes:
        """The rates up to higher levels under better ranks; the power of z counts the levels."""
        rank, size = self.rank, len(self.rank.local)
        rates = np.zeros((*np.broadcast_shapes(z.shape, y.shape), size, size), dtype=complex)
        np.einsum("...ii->...i", rates)[...] = self.arrival_rate * z[..., None]
        share = self.arrival_rate / (self.arrival_rate + self.later_rate)
        rest = (1 - share) * y
        _add(rates, rank, evaluate(self.better, share * z + rest) - evaluate(self.better, rest))
        onward = evaluate(self.onward.reshape(*self.onward.shape[:2], -1), y)
        summed = powers(z, onward.shape[-2])[..., None, 1:] @ onward[..., 1:, :]
        summed = summed.reshape(*rates.shape[:-2], rank.entry.size, -1)
        rates[..., rank.entry.reshape(-1, 1), rank.landing] += summed
        return rates


def solve_passage(
    rank: Saturated,
    arrival_rate: float,
    later_rate: float,
    better: Floats,
    guess: float,
    longest: float,
) -> Passage:
    """`guess` is about how many later arrivals a busy period can gather.

    `longest` is about how far the shop's queues reach: the longer, the more they magnify errors.
    """
    tolerance = _STEP * min(max((_SENSITIVE / longest) ** 2, 1.0), 100.0)
    equation = _Equation(rank, arrival_rate, later_rate, better, tolerance)
    landing, through, onward, first_sojourn = equation.solve(np.ones(()))
    # The returns from above change only the landing columns (Woodbury's identity).
    again = first_sojourn.dot(equation.returning(landing, onward))
    visits = solved(identity(len(rank.landing)) - again[rank.landing], first_sojourn[rank.landing])
    known = partial(Passage, rank, arrival_rate, later_rate, better)
    sojourn = first_sojourn + again.dot(visits)
    if later_rate == 0:
        return known(through[None], onward[None], sojourn)
    starts, split = through.sum(axis=1), through.size + 1

    def values(contour: Contour) -> Complexes:
        step, parts = 1 + 1_000_000 // (through.size + onward.size), []
        for first in range(0, len(contour.points), step):
            y = contour.points[first : first + step]
            _, rates, further, _ = equation.solve(y, landing[None].repeat(len(y), 0) + 0j)
            mass = rates.sum(axis=2).dot(1 / (starts * len(starts)))[:, None]
            parts.append(np.hstack([mass, rates.reshape(len(y), -1), further.reshape(len(y), -1)]))
        return np.concatenate(parts)

    series = coefficients_from_few(values, guess, 10 * SERIES_TAIL)
    length = max(len(trimmed(series[:, 0], SERIES_TAIL)), 2)
    rates = series[:length, 1:split].reshape(length, *through.shape)
    rates = rates * (starts / rates.sum(axis=0).sum(axis=1))[:, None]
    return known(rates, series[:length, split:].reshape(length, *onward.shape), sojourn)


class _Equation:
    """down + (local + B_0) G + (λ + B_1) G² + B_2 G³ + … = 0, for the first passage G.

    Only the `landing` columns of G are not zero, and only those are kept.
    """

    def __init__(
        self, rank: Saturated, rate: float, later_rate: float, better: Floats, tolerance: float
    ) -> None:
        self.rank, self.rate, self.later_rate, self.better = rank, rate, later_rate, better
        self.identity, self.entry = identity(len(rank.landing)), rank.entry.ravel()
        self.tolerance = tolerance
        if later_rate and len(rank.entry):
            length, share = len(better), rate / (rate + later_rate)
            self.split = multinomial([share, 1 - share], (length, length))
            mass = np.pad(better.sum(axis=(1, 2)) / better.sum(), (0, length))
            own = [row @ mass[j : j + length] for j, row in enumerate(self.split)]
            self.split = self.split[: max(len(trimmed(np.array(own), SERIES_TAIL / 10)), 2)]

    def solve(self, y: Matrices, guess: Matrices | None = None) -> tuple[Matrices, ...]:
        """G, from any `guess` at it; the values of `through` and `onward`; and N of `_step`."""
        rank, size = self.rank, len(self.rank.local)
        through = np.zeros((*y.shape, size, size), dtype=y.dtype)
        if len(self.entry):
            jumps = self._jumps(y)
            _add(through, rank, jumps[..., 0, :, :])
        leaving = -rank.local - through
        leaving.reshape(*y.shape, -1)[..., :: size + 1] -= self.later_rate * y[..., None]
        sojourn = inverse(leaving) if y.ndim else dominant_inverse(leaving)
        direct = sojourn @ rank.down
        if len(self.entry):
            series = MatrixSeries.of(jumps[..., 1:, :, :])
            if guess is None:
                # Where the queue would land if no job joined it.
                guess = np.maximum(direct, 1e-300)
                guess /= guess.sum(axis=1, keepdims=True)
            passage = self._iterate(sojourn, direct, series, guess)
            onward = series.remainders(passage.take(self.entry, -2), passage.take(rank.landing, -2))
        else:
            passage = self._first_rank(sojourn, direct)
            onward = np.zeros((*y.shape, 2, 0, len(rank.landing)), dtype=y.dtype)
        through[..., rank.landing] += self.returning(passage, onward)
        return passage, through, onward, sojourn

    def returning(self, passage: Matrices, onward: Matrices) -> Matrices:
        """W of `_step`: the rates of leaving a level upward, by the state in which it is back."""
        rates = self.rate * passage
        rates[..., self.entry, :] += onward[..., 0, :, :]
        return rates

    def _jumps(self, y: Matrices) -> Matrices:
        """`[y, j, from, to]`: the better ranks' busy periods in which j of this rank arrive."""
        better, length = self.better, len(self.better)
        if not self.later_rate:
            return better
        table, flat = np.vander(y.ravel(), length, increasing=True), better.reshape(length, -1)
        flat = flat.astype(y.dtype)
        jumps = [(table * row)[:, : length - j] @ flat[j:] for j, row in enumerate(self.split)]
        return np.stack(jumps, axis=1).reshape(*y.shape, -1, *better.shape[1:])

    def _iterate(
        self, sojourn: Matrices, direct: Matrices, series: MatrixSeries, passage: Matrices
    ) -> Matrices:
        """Repeat `_step` at each point until it no longer moves."""
        shape = passage.shape
        if passage.ndim == 2:
            one_step = partial(self._step, sojourn, direct, series)
            passage, moved = anderson(one_step, passage, self.tolerance)
            if moved < self.tolerance:
                return passage
            sojourn, direct, series, passage = (
                sojourn[None],
                direct[None],
                series[None],
                passage[None],
            )
        result, moving = np.empty_like(passage), np.arange(len(passage))
        step = np.full(len(passage), np.inf)
        for _ in range(_MOST_STEPS):
            before, passage = passage, self._step(sojourn, direct, series, passage)
            last_step, step = step, np.abs(passage - before).max(axis=(1, 2))
            # Steps that are tiny and no longer shrink are rounding.
            done = (step < _STEP) | ((step < 50 * _STEP) & (step >= last_step))
            if not np.count_nonzero(done):
                continue
            result[moving[done]] = passage[done]
            if done.all():
                return result.reshape(shape)
            moving, passage, direct = moving[~done], passage[~done], direct[~done]
            sojourn, series, step = sojourn[~done], series[~done], step[~done]
        raise ConvergenceError("The first passage through a rank's queue did not converge.")

    def _first_rank(self, sojourn: Matrices, direct: Matrices) -> Matrices:
        """With no better rank the equation is quadratic, and logarithmic reduction solves it."""
        landing, size = self.rank.landing, len(self.rank.local)
        if size == 1:
            # At y = 1 the root is 1.
            root = 2 * direct / (1 + np.sqrt(1 - 4 * self.rate * sojourn * direct + 0j))
            return np.asarray(root) if direct.ndim > 2 else np.ones_like(direct)
        later = np.ones(size, dtype=bool)
        later[landing] = False
        order = np.concatenate([landing, later.nonzero()[0]])
        back, climb = direct.take(order, -2), self.rate * sojourn.take(order, -2).take(order, -1)
        passage = np.empty_like(direct)
        if direct.ndim > 2:
            # A few points at a time stay in the cache, and stop when they have converged.
            for first in range(0, len(direct), step := 1 + 4000 // size**2):
                part = slice(first, first + step)
                passage[part, order] = returns(back[part], climb[part])
        else:
            passage[order] = first_passage(Level(back, -identity(size), climb))[:, : len(landing)]
        return passage

    def _step(
        self, sojourn: Matrices, direct: Matrices, series: MatrixSeries, passage: Matrices
    ) -> Matrices:
        """G = (I − N W)⁻¹ N down, where N is `sojourn` and W = λ G + Σ B_j G^j."""
        landing, again, product = self.rank.landing, self.rate * passage, times(passage)
        summed = series.at(passage.take(self.entry, -2), passage.take(landing, -2))
        again[..., self.entry, :] = again.take(self.entry, -2) + summed
        again = product(sojourn, again)
        passage = product(
            again, solved(self.identity - again.take(landing, -2), direct.take(landing, -2))
        )
        passage += direct
        if passage.dtype.kind == "f":
            # At y = 1 the rows add up to 1; holding them there keeps heavy loads quick.
            passage /= passage.dot(ones(len(landing)))[..., None]
        return passage


def _add(rates: Matrices, rank: Saturated, busy_periods: Matrices) -> None:
    """Add the better ranks' `busy periods`, once for each way that this rank can be frozen."""
    entry = rank.entry
    rates[..., entry[:, None, :], entry[None, :, :]] += busy_periods[..., None]

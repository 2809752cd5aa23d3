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
from queues.numerics.inversion import circle, coefficients, evaluate, powers
from queues.numerics.levels import Level
from queues.numerics.thinning import multinomial, trimmed
from queues.priority.anderson import anderson
from queues.priority.phases import Saturated
from queues.runtime.arrays import Complexes, Floats

Matrices = NDArray[Any]
"""Real at y = 1 and complex elsewhere; the first axis runs over values of y."""

SERIES_TAIL = 1e-14
_STEP = 4e-15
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

    def stay(self, y: Complexes) -> Complexes:
        """The generator of one level of this rank's queue, with all above it cut out."""
        series = self.through.copy()
        series[0] += self.rank.local
        series[1] += self.later_rate * np.eye(len(self.rank.local))
        return evaluate(series, y)

    def rise(self, z: Complexes, y: Complexes) -> Complexes:
        """The rates up to higher levels, where the power of z counts the levels."""
        rank, size = self.rank, len(self.rank.local)
        rates = np.zeros((*np.broadcast_shapes(z.shape, y.shape), size, size), dtype=complex)
        np.einsum("...ii->...i", rates)[...] = self.arrival_rate * z[..., None]
        if len(rank.entry):
            share = self.arrival_rate / (self.arrival_rate + self.later_rate)
            rest = (1 - share) * y
            _add(rates, rank, evaluate(self.better, share * z + rest) - evaluate(self.better, rest))
            onward = evaluate(self.onward.reshape(*self.onward.shape[:2], -1), y)
            summed = powers(z, onward.shape[-2])[..., None, 1:] @ onward[..., 1:, :]
            summed = summed.reshape(*rates.shape[:-2], rank.entry.size, -1)
            rates[..., rank.entry.reshape(-1, 1), rank.landing] += summed
        return rates


def solve_passage(
    rank: Saturated, arrival_rate: float, later_rate: float, better: Floats, guess: float
) -> Passage:
    """`guess` is about how many later arrivals a busy period can gather."""
    equation = _Equation(rank, arrival_rate, later_rate, better)
    one = np.ones(1)
    landing = np.full((1, *rank.down.shape), 1 / len(rank.landing))
    landing, through, onward = equation.solve(one, landing)
    if later_rate == 0:
        return Passage(rank, arrival_rate, later_rate, better, through, onward)
    starts, split = through[0].sum(axis=1), through[0].size + 1

    def values(size: int) -> Complexes:
        y, parts = circle(size), []
        for part in np.array_split(y, 1 + len(y) * (through.size + onward.size) // 1_000_000):
            if len(part):
                _, rates, further = equation.solve(part, landing.repeat(len(part), 0) + 0j)
                mass = (rates.sum(axis=2) / starts).mean(axis=1, keepdims=True)
                rows = [mass, rates.reshape(len(part), -1), further.reshape(len(part), -1)]
                parts.append(np.hstack(rows))
        return np.concatenate(parts)

    series = coefficients(values, guess, 10 * SERIES_TAIL)
    length = max(len(trimmed(series[:, 0], SERIES_TAIL)), 2)
    rates = series[:length, 1:split].reshape(length, *through.shape[1:])
    rates *= (starts / rates.sum(axis=(0, 2)))[:, None]
    further = series[:length, split:].reshape(length, *onward.shape[1:])
    return Passage(rank, arrival_rate, later_rate, better, rates, further)


class _Equation:
    """down + (local + B_0) G + (λ + B_1) G² + B_2 G³ + … = 0, for the first passage G.

    Only the `landing` columns of G are not zero, and only those are kept.
    """

    def __init__(self, rank: Saturated, rate: float, later_rate: float, better: Floats) -> None:
        self.rank, self.rate, self.later_rate, self.better = rank, rate, later_rate, better
        self.identity = np.eye(len(rank.landing))
        if later_rate and len(rank.entry):
            length, share = len(better), rate / (rate + later_rate)
            self.split = multinomial([share, 1 - share], (length, length))
            mass = np.pad(better.sum(axis=(1, 2)) / better.sum(), (0, length))
            own = [row @ mass[j : j + length] for j, row in enumerate(self.split)]
            self.split = self.split[: max(len(trimmed(np.array(own), SERIES_TAIL / 10)), 2)]

    def solve(self, y: Matrices, passage: Matrices) -> tuple[Matrices, Matrices, Matrices]:
        """G, from a first guess at it, and the values of `through` and `onward`."""
        rank, jumps = self.rank, self._jumps(y)
        through = np.zeros((len(y), *rank.local.shape), dtype=y.dtype)
        _add(through, rank, jumps[:, 0])
        diagonal = self.later_rate * y[:, None, None] * np.eye(len(rank.local))
        passage = self._iterate(np.linalg.inv(-(rank.local + diagonal + through)), jumps, passage)

        terms, square = self._terms(jumps, passage), passage[:, rank.landing]
        onward = np.concatenate([terms, np.zeros_like(terms[:, :1])], axis=1)
        for j in range(terms.shape[1] - 2, -1, -1):
            onward[:, j] += onward[:, j + 1] @ square
        through[:, :, rank.landing] += self.rate * passage
        through[:, rank.entry.reshape(-1, 1), rank.landing] += onward[:, 0]
        return passage, through, onward

    def _jumps(self, y: Matrices) -> Matrices:
        """`[y, j, from, to]`: the better ranks' busy periods in which j of this rank arrive."""
        better, length = self.better, len(self.better)
        if not (self.later_rate and len(self.rank.entry)):
            return np.broadcast_to(better, (len(y), *better.shape))
        table, flat = np.vander(y, length, increasing=True), better.reshape(length, -1)
        flat = flat.astype(y.dtype)
        jumps = [(table * row)[:, : length - j] @ flat[j:] for j, row in enumerate(self.split)]
        return np.stack(jumps, axis=1).reshape(len(y), -1, *better.shape[1:])

    def _terms(self, jumps: Matrices, passage: Matrices) -> Matrices:
        """`[y, j - 1, entry, landing]`: B_j G, for j from 1."""
        (points, length, size, _), columns = jumps.shape, passage.shape[2]
        entry = self.rank.entry
        reached = passage.take(entry, 1).reshape(points, size, entry.shape[1] * columns)
        terms = jumps[:, 1:].reshape(points, (length - 1) * size, size) @ reached
        return terms.reshape(points, length - 1, entry.size, columns)

    def _iterate(self, sojourn: Matrices, jumps: Matrices, passage: Matrices) -> Matrices:
        """Repeat `_step` at each point until it no longer moves."""
        result, moving = np.empty_like(passage), np.arange(len(passage))
        direct, step = sojourn @ self.rank.down, np.full(len(passage), np.inf)
        if len(self.rank.local) == 1 and not len(self.rank.entry):
            # One state leaves a quadratic equation. At y = 1 its root is 1.
            root = 2 * direct / (1 + np.sqrt(1 - 4 * self.rate * sojourn * direct + 0j))
            return np.asarray(root) if np.iscomplexobj(passage) else np.ones_like(passage)
        if not len(self.rank.entry):
            return self._first_rank(sojourn, direct)
        if not np.iscomplexobj(passage):
            passage, moved = anderson(partial(self._step, sojourn, direct, jumps), passage, _STEP)
            if moved < _STEP:
                return passage
        for _ in range(_MOST_STEPS):
            before, passage = passage, self._step(sojourn, direct, jumps, passage)
            last_step, step = step, np.abs(passage - before).max(axis=(1, 2))
            # Steps that are tiny and no longer shrink are rounding.
            done = (step < _STEP) | ((step < 50 * _STEP) & (step >= last_step))
            if not np.count_nonzero(done):
                continue
            result[moving[done]] = passage[done]
            if done.all():
                return result
            moving, passage, direct = moving[~done], passage[~done], direct[~done]
            sojourn, jumps, step = sojourn[~done], jumps[~done], step[~done]
        raise ConvergenceError("The first passage through a rank's queue did not converge.")

    def _first_rank(self, sojourn: Matrices, direct: Matrices) -> Matrices:
        """With no better rank the equation is quadratic, and logarithmic reduction solves it."""
        landing, size = self.rank.landing, len(self.rank.local)
        order = np.append(landing, np.delete(np.arange(size), landing))
        back, climb = direct[:, order], self.rate * sojourn[:, order[:, None], order]
        passage = np.empty_like(direct)
        if np.iscomplexobj(direct):
            # A few points at a time stay in the cache, and stop when they have converged.
            for first in range(0, len(direct), step := 1 + 4000 // size**2):
                part = slice(first, first + step)
                passage[part, order] = returns(back[part], climb[part])
        else:
            level = Level(back[0], -np.eye(size), climb[0])
            passage[0, order] = first_passage(level)[:, : len(landing)]
        return passage

    def _step(
        self, sojourn: Matrices, direct: Matrices, jumps: Matrices, passage: Matrices
    ) -> Matrices:
        """G = (I − N W)⁻¹ N down, where N is `sojourn` and W = λ G + Σ B_j G^j."""
        rank, again = self.rank, self.rate * passage
        if len(rank.entry):
            terms = self._terms(jumps, passage)
            again[:, rank.entry.ravel()] += _polynomial(terms, passage.take(rank.landing, 1))
        again = sojourn @ again
        stays = self.identity - again.take(rank.landing, 1)
        passage = direct + again @ np.linalg.solve(stays, direct.take(rank.landing, 1))
        if not np.iscomplexobj(passage):
            # At y = 1 the rows add up to 1; holding them there keeps heavy loads quick.
            passage /= passage.sum(axis=2, keepdims=True)
        return passage


def _polynomial(terms: Matrices, square: Matrices) -> Matrices:
    """Σ `terms[:, j] @ square**j`, by Estrin's scheme. It overwrites `terms`."""
    points, length, rows, columns = terms.shape
    squares = [square]
    while 2 ** len(squares) < length:
        squares.append(squares[-1] @ squares[-1])
    terms = terms.reshape(points, -1, columns)
    for doublings in range(len(squares) - 1, -1, -1):
        half = rows << doublings
        terms[:, : max(terms.shape[1] - half, 0)] += terms[:, half:] @ squares[doublings]
        terms = terms[:, :half]
    return terms


def _add(rates: Matrices, rank: Saturated, busy_periods: Matrices) -> None:
    """Add the better ranks' `busy periods`, once for each way that this rank can be frozen."""
    entry = rank.entry
    rates[..., entry[:, None, :], entry[None, :, :]] += busy_periods[..., None]

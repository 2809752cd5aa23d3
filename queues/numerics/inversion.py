"""Probabilities from generating functions, by the fast Fourier transform."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.geometric import MAX_COUNT, TAIL_MASS
from queues.runtime.arrays import Complexes, Floats

_FAST_SIZES = np.sort(
    np.multiply.outer(2 ** np.arange(1, 40), [1, 3, 5, 9, 15, 25, 27, 45]), axis=None
)
_FEW, _MANY = 36, 2560
"""Between these sizes, crowding the points of a circle saves more than it costs."""


class Contour(NamedTuple):
    """Points on half the unit circle, from 1 to -1."""

    points: Complexes
    even: bool
    """Whether they are evenly spaced."""

    def evaluate(self, series: Floats) -> Complexes:
        """`[point, column]`: the power series `series[power, column]`."""
        size = 2 * len(self.points) - 2
        return on_circle(series, size) if self.even else evaluate(series, self.points)


def fft_size(least: float) -> int:
    """An even size, no less than `least`, that transforms quickly."""
    return int(_FAST_SIZES[_FAST_SIZES.searchsorted(math.ceil(least))])


def circle(size: int, *, half: bool = True) -> Complexes:
    """The roots of unity in NumPy's order; half of them settle a real sequence."""
    return np.exp(-2j * np.pi * np.arange(size // 2 + 1 if half else size) / size)


def on_circle(series: Floats, size: int) -> Complexes:
    """`[point, column]`: the power series `series[power, column]` on `circle(size)`."""
    padded = np.vstack([series, np.zeros((-len(series) % size, series.shape[1]))])
    return np.fft.rfft(padded.reshape(-1, size, padded.shape[1]).sum(axis=0), axis=0)


def coefficients(
    values: Callable[[Contour], Complexes], guess: float, tail: float = TAIL_MASS
) -> Floats:
    """`[count, …]` from a function's `values` on a contour; the first column sets the size.

    Mass past the end would wrap round, so the size grows until the last eighth holds under `tail`.
    """
    size = fft_size(1.25 * guess + 8)
    for _ in range(5):
        if size > MAX_COUNT:
            break
        series = np.fft.irfft(values(Contour(circle(size), True)), axis=0)
        if _has_died_out(series, tail):
            return series
        size = fft_size(1.6 * size)
    raise ConvergenceError("The tail of a distribution did not die out.")


def coefficients_from_few(
    values: Callable[[Contour], Complexes], guess: float, tail: float
) -> Floats:
    """As `coefficients`, for `values[point, column]` that are costly to work out.

    A long tail comes from a singularity just beyond z = 1. In w = (z − a) / (1 − a z), which maps
    the unit circle onto itself, that lies further off, so a much shorter series in w is found and
    then written out in z. Where it does not die out, the plain circle is used after all.
    """
    size = fft_size(1.25 * guess + 8)
    if _FEW <= size <= _MANY:
        radius = math.exp(33 / size)
        shift = radius - math.sqrt(radius**2 - 1)
        for margin in (1.0, 1.4):
            count = 2 * math.ceil(margin * (3 - 17 / math.log(shift)))
            found = values(Contour(_moebius(circle(count), -shift), False))
            short = np.fft.irfft(found, axis=0)
            left = np.abs(short[-(count // 8) :]) / np.maximum(found[0].real, 1.0)
            if left.max() < tail / 2:
                for length in (size, fft_size(1.6 * size)):
                    if _has_died_out(series := _expanded(shift, count, length) @ short, tail):
                        return series
                break
    return coefficients(values, guess, tail)


def _has_died_out(series: Floats, tail: float) -> bool:
    size = len(series)
    return bool(abs(series.reshape(size, -1)[-(size // 8) :, 0].sum()) < max(tail, 2e-17 * size))


def _moebius(points: Complexes, shift: float) -> Complexes:
    return (points - shift) / (1 - shift * points)


@lru_cache(maxsize=16)
def _expanded(shift: float, count: int, size: int) -> Floats:
    """`[power of z, power of w]`. It depends on sizes alone."""
    return np.fft.irfft(powers(_moebius(circle(size), shift), count), axis=0)


def torus(sizes: Sequence[int], slab: float) -> Iterator[tuple[slice, list[Complexes]]]:
    """A grid of circles, halved on its last axis, in slabs of about `slab` points along that."""
    circles = [circle(size, half=False) for size in sizes[:-1]]
    last, step = circle(sizes[-1]), max(1, int(slab / math.prod(sizes[:-1])))
    for first in range(0, len(last), step):
        part = slice(first, first + step)
        yield part, list(np.meshgrid(*circles, last[part], indexing="ij", sparse=True))


def evaluate(series: Floats, points: Complexes) -> Complexes:
    """`[*point, …]`: the power series `series[power, …]` at each of `points`."""
    table = np.empty((len(series), points.size), dtype=complex)
    table[0], table[1:] = 1.0, points.ravel()
    flat = series.reshape(len(series), -1)
    # One real product gives both parts: a complex one would take twice the work.
    values: Complexes = flat.T.dot(table.cumprod(axis=0, out=table).view(float)).view(complex).T
    return values.reshape(*points.shape, *series.shape[1:])


def powers(points: Complexes, count: int) -> Complexes:
    """`[*point, power]`, for powers from 0 to `count - 1`."""
    table = np.empty((*np.shape(points), count), dtype=complex)
    table[...] = np.asarray(points)[..., None]
    table[..., 0] = 1.0
    return table.cumprod(axis=-1, out=table)

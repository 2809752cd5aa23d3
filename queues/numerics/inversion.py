"""Probabilities from generating functions, by the fast Fourier transform."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.geometric import MAX_COUNT, TAIL_MASS
from queues.runtime.arrays import Complexes, Floats

_FAST_SIZES = np.sort(
    np.multiply.outer(2 ** np.arange(1, 40), [1, 3, 5, 9, 15, 25, 27, 45]), axis=None
)


def fft_size(least: float) -> int:
    """An even size, no less than `least`, that transforms quickly."""
    return int(_FAST_SIZES[np.searchsorted(_FAST_SIZES, least)])


def circle(size: int, *, half: bool = True) -> Complexes:
    """The roots of unity in NumPy's order; half of them settle a real sequence."""
    return np.exp(-2j * np.pi * np.arange(size // 2 + 1 if half else size) / size)


def coefficients(
    values: Callable[[int], Complexes], guess: float, tail: float = TAIL_MASS
) -> Floats:
    """`[count, …]` from a function's `values` on `circle(size)`; the first column sets the size.

    Mass past the end would wrap round, so the size grows until the last eighth holds under `tail`.
    """
    size = fft_size(1.25 * guess + 8)
    for _ in range(5):
        if size > MAX_COUNT:
            break
        series = np.fft.irfft(values(size), axis=0)
        left = series.reshape(size, -1)[-(size // 8) :, 0].sum()
        if abs(left) < max(tail, 2e-17 * size):
            return series
        size = fft_size(1.6 * size)
    raise ConvergenceError("The tail of a distribution did not die out.")


def torus(sizes: Sequence[int], slab: float) -> Iterator[tuple[slice, list[Complexes]]]:
    """A grid of circles, halved on its last axis, in slabs of about `slab` points along that."""
    circles = [circle(size, half=False) for size in sizes[:-1]]
    last, step = circle(sizes[-1]), max(1, int(slab / math.prod(sizes[:-1])))
    for first in range(0, len(last), step):
        part = slice(first, first + step)
        yield part, list(np.meshgrid(*circles, last[part], indexing="ij", sparse=True))


def evaluate(series: Floats, points: Complexes) -> Complexes:
    """`[*point, …]`: the power series `series[power, …]` at each of `points`."""
    table = powers(np.ravel(points), len(series))
    flat = series.reshape(len(series), -1)
    # One real product gives both parts: a complex one would take twice the work.
    values: Complexes = (flat.T @ np.ascontiguousarray(table.T).view(float)).view(complex).T
    return values.reshape(*np.shape(points), *series.shape[1:])


def powers(points: Complexes, count: int) -> Complexes:
    """`[*point, power]`, for powers from 0 to `count - 1`."""
    table = np.empty((*np.shape(points), count), dtype=complex)
    table[...] = np.asarray(points)[..., None]
    table[..., 0] = 1.0
    return np.cumprod(table, axis=-1, out=table)

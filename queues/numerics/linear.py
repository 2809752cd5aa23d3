"""Dense linear algebra that fails with ConvergenceError, and skips work that it need not do."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dgeev, dgesv

from queues.model.errors import ConvergenceError
from queues.runtime.arrays import Complexes, Floats

_SINGULAR = "The queue's balance equations are singular."
_SMALL = 40
"""Up to this size, looking for a short cut costs more than it saves."""
_DIRECT = 96
"""Up to this size LAPACK is called directly. SciPy's threads would fight NumPy's beyond it."""


def identity(size: int) -> Floats:
    """Read-only, as the small ones are shared."""
    return _small_identity(size) if size <= _DIRECT else np.eye(size)


@lru_cache(maxsize=_DIRECT + 1)
def _small_identity(size: int) -> Floats:
    matrix = np.eye(size)
    matrix.flags.writeable = False
    return matrix


@lru_cache(maxsize=256)
def ones(size: int) -> Floats:
    """Read-only. A product with it adds up a small matrix's rows sooner than `sum` does."""
    vector = np.ones(size)
    vector.flags.writeable = False
    return vector


def inverse(matrix: Floats) -> Floats:
    """Leading axes are batches."""
    if _is_direct(matrix):
        return _solved_directly(matrix, _small_identity(len(matrix)).T)
    try:
        return np.linalg.inv(matrix)  # type: ignore[return-value]
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(_SINGULAR) from error


def dominant_inverse(matrix: Floats) -> Floats:
    """The inverse of a matrix whose diagonal outweighs the rest of each row, as outflows do.

    It needs no pivoting, so even the tiniest entries keep their digits, and a large one can be
    inverted by halves, in matrix products.
    """
    if len(matrix) <= _DIRECT:
        return _solved_directly(matrix.T, _small_identity(len(matrix)).T).T
    half = len(matrix) // 2
    first = dominant_inverse(matrix[:half, :half])
    right, left = first @ matrix[:half, half:], matrix[half:, :half] @ first
    whole = np.empty(matrix.shape)
    whole[half:, half:] = last = dominant_inverse(
        matrix[half:, half:] - matrix[half:, :half] @ right
    )
    np.negative(last, last)
    np.matmul(right, last, whole[:half, half:])
    np.matmul(last, left, whole[half:, :half])
    np.subtract(first, right @ whole[half:, :half], whole[:half, :half])
    return whole


def solved(matrix: Floats, right: Floats) -> Floats:
    """`inverse(matrix) @ right`, in a quarter of the time where `right` has few columns."""
    if _is_direct(matrix) and right.ndim <= 2 and right.dtype.kind == "f":
        return _solved_directly(matrix, right)
    try:
        return np.linalg.solve(matrix, right)  # type: ignore[return-value]
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(_SINGULAR) from error


def _is_direct(matrix: Floats) -> bool:
    return matrix.ndim == 2 and 0 < len(matrix) <= _DIRECT and matrix.dtype.kind == "f"


def _solved_directly(matrix: Floats, right: Floats) -> Floats:
    _, _, solution, singular = dgesv(matrix, right)
    if singular:
        raise ConvergenceError(_SINGULAR)
    return solution  # type: ignore[no-any-return]


def eigenvalues(matrix: Floats) -> Complexes:
    if len(matrix) < 2:
        return matrix.ravel().astype(complex)
    if _is_direct(matrix) and math.isfinite(matrix.sum()):
        real, imaginary, _, _, failed = dgeev(matrix, compute_vl=False, compute_vr=False)
        if not failed:
            return real + 1j * imaginary  # type: ignore[no-any-return]
    return np.linalg.eigvals(matrix).astype(complex)


def joined(*rows: Sequence[Floats]) -> Floats:
    """As `np.block`, at a quarter of its overhead."""
    return np.concatenate([np.concatenate(row, axis=1) for row in rows])


def block_diagonal(*blocks: Floats) -> Floats:
    whole, first = np.zeros((sum(map(len, blocks)),) * 2), 0
    for block in blocks:
        whole[first : first + len(block), first : first + len(block)] = block
        first += len(block)
    return whole


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right`, where either may be a multiple of the identity, as Poisson arrivals are."""
    if left.shape[-1] > _SMALL:
        for factor, other in ((left, right), (right, left)):
            if _is_scalar(factor):
                return factor[0, 0] * other  # type: ignore[no-any-return]
    return left.dot(right)  # type: ignore[no-any-return]


def powers_die_out(matrix: Floats) -> bool:
    """Whether every eigenvalue lies inside the unit circle: some power then has a norm below 1."""
    while 1 <= (norm := np.abs(matrix).dot(ones(len(matrix))).max()) < 1e30:
        matrix = matrix @ matrix * (1 + 1e-12)
    return bool(norm < 1)


def is_stable(generator: Floats) -> bool:
    """Whether every eigenvalue has a negative real part.

    The Cayley transform takes those into the unit circle, which is quicker to test.
    """
    if len(generator) <= _SMALL // 2:
        return bool(eigenvalues(generator).real.max() < 0)
    shift, same = 0.3 * float(np.abs(generator.diagonal()).mean()), identity(len(generator))
    return powers_die_out(2 * shift * inverse(shift * same - generator) - same)


def _is_scalar(matrix: Floats) -> bool:
    if matrix.shape != (len(matrix), len(matrix)) or matrix[0, 1] or not matrix[0, 0]:
        return False
    same = not np.count_nonzero(matrix.diagonal() != matrix[0, 0])
    return bool(same and np.count_nonzero(matrix != 0) == len(matrix))

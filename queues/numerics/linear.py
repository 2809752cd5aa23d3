"""Dense linear algebra that fails with ConvergenceError, and skips work that it need not do."""

import numpy as np

from queues.model.errors import ConvergenceError
from queues.runtime.arrays import Floats

_SINGULAR = "The queue's balance equations are singular."
_SMALL = 40
"""Up to this size, looking for a short cut costs more than it saves."""


def inverse(matrix: Floats) -> Floats:
    try:
        return np.linalg.inv(matrix)  # type: ignore[return-value]
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(_SINGULAR) from error


def solved(matrix: Floats, right: Floats) -> Floats:
    """`inverse(matrix) @ right`, in a quarter of the time where `right` has few columns."""
    try:
        return np.linalg.solve(matrix, right)  # type: ignore[return-value]
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(_SINGULAR) from error


def product(left: Floats, right: Floats) -> Floats:
    """`left @ right`, where either may be a multiple of the identity, as Poisson arrivals are."""
    if left.shape[-1] > _SMALL:
        for factor, other in ((left, right), (right, left)):
            if _is_scalar(factor):
                return factor[0, 0] * other  # type: ignore[no-any-return]
    return left @ right


def powers_die_out(matrix: Floats) -> bool:
    """Whether every eigenvalue lies inside the unit circle: some power then has a norm below 1."""
    while 1 <= (norm := np.abs(matrix).sum(axis=1).max()) < 1e30:
        matrix = matrix @ matrix * (1 + 1e-12)
    return bool(norm < 1)


def is_stable(generator: Floats) -> bool:
    """Whether every eigenvalue has a negative real part.

    The Cayley transform takes those into the unit circle, which is quicker to test.
    """
    if len(generator) <= _SMALL // 2:
        return bool(np.linalg.eigvals(generator).real.max() < 0)
    shift, identity = 0.3 * float(np.abs(np.diag(generator)).mean()), np.eye(len(generator))
    return powers_die_out(2 * shift * inverse(shift * identity - generator) - identity)


def _is_scalar(matrix: Floats) -> bool:
    if matrix.shape != (len(matrix), len(matrix)) or matrix[0, 1] or not matrix[0, 0]:
        return False
    same = (matrix.diagonal() == matrix[0, 0]).all()
    return bool(same and np.count_nonzero(matrix != 0) == len(matrix))

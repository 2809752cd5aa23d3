"""What the reductions of a busy period share: project, cut, test, and try other points.

A busy period's transform is interpolated at a few points. That gives a model with as many phases as
the points have rows, and a Gram (Loewner) matrix whose singular values say how much each matters.
See Mayo and Antoulas (2007), "A framework for the solution of the generalized realization problem".
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.linear import inverse
from queues.runtime.arrays import Floats

Model = TypeVar("Model")

WEAKEST = 1e-8
"""A phase this weak is always left out."""
_USABLE = 0.05


class Projection(NamedTuple):
    """`trial @ gram @ test` is the identity. The phases come strongest first."""

    trial: Floats
    test: Floats
    strength: Floats
    """Of each phase after those that are kept whole."""


def projection(gram: Floats, whole: int, rows: Floats, columns: Floats) -> Projection:
    """Keep the first `whole` phases, and order the rest by the weighted singular values."""
    if not np.isfinite(gram).all():
        raise ConvergenceError("The higher ranks' queue does not settle.")
    first = inverse(gram[:whole, :whole])
    left, right = -gram[whole:, :whole] @ first, -first @ gram[:whole, whole:]
    rest = (gram[whole:, whole:] + left @ gram[:whole, whole:]) * rows[:, None] * columns
    u, strength, vt = np.linalg.svd(rest, full_matrices=False)
    strength = strength[strength > WEAKEST]
    root, kept = np.sqrt(strength)[:, None], whole + len(strength)
    u, vt = u.T[: len(strength)] * rows / root, vt[: len(strength)] * columns / root
    trial, test = np.zeros((kept, len(gram))), np.eye(gram.shape[1], kept)
    trial[:whole, :whole], trial[whole:, :whole], trial[whole:, whole:] = first, u @ left, u
    test[:whole, whole:], test[whole:, whole:] = right @ vt.T, vt.T
    return Projection(trial, test, strength)


def first_accurate(
    models: Iterable[Model],
    error: Callable[[Model], float],
    good: float,
    stable: Callable[[Model], bool] = lambda _: True,
) -> Model:
    """The first stable one of `models` whose error is `good`; failing that, the best usable one."""
    usable = []
    for model in models:
        if (miss := error(model)) < good:
            if stable(model):
                return model
        elif miss < _USABLE:
            usable.append((miss, model))
    for _, model in sorted(usable, key=lambda pair: pair[0]):
        if stable(model):
            return model
    raise ConvergenceError("The higher ranks' busy period could not be reduced.")

"""A matrix-exponential repair time of a few modes, fitted to any mix of classes.

Let f(s) be the Laplace transform of the chance that a job found in work lasts past t. The fit is a
small matrix T with (sI − T)⁻¹[0, 0] = f(s) at chosen points. It comes from the Loewner matrix of
divided differences (f(s_i) − f(t_j)) / (t_j − s_i): Mayo and Antoulas (2007), "A framework for the
solution of the generalized realization problem".
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise, product

import numpy as np

from queues.numerics.linear import block_diagonal, eigenvalues, identity, inverse
from queues.reduction.blocks.jobs import Jobs
from queues.runtime.arrays import Complexes, Floats

COUNT_COST = 3
"""The cost of one more degree in a count of jobs; a strong mode costs a little more."""
_DAMPING = 0.05
_LARGEST_SHARE = 3.0
_MISFIT = 0.05
_WEAKEST = 1e-9
"""A mode this weak is left out."""


@dataclass(frozen=True, eq=False)
class MatrixExponential:
    """A job found in work lasts past t with chance `expm(generator * t)[0, 0]`.

    Mode 0 is the average job in work. The others are ways to differ from it, and carry no
    probability.
    """

    load: float
    generator: Floats
    starts: Floats
    """`[group, mode]`: the rate at which each group's jobs start."""
    shares: Floats
    """`[class, mode]`: how much a job in each mode counts toward each class."""
    types: Floats
    """`[fresh or found in work, class, mode]`: a job of each class, as a blend of the modes."""
    costs: tuple[int, ...]
    """For each mode but the first: the higher, the less it matters."""

    @property
    def modes(self) -> int:
        return len(self.generator)

    @property
    def exit(self) -> Floats:
        return -self.generator[:, 0]

    @property
    def residual(self) -> float:
        """The mean time left of a job found in work."""
        return float(inverse(-self.generator)[0, 0])

    def blend(self, counts: Floats) -> Floats:
        """The average of `counts[fresh or found in work, class]` jobs, for the first classes."""
        types = self.types[:, : counts.shape[1]].reshape(-1, self.modes)
        return np.asarray(counts.ravel().dot(types) / counts.sum())

    @cached_property
    def poles(self) -> Complexes:
        return eigenvalues(self.generator)

    @property
    def decay(self) -> float:
        """The rate at which the repair time's tail falls."""
        return -float(self.poles.real.max())

    def residual_transform(self, points: Complexes) -> tuple[Complexes, Complexes]:
        """The transform of the chance that a job in work lasts past t, and its slope."""
        # Zeros over poles: partial fractions would blow up on an Erlang's repeated pole.
        above, below = points - self._zeros[:, None], points - self.poles[:, None]
        value = above.prod(axis=0) / below.prod(axis=0)
        return value, value * ((1 / above).sum(axis=0) - (1 / below).sum(axis=0))

    @cached_property
    def _zeros(self) -> Complexes:
        return eigenvalues(self.generator[1:, 1:])


@lru_cache(maxsize=64)
def fit_repair_time(jobs: Jobs, modes: int) -> MatrixExponential:
    """The fit of at most `modes` modes, by rational interpolation in Loewner form.

    One mode keeps the load and the arrival rate; a second keeps the second and third moments; each
    further one keeps the transform at two more points. For exponential times this is a rational
    Gauss quadrature, which is exact with as many modes as there are distinct times.
    """
    load, unit = float(jobs.load.sum()), float(jobs.share @ jobs.residual)
    pace = jobs.spread
    alike = jobs.exponential and (jobs.time == jobs.time[0]).all()
    # Regular times can give a mode that grows. Other points usually mend that, or else fewer modes.
    for order, lowest in product(range(1 if alike else modes, 1, -1), (0.5, 1.2, 0.2, 3.0)):
        generator, shares, types, strength = _interpolate(jobs, order, unit, pace, lowest)
        poles = eigenvalues(generator)
        # True phases have shares of size 1 at most; far larger ones magnify every error.
        size = ((1 / jobs.share) @ shares**2).max() if order > 2 else 1.0
        if (poles.real < -_DAMPING * np.abs(poles)).all() and size < _LARGEST_SHARE**2:
            break
    else:
        generator, shares = np.array([[-pace]]), jobs.share[:, None]
        types, strength = np.ones((2, *shares.shape)), np.zeros(0)
    costs = tuple(COUNT_COST + round(min(max(1 - math.log(4 * x), 1), 5)) for x in strength)
    if costs and eigenvalues(generator + generator.T).real.max() > 0:
        # Some of these modes would grow without the others, so they are kept or dropped together.
        costs = (costs[0],) * len(costs)
    return MatrixExponential(
        load, generator / unit, -load / unit * generator[:1], shares, types, costs
    )


def _interpolate(
    jobs: Jobs, order: int, unit: float, pace: float, lowest: float
) -> tuple[Floats, ...]:
    """Generator, shares, types and the modes' strengths, with time measured in mean residuals."""
    steps = (np.arange(2 * order - 4) + 0.5) / max(2 * order - 4, 1)
    # The points span the paces of the long jobs, which hold the work, and of the common ones.
    points = lowest * (4 * max(pace, 2.0)) ** steps
    by_class = np.column_stack([jobs.residual, jobs.residual_transform(points / unit)])
    found = by_class[:, ::2] / unit
    by_class *= jobs.share[:, None] / unit
    left_by_class = by_class[:, [0, *range(1, len(points), 2)]]
    left, right = np.append(0.0, points[::2]), np.append(0.0, points[1::2])
    at_left, at_right = left_by_class.sum(axis=0), by_class[:, ::2].sum(axis=0)

    gaps = right - left[:, None]
    gaps[0, 0] = 1.0
    gram = (at_left[:, None] - at_right) / gaps
    gram[0, 0] = jobs.share @ jobs.residual_square / (2 * unit**2)
    moved = np.empty((order, order))
    moved[0] = -pace, *(right * at_right - 1)
    moved[1:, 0] = left * at_left - 1
    moved[1:, 1:] = right * gram - at_left[:, None]

    # Take the average job out of both bases, then make what is left of them biorthogonal.
    size = np.sqrt(np.abs(np.diag(gram)))
    u, strength, vt = np.linalg.svd((gram - np.outer(at_left, at_right)) / np.outer(size, size))
    kept = int((strength > _WEAKEST).sum())
    bases = []
    for vectors, mean in ((u.T, at_left), (vt, at_right)):
        basis = np.eye(kept + 1, order)
        basis[1:, 1:] = vectors[:kept] / np.sqrt(strength[:kept, None]) / size
        basis[1:, 0] = -basis[1:, 1:] @ mean
        bases.append(basis)
    shares = np.column_stack([jobs.share, left_by_class]) @ bases[0].T
    fresh = jobs.time[:, None] / unit * (1 - right * found)
    types = bases[1][:, 0] + np.array([fresh, found]) @ bases[1][:, 1:].T
    return bases[0] @ moved @ bases[1].T, shares, types, strength[:kept]


def fit_group(jobs: Jobs, modes: int) -> MatrixExponential:
    """One of several groups. Each mode costs terms, so it has over three only if it needs them."""
    if modes <= 3 or jobs.exponential:
        return fit_repair_time(jobs, min(modes, 3))
    points = np.geomspace(0.1, 30, 12) / float(jobs.share @ jobs.residual)
    wanted = 1 - points * (jobs.share @ jobs.residual_transform(points))
    tried = []
    for order in range(3, modes + 1):
        job = fit_repair_time(jobs, order)
        found = 1 - points * np.real(job.residual_transform(points.astype(complex))[0])
        if (misfit := float(np.abs(found / wanted - 1).max())) < _MISFIT:
            return job
        tried.append((misfit, job))
    return min(tried, key=lambda pair: pair[0])[1]


def mixture_of(groups: Sequence[MatrixExponential]) -> MatrixExponential:
    """One repair time that still tells these groups apart. Classes follow in the groups' order."""
    load = sum(group.load for group in groups)
    roots = [math.sqrt(group.load / load) for group in groups]
    edges = list(accumulate((group.modes for group in groups), initial=0))
    # A reflection that takes the first mode to the average job of all groups.
    mirror = np.zeros(edges[-1])
    mirror[edges[:-1]] = roots
    mirror[0] += 1
    turn = mirror[:, None] * mirror / mirror[0] - identity(len(mirror))
    turn *= np.where(mirror == 0, -1.0, 1.0)
    parts = list(zip(groups, (turn[a:b] for a, b in pairwise(edges)), roots, strict=True))
    return MatrixExponential(
        load,
        turn.T.dot(block_diagonal(*(group.generator for group in groups))).dot(turn),
        np.concatenate([group.starts.dot(rows) / root for group, rows, root in parts]),
        np.concatenate([group.shares.dot(rows) * root for group, rows, root in parts]),
        np.concatenate([group.types @ rows / root for group, rows, root in parts], axis=1),
        tuple(cost for group in groups for cost in (COUNT_COST, *group.costs))[1:],
    )

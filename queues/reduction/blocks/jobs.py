"""The classes of a shop, reduced to what the fits need of their repair times."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from queues.model.queue import Queue
from queues.numerics.phase_type import PhaseType, repair_time
from queues.runtime.arrays import Floats, Ints

_LITTLE_SPREAD = 1.2


@dataclass(frozen=True, eq=False)
class Jobs:
    """Poisson streams of jobs, by class.

    A class with no shape of its own has a gamma time up to scv 1, and above it the two
    exponentials that have the gamma's three moments.
    """

    rate: Floats
    time: Floats
    scv: Floats
    shape: Ints
    """An index into `shapes`, or -1."""
    shapes: tuple[PhaseType, ...] = ()
    """Each has a mean of 1."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Jobs) and self._content == other._content

    def __hash__(self) -> int:
        """By content, so that a group met again, in this solve or the next, is not fitted again."""
        return hash(self._content)

    @cached_property
    def _content(self) -> tuple[object, ...]:
        arrays = self.rate, self.time, self.scv, self.shape
        return *(array.tobytes() for array in arrays), self.shapes

    @staticmethod
    def of(queue: Queue) -> "Jobs":
        shape = np.full(queue.classes, -1)
        if queue.exponential:
            return Jobs(queue.arrival_rate, queue.mean_time, np.ones(queue.classes), shape)
        shapes: list[PhaseType] = []
        known: dict[object, int] = {}
        for i in np.flatnonzero(~np.isnan(queue.skewness) & (queue.scv > 0)):
            key = (queue.service and queue.service[i]) or (queue.scv[i], queue.skewness[i])
            if key not in known:
                time = repair_time(queue, int(i))
                known[key] = len(shapes)
                shapes.append(time.scaled(1 / time.mean))
            shape[i] = known[key]
        return Jobs(queue.arrival_rate, queue.mean_time, queue.scv, shape, tuple(shapes))

    @staticmethod
    def joined(parts: Sequence["Jobs"]) -> "Jobs":
        """Selections from one shop, one after another."""
        values = zip(*((part.rate, part.time, part.scv, part.shape) for part in parts), strict=True)
        rate, time, scv, shape = (np.concatenate(value) for value in values)
        return Jobs(rate, time, scv, shape, parts[0].shapes)

    def select(self, members: Ints) -> "Jobs":
        values = (self.rate, self.time, self.scv)
        rate, time, scv = (value[members] for value in values)
        return Jobs(rate, time, scv, self.shape[members], self.shapes)

    @cached_property
    def exponential(self) -> bool:
        return not np.count_nonzero(self.scv != 1) and not len(self._shapes_used)

    @cached_property
    def spread(self) -> float:
        """The mean time left in work over the mean repair time: 1 for one exponential."""
        return float(self.share @ self.residual * self.rate.sum() / self.load.sum())

    @property
    def alike(self) -> bool:
        """Whether the times, if exponential, differ so little that a small model will do."""
        return self.spread < _LITTLE_SPREAD

    @cached_property
    def load(self) -> Floats:
        return self.rate * self.time

    @cached_property
    def share(self) -> Floats:
        """Each class's share of the load."""
        return self.load / float(self.load.sum())

    @cached_property
    def residual(self) -> Floats:
        """The mean time left of a job found in work: E[S²] / 2E[S]."""
        factor = (1 + self.scv) / 2
        for index in self._shapes_used:
            factor[self.shape == index] = self.shapes[index].moments(2)[1] / 2
        return self.time * factor

    @cached_property
    def residual_square(self) -> Floats:
        """The second moment of that time: E[S³] / 3E[S]."""
        factor = (1 + self.scv) * (1 + 2 * self.scv) / 3
        for index in self._shapes_used:
            factor[self.shape == index] = self.shapes[index].moments(3)[2] / 3
        return self.time**2 * factor

    def residual_transform(self, points: Floats) -> Floats:
        """`[class, point]`: the Laplace transform of the chance that a job in work lasts past t."""
        x = self.time[:, None] * points
        value = 1 / (1 + x)
        if np.count_nonzero(regular := self.scv < 1):
            value[regular] = _gamma_transform(x[regular], self.scv[regular, None])
        if np.count_nonzero(erratic := self.scv > 1):
            scv, y = self.scv[erratic, None], x[erratic]
            both, product = 2 * (1 + scv) / 3, (1 + scv) / 6
            value[erratic] = ((1 + scv) / 2 + product * y) / (1 + both * y + product * y**2)
        for index in self._shapes_used:
            shape, members = self.shapes[index], self.shape == index
            found = np.linalg.solve(-shape.generator.T, shape.start)
            shifted = x[members, :, None, None] * np.eye(shape.phases) - shape.generator
            value[members] = np.linalg.solve(shifted, np.ones(shape.phases)) @ found
        return self.time[:, None] * value

    @cached_property
    def _shapes_used(self) -> Ints:
        return np.unique(self.shape[self.shape >= 0]) if self.shapes else self.shape[:0]


def _gamma_transform(x: Floats, scv: Floats) -> Floats:
    scv = np.maximum(scv, 1e-30)
    series = (1 + scv) / 2 * (1 - (1 + 2 * scv) * x / 3 * (1 - (1 + 3 * scv) * x / 4))
    safe = np.maximum(x, 1e-4)
    closed = (safe + np.expm1(-np.log1p(scv * safe) / scv)) / safe**2
    return np.where(x < 1e-4, series, closed)

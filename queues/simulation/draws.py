"""Random repair times and gaps between arrivals, a stretch of jobs at a time."""

import math
from collections.abc import Sequence

import numpy as np

from queues.model.queue import Queue
from queues.numerics.phase_type import PhaseType, from_coxian, repair_time
from queues.runtime.arrays import Floats, Ints


class PhasesInARow:
    """Draws from several phase-type distributions, in which each phase leads only to the next."""

    def __init__(self, shapes: Sequence[PhaseType]) -> None:
        rate = np.concatenate([-np.diag(shape.generator) for shape in shapes])
        onward = np.concatenate([[*np.diag(shape.generator, 1), 0.0] for shape in shapes])
        self._time, self._proceed = 1 / rate, onward / rate
        # Shape s owns the interval from s to s + 1, split by the chance of each first phase.
        self._bounds = np.concatenate(
            [s + np.cumsum(shape.start) - shape.start for s, shape in enumerate(shapes)]
        )
        self._bounds[np.concatenate([shape.start for shape in shapes]) <= 0] = np.inf
        self._bounds = np.minimum.accumulate(self._bounds[::-1])[::-1]

    def draw(self, shape: Ints, random: np.random.Generator) -> Floats:
        point = shape + random.random(len(shape)) * (1 - 1e-10)
        phase = np.searchsorted(self._bounds, point, side="right") - 1
        times, going = np.zeros(len(shape)), np.arange(len(shape))
        while len(going):
            times[going] += self._time[phase] * random.standard_exponential(len(going))
            on = np.flatnonzero(random.random(len(going)) < self._proceed[phase])
            going, phase = going[on], phase[on] + 1
        return times


class Jobs:
    """The stream of jobs that a shop is offered."""

    def __init__(self, queue: Queue, random: np.random.Generator) -> None:
        self._queue, self._random = queue, random
        self._gaps = None if queue.arrivals is None else PhasesInARow([from_coxian(queue.arrivals)])
        self.faithful = True
        """False when some class's skewness is beyond the phase-type fit."""
        self._shape = np.full(queue.classes, -1)
        shapes: list[PhaseType] = []
        known: dict[object, int] = {}
        for i in range(0 if queue.exponential else queue.classes):
            coxian = queue.service[i] if queue.service else None
            free_skewness = math.isnan(queue.skewness[i])
            key = coxian or (queue.scv[i], None if free_skewness else queue.skewness[i])
            if key not in known:
                time = repair_time(queue, i)
                if queue.scv[i] == 0 or (free_skewness and not time.exact):
                    known[key] = -1
                else:
                    known[key] = len(shapes)
                    shapes.append(time.scaled(1 / time.mean))
                    self.faithful &= time.exact
            self._shape[i] = known[key]
        self._phases = PhasesInARow(shapes) if shapes else None

    def kinds(self, count: int) -> Ints:
        """Independent classes for `count` jobs, without a search for each."""
        rate = self._queue.arrival_rate
        kinds = np.repeat(np.arange(len(rate)), self._random.multinomial(count, rate / rate.sum()))
        if len(rate) > 1:
            self._random.shuffle(kinds)
        return kinds

    def gaps(self, count: int) -> Floats:
        """Times between arrivals; in a shop with `arrival_rates`, those of a rate of 1."""
        if self._gaps is not None:
            return self._gaps.draw(np.zeros(count, dtype=np.int64), self._random)
        rate = 1.0 if self._queue.arrival_rates else self._queue.arrival_rate.sum()
        return self._random.exponential(1 / rate, count)

    def work(self, kinds: Ints) -> Floats:
        mean = self._queue.mean_time[kinds]
        if self._queue.exponential:
            return mean * self._random.standard_exponential(len(kinds))
        shape, scv = self._shape[kinds], self._queue.scv[kinds]
        if self._phases is not None:
            fitted = np.flatnonzero(shape >= 0)
            mean[fitted] *= self._phases.draw(shape[fitted], self._random)
        # A time too regular for the phase-type fit is the gamma distribution that it stands for.
        regular = np.flatnonzero((shape < 0) & (scv > 1e-100))
        mean[regular] *= self._random.gamma(1 / scv[regular], scv[regular])
        return mean

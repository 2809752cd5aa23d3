"""Phase-type distributions, and their fit to two or three moments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from queues.model.errors import MethodError
from queues.model.queue import Coxian, Queue
from queues.numerics.linear import solved
from queues.runtime.arrays import Floats

MAX_PHASES = 50
_CLOSE = 1e-9


@dataclass(frozen=True, eq=False)
class PhaseType:
    """The time until a Markov chain, started with the chances `start`, leaves its phases."""

    start: Floats
    generator: Floats
    exact: bool = True
    """False when it only comes close to the moments that were asked for."""

    @cached_property
    def phases(self) -> int:
        return len(self.start)

    @cached_property
    def exit(self) -> Floats:
        """The rate of finishing from each phase."""
        return np.asarray(np.maximum(-self.generator.sum(axis=1), 0.0))

    @cached_property
    def mean(self) -> float:
        return float(self.moments(1)[0])

    def moments(self, count: int) -> Floats:
        """The first `count` raw moments."""
        moments, weights = np.empty(count), self.start
        for order in range(1, count + 1):
            weights = order * solved(-self.generator.T, weights)
            moments[order - 1] = weights.sum()
        return moments

    def scaled(self, factor: float) -> "PhaseType":
        """The same shape, `factor` times as long."""
        return PhaseType(self.start, self.generator / factor, self.exact)


def exponential(mean: float) -> PhaseType:
    return PhaseType(np.ones(1), np.array([[-1.0 / mean]]))


def from_coxian(coxian: Coxian) -> PhaseType:
    phases = len(coxian.rates)
    start, generator = np.zeros(phases), np.zeros((phases, phases))
    start[0] = 1.0
    for phase, rate in enumerate(coxian.rates):
        generator[phase, phase] = -rate
    for phase, chance in enumerate(coxian.proceed):
        generator[phase, phase + 1] = chance * coxian.rates[phase]
    return PhaseType(start, generator)


def mixture(chances: Floats, parts: Sequence[PhaseType]) -> PhaseType:
    """One of `parts`, drawn with `chances`. Their phases follow each other in order."""
    start = np.concatenate([p * part.start for p, part in zip(chances, parts, strict=True)])
    generator = np.zeros((len(start), len(start)))
    first = 0
    for part in parts:
        last = first + part.phases
        generator[first:last, first:last] = part.generator
        first = last
    return PhaseType(start, generator, all(part.exact for part in parts))


def repair_time(queue: Queue, index: int, max_phases: int = MAX_PHASES) -> PhaseType:
    """One class's repair time: its Coxian if it has one, else the fit of its moments."""
    coxian = None if queue.service is None else queue.service[index]
    if coxian is not None:
        return from_coxian(coxian)
    mean, scv, skewness = queue.mean_time[index], queue.scv[index], queue.skewness[index]
    return fit(float(mean), float(scv), float(skewness), max_phases)


def fit(
    mean: float, scv: float = 1.0, skewness: float = math.nan, max_phases: int = MAX_PHASES
) -> PhaseType:
    """The fewest phases in a row that have these moments; a missing skewness is a gamma's.

    Where `max_phases` cannot reach the skewness, only the mean and `scv` are kept; where they
    cannot reach `scv` either (a fixed time), only the mean. `exact` is then false.
    """
    if scv * max_phases < 1 - _CLOSE:
        return _in_a_row(np.full(max_phases, mean / max_phases), exact=False)
    if math.isnan(skewness):
        skewness = 2 * math.sqrt(scv)
    fewest = max(1, math.ceil(1 / scv - _CLOSE))
    if abs(scv * fewest - 1) < _CLOSE and abs(skewness - 2 * math.sqrt(scv)) < _CLOSE:
        return _in_a_row(np.full(fewest, mean / fewest))
    third = 1 + 3 * scv + skewness * scv**1.5
    for phases in range(max(fewest, 2), max_phases + 1):
        for optional in (1, phases - 1):
            found = _two_erlangs(1 + scv, third, optional, phases - optional)
            if found is not None:
                return found.scaled(mean)
    if max_phases < 2:
        return _in_a_row(np.array([mean]), exact=False)
    nearest = fit_two_moments(mean, scv)
    return PhaseType(nearest.start, nearest.generator, exact=False)


def fit_two_moments(mean: float, scv: float) -> PhaseType:
    """Two Erlangs of one rate below `scv` 1; two exponentials with equal loads above it."""
    if scv <= 0:
        raise MethodError("No phase-type distribution has a fixed time.")
    if scv > 1:
        chance = (1 + math.sqrt((scv - 1) / (scv + 1))) / 2
        start = np.array([chance, 1 - chance])
        return PhaseType(start, np.diag(-2 * start / mean))
    phases = math.ceil(1 / scv - _CLOSE)
    root = math.sqrt(max(phases * (1 + scv - phases * scv), 0.0))
    skip = max((phases * scv - root) / (1 + scv), 0.0) if phases > 1 else 0.0
    return _in_a_row(np.full(phases, mean / (phases - skip)), skipped=1, skip=skip)


def _two_erlangs(second: float, third: float, optional: int, always: int) -> PhaseType | None:
    """An Erlang that may be skipped, then another, with mean 1 and these raw moments.

    Taking the second Erlang's cumulants away leaves moments that are polynomials in its stage
    time. They must be those of a skippable Erlang, which is one quartic equation.
    """
    stage = Polynomial([0.0, 1.0])
    z1 = 1 - always * stage
    spread = second - 1 - always * stage**2
    z2 = spread + z1**2
    z3 = third - 3 * second + 2 - 2 * always * stage**3 + 3 * spread * z1 + z1**3
    quartic = (optional + 1) * z1 * z3 - (optional + 2) * z2**2
    for root in sorted(quartic.trim(1e-12).roots().tolist(), key=abs):
        time = float(root.real)
        if abs(root.imag) > 1e-7 or min(time, z1(time), z2(time)) < 1e-12:
            continue
        other = z2(time) / z1(time) / (optional + 1)
        taken = z1(time) / (optional * other)
        if taken > 1 + _CLOSE:
            continue
        times = np.repeat([other, time], [optional, always])
        found = _in_a_row(times, skipped=optional, skip=max(1 - taken, 0.0))
        if np.allclose(found.moments(3), [1, second, third], rtol=1e-8, atol=0):
            return found
    return None


def _in_a_row(times: Floats, skipped: int = 0, skip: float = 0.0, exact: bool = True) -> PhaseType:
    """Exponential stages with these mean times; with chance `skip`, without the first few."""
    start = np.zeros(len(times))
    start[0] = 1 - skip
    if skip > 0:
        start[skipped] += skip
    return PhaseType(start, np.diag(1 / times[:-1], 1) - np.diag(1 / times), exact)

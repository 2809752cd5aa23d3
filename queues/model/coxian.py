"""The Coxian distribution, in which users describe repair times and times between arrivals."""

import math
from dataclasses import dataclass
from functools import cached_property

from queues.model.errors import QueueError

EXTREME = 1e50
"""Rates and times beyond this, or its inverse, could overflow in their higher moments."""


@dataclass(frozen=True)
class Coxian:
    """A time made of exponential phases in a row, which may end after any of them.

    Parameters
    ----------
    rates : sequence of float
        The rate of each phase.
    proceed : sequence of float
        The chance of going on after each phase but the last.

    Examples
    --------
    >>> erlang = Coxian(rates=(2, 2), proceed=(1,))
    >>> erlang.mean, erlang.scv
    (1.0, 0.5)
    """

    rates: tuple[float, ...]
    proceed: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for key in ("rates", "proceed"):
            given = getattr(self, key)
            try:
                object.__setattr__(self, key, tuple(float(value) for value in given))
            except (TypeError, ValueError, OverflowError):
                raise QueueError(f"{key} is {given!r}. Give a list of numbers.") from None
        problems = []
        if not self.rates:
            problems.append("rates is empty. Give the rate of each phase.")
        elif len(self.proceed) != len(self.rates) - 1:
            problems.append(
                f"proceed has {len(self.proceed)} entries and rates has {len(self.rates)}. "
                "Give one chance for each phase but the last."
            )
        problems += [
            f"rates holds {rate:g}. Each rate must be finite and above 0."
            for rate in self.rates
            if not 0 < rate < math.inf
        ]
        problems += [
            f"rates holds {rate:g}. That is too extreme to compute with: use another unit of time."
            for rate in self.rates
            if EXTREME < rate < math.inf or 0 < rate < 1 / EXTREME
        ]
        problems += [
            f"proceed holds {chance:g}. Each chance must be from 0 to 1."
            for chance in self.proceed
            if not 0 <= chance <= 1
        ]
        if problems:
            raise QueueError("\n".join(problems))

    @cached_property
    def _moments(self) -> tuple[float, float, float]:
        """The first three moments, built up from the last phase."""
        first = second = third = 0.0
        for rate, chance in zip(self.rates[::-1], (0.0, *self.proceed[::-1]), strict=True):
            first = chance * first + 1 / rate
            second = chance * second + 2 * first / rate
            third = chance * third + 3 * second / rate
        return first, second, third

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def scv(self) -> float:
        """The squared coefficient of variation."""
        first, second, _ = self._moments
        return second / first**2 - 1

    @property
    def skewness(self) -> float:
        first, second, third = self._moments
        return float((third - 3 * first * second + 2 * first**3) / (second - first**2) ** 1.5)

"""The description of one repair shop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from queues.model.checks import class_problems, shop_problems
from queues.model.coxian import Coxian
from queues.model.errors import QueueError
from queues.runtime.arrays import Floats, Ints

__all__ = ["DISCIPLINES", "NEARLY_FULL", "Coxian", "Discipline", "Queue"]

Discipline = Literal["fcfs", "preemptive", "non-preemptive"]
DISCIPLINES: tuple[Discipline, ...] = ("fcfs", "preemptive", "non-preemptive")

NEARLY_FULL = 0.999 + 1e-9
"""Past this load, a shop that a method cannot solve is called as good as overloaded."""

_PER_CLASS = ("arrival_rate", "mean_time", "priority", "scv", "skewness")


@dataclass(frozen=True, eq=False, init=False)
class Queue:
    """A shop with `servers` identical servers and one or more classes of job.

    A queue checks itself and cannot be changed: `dataclasses.replace` makes a variant. Rates and
    times share one unit. Where a value is by class, one number serves every class.

    Parameters
    ----------
    servers : int
        Jobs in work at once.
    arrival_rate : array_like
        By class: Poisson arrivals per unit of time.
    mean_time : array_like
        By class: the mean repair time.
    discipline : {"fcfs", "preemptive", "non-preemptive"}
        First come first served, or by rank, with or without interrupting a job.
    priority : array_like
        By class: its rank. 1 goes first.
    scv : array_like
        By class: the repair time's squared coefficient of variation. 0 is a fixed time.
    skewness : array_like
        By class: that time's skewness. By default, a gamma distribution's.
    service : sequence of Coxian or None, optional
        By class: the repair time, in place of `mean_time`, `scv` and `skewness`.
    arrivals : Coxian, optional
        The time between a lone class's arrivals, in place of `arrival_rate`.
    capacity : int, optional
        The most jobs in the shop, those in work included. Further arrivals are lost.
    sources : int, optional
        A finite population. `arrival_rate` is then for each source that is not in the shop.
    arrival_rates : sequence of float, optional
        The arrival rate with 0, 1, 2, … jobs in the shop. The classes' own rates set their mix.
    names : sequence of str, optional
        Of the classes.

    Raises
    ------
    QueueError
        If the description is wrong, with one line for each problem.

    Examples
    --------
    >>> shop = Queue(servers=3, arrival_rate=[0.4, 0.25], mean_time=[2.5, 5.0])
    >>> shop.load, shop.utilisation
    (2.25, 0.75)
    """

    servers: int
    arrival_rate: Floats
    mean_time: Floats
    discipline: Discipline
    priority: Ints
    scv: Floats
    skewness: Floats
    """NaN stands for the skewness of a gamma distribution with the same scv."""
    service: tuple[Coxian | None, ...] | None
    arrivals: Coxian | None
    capacity: int | None
    sources: int | None
    arrival_rates: tuple[float, ...] | None
    names: tuple[str, ...] | None

    def __init__(
        self,
        servers: int,
        arrival_rate: ArrayLike = np.nan,
        mean_time: ArrayLike = np.nan,
        *,
        discipline: Discipline = "fcfs",
        priority: ArrayLike = 1,
        scv: ArrayLike = 1.0,
        skewness: ArrayLike = np.nan,
        service: Sequence[Coxian | None] | None = None,
        arrivals: Coxian | None = None,
        capacity: int | None = None,
        sources: int | None = None,
        arrival_rates: Sequence[float] | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        given: dict[str, Any] = {
            "servers": servers,
            "discipline": discipline,
            "service": _listed(service),
            "arrivals": arrivals,
            "capacity": capacity,
            "sources": sources,
            "arrival_rates": None,
            "names": _listed(names),
        }
        if arrival_rates is not None:
            given["arrival_rates"] = tuple(_numbers("arrival_rates", arrival_rates).flat)
        values = (arrival_rate, mean_time, priority, scv, skewness)
        given |= {key: _numbers(key, value) for key, value in zip(_PER_CLASS, values, strict=True)}
        _spread_over_classes(given)
        problems = shop_problems(given, DISCIPLINES)
        _fill_in(given)
        if problems := problems + class_problems(given):
            raise QueueError("\n".join(problems))

        given["priority"] = given["priority"].astype(np.int64)
        for key in _PER_CLASS:
            given[key].flags.writeable = False
        for key in ("servers", "capacity", "sources"):
            given[key] = None if given[key] is None else int(given[key])
        for key, kind in (("arrival_rates", float), ("names", str)):
            given[key] = None if given[key] is None else tuple(map(kind, given[key]))
        self.__dict__.update(given)

    @property
    def classes(self) -> int:
        """How many classes there are."""
        return len(self.arrival_rate)

    def name(self, index: int) -> str:
        return self.names[index] if self.names else f"class {index + 1}"

    @cached_property
    def load(self) -> float:
        """Servers' worth of work that `arrival_rate` brings: Σ rate × mean time."""
        return float(self.arrival_rate @ self.mean_time)

    @property
    def utilisation(self) -> float:
        """Load per server. In a shop with a `limit`, only the result knows the share in use."""
        return self.load / self.servers

    @cached_property
    def ranks(self) -> tuple[Ints, ...]:
        """The classes of each rank in use, first rank first. First come first served has one."""
        if self.discipline == "fcfs":
            return (np.arange(self.classes),)
        return tuple(
            (self.priority == rank).nonzero()[0] for rank in sorted(set(self.priority.tolist()))
        )

    @cached_property
    def limit(self) -> int | None:
        """The most jobs that can ever be in the shop; None if it is unbounded."""
        rates = self.arrival_rates
        stop = None if rates is None else (*rates, 0.0).index(0.0)
        return min((n for n in (self.capacity, self.sources, stop) if n is not None), default=None)

    @property
    def poisson(self) -> bool:
        """Whether arrivals are Poisson at a constant rate, with none turned away."""
        return self.limit is None and (self.arrivals is None or len(self.arrivals.rates) == 1)

    @cached_property
    def exponential(self) -> bool:
        """Whether every repair time is exponential."""
        if any(time is not None and len(time.rates) > 1 for time in self.service or ()):
            return False
        return not np.count_nonzero(np.fmax(abs(self.scv - 1), abs(self.skewness - 2)) > 1e-12)

    def offered_rates(self, most: int) -> Floats:
        """The rate at which jobs turn up with 0, 1, … `most` in the shop, lost ones included."""
        rates = np.full(most + 1, self.arrival_rate.sum())
        if self.sources is not None:
            rates *= np.maximum(self.sources - np.arange(most + 1), 0)
        if self.arrival_rates is not None:
            return np.concatenate([self.arrival_rates, np.zeros(most + 1)])[: most + 1]
        return rates

    def select(self, members: Ints) -> "Queue":
        """The same shop with only these classes."""
        kept: dict[str, Any] = {key: getattr(self, key)[members] for key in _PER_CLASS}
        for key in ("service", "names"):
            if (values := getattr(self, key)) is not None:
                kept[key] = [values[i] for i in members]
        return replace(self, **kept)


def _listed(values: Any) -> tuple[Any, ...] | None:
    if values is None:
        return None
    return (values,) if isinstance(values, str | Coxian) else tuple(values)


def _numbers(key: str, value: ArrayLike) -> Floats:
    try:
        numbers = np.array(value, dtype=float)
        if numbers.ndim <= 1:
            return numbers
    except (TypeError, ValueError, OverflowError):
        pass
    raise QueueError(f"{key} is {value!r}. Give a number or a flat list of numbers.")


def _spread_over_classes(given: dict[str, Any]) -> None:
    """Give every per-class value one entry for each class."""
    sizes = {key: given[key].size for key in _PER_CLASS if given[key].ndim}
    sizes |= {key: len(given[key]) for key in ("service", "names") if given[key] is not None}
    classes = max(sizes.values(), default=1)
    if classes == 0:
        raise QueueError("The shop has no classes. Give at least one.")
    if any(n != classes and (n != 1 or key not in _PER_CLASS) for key, n in sizes.items()):
        counts = ", ".join(f"{key} has {size}" for key, size in sizes.items())
        raise QueueError(f"The lists differ in length: {counts}. Give one entry for each class.")
    for key in _PER_CLASS:
        if given[key].shape != (classes,):
            given[key] = given[key].repeat(classes)


def _fill_in(given: dict[str, Any]) -> None:
    """Work out what was left at its default because a distribution or a list stands for it."""
    for i, time in enumerate(given["service"] or ()):
        if isinstance(time, Coxian):
            for key, value in (("mean_time", time.mean), ("skewness", time.skewness)):
                if np.isnan(given[key][i]):
                    given[key][i] = value
            if given["scv"][i] == 1:
                given["scv"][i] = time.scv
    rate = given["arrival_rate"]
    if len(rate) == 1 and np.isnan(rate[0]):
        if isinstance(given["arrivals"], Coxian):
            rate[0] = 1 / given["arrivals"].mean
        elif given["arrival_rates"] is not None:
            rate[0] = max((r for r in given["arrival_rates"] if 0 < r < np.inf), default=0.0)
    if given["service"] is not None and all(time is None for time in given["service"]):
        given["service"] = None

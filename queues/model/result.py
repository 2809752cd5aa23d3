"""The one result type that every method returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from queues.runtime.arrays import Floats, Ints

Detail = Literal["moments", "full", "joint"]
"""How much to work out: class moments and ranks; all but the joint distribution; or that too."""


@dataclass(frozen=True, eq=False)
class RankResult:
    """The classes that share one rank, and the distribution of their total count in the shop."""

    members: Ints
    distribution: Floats


@dataclass(frozen=True, eq=False)
class WaitingTime:
    """The time from arrival to first start, over the jobs that enter the shop."""

    probability: float
    """The chance of having to wait at all."""
    mean: float
    variance: float
    exceeds: Callable[[float], float]
    """The chance of waiting longer than a given time."""


@dataclass(frozen=True, eq=False)
class HalfWidths:
    """Half-widths of a simulation's 95% confidence intervals, named as the estimates are."""

    mean: float
    class_mean: Floats
    class_variance: Floats
    class_wait: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class QueueResult:
    """A solved shop. Arrays run over classes in the order given; what a method lacks is None.

    Counts include jobs in work. A distribution is indexed by count from 0, and is cut only where
    the rest is negligible.
    """

    method: str
    exact: bool
    utilisation: float
    mean: float
    variance: float | None
    class_mean: Floats
    class_variance: Floats | None
    class_queue: Floats | None
    """Mean number not yet started."""
    class_wait: Floats | None
    """Mean time until the first start."""
    distribution: Floats | None = None
    class_distribution: tuple[Floats, ...] | None = None
    correlation: Floats | None = None
    joint: Floats | None = None
    """One axis per class, indexed by that class's count."""
    ranks: tuple[RankResult, ...] | None = None
    """First rank first. A first-come-first-served shop has one."""
    loss_probability: float | None = None
    before_arrival: Floats | None = None
    after_departure: Floats | None = None
    waiting_time: WaitingTime | None = None
    half_width: HalfWidths | None = None
    warnings: tuple[str, ...] = ()

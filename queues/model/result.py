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

    Attributes
    ----------
    method : str
        The method used; never "auto".
    exact : bool
        True if nothing was approximated.
    utilisation : float
        The mean share of the servers that is busy.
    mean, variance, distribution
        Of the total count in the shop.
    class_mean, class_variance, class_distribution
        Of each class's count.
    class_queue, class_wait
        By class, the mean number not yet started, and the mean time until the first start.
    correlation : ndarray
        Between the classes' counts.
    joint : ndarray
        One axis for each class, indexed by that class's count.
    ranks : tuple of RankResult
        First rank first. A first-come-first-served shop has one.
    loss_probability : float
        With a capacity, the share of arrivals that is lost.
    before_arrival, after_departure : ndarray
        The distribution of the total count that arrivals find, and that departures leave.
    waiting_time : WaitingTime
        The time from arrival to first start.
    half_width : HalfWidths
        Of a simulation's estimates.
    warnings : tuple of str
        Reasons to doubt the result.

    Examples
    --------
    >>> from queues import Queue, solve
    >>> result = solve(Queue(servers=1, arrival_rate=1, mean_time=0.5))
    >>> result.distribution[:3].round(3).tolist(), round(result.waiting_time.probability, 3)
    ([0.5, 0.25, 0.125], 0.5)
    """

    method: str
    exact: bool
    utilisation: float
    mean: float
    variance: float | None
    class_mean: Floats
    class_variance: Floats | None
    class_queue: Floats | None
    class_wait: Floats | None
    distribution: Floats | None = None
    class_distribution: tuple[Floats, ...] | None = None
    correlation: Floats | None = None
    joint: Floats | None = None
    ranks: tuple[RankResult, ...] | None = None
    loss_probability: float | None = None
    before_arrival: Floats | None = None
    after_departure: Floats | None = None
    waiting_time: WaitingTime | None = None
    half_width: HalfWidths | None = None
    warnings: tuple[str, ...] = ()

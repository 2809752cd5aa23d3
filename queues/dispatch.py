"""`solve`: one way in to every method."""

import math
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import Any, get_args

import numpy as np

from queues.model.errors import ConvergenceError, MethodError, OverloadedError, QueueError
from queues.model.queue import NEARLY_FULL, Queue
from queues.model.result import Detail, QueueResult
from queues.model.spelling import nearest_name
from queues.sanity import checked
from queues.zero_rate import empty_shop, with_zero_rate_classes

# Each method is imported when it is first used, so that none pays for another's libraries.
_HOMES = {
    "exact": "exact",
    "quadrature": "reduction.quadrature",
    "workload": "reduction.workload",
    "mean-value": "reduction.mean_value",
    "n-mode": "published.modes",
    "critical-mode": "published.modes",
    "aggregate-m": "published.aggregation",
    "aggregate-h2": "published.aggregation",
    "correction-a": "published.correction",
    "correction-b": "published.correction",
    "correction-c": "published.correction",
    "reduced-state": "single_class.reduced_state",
    "roots": "single_class.roots",
    "simulation": "simulation",
}
METHODS = ("auto", *_HOMES)
_DETAILS = get_args(Detail)
_WITHOUT_JOINT = {"quadrature", "workload", "mean-value"}

_EXACT_SECONDS = 1.0
_ROOTS_SECONDS = 5.0
_MOST_AXES = 64


def solve(
    queue: Queue,
    method: str = "auto",
    *,
    detail: Detail = "full",
    seed: int = 0,
    precision: float = 0.005,
    max_jobs: int = 40_000_000,
) -> QueueResult:
    """Find how many jobs of each class are in a shop, and how long they wait.

    Parameters
    ----------
    queue : Queue
        The shop.
    method : str
        One of `METHODS`. "auto" takes the best that is quick enough.
    detail : {"moments", "full", "joint"}
        "moments" may leave out correlations and class distributions, to save time. "joint" adds
        the classes' joint distribution.
    seed : int
        Of a simulation.
    precision : float
        The half-width that a simulation runs to, as a share of each class's mean count, or of a
        twentieth of the shop's if that is more.
    max_jobs : int
        The arrivals after which a simulation stops short, with a warning.

    Returns
    -------
    QueueResult
        Its `method` says which one "auto" used. Read its `warnings`.

    Raises
    ------
    OverloadedError
        If the queue would grow for ever.
    MethodError
        If the method does not fit the shop, or the shop is too large for it.
    ConvergenceError
        In place of a result that fails its checks.

    Examples
    --------
    Two servers, where a pump interrupts a gearbox:

    >>> shop = Queue(2, [0.5, 0.25], [1, 4], discipline="preemptive", priority=[1, 2])
    >>> result = solve(shop)
    >>> result.method, result.class_mean.round(2).tolist()
    ('exact', [0.53, 2.46])
    """
    _check_request(queue, method, detail, seed)
    active = queue.arrival_rate.nonzero()[0]
    if not len(active) or queue.limit == 0:
        return empty_shop(queue, "exact" if method == "auto" else method, detail)
    busy = queue if len(active) == queue.classes else queue.select(active)
    settings = {"seed": seed, "precision": precision, "max_jobs": max_jobs}
    if method == "auto":
        result = _first_that_works(busy, detail, settings)
    else:
        try:
            result = _run(method, busy, detail, settings)
        except (MethodError, ConvergenceError) as error:
            way_out = _way_out(busy, detail, method)
            raise type(error)(f"{method} cannot solve this shop. {error} {way_out}") from error
    return result if busy is queue else with_zero_rate_classes(result, queue, active)


def _way_out(queue: Queue, detail: Detail, method: str) -> str:
    """Near overload only `exact` is recommended, as only it knows beforehand that it can cope."""
    other = next((name for name in _candidates(queue, detail) if name != method), None)
    if other != "exact" and (overload := _nearly_overloaded(queue)):
        return overload
    return f"Use {other}." if other else "No other method fits it either."


def _nearly_overloaded(queue: Queue) -> str:
    if queue.limit is not None or queue.utilisation <= NEARLY_FULL:
        return ""
    return (
        f"The shop is as good as overloaded: {queue.load:.10g} servers' worth of work, "
        f"{_servers(queue)}. Give it at least {queue.servers + 1}, or less work."
    )


def _servers(queue: Queue) -> str:
    return f"{queue.servers} server{'s' * (queue.servers > 1)}"


def _check_request(queue: Queue, method: str, detail: Detail, seed: int) -> None:
    if method not in METHODS:
        near = nearest_name(str(method), METHODS, cutoff=0.6)
        hint = f"Did you mean {near}? " if near else ""
        raise QueueError(f'There is no method "{method}". {hint}Choose from {", ".join(METHODS)}.')
    if detail not in _DETAILS:
        raise QueueError(f"detail is {detail!r}. Choose from {', '.join(_DETAILS)}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise QueueError(f"seed is {seed!r}. Give a whole number, 0 or more.")
    if detail == "joint" and queue.classes > _MOST_AXES:
        raise MethodError(f"No method can hold the joint distribution of {queue.classes} classes.")
    # The margin catches a load of exactly 1 that rounding has left just below it.
    if queue.limit is None and queue.utilisation >= 1 - 1e-12:
        needed = math.floor(min(queue.load, 1e18) * (1 + 2e-12)) + 1
        raise OverloadedError(
            f"The shop is overloaded: {queue.load:.4g} servers' worth of work, {_servers(queue)} "
            f"(a load of {queue.utilisation:.4g}), so its queue "
            f"grows for ever. Give it at least {needed}, or a capacity."
        )


def _candidates(queue: Queue, detail: Detail) -> Iterator[str]:
    """The methods that fit, best first."""
    from queues.exact import exact_seconds

    if exact_seconds(queue, detail) <= _EXACT_SECONDS:
        yield "exact"
    if queue.poisson and (detail != "joint" or queue.classes == 1):
        yield "quadrature" if len(queue.ranks) == 1 else "workload"
    if queue.classes == 1 and (queue.arrivals is None or len(queue.arrivals.rates) == 1):
        from queues.single_class.reduced_state import long_tailed

        if not long_tailed(queue):
            yield "reduced-state"
    elif queue.classes == 1:
        from queues.single_class.roots import roots_seconds

        if roots_seconds(queue) <= _ROOTS_SECONDS:
            yield "roots"
    yield "simulation"


def _first_that_works(queue: Queue, detail: Detail, settings: dict[str, Any]) -> QueueResult:
    notes: list[str] = []
    for method in _candidates(queue, detail):
        try:
            result = _run(method, queue, detail, settings)
        except (MethodError, ConvergenceError) as error:
            failure = error
            if isinstance(error, ConvergenceError):
                notes.append(f"{method} was tried first and set aside. {error}")
        else:
            return replace(result, warnings=(*notes, *result.warnings)) if notes else result
    way_out = " Leave out the joint distribution." if detail == "joint" else ""
    message = f"No method can solve this shop. {failure}{way_out} {_nearly_overloaded(queue)}"
    raise type(failure)(message.strip()) from failure


def _run(method: str, queue: Queue, detail: Detail, settings: dict[str, Any]) -> QueueResult:
    function = getattr(import_module(f"queues.{_HOMES[method]}"), method.replace("-", "_"))
    asked = "full" if detail == "joint" and method in _WITHOUT_JOINT else detail
    try:
        result: QueueResult = function(queue, asked, **settings if method == "simulation" else {})
    except np.linalg.LinAlgError as error:
        raise ConvergenceError(f"Its linear algebra failed: {error}.") from error
    except MemoryError as error:
        raise MethodError("It is too large for this machine's memory.") from error
    result = checked(queue, result)
    if queue.classes == 1 and queue.poisson and result.before_arrival is None:
        # Poisson arrivals see time averages, and departures leave what arrivals find.
        seen = result.distribution
        result = replace(result, before_arrival=seen, after_departure=seen)
    if detail != "joint" or result.joint is not None:
        return result
    if queue.classes == 1 and result.distribution is not None:
        return replace(result, joint=result.distribution)
    note = f"{method} gives no joint distribution. exact and simulation do."
    return replace(result, warnings=(*result.warnings, note))

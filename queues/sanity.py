"""Laws that every result must obey, whichever method gave it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from queues.model.errors import ConvergenceError
from queues.model.queue import Queue
from queues.model.result import QueueResult
from queues.runtime.arrays import Bools, Floats

_ROUNDING = 1e-6
_APPROXIMATION = 1e-2
_TOO_FEW = "a class has fewer jobs in the shop than in work"


def checked(queue: Queue, result: QueueResult) -> QueueResult:
    """Raise ConvergenceError if the result cannot be right."""
    for fault in _faults(queue, result):
        # Far from heavy traffic this is the published method's own error, not a failed solve.
        if result.method != "critical-mode" or fault != _TOO_FEW:
            raise ConvergenceError(f"The solve failed its checks: {fault}.")
        warning = f"critical-mode is far out at this load: {fault}."
        result = replace(result, warnings=(*result.warnings, warning))
    return result


def _faults(queue: Queue, result: QueueResult) -> Iterator[str]:
    sampled = result.half_width is not None
    for key in ("utilisation", "mean", "variance"):
        if (value := getattr(result, key)) is not None and not -1e-9 <= value < math.inf:
            yield f"{key} is negative or not finite"
    for key in ("class_mean", "class_variance", "class_queue"):
        values = getattr(result, key)
        if values is not None and not _all((values >= -1e-9) & (values < math.inf)):
            yield f"{key} is negative or not finite"
    if result.class_wait is not None and not sampled and not _all(np.isfinite(result.class_wait)):
        yield "a waiting time is not finite"
    if result.utilisation > 1 + _ROUNDING:
        yield "the servers are more than fully used"
    if not _close(result.class_mean.sum(), result.mean, _ROUNDING):
        yield "the classes' means do not add up to the shop's"
    if result.correlation is not None and not _all(np.abs(result.correlation) <= 1 + _ROUNDING):
        yield "a correlation is not between -1 and 1"
    if result.loss_probability is not None and not 0 <= result.loss_probability <= 1 + _ROUNDING:
        yield "the chance of loss is not between 0 and 1"

    for chances, mean in _distributions(result):
        if not (_all(chances >= -_ROUNDING) and abs(chances.sum() - 1) <= _ROUNDING):
            yield "a distribution's chances are negative or do not add up to 1"
        if mean is None or not result.exact:
            continue
        if not _close(chances.dot(np.arange(len(chances), dtype=float)), mean, 10 * _ROUNDING):
            yield "a distribution does not have the mean reported"

    if queue.limit is None and not sampled:
        slack = 10 * _ROUNDING if result.exact else _APPROXIMATION
        in_work = queue.arrival_rate * queue.mean_time
        if np.count_nonzero(result.class_mean < in_work * (1 - slack) - 1e-9):
            yield _TOO_FEW
        if result.class_queue is not None and result.class_wait is not None:
            slip = np.abs(queue.arrival_rate * result.class_wait - result.class_queue)
            if np.count_nonzero(slip > slack * result.class_mean + 1e-9):
                yield "the waits break Little's law"


def _distributions(result: QueueResult) -> Iterator[tuple[Floats, float | None]]:
    """Each distribution in the result, with the mean that it should have."""
    if result.distribution is not None:
        yield result.distribution, result.mean
    yield from zip(result.class_distribution or (), result.class_mean, strict=False)
    for rank in result.ranks or ():
        if rank.distribution is not result.distribution:
            yield rank.distribution, float(result.class_mean[rank.members].sum())
    for chances in (result.joint, result.before_arrival, result.after_departure):
        if chances is not None:
            yield chances, None


def _all(holds: Bools) -> bool:
    return bool(np.count_nonzero(holds) == holds.size)


def _close(found: float, expected: float, tolerance: float) -> bool:
    return math.isclose(found, expected, rel_tol=tolerance, abs_tol=tolerance / 10)

"""What the multi-class methods share: their conditions, and a result built from class moments."""

from typing import Any

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.model.queue import Queue
from queues.model.result import QueueResult
from queues.numerics.phase_type import PhaseType, exponential, repair_time
from queues.runtime.arrays import Floats


def require_poisson(queue: Queue) -> None:
    if not queue.poisson:
        raise MethodError("It needs Poisson arrivals at a constant rate, and no capacity.")


def require_exponential(queue: Queue) -> None:
    require_poisson(queue)
    if not queue.exponential:
        raise MethodError("It needs exponential repair times (scv 1).")


def require_one_rank(queue: Queue) -> None:
    if len(queue.ranks) > 1:
        raise MethodError("It is for first-come-first-served shops, and this one has priorities.")


def exact_repair_time(queue: Queue, index: int) -> PhaseType:
    """A class's repair time, refused if no phase-type distribution has its moments."""
    if queue.exponential:
        return exponential(float(queue.mean_time[index]))
    time = repair_time(queue, index)
    if not time.exact:
        raise MethodError(
            f"No phase-type repair time of a workable size has scv {queue.scv[index]:g} "
            "and the skewness asked for."
        )
    return time


def check_loads(queue: Queue, in_work: Floats) -> None:
    """Little's law for each class's mean number in work, and for the idle servers."""
    loads = queue.arrival_rate * queue.mean_time
    slip = np.abs(in_work - loads) / (loads + 1e-6)
    idle = (queue.servers - in_work.sum()) / (queue.servers - queue.load)
    if not (slip.max() < 1e-7 and abs(idle - 1) < 1e-7):
        raise ConvergenceError("The numbers in work break Little's law.")


def moment_result(
    queue: Queue,
    method: str,
    class_mean: Floats,
    class_queue: Floats,
    covariance: Floats,
    variance: float | None,
    **rest: Any,
) -> QueueResult:
    """`covariance` is the whole matrix, or its diagonal alone where no correlation is wanted."""
    class_variance, correlation = covariance, None
    if covariance.ndim == 2:
        class_variance = covariance.diagonal().copy()
        deviation = np.sqrt(class_variance)
        correlation = covariance / (deviation[:, None] * deviation)
        correlation.flat[:: len(deviation) + 1] = 1.0
    class_queue = np.maximum(class_queue, 0.0)
    return QueueResult(
        method=method,
        exact=method == "exact",
        utilisation=queue.utilisation,
        mean=float(class_mean.sum()),
        variance=variance,
        class_mean=class_mean,
        class_variance=class_variance,
        class_queue=class_queue,
        class_wait=class_queue / queue.arrival_rate,
        correlation=correlation,
        **rest,
    )

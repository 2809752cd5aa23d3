"""`exact`: the quickest of the exact solvers that fit a shop."""

import math
from collections.abc import Callable
from typing import NamedTuple

from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult


class _Solver(NamedTuple):
    solve: Callable[[Queue, Detail], QueueResult]
    seconds: Callable[[Queue, Detail], float]


def exact(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Where no solver can take the shop, the most suitable one says why."""
    solvers = _solvers(queue)
    if len(solvers) > 1:
        solvers.sort(key=lambda solver: solver.seconds(queue, detail))
    return solvers[0].solve(queue, detail)


def exact_seconds(queue: Queue, detail: Detail = "full") -> float:
    """About how long `exact` takes, from the shop's size alone; inf where it cannot be done."""
    active = queue.arrival_rate.nonzero()[0]
    if not len(active) or queue.limit == 0:
        return 0.0
    if queue.limit is None and queue.utilisation >= 1:
        return math.inf
    busy = queue if len(active) == queue.classes else queue.select(active)
    return min(solver.seconds(busy, detail) for solver in _solvers(busy))


def _solvers(queue: Queue) -> list[_Solver]:
    if queue.classes == 1:
        from queues.single_class.exact import one_class, one_class_seconds

        return [_Solver(one_class, one_class_seconds)]
    if not queue.poisson:
        from queues.fcfs.mixed import mixed_classes, mixed_classes_seconds

        return [_Solver(mixed_classes, mixed_classes_seconds)]
    if len(queue.ranks) == 1:
        from queues.fcfs.exact import exact_fcfs, exact_fcfs_seconds

        return [_Solver(exact_fcfs, exact_fcfs_seconds)]
    from queues.priority import exact_priority, exact_priority_seconds
    from queues.priority.one_server import one_server, one_server_seconds

    general = _Solver(exact_priority, exact_priority_seconds)
    if queue.servers == 1 and queue.discipline == "preemptive":
        return [_Solver(one_server, one_server_seconds), general]
    return [general]

"""Classes with no arrivals: methods never see them, and they are put back into the result."""

from dataclasses import replace

import numpy as np

from queues.model.queue import Queue
from queues.model.result import Detail, HalfWidths, QueueResult, RankResult
from queues.runtime.arrays import Floats, Ints


def empty_shop(queue: Queue, method: str, detail: Detail) -> QueueResult:
    """The result for a shop at which nothing ever arrives."""
    classes, full = queue.classes, detail != "moments"
    return QueueResult(
        method=method,
        exact=True,
        utilisation=0.0,
        mean=0.0,
        variance=0.0,
        class_mean=np.zeros(classes),
        class_variance=np.zeros(classes),
        class_queue=np.zeros(classes),
        class_wait=np.zeros(classes),
        distribution=np.ones(1),
        class_distribution=tuple(np.ones((classes, 1))) if full else None,
        correlation=np.eye(classes) if full else None,
        joint=np.ones((1,) * classes) if detail == "joint" else None,
        ranks=tuple(RankResult(members, np.ones(1)) for members in queue.ranks),
        loss_probability=None if queue.capacity is None else 0.0,
    )


def with_zero_rate_classes(result: QueueResult, queue: Queue, active: Ints) -> QueueResult:
    """Widen the `result` of the `active` classes to the whole `queue`.

    A class with no arrivals is never present, and is correlated with no other. Its wait is that of
    its rank, or NaN where the whole rank has no arrivals.
    """
    classes = queue.classes
    absent = np.ones(classes, dtype=bool)
    absent[active] = False

    def widened(values: Floats) -> Floats:
        wide = np.zeros(classes)
        wide[active] = values
        return wide

    def waits(values: Floats) -> Floats:
        wide = widened(values)
        for members in queue.ranks:
            rate = queue.arrival_rate[members]
            shared = rate @ wide[members] / rate.sum() if rate.any() else np.nan
            wide[members[absent[members]]] = shared
        return wide

    changes: dict[str, object] = {
        key: (waits if key == "class_wait" else widened)(values)
        for key in ("class_mean", "class_variance", "class_queue", "class_wait")
        if (values := getattr(result, key)) is not None
    }
    if result.class_distribution is not None:
        solved = iter(result.class_distribution)
        changes["class_distribution"] = tuple(np.ones(1) if no else next(solved) for no in absent)
    if result.correlation is not None:
        changes["correlation"] = correlation = np.eye(classes)
        correlation[np.ix_(active, active)] = result.correlation
    if result.joint is not None:
        changes["joint"] = np.expand_dims(result.joint, np.flatnonzero(absent).tolist())
    if result.ranks is not None:
        solved = iter(rank.distribution for rank in result.ranks)
        changes["ranks"] = tuple(
            RankResult(members, np.ones(1) if absent[members].all() else next(solved))
            for members in queue.ranks
        )
    if (half := result.half_width) is not None:
        changes["half_width"] = HalfWidths(
            half.mean,
            widened(half.class_mean),
            widened(half.class_variance),
            waits(half.class_wait),
        )
    return replace(result, **changes)  # type: ignore[arg-type]

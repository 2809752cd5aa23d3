"""`correction-a`, `-b` and `-c`: van der Heijden, van Harten and Sleptchenko (2004), section 3.

The first rank is solved by `aggregate-h2`. A later rank is solved exactly on one server that is as
fast as all together; its numbers waiting, its numbers preempted and its variances are then each
multiplied by a factor that stands for the step back to several servers. With more than two ranks,
each sees all better ones as one (their remark 1).
"""

from dataclasses import replace

import numpy as np

from queues.fcfs.exact import fcfs_moments
from queues.fcfs.states import fcfs_states
from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult
from queues.numerics.class_moments import moment_result, require_exponential
from queues.numerics.decay_rates import refuse_if_slow
from queues.priority import exact_priority, exact_priority_seconds
from queues.priority.one_server import one_server_moments
from queues.published.aggregation import aggregate_h2, isolated, isolated_seconds
from queues.runtime.arrays import Floats, Ints


def correction_a(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Each class's factor is that of the same shop served first come first served.

    Such a shop preempts nothing, and the paper does not say what it takes instead. Those preempted
    get the factor of those in work, the number of servers, which reproduces its errors.
    Means are off by 13% on average and up to 44% (their Table 4). Limits as for `correction_c`.
    """
    return _corrected(queue, detail, "a")


def correction_b(queue: Queue, detail: Detail = "full") -> QueueResult:
    """One factor for the rank, from a priority shop of two exponential classes, solved exactly.

    Means are off by up to 5%, and coefficients of variation by up to 21% (their Table 4). Limits as
    for `correction_c`.
    """
    return _corrected(queue, detail, "b")


def correction_c(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Factor B, times factor A of the class over factor A of the two classes (equation 3).

    Means are off by up to 5%, and coefficients of variation by up to 11% (their Tables 4 and 7). It
    needs exponential times and preemption, and is exact on one server. It takes a few classes on
    about 60 servers, or some tens on about 40. It gives class means and variances, but no
    distributions or correlations.
    """
    return _corrected(queue, detail, "c")


def _corrected(queue: Queue, detail: Detail, factor: str) -> QueueResult:
    method, ranks = f"correction-{factor}", queue.ranks
    require_exponential(queue)
    if len(ranks) == 1:
        return replace(aggregate_h2(queue, detail), method=method)
    if queue.discipline != "preemptive":
        raise MethodError("It is for priorities that preempt.")
    # Each rank's own classes come last in the shop that it sees.
    shops = [queue.select(np.concatenate(ranks[: rank + 1])) for rank in range(len(ranks))]
    owns = [np.arange(shop.classes)[-len(r) :] for shop, r in zip(shops, ranks, strict=True)]
    seconds = len(ranks[0]) * isolated_seconds(shops[0], 1, 2)
    for shop, own in zip(shops[1:], owns[1:], strict=True):
        if factor != "b":
            seconds += len(own) * isolated_seconds(shop, 1, 2)
        if factor != "a":
            seconds += exact_priority_seconds(_two_classes(shop, own), "moments")
    refuse_if_slow(queue, "moments", seconds)

    parts = np.empty((3, queue.classes))
    parts[:, ranks[0]] = _first_come(shops[0], owns[0]) * np.array([[1], [0], [1]])
    for members, shop, own in zip(ranks[1:], shops[1:], owns[1:], strict=True):
        pair, low = _two_classes(shop, own), np.array([1])
        scale = np.ones((3, 1))
        if factor != "a":
            scale = _ratio(_preempted(pair), _on_one_server(pair, low, preemptive=True))
        if factor != "b":
            scale = scale * _factor_a(shop, own)
        if factor == "c":
            scale = _ratio(scale, _factor_a(pair, low))
        parts[:, members] = scale * _on_one_server(shop, own, preemptive=True)
    waiting, preempted, variance = parts
    mean = waiting + preempted + queue.arrival_rate * queue.mean_time
    return moment_result(queue, method, mean, waiting, variance, None)


def _two_classes(shop: Queue, own: Ints) -> Queue:
    """One exponential class for all better ranks, and one for the classes `own`."""
    rate = np.add.reduceat(shop.arrival_rate, [0, own[0]])
    load = np.add.reduceat(shop.arrival_rate * shop.mean_time, [0, own[0]])
    return Queue(shop.servers, rate, load / rate, discipline="preemptive", priority=[1, 2])


def _factor_a(shop: Queue, own: Ints) -> Floats:
    return _ratio(_first_come(shop, own), _on_one_server(shop, own, preemptive=False))


def _first_come(shop: Queue, own: Ints) -> Floats:
    """`[part, class]`: the number waiting, that in work, and the variance."""
    parts = []
    for index in own:
        alone = isolated(shop, np.array([index]), 2)
        _, waiting, variance = fcfs_moments(alone, fcfs_states(alone), pairs=False).first_class()
        parts.append((waiting, shop.arrival_rate[index] * shop.mean_time[index], variance))
    return np.array(parts).T


def _on_one_server(shop: Queue, own: Ints, *, preemptive: bool) -> Floats:
    """`[part, class]`: the number waiting, that preempted (or else in work), and the variance."""
    pace, everyone = shop.arrival_rate.sum(), np.arange(shop.classes)
    rate, time = shop.arrival_rate / pace, shop.mean_time * pace / shop.servers
    ranks = np.split(everyone, [own[0]]) if preemptive else [everyone]
    moments = np.array([time, 2 * time**2, 6 * time**3])
    mean, started, variance = one_server_moments(rate, moments, ranks, pairs=False)
    waiting = mean - started
    return np.array([waiting, started - rate * time if preemptive else started, variance])[:, own]


def _preempted(pair: Queue) -> Floats:
    """`[part, 1]`: the second class's numbers waiting and preempted, and its variance."""
    result = exact_priority(pair, "moments")
    assert result.class_queue is not None and result.class_variance is not None
    preempted = result.class_mean - result.class_queue - pair.arrival_rate * pair.mean_time
    return np.array([result.class_queue, np.maximum(preempted, 0.0), result.class_variance])[:, 1:]


def _ratio(above: Floats, below: Floats) -> Floats:
    """0 where a nearly idle shop's queue is too short to represent."""
    return np.asarray(above / np.where(below > 0, below, np.inf))

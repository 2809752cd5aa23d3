"""`aggregate-m` and `aggregate-h2`: van der Heijden, van Harten and Sleptchenko (2004), section 2.

Each class is solved exactly beside an aggregate of all the others, and each pair likewise for its
correlation (their remark 1).
"""

import math
from itertools import combinations

import numpy as np

from queues.fcfs.exact import (
    class_distribution,
    exact_fcfs_seconds,
    fcfs_moments,
    total_distribution,
)
from queues.fcfs.states import fcfs_states
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import moment_result, require_exponential, require_one_rank
from queues.numerics.decay_rates import refuse_if_slow
from queues.numerics.thinning import trimmed
from queues.runtime.arrays import Floats, Ints

_PAIRS_SECONDS = 20.0


def aggregate_m(queue: Queue, detail: Detail = "full") -> QueueResult:
    """The other classes become one exponential class with their mean repair time.

    It needs exponential times and one rank. It is exact for two classes, but with times ten times
    apart it understates queues by 10% to 40% (their Table 2). See `aggregate_h2` for the rest.
    """
    return _aggregate(queue, detail, "aggregate-m", 1)


def aggregate_h2(queue: Queue, detail: Detail = "full") -> QueueResult:
    """The other classes become two exponential ones that keep three moments of their repair time.

    It needs exponential times and one rank. It is exact for three classes, and within about 1.5% on
    queues and 0.3% on means with times ten times apart (their Table 2). It takes some tens of
    servers, and gives no joint distribution. Correlations cost one solve for each pair, and are
    left out, with a warning, where that would take over about 20 s. The total's distribution is the
    classes' solves weighted by arrival rate, which has the mean reported.
    """
    return _aggregate(queue, detail, "aggregate-h2", 2)


def isolated(queue: Queue, kept: Ints, aggregates: int) -> Queue:
    """The classes `kept`, first come first served, and then aggregates of all the others."""
    rate, time = np.delete(queue.arrival_rate, kept), np.delete(queue.mean_time, kept)
    if len(rate) > aggregates:
        rate, time = _aggregate_classes(rate, time, aggregates)
    return Queue(queue.servers, [*queue.arrival_rate[kept], *rate], [*queue.mean_time[kept], *time])


def isolated_seconds(queue: Queue, kept: int, aggregates: int) -> float:
    """About how long one solve with `kept` classes isolated takes."""
    order = np.argsort(queue.mean_time)
    return exact_fcfs_seconds(isolated(queue, order[[0, -1][:kept]], aggregates), "moments")


def _aggregate_classes(rate: Floats, time: Floats, count: int) -> tuple[Floats, Floats]:
    """Equation (2), in central moments of the mean times, which stay accurate as those meet."""
    total = rate.sum()
    mean = rate @ time / total
    deviation = time / mean - 1
    variance = rate @ deviation**2 / total
    if count == 1 or variance < 1e-20:
        return np.array([total]), np.array([mean])
    lean = rate @ deviation**3 / total / variance
    far = (lean + math.copysign(math.sqrt(lean**2 + 4 * variance), lean)) / 2
    nodes = np.array([far, -variance / far])
    return total * np.abs(nodes[::-1]) / np.abs(nodes).sum(), mean * (1 + nodes)


def _aggregate(queue: Queue, detail: Detail, method: str, aggregates: int) -> QueueResult:
    require_exponential(queue)
    require_one_rank(queue)
    classes, share = queue.classes, queue.arrival_rate / queue.arrival_rate.sum()
    refuse_if_slow(queue, "moments", classes * isolated_seconds(queue, 1, aggregates))
    mean, waiting, variance = np.empty((3, classes))
    total, by_class = np.zeros(0), []
    for index in range(classes):
        shop = isolated(queue, np.array([index]), aggregates)
        states = fcfs_states(shop)
        own = fcfs_moments(shop, states, pairs=False)
        mean[index], waiting[index], variance[index] = own.first_class()
        chances = share[index] * total_distribution(states)
        total = np.pad(total, (0, max(len(chances) - len(total), 0)))
        total[: len(chances)] += chances
        if detail != "moments":
            by_class.append(class_distribution(shop, states, 0))

    covariance, warnings = variance, []
    if detail != "moments":
        pairs = math.comb(classes, 2)
        if not pairs or pairs * isolated_seconds(queue, 2, aggregates) < _PAIRS_SECONDS:
            covariance = _correlation(queue, aggregates) * np.sqrt(np.outer(variance, variance))
        else:
            warnings.append(f"Correlations are left out: {pairs:,} pairs would take too long.")
    total = trimmed(total)
    return moment_result(
        queue,
        method,
        mean,
        waiting,
        covariance,
        float(total @ (np.arange(len(total)) - mean.sum()) ** 2),
        distribution=total,
        class_distribution=tuple(by_class) or None,
        ranks=(RankResult(np.arange(classes), total),),
        warnings=tuple(warnings),
    )


def _correlation(queue: Queue, aggregates: int) -> Floats:
    correlation = np.eye(queue.classes)
    for i, j in combinations(range(queue.classes), 2):
        shop = isolated(queue, np.array([i, j]), aggregates)
        pair = fcfs_moments(shop, fcfs_states(shop), pairs=True).covariance
        correlation[i, j] = correlation[j, i] = pair[0, 1] / math.sqrt(pair[0, 0] * pair[1, 1])
    return correlation

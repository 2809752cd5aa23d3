"""The matrix-geometric solution of the Coxian/Coxian/s queue."""

from itertools import accumulate

import numpy as np

from queues.model.errors import ConvergenceError
from queues.model.result import Detail, QueueResult, WaitingTime
from queues.numerics.first_passage import first_passage
from queues.numerics.geometric import Stationary
from queues.numerics.levels import stationary_vector
from queues.numerics.linear import dominant_inverse, identity, inverse
from queues.runtime.arrays import Floats
from queues.single_class.level_reduction import levels_from_top, reduce_from_below
from queues.single_class.shop import Shop, check_throughput, one_class_result


def matrix_geometric(shop: Shop, detail: Detail) -> QueueResult:
    """Neuts's solution, with the tail carried by the server states that arrivals find.

    With all servers busy, the rate at which arrivals meet each server state is that of one job
    fewer, times the matrix `ratio`. That leaves the arrival phases out of the tail, and gives the
    waiting time.
    """
    gap, servers, states = shop.gap, shop.queue.servers, len(shop.moves)
    level = shop.level(servers + 1)
    returns = level.up @ np.maximum(first_passage(level), 0.0)
    # The time in each phase of a level, from an arrival that enters it until the count falls below.
    stay = gap.start @ dominant_inverse(-level.local - returns).reshape(states, gap.phases, -1)
    ratio, time_above = shop.arriving(stay).reshape(states, states), stay.sum(axis=1)

    ratios, back = reduce_from_below(shop.level, servers)
    levels, _ = levels_from_top(stationary_vector(level.local + returns + back), ratios)
    delayed = shop.arriving(levels[-1])
    summed = inverse(identity(len(ratio)) - ratio)
    all_delayed = delayed.dot(summed)
    total = 1 + float(all_delayed @ time_above)
    if not 1 <= total < np.inf:
        raise ConvergenceError("The queue's probabilities do not add up: it is too near overload.")

    rate = 1 / gap.mean
    readout = rate * np.array([time_above, ratio.sum(axis=1)]).T
    tail = Stationary([], delayed / (total * rate), ratio, known_sum=summed).terms(readout)
    firsts = list(accumulate((len(level) // gap.phases for level in levels[:-1]), initial=0))
    by_clock = np.add.reduceat(np.concatenate(levels).reshape(-1, gap.phases), firsts)
    head = by_clock.dot(np.array([np.ones(gap.phases), gap.exit]).T / total)
    distribution, offered = np.maximum(np.concatenate([head, tail]), 0.0).T.copy()
    check_throughput(shop.queue, distribution, offered)
    drift = shop.moves + ratio @ shop.turnover
    return one_class_result(
        shop.queue,
        detail,
        method="exact",
        exact=True,
        distribution=distribution,
        offered=offered,
        waiting_time=_waiting_time(all_delayed / (total * rate), drift),
    )


def _waiting_time(delayed: Floats, drift: Floats) -> WaitingTime:
    """P(wait > t) is `delayed @ expm(drift * t)`, summed."""
    step = inverse(-drift)
    mean = float((delayed @ step).sum())
    square = 2 * float((delayed @ step @ step).sum())

    def exceeds(time: float) -> float:
        from scipy.linalg import expm

        return max(float((delayed @ expm(drift * time)).sum()), 0.0) if time >= 0 else 1.0

    return WaitingTime(float(delayed.sum()), mean, square - mean**2, exceeds)

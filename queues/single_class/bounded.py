"""The exact solution of a one-class shop with a capacity, finite sources or a list of rates."""

import numpy as np

from queues.model.errors import ConvergenceError
from queues.model.result import Detail, QueueResult, WaitingTime
from queues.numerics.geometric import TAIL_MASS
from queues.numerics.levels import stationary_vector
from queues.numerics.linear import inverse
from queues.runtime.arrays import Floats
from queues.single_class.level_reduction import levels_from_top, reduce_from_below
from queues.single_class.shop import Shop, check_throughput, one_class_result


def bounded_levels(shop: Shop) -> list[Floats]:
    """The chance of every state, by solving the balance equations level by level."""
    queue, top = shop.queue, shop.top
    rates = queue.offered_rates(top)
    if shop.size(top) == 1:
        busy = np.minimum(np.arange(1, top + 1), queue.servers)
        return list(birth_and_death(rates[:-1], busy / shop.service.mean)[:, None])
    pace = rates * shop.gap.mean
    ratios, back = reduce_from_below(lambda n: shop.level(n, pace[n]), top)
    return levels_from_top(
        stationary_vector(shop.level(top, pace[top], True).local + back), ratios
    )[0]


def from_levels(shop: Shop, detail: Detail, levels: list[Floats]) -> QueueResult:
    queue, top = shop.queue, shop.top
    pace = queue.offered_rates(top) * shop.gap.mean
    found = [speed * shop.arriving(level) for speed, level in zip(pace, levels, strict=True)]
    distribution = np.array([level.sum() for level in levels])
    offered = np.array([rates.sum() for rates in found])
    delayed = np.array(found[queue.servers : top])
    check_reach(shop, distribution)
    check_throughput(queue, distribution, offered)
    entering = offered[:top].sum()
    return one_class_result(
        queue,
        detail,
        method="exact",
        exact=True,
        distribution=distribution,
        offered=offered,
        waiting_time=None if detail == "moments" else _waiting_time(shop, delayed / entering),
    )


def birth_and_death(up: Floats, down: Floats) -> Floats:
    """The chance of each count, from the rates from n to n + 1 and back; in logs, for safety."""
    logs = np.concatenate([[0.0], np.cumsum(np.log(up) - np.log(down))])
    weights: Floats = np.exp(logs - logs.max())
    return weights / float(weights.sum())


def check_reach(shop: Shop, distribution: Floats) -> None:
    if shop.top != shop.queue.limit and distribution[-1] > TAIL_MASS / len(distribution):
        raise ConvergenceError(f"The queue runs further than the {shop.top:,} jobs expected.")


def _waiting_time(shop: Shop, delayed: Floats) -> WaitingTime:
    """`delayed[j, state]` is the chance of finding j waiting: then j + 1 jobs must finish."""
    if not len(delayed):
        return WaitingTime(0.0, 0.0, 0.0, lambda time: float(time < 0))
    stay = inverse(-shop.moves)
    onward, once = stay @ shop.turnover, stay.sum(axis=1)
    first = second = np.zeros(len(stay))
    mean = square = 0.0
    for chances in delayed:
        first = once + onward @ first
        second = 2 * stay @ first + onward @ second
        mean, square = mean + float(chances @ first), square + float(chances @ second)

    def exceeds(time: float) -> float:
        """By uniformisation."""
        from scipy.special import pdtrc

        if time < 0:
            return 1.0
        pace = -float(np.diag(shop.moves).min())
        left, over, jumps = delayed, 0.0, 0
        while left.sum() > TAIL_MASS and (reached := pdtrc(jumps, pace * time)) > TAIL_MASS:
            finished = left @ shop.turnover / pace
            left = left + left @ shop.moves / pace
            left[:-1] += finished[1:]
            over, jumps = over + reached * finished[0].sum(), jumps + 1
        return max(float(delayed.sum() - over), 0.0)

    return WaitingTime(float(delayed.sum()), mean, square - mean**2, exceeds)

"""A solved rank, and the result that the ranks of a shop make together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.model.queue import NEARLY_FULL, Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import moment_result, require_poisson
from queues.numerics.geometric import check_length
from queues.numerics.linear import joined
from queues.numerics.states import state_count
from queues.reduction.blocks.counts import LONGEST, match_moments
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.moments import Moments
from queues.reduction.blocks.shop import Shop, solve_fcfs
from queues.runtime.arrays import Floats

_ROUGH = (
    "Only a rough model of these repair times could be solved, so waiting times may be far "
    "off. Check them by simulation."
)


@dataclass(frozen=True, eq=False)
class Rank:
    """Distributions are worked out when asked for, and then matched to the moments."""

    moments: Moments
    total: Callable[[], Floats]
    of_class: Callable[[int], Floats]
    with_higher: Callable[[], Floats] | None = None
    """`[higher class, class]`: the mean products of the counts. Sound under one rank only."""
    rough: bool = False
    """Whether only a smaller model than usual could be solved."""
    exact: bool = False


def rank_of(shop: Shop, jobs: Jobs, shares: Floats, rough: bool) -> Rank:
    """The rank whose queue `shop` describes."""
    alone = len(shares) == len(shop.job.shares)
    return Rank(
        shop.moments(jobs, shares),
        shop.total if alone else lambda: shop.distribution(shares.sum(axis=0), shop.arrivals),
        lambda i: shop.distribution(shares[i], jobs.rate[i]),
        rough=rough,
    )


def fcfs_rank(jobs: Jobs, servers: int) -> Rank:
    shop, rough = solve_fcfs(jobs, servers)
    whole = len(shop.expansion.mass) == state_count(servers, shop.job.modes)
    exact = jobs.exponential and whole and len(set(jobs.time.tolist())) == shop.job.modes
    return replace(rank_of(shop, jobs, shop.job.shares, rough), exact=exact)


def check_fits(queue: Queue, detail: Detail) -> None:
    require_poisson(queue)
    if detail == "joint":
        raise MethodError("It does not give the joint distribution.")


def shop_result(method: str, queue: Queue, detail: Detail, ranks: Sequence[Rank]) -> QueueResult:
    """`ranks` are in the order of `queue.ranks`."""
    place = np.argsort(np.concatenate(queue.ranks))
    moments = [rank.moments for rank in ranks]
    mean = np.concatenate([m.mean for m in moments])[place]
    waiting = np.concatenate([m.rate * m.wait for m in moments])[place]
    spread = np.concatenate([m.variance for m in moments])[place]
    if not (spread > 0).all():
        raise ConvergenceError("A variance came out negative.")
    alone = len(ranks) == 1
    variance = moments[0].total_variance if alone else None
    if detail != "moments" and (covariance := _covariance(ranks)) is not None:
        spread, variance = covariance.take(place, 0).take(place, 1), float(covariance.sum())
    # A rough model does no harm where next to nothing waits.
    rough = any(rank.rough and _delayed(rank.moments) for rank in ranks)
    warnings = [_ROUGH] * rough
    totals = by_class = None
    try:
        check_length(max(20 * m.total_variance**0.5 for m in moments), LONGEST)
        totals = tuple(
            RankResult(members, match_moments(rank.total(), float(m.mean.sum()), m.total_variance))
            for members, rank, m in zip(queue.ranks, ranks, moments, strict=True)
        )
        if detail != "moments":
            parts = [
                match_moments(rank.of_class(i), m.mean[i], m.variance[i])
                if len(m.rate) > 1
                else total.distribution
                for rank, m, total in zip(ranks, moments, totals, strict=True)
                for i in range(len(m.rate))
            ]
            by_class = tuple(parts[i] for i in place)
    except MethodError as error:
        if detail == "moments" and queue.utilisation > NEARLY_FULL:
            raise
        warnings.append(f"{error} Only its moments are given.")
    result = moment_result(
        queue,
        method,
        mean,
        waiting,
        spread,
        variance,
        distribution=totals[0].distribution if alone and totals else None,
        class_distribution=by_class,
        ranks=totals,
        warnings=tuple(warnings),
    )
    return replace(result, exact=all(rank.exact for rank in ranks))


def _covariance(ranks: Sequence[Rank]) -> Floats | None:
    first, last = ranks[0].moments, ranks[-1].moments
    if len(ranks) == 1:
        return first.covariance()
    if len(ranks) > 2 or ranks[1].with_higher is None:
        return None
    across = ranks[1].with_higher() - np.outer(first.mean, last.mean)
    return joined([first.covariance(), across], [across.T, last.covariance()])


def _delayed(moments: Moments) -> bool:
    return bool((moments.rate * moments.wait > 0.01 * moments.mean).any())

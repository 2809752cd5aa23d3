"""The exact solution of a one-server shop with any number of preemptive ranks.

The model is that of Sleptchenko, Adan and van Houtum (2004). Moments are derivatives, and
distributions are coefficients, of the generating function in `one_server_transform`.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import exact_repair_time, moment_result, require_poisson
from queues.numerics.decay_rates import decay_rates, refuse_if_slow
from queues.numerics.geometric import TAIL_MASS
from queues.numerics.inversion import coefficients
from queues.numerics.thinning import joint_shape, trimmed
from queues.priority.one_server_transform import Transform
from queues.runtime.arrays import Complexes, Floats, Ints


def one_server(queue: Queue, detail: Detail = "full") -> QueueResult:
    """One server, any number of preemptive ranks and classes, and phase-type repair times.

    After Sleptchenko, Adan and van Houtum (2004), section 3; see `Transform`.
    Moments and correlations are closed forms. Distributions are inverted by Fourier transform on a
    grid that grows until 1e-12 is left past its end. Each axis of the joint distribution is cut
    where 1e-10 is left, so its cells are within 2e-10 per class in total.
    """
    require_poisson(queue)
    if not _applies(queue):
        raise MethodError("It needs one server, and priorities that preempt.")
    pace = queue.arrival_rate.sum()
    refuse_if_slow(queue, detail, one_server_seconds(queue, detail))
    times = [exact_repair_time(queue, index).scaled(pace) for index in range(queue.classes)]
    shop = Transform(queue.arrival_rate / pace, times, queue.ranks, 1 - queue.load)
    moments = np.array([time.moments(3) for time in times]).T
    mean, started, covariance = one_server_moments(shop.rate, moments, queue.ranks, pairs=True)
    reach = decay_rates(queue)

    def distribution(members: Ints) -> Floats:
        def transform(z: Complexes) -> Complexes:
            return shop.at([z if index in members else 1.0 for index in range(len(times))])

        rank = max(r for r, others in enumerate(queue.ranks) if np.isin(members, others).any())
        guess = reach.length(rank, queue.arrival_rate[members].sum(), TAIL_MASS)
        return trimmed(coefficients(lambda contour: transform(contour.points), float(guess)))

    ranks = tuple(RankResult(members, distribution(members)) for members in queue.ranks)
    total = by_class = joint = None
    if detail != "moments":
        total = distribution(np.arange(queue.classes))
        by_class = tuple(distribution(np.array([index])) for index in range(queue.classes))
        joint = shop.joint(joint_shape(by_class)) if detail == "joint" else None
    return moment_result(
        queue,
        "exact",
        mean,
        mean - started,
        np.diag(covariance) if detail == "moments" else covariance,
        float(covariance.sum()),
        distribution=total,
        class_distribution=by_class,
        joint=joint,
        ranks=ranks,
    )


def one_server_seconds(queue: Queue, detail: Detail = "full") -> float:
    """About how long `one_server` takes; inf where it does not apply or would not fit."""
    if not (queue.poisson and _applies(queue) and 0 < queue.utilisation < 1):
        return math.inf
    if queue.classes > 1000:
        return math.inf
    try:
        phases = sum(exact_repair_time(queue, index).phases for index in range(queue.classes))
    except MethodError:
        return math.inf
    reach, ranks = decay_rates(queue), len(queue.ranks)
    lengths = reach.rank_lengths(TAIL_MASS)
    inversions = ranks if detail == "moments" else ranks + 1 + queue.classes
    points = sum(lengths) if detail == "moments" else 2 * sum(lengths) + max(lengths)
    seconds = phases * ranks * (1e-4 * inversions + 1e-7 * points)
    return 1e-3 + seconds / 2 + reach.joint_cells(detail) * (1e-8 + 6e-9 * phases)


def one_server_moments(
    rate: Floats, moments: Floats, ranks: Sequence[Ints], *, pairs: bool
) -> tuple[Floats, Floats, Floats]:
    """Each class's mean count, its mean number started, and the covariances or only variances.

    `moments[order, class]` are the first three raw moments of any repair times. Each factor of the
    generating function is a ratio, whose two parts are expanded to second order in z − 1.
    """
    outer: Callable[..., Floats] = np.outer if pairs else np.multiply
    mean, started = np.zeros(len(rate)), rate * moments[0]
    excess, later = outer(mean, mean), rate.copy()
    ahead = np.zeros(3)
    for members in ranks:
        own = np.zeros(len(rate))
        own[members] = rate[members]
        added = moments @ own
        through, free_before = ahead + added, 1 - ahead[0]
        free = 1 - through[0]
        u, v = -later / free_before, -(later - own) / free
        uu, uv, vv = outer(u, u), outer(u, v) + outer(v, u), outer(v, v)
        u_curvature, v_curvature = -ahead[1] / free_before * uu, -through[1] / free * vv

        below = through[1] / 2 * (u + v)
        below_curvature = through[1] / 2 * (u_curvature + v_curvature) - through[2] / 6 * (
            2 * uu + uv + 2 * vv
        )
        above = below + own * moments[0] - added[1] / 2 * u
        above_curvature = below_curvature - added[1] / 2 * u_curvature + added[2] / 3 * uu
        above_curvature -= (outer(own * moments[1], u) + outer(u, own * moments[1])) / 2
        mean += above / free_before - below / free
        excess += above_curvature / free_before - outer(above, above) / free_before**2
        excess -= below_curvature / free - outer(below, below) / free**2
        started[members] /= free_before
        ahead, later = through, later - own
    return mean, started, excess + (np.diag(mean) if pairs else mean)


def _applies(queue: Queue) -> bool:
    return queue.servers == 1 and (queue.discipline == "preemptive" or len(queue.ranks) == 1)

"""Moments and distributions by class, read from a priority shop's generating function."""

from itertools import combinations

import numpy as np

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import moment_result, require_poisson
from queues.numerics.decay_rates import decay_rates, refuse_if_slow
from queues.numerics.inversion import circle, coefficients
from queues.numerics.thinning import joint_shape, thinned, trimmed, with_started
from queues.priority.cost import exact_priority_seconds
from queues.priority.joint import joint_distribution
from queues.priority.solution import ONE, Solution, solve_shop
from queues.runtime.arrays import Complexes, Floats

_TAIL = 1e-13


def exact_priority(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Any number of ranks, classes and servers, with or without preemption, if small enough.

    The matrix-analytic method of Sleptchenko, Adan and van Houtum (2004), section 5, with the
    started jobs as its phase. Repair times may be phase-type. No queue is capped: series are
    extended until 1e-13 is left, and the result must obey Little's law to 1e-7. Distributions are
    cut where 1e-12 is left, and each axis of the joint one where 1e-10 is. It takes up to some
    thousands of mixes of started jobs with two ranks, and about a hundred with more.
    """
    require_poisson(queue)
    if len(queue.ranks) == 1:
        raise MethodError("It is for shops with priorities.")
    refuse_if_slow(queue, detail, exact_priority_seconds(queue, detail))
    reach = decay_rates(queue)
    solution, chances = solve_shop(queue, reach)
    started, lengths = solution.phases.started, reach.rank_lengths(_TAIL)
    share = np.zeros((len(queue.ranks), queue.classes))
    for rank, members in enumerate(queue.ranks):
        share[rank, members] = queue.arrival_rate[members] / queue.arrival_rate[members].sum()

    # Factorial moments of the ranks' queues, alone and times the numbers started.
    waiting, pairs, linked = (
        np.zeros(len(share)),
        np.zeros((len(share),) * 2),
        np.zeros(share.shape),
    )
    ranks, by_class = [], {}
    for rank, members in enumerate(queue.ranks):
        own = members if detail != "moments" else members[:0]
        counts = [started[:, members].sum(axis=1), *started[:, own].T]
        readout = np.hstack([started, *(np.eye(queue.servers + 1)[count] for count in counts)])
        table = _waiting(solution, (rank,), readout, lengths[rank])
        waiting[rank], pairs[rank, rank] = _factorial_moments(table[:, 0])
        linked[rank] = np.arange(len(table)) @ table[:, 1 : 1 + queue.classes]
        whole, *parts = np.split(table[:, 1 + queue.classes :], len(counts), axis=1)
        ranks.append(RankResult(members, trimmed(with_started(whole))))
        for index, part in zip(own, parts, strict=True):
            by_class[index] = trimmed(with_started(thinned(part, share[rank, index])))

    total = class_distribution = joint = None
    if detail != "moments":
        count = started.sum(axis=1)
        readout = np.eye(count.max() + 1)[count]
        everyone = _waiting(solution, tuple(range(len(share))), readout, max(lengths))
        total = trimmed(with_started(everyone[:, 1:]))
        for both in combinations(range(len(share)), 2):
            guess = max(lengths[rank] for rank in both)
            table = everyone if len(share) == 2 else _waiting(solution, both, readout[:, :0], guess)
            mixed = _factorial_moments(table[:, 0])[1] - pairs[both, both].sum()
            pairs[both, both[::-1]] = mixed / 2
        class_distribution = tuple(by_class[index] for index in range(queue.classes))
        if detail == "joint":
            joint = joint_distribution(solution, ranks, share, joint_shape(class_distribution))

    mean_started, class_queue = chances @ started, waiting @ share
    class_mean, cross = mean_started + class_queue, share.T @ linked
    covariance = (started.T * chances) @ started + cross + cross.T + share.T @ pairs @ share
    covariance += np.diag(class_queue) - np.outer(class_mean, class_mean)
    return moment_result(
        queue,
        "exact",
        class_mean,
        class_queue,
        np.diag(covariance) if detail == "moments" else covariance,
        None if detail == "moments" else float(covariance.sum()),
        distribution=total,
        class_distribution=class_distribution,
        joint=joint,
        ranks=tuple(ranks),
    )


def _waiting(solution: Solution, ranks: tuple[int, ...], readout: Floats, guess: float) -> Floats:
    """`[count, column]`: the chance that so many of these `ranks` wait, then times `readout`."""
    readout = np.column_stack([np.ones(len(readout)), readout])
    *better, _ = solution.passages
    counted = [rank in ranks for rank in range(len(solution.passages))]
    per_point = len(readout) + sum(
        passage.rank.local.size + passage.onward[0].size + len(passage.through)
        for passage in better
    )

    def values(size: int) -> Complexes:
        z, step, parts = circle(size), 1 + 500_000 // per_point, []
        last = solution.last_transform(size if counted[-1] else 1)
        for first in range(0, len(z), step):
            part = slice(first, first + step)
            points = [z[part] if flag else ONE for flag in counted]
            parts.append(solution.transform(points, last[part] if counted[-1] else last) @ readout)
        return np.concatenate(parts)

    return coefficients(values, max(guess, 0.8 * len(solution.last) * counted[-1]), _TAIL)


def _factorial_moments(chances: Floats) -> tuple[float, float]:
    counts = np.arange(len(chances), dtype=float)
    return float(counts @ chances), float((counts * (counts - 1)) @ chances)

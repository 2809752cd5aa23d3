"""Moments and distributions by class, read from a priority shop's generating function."""

from itertools import accumulate, combinations, pairwise

import numpy as np

from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import moment_result, require_poisson
from queues.numerics.decay_rates import decay_rates, refuse_if_slow
from queues.numerics.inversion import Contour, coefficients_from_few
from queues.numerics.linear import identity
from queues.numerics.thinning import joint_shape, thinned, trimmed, with_started
from queues.priority.cost import exact_priority_seconds
from queues.priority.joint import joint_distribution
from queues.priority.solution import ONE, Solution, solve_shop
from queues.runtime.arrays import Complexes, Floats

Ranks = tuple[int, ...]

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
    lengths = reach.rank_lengths(_TAIL)
    solution, chances = solve_shop(queue, reach, max(lengths))
    started, full = solution.phases.started, detail != "moments"
    share = np.zeros((len(queue.ranks), queue.classes))
    for rank, members in enumerate(queue.ranks):
        share[rank, members] = queue.arrival_rate[members] / queue.arrival_rate[members].sum()

    # For each set of ranks whose waiting jobs are counted, what to read off the started jobs.
    every, readouts = tuple(range(len(share))), {}
    both_ranks = list(combinations(every, 2)) if full else []
    if full:
        count = started.sum(axis=1)
        readouts[every] = [identity(count.max() + 1).take(count, 0)]
    readouts |= {both: [] for both in both_ranks if both != every}
    for rank, members in enumerate(queue.ranks):
        counts = [started[:, members].sum(axis=1)]
        counts += list(started.T[members]) if full and len(members) > 1 else []
        readouts[rank,] = [started, *(identity(queue.servers + 1).take(n, 0) for n in counts)]
    with_last = {ranks: parts for ranks, parts in readouts.items() if every[-1] in ranks}
    tables = _waiting(solution, with_last, max(lengths) if full else lengths[-1])
    for ranks_counted in readouts.keys() - with_last.keys():
        guess = max(lengths[rank] for rank in ranks_counted)
        tables |= _waiting(solution, {ranks_counted: readouts[ranks_counted]}, guess)

    # Factorial moments of the ranks' queues, alone and times the numbers started.
    waiting, pairs = np.zeros(len(share)), np.zeros((len(share),) * 2)
    ranks, by_class, linked = [], {}, np.zeros(share.shape)
    for rank, members in enumerate(queue.ranks):
        alone, with_counts, whole, *parts = tables[rank,]
        waiting[rank], pairs[rank, rank] = _factorial_moments(alone[:, 0])
        linked[rank] = np.arange(len(alone), dtype=float).dot(with_counts)
        ranks.append(RankResult(members, trimmed(with_started(whole))))
        by_class[members[0]] = ranks[-1].distribution
        for index, part in zip(members, parts, strict=False):
            by_class[index] = trimmed(with_started(thinned(part, share[rank, index])))

    total = class_distribution = joint = None
    if full:
        total = trimmed(with_started(tables[every][1]))
        for first, second in both_ranks:
            mixed = _factorial_moments(tables[first, second][0][:, 0])[1]
            mixed -= pairs[first, first] + pairs[second, second]
            pairs[first, second] = pairs[second, first] = mixed / 2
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


def _waiting(
    solution: Solution, readouts: dict[Ranks, list[Floats]], guess: float
) -> dict[Ranks, list[Floats]]:
    """`[count, column]`: the chance that so many of some ranks wait, then times each readout.

    Either all the sets of ranks hold the last one or none does, and the first holds all that wait.
    """
    (*better, _), states = solution.passages, solution.last.shape[1]
    blocks = [[np.ones((states, 1)), *parts] for parts in readouts.values()]
    joined = [np.concatenate(parts, axis=1) for parts in blocks]
    counted = [np.array([[rank in ranks] for ranks in readouts]) for rank in range(len(better) + 1)]
    counts_last = bool(counted[-1][0, 0])
    per_point = states + sum(
        passage.rank.local.size + passage.onward[0].size + len(passage.through)
        for passage in better
    )

    def values(contour: Contour) -> Complexes:
        z, step, parts = contour.points, 1 + 500_000 // (per_point * len(joined)), []
        last = contour.evaluate(solution.last) if counts_last else solution.last_sum
        for first in range(0, len(z), step):
            part = slice(first, first + step)
            points = [np.where(flags, z[part], 1.0) for flags in counted[:-1]]
            points.append(z[part] if counts_last else ONE)
            found = solution.transform(points, last[part] if counts_last else last)
            parts.append(np.concatenate(list(map(_read, found, joined)), axis=1))
        return np.concatenate(parts)

    guess = max(guess, 0.8 * len(solution.last) * counts_last)
    table = coefficients_from_few(values, guess, _TAIL)
    edges = pairwise(accumulate((part.shape[1] for parts in blocks for part in parts), initial=0))
    return {
        ranks: [table[:, slice(*next(edges))] for _ in parts]
        for ranks, parts in zip(readouts, blocks, strict=True)
    }


def _read(values: Complexes, readout: Floats) -> Complexes:
    """`values @ readout`, in real arithmetic."""
    return np.asarray(readout.T.dot(np.ascontiguousarray(values.T).view(float)).view(complex).T)


def _factorial_moments(chances: Floats) -> tuple[float, float]:
    counts = np.arange(len(chances), dtype=float)
    return float(counts @ chances), float((counts * (counts - 1)) @ chances)

"""A Galerkin basis for the states with preempted jobs: polynomials of the two counts.

On k servers there are about k²/2 pairs (high jobs in work, low jobs started). Their chances are
written as w(high, low) Σ_j c_j p_j(high, low), where the weight w is the solution for exponential
times and the p_j are orthonormal under it. Requiring the balance equations to hold against each p_j
leaves rates among the coefficients c_j, whose number does not grow with k.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgtsv
from scipy.special import gammaln, xlogy

from queues.reduction.blocks.krawtchouk import Expansion
from queues.reduction.blocks.matrix_exponential import COUNT_COST
from queues.reduction.blocks.shop import likely_counts
from queues.reduction.preemptive.transitions import HIGH, LOW, Event, Points, Transitions
from queues.runtime.arrays import Bools, Floats, Ints

_MOST_POWER = 6
_RARE = 1e-10


@dataclass(frozen=True, eq=False)
class Basis:
    """Functions of the counts, each tied to the term of the expansion that `term` names."""

    points: Points
    term: Ints
    power: Ints
    """Which of its term's polynomials each function is."""
    cost: Ints
    chances: Floats
    """`[point, function]`: the chances that one unit of each function stands for."""
    powers: Callable[[Ints, Ints], Floats]
    coefficients: Floats
    """The functions are `powers(high, low) @ coefficients`."""


def flow(
    source: Basis, target: Basis, events: Iterable[Event], where: Bools | bool = True
) -> Floats:
    """The rates from one basis to another, of the `events` at the source's points `where`."""
    block = np.zeros((len(source.term), len(target.term)))
    used = np.flatnonzero(np.broadcast_to(where, source.points.high.shape))
    high, low, chances = source.points.high[used], source.points.low[used], source.chances[used].T
    powers = {}
    for event in events:
        if (step := event[:2]) not in powers:
            powers[step] = target.powers(high + event.high, low + event.low)
        rates = chances @ (event.factor[used, None] * powers[step]) @ target.coefficients
        block += rates * event.block[:, target.term][source.term]
    return block


def in_place(source: Basis, target: Basis, block: Floats, where: Bools | bool = True) -> Floats:
    """The flow of an event that leaves the counts as they are."""
    return flow(source, target, [Event(0, 0, np.ones(len(source.points.high)), block)], where)


def full_basis(transitions: Transitions, expansion: Expansion) -> Basis:
    """With no job preempted: the terms of both groups' `expansion`, as Krawtchouk polynomials."""
    servers, (high_job, low_job) = transitions.servers, transitions.jobs
    degree = expansion.counts[:, high_job.modes - 1]
    own, none = np.delete(expansion.counts, high_job.modes - 1, axis=1), (0,) * (low_job.modes - 1)
    term = np.array([transitions.expansion.index[(*row, *none)] for row in own.tolist()])
    named = transitions.named[:, term]
    p, q = np.array([high_job.load, low_job.load]) / (high_job.load + low_job.load)
    rest = servers - named.sum(axis=0)
    log_norm = gammaln(servers + 1) - gammaln(rest + 1) + xlogy(named.T[:, :2], [p, q]).sum(axis=1)

    def values(high: Ints, _: Ints) -> Floats:
        found = now = np.tile(np.exp(-log_norm / 2), (len(high), 1))
        before, link = 0 * now, 0 * log_norm
        for j in range(degree.max()):
            after = (high[:, None] - named[HIGH] - rest * p - j * (q - p)) * now - link * before
            link = np.sqrt((j + 1) * np.maximum(rest - j, 1) * p * q)
            before, now = now, after / link
            found = np.where(degree == j + 1, now, found)
        return found

    high = np.arange(servers + 1)
    points = Points(high, servers - high, _binomial(servers, high, p))
    chances = (points.weight * transitions.ways(points, named)).T * values(high, high)
    cost = transitions.cost[term] + COUNT_COST * degree
    return Basis(points, term, degree, cost, chances, values, np.eye(len(term)))


def polynomial_basis(transitions: Transitions, points: Points, limit: int) -> Basis:
    """Polynomials that are orthonormal under the points' rough chances, up to a `limit` on cost."""
    top = min(limit // COUNT_COST, _MOST_POWER)
    exponents = np.array([(n - j, j) for n in range(top + 1) for j in range(n + 1)]).T
    weight = points.weight / points.weight.sum()
    counts = np.array([points.high + points.low, points.low])
    centre = counts @ weight
    spread = np.sqrt((counts - centre[:, None]) ** 2 @ weight + 1)

    def powers(high: Ints, low: Ints) -> Floats:
        axes = (np.array([high + low, low]) - centre[:, None]) / spread[:, None]
        first, second = (np.vander(axis, top + 1, increasing=True) for axis in axes)
        return np.asarray(first[:, exponents[0]] * second[:, exponents[1]])

    table = powers(points.high, points.low)
    code = np.ravel_multi_index(tuple(transitions.named), (transitions.expansion.degree + 1,) * 3)
    _, example, pattern = np.unique(code, return_index=True, return_inverse=True)
    weights = weight * transitions.ways(points, transitions.named[:, example])
    coefficients = _orthonormal((weights[:, None, :] * table.T) @ table)
    cost = transitions.cost[:, None] + COUNT_COST * exponents.sum(axis=0)
    term, power = np.nonzero((cost <= limit) & coefficients[pattern].any(axis=2))
    chosen = coefficients[pattern[term], power].T
    chances = weights[pattern[term]].T * (table @ chosen)
    return Basis(points, term, power, cost[term, power], chances, powers, chosen)


def rough_points(transitions: Transitions) -> tuple[Points, Points]:
    """Where a shop of exponential jobs is while some are preempted, and while high jobs queue."""
    servers, (high_job, low_job) = transitions.servers, transitions.jobs
    rates = [1 / job.residual for job in transitions.jobs]
    arrivals, load = high_job.load * rates[HIGH], high_job.load + low_job.load
    high = np.arange(likely_counts(high_job.load)[0], servers + 1)
    high = high[high <= likely_counts(high_job.load * servers / load)[1]]
    full = _binomial(servers, high, high_job.load / load)
    up, down, ends = arrivals * (high < high[-1]), high * rates[HIGH], (servers - high) * rates[LOW]
    leaving, stays = up + down + ends, np.zeros((len(high), len(high)))
    for first in range(1, len(high)):
        inflow = (ends * stays[first - 1])[first:]
        inflow[0] += arrivals * full[first - 1]
        if len(inflow) == 1:
            stays[first, first:] = inflow / leaving[-1]
        else:
            stays[first, first:] = dgtsv(
                -up[first:-1], leaving[first:], -down[first + 1 :], inflow
            )[3]
    low = servers + 1 - high
    row, column = np.nonzero(stays > _RARE * stays.max())
    queueing = np.append(stays[:, -1], full[-1]) * (high[-1] == servers)
    kept = np.flatnonzero(queueing > _RARE * max(stays.max(), queueing.max()))
    return (
        Points(high[column], low[row], stays[row, column]),
        Points(np.full(len(kept), servers), np.append(low, 0)[kept], queueing[kept]),
    )


def _binomial(trials: int, count: Ints, chance: float) -> Floats:
    ways = gammaln(trials + 1) - gammaln(count + 1) - gammaln(trials - count + 1)
    return np.asarray(np.exp(ways + xlogy(count, chance) + xlogy(trials - count, 1 - chance)))


def _orthonormal(gram: Floats) -> Floats:
    """`[set, function, power]`, by Gram–Schmidt. A function that adds nothing new is zero."""
    found = np.zeros_like(gram)
    for j in range(gram.shape[1]):
        overlap = np.einsum("sfp,sp->sf", found, gram[:, j])
        new = -np.einsum("sf,sfp->sp", overlap, found)
        new[:, j] += 1
        norm = gram[:, j, j] - (overlap**2).sum(axis=1)
        fresh = norm > 1e-7 * gram[:, j, j]
        found[fresh, j] = new[fresh] / np.sqrt(norm[fresh, None])
    return found

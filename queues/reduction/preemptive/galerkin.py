"""A Galerkin basis for the states with preempted jobs: polynomials of the two counts.

On k servers there are about k²/2 pairs (high jobs in work, low jobs started). Their chances are
written as w(high, low) Σ_j c_j p_j(high, low), where the weight w is the solution for exponential
times and the p_j are orthonormal under it. Requiring the balance equations to hold against each p_j
leaves rates among the coefficients c_j, whose number does not grow with k.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg.lapack import dgtsv
from scipy.special import gammaln, xlogy

from queues.numerics.linear import identity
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
    own_powers: Floats
    """`powers` at `points`."""

    @cached_property
    def weighted(self) -> Floats:
        """`[weight, function]`: the chances times 1, high, low, high × low and low²."""
        high, low, _ = self.points
        weights = np.array([np.ones(len(low)), high, low, high * low, low * low])
        return np.asarray(weights.dot(self.chances))


def flow(
    source: Basis, target: Basis, events: Iterable[Event], where: Bools | None = None
) -> Floats:
    """The rates from one basis to another, of the `events` at the source's points `where`."""
    block = np.zeros((len(source.term), len(target.term)))
    used = slice(None) if where is None else where.nonzero()[0]
    high, low, chances = source.points.high[used], source.points.low[used], source.chances[used].T
    powers = {(0, 0): source.own_powers[used]} if source is target else {}
    for event in events:
        if not np.count_nonzero(event.block):
            continue
        if (step := event[:2]) not in powers:
            powers[step] = target.powers(high + event.high, low + event.low)
        rates = chances.dot(event.factor[used, None] * powers[step]).dot(target.coefficients)
        rates *= event.block.take(target.term, 1).take(source.term, 0)
        block += rates
    return block


def in_place(source: Basis, target: Basis, block: Floats, where: Bools | None = None) -> Floats:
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

    high, steps = np.arange(servers + 1), np.arange(degree.max())[:, None]
    links = np.sqrt((steps + 1) * np.maximum(rest - steps, 1) * (p * q))
    offsets = high[:, None] - (named[HIGH] + rest * p + steps * (q - p))[:, None]
    table = np.empty((len(steps) + 1, len(high), len(term)))
    table[0] = np.exp(-log_norm / 2)
    for j, (offset, link) in enumerate(zip(offsets, links, strict=True)):
        table[j + 1] = (offset * table[j] - (links[j - 1] * table[j - 1] if j else 0.0)) / link
    found = table[degree, :, np.arange(len(term))].T

    def values(high: Ints, _: Ints) -> Floats:
        return found[high]

    points = Points(high, servers - high, _binomial(servers, high, p))
    chances = (points.weight * transitions.ways(points, named)).T * found
    cost = transitions.cost[term] + COUNT_COST * degree
    return Basis(points, term, degree, cost, chances, values, identity(len(term)), found)


def polynomial_basis(transitions: Transitions, points: Points, limit: int) -> Basis:
    """Polynomials that are orthonormal under the points' rough chances, up to a `limit` on cost."""
    top = min(limit // COUNT_COST, _MOST_POWER)
    exponents = _exponents(top)
    weight = points.weight / points.weight.sum()
    counts = np.array([points.high + points.low, points.low])
    centre = counts.dot(weight)[:, None]
    spread = np.sqrt(((counts - centre) ** 2).dot(weight) + 1)[:, None]

    def powers(high: Ints, low: Ints) -> Floats:
        table = np.empty((top + 1, 2, len(high)))
        table[0], table[1:] = 1.0, (np.array([high + low, low]) - centre) / spread
        table.cumprod(axis=0, out=table)
        return np.asarray((table[:, 0].take(exponents[0], 0) * table[:, 1].take(exponents[1], 0)).T)

    table = powers(points.high, points.low)
    named, pattern = transitions.subsets.patterns
    weights = weight * transitions.ways(points, named)
    coefficients = _orthonormal((weights[:, None, :] * table.T) @ table)
    cost = transitions.cost[:, None] + COUNT_COST * exponents.sum(axis=0)
    term, power = np.nonzero((cost <= limit) & coefficients[pattern].any(axis=2))
    chosen = coefficients[pattern[term], power].T
    chances = weights[pattern[term]].T * (table @ chosen)
    return Basis(points, term, power, cost[term, power], chances, powers, chosen, table)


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


@lru_cache(maxsize=_MOST_POWER + 1)
def _exponents(top: int) -> Ints:
    """`[count, power]`: of each product of the two counts, up to the degree `top`."""
    return np.array([(n - j, j) for n in range(top + 1) for j in range(n + 1)]).T.copy()


def _binomial(trials: int, count: Ints, chance: float) -> Floats:
    ways = gammaln(trials + 1) - gammaln(count + 1) - gammaln(trials - count + 1)
    return np.asarray(np.exp(ways + xlogy(count, chance) + xlogy(trials - count, 1 - chance)))


def _orthonormal(gram: Floats) -> Floats:
    """`[set, function, power]`, by Gram–Schmidt. A function that adds nothing new is zero."""
    sets, size, _ = gram.shape
    # Each row holds a function's overlaps with the powers, and then its coefficients.
    rows = np.empty((sets, size, 2 * size))
    rows[:, :, :size], rows[:, :, size:] = gram, identity(size)
    for j, least in enumerate(1e-7 * gram.diagonal(0, 1, 2).T[:, :, None, None]):
        row, earlier = rows[:, j : j + 1], rows[:, :j]
        row -= earlier[:, None, :, j] @ earlier
        norm = row[:, :, j : j + 1]
        row /= np.sqrt(np.where(norm > least, norm, np.inf))
    return rows[:, :, size:]

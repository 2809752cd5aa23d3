"""`roots`: the Coxian/Coxian/s queue as a sum of geometric terms.

Bertsimas (1987). With all s servers busy, the chances of n jobs are Σ_i B_i v_i w_iⁿ⁻ˢ, over the
roots w_i and vectors v_i of `characteristic`. The balance of the level with s jobs gives the B_i.
"""

import math

import numpy as np

from queues.model.errors import ConvergenceError, MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, WaitingTime
from queues.numerics.geometric import MAX_COUNT, TAIL_MASS
from queues.runtime.arrays import Complexes, Floats
from queues.single_class.characteristic import characteristic_roots
from queues.single_class.exact import faithful_shop
from queues.single_class.level_reduction import levels_from_top, reduce_from_below
from queues.single_class.shop import Shop, check_throughput, one_class_result

_MOST_PHASES = 2500
_MOST_ENTRIES = 60_000_000


def roots(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Bertsimas (1987), equation 27: with all servers busy, one geometric term for each root.

    The terms' weights come from the remaining balance equations (his strategy B), and the
    distributions from equations 31 and 34. The waiting time has an exponential term for each root.
    """
    if queue.limit is not None:
        raise MethodError("It takes a shop with no capacity, sources or arrival_rates.")
    shop = faithful_shop(queue)
    gap, size = shop.gap, shop.size(queue.servers)
    if math.isinf(roots_seconds(queue)):
        raise MethodError(shop.too_large())
    x, vectors = characteristic_roots(gap, shop.service, queue.servers)
    # Equation 7: each root's weights on the arrival phases.
    shifted = x[:, None, None] * np.eye(gap.phases) - gap.generator.T
    clocks = np.linalg.solve(shifted, gap.start[None, :, None])[:, :, 0]
    w = clocks @ gap.exit
    terms = (vectors[:, :, None] * clocks[:, None, :]).reshape(len(x), size)

    ratios, back = reduce_from_below(shop.level, queue.servers)
    comeback = back.reshape(size, -1, gap.phases).sum(axis=2)
    weights, error = _weights(shop, x, w, vectors, vectors - terms @ comeback)
    levels, scale = levels_from_top((weights @ terms).real, ratios)
    head = np.array([(level.sum(), shop.arriving(level).sum()) for level in levels[:-1]])
    weights = weights * vectors.sum(axis=1) * scale
    sizes = np.column_stack([weights * clocks.sum(axis=1), weights * w])
    total = head[:, 0].sum() + (sizes[:, 0] / (1 - w)).sum().real
    sizes /= total
    # Where all servers are almost never busy, the terms cancel badly, but nothing rests on them.
    at_stake = (np.abs(sizes[:, 0]) / (1 - np.abs(w))).sum()
    if not (error < 1e-8 or min(error, 1.0) * at_stake < TAIL_MASS):
        raise ConvergenceError(f"Its terms cancel, and the balance is out by {error:.1e}.")
    tail = _geometric_sum(sizes, w, gap.mean)
    distribution, offered = np.maximum(np.concatenate([head / total, tail]), 0.0).T.copy()
    check_throughput(queue, distribution, offered)
    return one_class_result(
        queue,
        detail,
        method="roots",
        exact=True,
        distribution=distribution,
        offered=offered,
        waiting_time=_waiting_time(sizes[:, 1] * gap.mean / (1 - w), x),
    )


def roots_seconds(queue: Queue) -> float:
    """About how long `roots` takes; inf where it does not apply or would not fit in memory."""
    try:
        shop = faithful_shop(queue)
    except MethodError:
        return math.inf
    size, growth = shop.size(queue.servers), shop.service.phases - 1
    if queue.limit is not None or size > _MOST_PHASES:
        return math.inf
    held = (size**2 + 2000) * queue.servers / (2 * growth + 1)
    seconds = 0.03 + 5e-8 * held + 1e-10 * size**3 * (queue.servers / (3 * growth + 1) + 4)
    return seconds if held <= _MOST_ENTRIES else math.inf


def _weights(
    shop: Shop, x: Complexes, w: Complexes, vectors: Complexes, imbalance: Complexes
) -> tuple[Complexes, float]:
    """The weights B_j that balance the level with all servers just busy, and their error."""
    system = imbalance.copy()
    dropped = np.abs(vectors[np.argmin(x.real)]).argmax()
    system[:, dropped] = vectors.sum(axis=1)
    weights = np.linalg.solve(system.T, np.eye(len(x))[dropped]).astype(complex)
    # The vectors are far from orthogonal, so only the error of their weighted sum tells.
    errors = vectors @ shop.moves + w[:, None] * (vectors @ shop.turnover) + x[:, None] * vectors
    pace = shop.queue.servers / shop.service.mean
    error = np.abs(weights @ imbalance).sum() + np.abs(weights) @ np.abs(errors).sum(axis=1) / pace
    return weights, float(error)


def _geometric_sum(sizes: Complexes, w: Complexes, gap: float) -> Floats:
    """`[n, 2]`: the sum over roots of `sizes` × wⁿ, until the rest is negligible."""
    mass = np.abs(sizes * [1.0, gap]).sum(axis=1) / (1 - np.abs(w))
    logs = np.log(np.maximum(np.abs(w), 1e-300))
    lengths = np.log(TAIL_MASS / len(w) / np.maximum(mass, 1e-300)) / logs
    lengths = np.ceil(np.maximum(lengths, 0.0)).astype(np.int64) + 2
    if lengths.max() > MAX_COUNT:
        raise MethodError(f"The queue's distribution runs past {MAX_COUNT:,} jobs.")
    tail = np.zeros((lengths.max(), 2))
    for size, root, length in zip(sizes, w, lengths, strict=True):
        tail[:length] += np.outer(root ** np.arange(length), size).real
    return tail


def _waiting_time(chances: Complexes, x: Complexes) -> WaitingTime:
    probability, mean, half_square = (max((chances / x**n).sum().real, 0.0) for n in range(3))

    def exceeds(time: float) -> float:
        return max(float((chances @ np.exp(-x * time)).real), 0.0) if time >= 0 else 1.0

    return WaitingTime(probability, mean, max(2 * half_square - mean**2, 0.0), exceeds)

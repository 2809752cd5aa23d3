"""From counts of jobs to counts by class, when each waiting job's class is drawn independently."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from queues.numerics.geometric import TAIL_MASS
from queues.runtime.arrays import Floats, Ints

JOINT_TAIL = 1e-10
"""The chance that a class's count lies past the end of its axis in a joint distribution."""

_BLOCK = 128


def trimmed(chances: Floats, tail: float = TAIL_MASS) -> Floats:
    """A distribution without its last `tail` of mass, and without negative rounding noise."""
    kept = (chances[::-1].cumsum() > tail).nonzero()[0]
    return np.maximum(chances[: len(chances) - kept[0] if len(kept) else 1], 0.0)


def joint_shape(class_distribution: Sequence[Floats]) -> tuple[int, ...]:
    return tuple(len(trimmed(chances, JOINT_TAIL)) for chances in class_distribution)


def multinomial(shares: Sequence[float] | Floats, shape: Sequence[int]) -> Floats:
    """`[n_1, n_2, …]`: the chance that n_1 + n_2 + … jobs fall into the classes that way."""
    log_factorial = scipy.special.gammaln(np.arange(sum(shape)) + 1.0)
    counts = np.ix_(*map(np.arange, shape))
    logs = sum(
        scipy.special.xlogy(n, share) - log_factorial[n]
        for n, share in zip(counts, shares, strict=True)
    )
    return np.asarray(np.exp(logs + log_factorial[sum(counts)]))


def binomial(size: int, share: float) -> Floats:
    """`[kept, count]`, both below `size`: the chance that `kept` of `count` jobs are kept."""
    counts = np.arange(size)
    logs, lost = scipy.special.gammaln(counts + 1.0), counts - counts[:, None]
    kept_logs, lost_logs = (scipy.special.xlogy(counts, p) for p in (share, max(1 - share, 0.0)))
    # A negative number lost reads the infinite entries at the end.
    lost_logs = np.concatenate([lost_logs - logs, np.full(size, -np.inf)])
    return np.asarray(np.exp(logs + (kept_logs - logs)[:, None] + lost_logs.take(lost)))


def thinned(table: Floats, share: float) -> Floats:
    """`table[count, column]`, after each job is kept with chance `share`.

    Blocks of counts are thinned alone and then merged in pairs, so long tables stay cheap.
    """
    length, columns = table.shape
    if share >= 1:
        return table
    if length <= _BLOCK:
        return binomial(length, share) @ table
    padded = np.zeros((_BLOCK << math.ceil(math.log2(length / _BLOCK)), columns))
    padded[:length] = table
    chances = binomial(_BLOCK + 1, share)
    blocks, offset = chances[:-1, :-1] @ padded.reshape(-1, _BLOCK, columns), chances[:, -1]
    while len(blocks) > 1:
        size = blocks.shape[1]
        shift = np.fft.rfft(offset / offset.sum(), 2 * size)
        merged = np.fft.irfft(np.fft.rfft(blocks[1::2], 2 * size, axis=1) * shift[:, None], axis=1)
        merged[:, :size] += blocks[::2]
        blocks, offset = merged, np.fft.irfft(np.fft.rfft(offset, 4 * size) ** 2)[: 2 * size + 1]
    return np.asarray(blocks[0, :length])


def with_started(table: Floats) -> Floats:
    """The distribution of the sum of both counts in `table[waiting, started]`."""
    rows = table if len(table) < table.shape[1] else table.T
    count, length = rows.shape
    padded = np.zeros((count, length + count))
    padded[:, :length] = rows
    # Read with rows one shorter, each row starts one place further to the right.
    return np.asarray(padded.ravel()[:-count].reshape(count, -1).sum(axis=0))


def spread(table: Floats, started: Ints, shares: Floats, shape: Sequence[int]) -> Floats:
    """`[n_1, n_2, …, rest]` from `table[total, mix, rest]`.

    Of `total` jobs, `started[mix, class]` are known by class; the others fall by `shares`.
    """
    margin = started.max(axis=0)
    chances = np.pad(multinomial(shares, shape), [(before, 0) for before in margin])
    strides = np.array(chances.strides) // chances.itemsize
    counts = np.indices(shape).reshape(len(shape), -1)
    totals = counts.sum(axis=0)
    order = np.argsort(totals, kind="stable")
    edges = np.searchsorted(totals[order], np.arange(min(len(table), totals[-1] + 1) + 1))
    place, back = (strides @ counts)[order], (margin - started) @ strides
    joint, flat = np.zeros((len(totals), table.shape[2])), chances.ravel()
    for total in range(len(edges) - 1):
        cells = slice(edges[total], edges[total + 1])
        joint[order[cells]] = flat[place[cells, None] + back] @ table[total]
    return joint.reshape(*shape, -1)

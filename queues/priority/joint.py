"""The joint distribution of a priority shop's counts by class.

The generating function of the ranks' queues (`solution`) is inverted by FFT. Each waiting job's
class is then drawn independently within its rank, and the started jobs are added.
"""

import math
from collections.abc import Sequence

import numpy as np

from queues.model.result import RankResult
from queues.numerics.inversion import fft_size, on_circle, torus
from queues.numerics.thinning import JOINT_TAIL, spread, trimmed
from queues.priority.solution import Solution
from queues.runtime.arrays import Complexes, Floats, Ints


def joint_distribution(
    solution: Solution, ranks: Sequence[RankResult], share: Floats, shape: Sequence[int]
) -> Floats:
    """`share[rank, class]` is the chance that a waiting job of the rank is of the class."""
    started = solution.phases.started
    mixes, labels = [], []
    for rank in ranks:
        # The total of a rank with one class says it all, so its started jobs need no label.
        counts = started[:, rank.members] * (len(rank.members) > 1)
        mix, label = np.unique(counts, axis=0, return_inverse=True)
        mixes.append(mix)
        labels.append(label.ravel())
    kinds = [len(mix) for mix in mixes]
    lengths = [
        shape[rank.members[0]] if kind == 1 else len(trimmed(rank.distribution, JOINT_TAIL / 2))
        for rank, kind in zip(ranks, kinds, strict=True)
    ]
    totals = np.array([started[:, rank.members].sum(axis=1) for rank in ranks])
    used, label = np.unique(np.ravel_multi_index(labels, kinds), return_inverse=True)
    table = _by_rank(solution, totals, label, lengths)

    joint = table
    if len(used) < math.prod(kinds):
        joint = np.zeros((*lengths, math.prod(kinds)))
        joint[..., used] = table
    in_pairs = np.arange(2 * len(ranks)).reshape(2, -1).T.ravel()
    joint = joint.reshape(*lengths, *kinds).transpose(in_pairs)
    for rank, chances, mix, length in zip(ranks, share, mixes, lengths, strict=True):
        joint = joint.reshape(length, len(mix), -1)
        if len(mix) > 1:
            own = [shape[index] for index in rank.members]
            joint = spread(np.ascontiguousarray(joint), mix, chances[rank.members], own)
        joint = joint.reshape(-1, joint.shape[-1]).T
    order = np.concatenate([rank.members for rank in ranks])
    joint = np.maximum(joint, 0.0).reshape([shape[index] for index in order])
    return joint.transpose(np.argsort(order))


def _by_rank(solution: Solution, started: Ints, label: Ints, lengths: Sequence[int]) -> Floats:
    """`[count of each rank…, label]`, where `started[rank, state]` and `label[state]` are given.

    The first rank's queue is matrix-geometric at each point of the other ranks' transform.
    """
    top, sizes = solution.passages[0], [fft_size(length) for length in lengths[1:]]
    labels, most = int(label.max()) + 1, int(started[0].max())
    every = _Sums(np.arange(len(label)), started[0], label)
    saturated = _Sums(top.rank.states.ravel(), started[0], label)
    last = on_circle(solution.last, sizes[-1])
    per_point = len(label) + sum(passage.rank.local.size for passage in solution.passages[:-1])
    values = np.zeros((lengths[0] + most, labels, *sizes[:-1], len(last)), dtype=complex)
    for part, z in torus(sizes, 300_000 / per_point):
        chances = solution.transform(z, last[part], first=1)
        weight = np.asarray(
            math.prod(
                (point[..., None] ** np.arange(most + 1))[..., counts]
                for point, counts in zip(z, started[1:], strict=True)
            )
        )
        slab = np.zeros((*values.shape[:2], *chances.shape[:-1]), dtype=complex)
        slab[every.started, every.label] += every.of(chances * weight)
        rate = top.arrival_rate * np.linalg.inv(-top.stay(solution.later(z))).swapaxes(-1, -2)
        chances, weight = chances[..., top.rank.states], weight[..., top.rank.states.ravel()]
        for waiting in range(1, lengths[0]):
            chances = rate * chances if rate.shape[-1] == 1 else rate @ chances
            sums = saturated.of(chances.reshape(weight.shape) * weight)
            slab[waiting + saturated.started, saturated.label] += sums
        values[..., part] = slab
    table = np.fft.irfftn(values[: lengths[0]], sizes, axes=range(2, values.ndim))
    return np.moveaxis(table, 1, -1)[tuple(map(slice, lengths))]


class _Sums:
    """Adds up those of `states` that agree in the first rank's number started and in label."""

    def __init__(self, states: Ints, started: Ints, label: Ints) -> None:
        keys = np.column_stack([started[states], label[states]])
        groups, group = np.unique(keys, axis=0, return_inverse=True)
        self.started, self.label = groups.T
        self.order = np.argsort(group.ravel(), kind="stable")
        self.edges = np.searchsorted(group.ravel()[self.order], np.arange(len(groups)))

    def of(self, values: Complexes) -> Complexes:
        """`[group, *point]` from `values[*point, state]`."""
        return np.moveaxis(np.add.reduceat(values[..., self.order], self.edges, axis=-1), -1, 0)

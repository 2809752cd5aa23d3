from itertools import product

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import queues
from queues.scenarios.rank_correlation import rank_correlation


def waiting_covariance(rate, time, most):
    """Of each rank's waiting jobs at one server that never preempts, from the Markov chain."""
    ranks = range(len(rate))
    empty = (0,) * len(rate)
    states = [(None, empty), *product(ranks, product(*map(range, most)))]
    place = {state: index for index, state in enumerate(states)}
    moves = sparse.dok_array((len(states),) * 2)

    def changed(waiting, rank, by):
        return tuple(count + by * (other == rank) for other, count in enumerate(waiting))

    for (working, waiting), index in place.items():
        for rank in ranks:
            to = (rank, empty) if working is None else (working, changed(waiting, rank, 1))
            if to in place:
                moves[place[to], index] += rate[rank]
        if working is not None:
            first = next((rank for rank in ranks if waiting[rank]), None)
            moves[place[first, changed(waiting, first, -1)], index] += 1 / time[working]
    moves = sparse.csc_array(moves - sparse.diags_array(moves.sum(axis=0)))
    chance = np.append(1, spsolve(moves[1:, 1:], -moves[1:, [0]].toarray()))
    counts = np.array([waiting for _, waiting in states]).T
    return np.average(counts, 1, chance), np.cov(counts, aweights=np.abs(chance), bias=True)


def test_without_preemption_it_is_exact_on_one_server():
    rate, time = [0.15, 0.1, 0.04], [0.7, 1.3, 2]
    mean, covariance = waiting_covariance(rate, time, (12, 12, 9))
    spread = np.sqrt(np.diag(covariance) - mean)
    queue = queues.Queue(1, rate, time, discipline="non-preemptive", priority=[1, 2, 3])
    expected = covariance / np.outer(spread, spread) * (1 - np.eye(3))
    assert rank_correlation(queue, queue.ranks, spread) == pytest.approx(expected, rel=1e-3)


def test_with_preemption_it_is_near_the_exact_one_between_later_ranks_too():
    queue = queues.Queue(
        1, [0.4, 0.25, 0.1], [1, 1, 1], discipline="preemptive", priority=[1, 2, 3]
    )
    exact = queues.solve(queue, "exact")
    spread = np.sqrt(exact.class_variance - exact.class_mean)
    deviation = np.sqrt(exact.class_variance) / spread
    expected = exact.correlation * np.outer(deviation, deviation)
    found = rank_correlation(queue, queue.ranks, spread)
    assert np.diag(found, 1) == pytest.approx(np.diag(expected, 1), rel=0.15)

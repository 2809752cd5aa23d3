import numpy as np
import pytest
from scipy import stats

import queues
from queues.scenarios.common_factor import common_factor
from queues.scenarios.congestion import Congestion, congestion


def scenarios(queue):
    result = queues.solve(queue, "workload", detail="moments")
    moments = result.class_mean, result.class_variance, result.class_queue
    return [
        congestion(rank.members, rank.distribution, *(values[rank.members] for values in moments))
        for rank in result.ranks
    ]


@pytest.mark.parametrize("discipline", ["preemptive", "non-preemptive"])
def test_linked_ranks_keep_their_own_chances_and_covary_as_exact_ones_do(discipline):
    queue = queues.Queue(1, [0.5, 0.15], [1, 2], discipline=discipline, priority=[1, 2])
    ranks, exact = scenarios(queue), queues.solve(queue, "exact")
    link = common_factor(queue, ranks)
    for rank, given in zip(ranks, link.given, strict=True):
        assert link.probability @ given == pytest.approx(rank.probability, rel=1e-6)
    first, second = (given @ rank.mean[0] for rank, given in zip(ranks, link.given, strict=True))
    covariance = link.probability @ (first * second) - np.prod(exact.class_mean)
    truth = exact.correlation[0, 1] * np.sqrt(np.prod(exact.class_variance))
    # The estimate is a rough one for a correction that is itself of second order.
    assert covariance == pytest.approx(truth, rel=0.35)


def rank(member, swing=2.0, waiting=1.0):
    """One class, whose mean is 5 give or take `swing`, with this many waiting on average."""
    mean = 5 + swing * np.array([[-1.0, 1.0]])
    queued = waiting * np.array([[0.0, 2.0]])
    return Congestion(np.array([member]), np.array([0.5, 0.5]), mean, mean, queued)


def preemptive_shop(ranks):
    return queues.Queue(
        2, 1.5 / ranks, [1] * ranks, discipline="preemptive", priority=range(1, ranks + 1)
    )


@pytest.mark.parametrize("calm", [{"waiting": 0.0}, {"swing": 0.01}])
def test_a_rank_that_never_queues_or_hardly_varies_is_linked_to_no_other(calm):
    assert common_factor(preemptive_shop(2), [rank(0), rank(1)]) is not None
    assert common_factor(preemptive_shop(2), [rank(0, **calm), rank(1)]) is None
    assert common_factor(preemptive_shop(2), [rank(0), rank(1, **calm)]) is None
    first, *others = common_factor(preemptive_shop(3), [rank(0, **calm), rank(1), rank(2)]).given
    assert first == pytest.approx(np.full((2, 2), 0.5), abs=1e-12)
    assert all(given[1, 1] > 0.6 for given in others)


def test_large_ranks_that_never_queue_are_not_linked():
    queue = queues.Queue(400, [100, 50], [1, 2], discipline="preemptive", priority=[1, 2])
    assert common_factor(queue, scenarios(queue)) is None


@pytest.mark.parametrize("discipline", ["preemptive", "non-preemptive"])
def test_long_queues_come_together_as_often_as_exact_ones_do(discipline):
    queue = queues.Queue(1, [0.5, 0.04], [1, 8], discipline=discipline, priority=[1, 2])
    ranks, joint = scenarios(queue), queues.solve(queue, "exact", detail="joint").joint
    link = common_factor(queue, ranks)
    stock = [np.searchsorted(np.cumsum(joint.sum(axis=other)), 0.93) for other in (1, 0)]
    first, second = (
        given @ stats.poisson.sf(spares, rank.mean[0])
        for rank, given, spares in zip(ranks, link.given, stock, strict=True)
    )
    both = joint[stock[0] + 1 :, stock[1] + 1 :].sum()
    # An error here goes straight into availability, which must be right to 0.3 point.
    assert link.probability @ (first * second) == pytest.approx(both, abs=0.003)


def test_five_ranks_keep_their_own_chances():
    rate, time = [0.001, 0.5, 0.3, 0.2, 0.1], [1, 1, 2, 3, 9]
    queue = queues.Queue(3, rate, time, discipline="preemptive", priority=[1, 2, 3, 4, 5])
    ranks = scenarios(queue)
    link = common_factor(queue, ranks)
    for rank, given in zip(ranks, link.given, strict=True):
        assert given.sum(axis=1) == pytest.approx(1)
        assert link.probability @ given == pytest.approx(rank.probability, rel=1e-6)

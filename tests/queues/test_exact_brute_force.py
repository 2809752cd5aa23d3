"""Each exact multi-class solver against a Markov chain that tracks every job."""

import numpy as np
import pytest

from queues.fcfs.exact import exact_fcfs
from queues.model.queue import Coxian, Queue
from queues.priority import exact_priority
from queues.priority.one_server import one_server
from tests.queues.brute_force import brute_force

SLOW = Coxian((3.0, 0.8), (0.3,))
STEADY = Coxian((2.5, 2.0), (1.0,))


def shop(servers, discipline, priority, load, times):
    service = [time if isinstance(time, Coxian) else None for time in times]
    means = np.array([time.mean if isinstance(time, Coxian) else time for time in times])
    rates = np.array([1.0, 0.7, 1.3, 0.5][: len(times)])
    rates *= load * servers / (rates @ means)
    return Queue(servers, rates, means, discipline=discipline, priority=priority, service=service)


# The chain keeps the order of the queue, so ranks of several classes need a light load.
CASES = {
    "fcfs": (shop(3, "fcfs", 1, 0.15, [1, 2.5]), 10),
    "fcfs, two times equal": (shop(2, "fcfs", 1, 0.04, [1, 2, 1]), 6),
    "fcfs, Coxian": (shop(2, "fcfs", 1, 0.1, [SLOW, 1]), 9),
    "one server, three ranks": (shop(1, "preemptive", [2, 3, 1], 0.3, [1, 2, 0.7]), 20),
    "one server, Coxian": (shop(1, "preemptive", [1, 2], 0.5, [SLOW, STEADY]), 40),
    "one server, shared rank": (shop(1, "preemptive", [2, 1, 2], 0.08, [1, 2, 0.7]), 8),
    "preemptive": (shop(3, "preemptive", [2, 1], 0.7, [1, 2]), 100),
    "preemptive, Coxian": (shop(2, "preemptive", [1, 2], 0.3, [STEADY, SLOW]), 22),
    "preemptive, shared ranks": (shop(2, "preemptive", [1, 2, 2, 1], 0.04, [1, 2, 0.5, 1.5]), 5),
    "preemptive, three ranks": (shop(2, "preemptive", [3, 1, 2], 0.3, [1, 2, 0.7]), 18),
    "preemptive, four ranks": (shop(2, "preemptive", [3, 1, 4, 2], 0.1, [1, 2, 0.7, 1.2]), 8),
    "no preemption": (shop(3, "non-preemptive", [1, 2], 0.7, [1, 2]), 70),
    "no preemption, Coxian": (shop(1, "non-preemptive", [2, 1], 0.5, [STEADY, SLOW]), 40),
    "no preemption, shared rank": (shop(3, "non-preemptive", [1, 1, 2], 0.1, [1, 2, 0.5]), 7),
    "no preemption, three ranks": (shop(2, "non-preemptive", [2, 3, 1], 0.3, [1, 2, 0.7]), 18),
}


def solvers(queue):
    yield exact_fcfs if len(queue.ranks) == 1 else exact_priority
    if queue.servers == 1 and queue.discipline == "preemptive":
        yield one_server


def assert_same_chances(found, expected):
    shape = np.maximum(found.shape, expected.shape)
    found, expected = (np.pad(x, [(0, n) for n in shape - x.shape]) for x in (found, expected))
    assert np.abs(found - expected).sum() < 1e-7


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_brute_force(name):
    queue, most = CASES[name]
    joint, waiting = brute_force(queue, most)
    counts, chances = np.indices(joint.shape).reshape(queue.classes, -1), joint.ravel()
    covariance = np.cov(counts, aweights=chances, ddof=0)
    deviation = np.sqrt(np.diag(covariance))
    for solver in solvers(queue):
        result = solver(queue, "joint")
        assert result.exact
        assert_same_chances(result.joint, joint)
        assert_same_chances(result.distribution, np.bincount(counts.sum(axis=0), chances))
        for found, own in zip(result.class_distribution, counts, strict=True):
            assert_same_chances(found, np.bincount(own, chances))
        assert result.correlation == pytest.approx(
            covariance / np.outer(deviation, deviation), abs=1e-5
        )
        assert result.variance == pytest.approx(covariance.sum(), rel=1e-5)
        for brief in (result, solver(queue, "moments")):
            assert brief.class_mean == pytest.approx(counts @ chances, rel=1e-6)
            assert brief.class_variance == pytest.approx(deviation**2, rel=1e-5)
            assert brief.class_queue == pytest.approx(waiting, abs=1e-6)
            for rank in brief.ranks:
                own = counts[rank.members].sum(axis=0)
                assert_same_chances(rank.distribution, np.bincount(own, chances))

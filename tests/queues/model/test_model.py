import dataclasses
import math

import numpy as np
import pytest

from queues import Coxian, Queue, QueueError

ERLANG = Coxian((2, 2), (1,))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"servers": 0}, "no servers"),
        ({"servers": 2.5}, "whole number"),
        ({"servers": True}, "whole number"),
        ({"servers": math.inf}, "whole number"),
        ({"capacity": 0}, "capacity is 0"),
        ({"sources": -3}, "sources is -3"),
        ({"discipline": "lifo"}, "Choose from fcfs"),
        ({"arrival_rate": [1, -1]}, "Class 2: arrival_rate is -1"),
        ({"arrival_rate": math.inf}, "arrival_rate is inf"),
        ({"arrival_rate": math.nan}, "arrival_rate is missing"),
        ({"arrival_rate": "often"}, "Give a number"),
        ({"arrival_rate": []}, "no classes"),
        ({"arrival_rate": [1, 1], "mean_time": [1, 2, 3]}, "differ in length"),
        ({"mean_time": 0, "names": ["pump"]}, r"Class 1 \(pump\): mean_time is 0"),
        ({"mean_time": 1e200}, "too extreme"),
        ({"scv": -1}, "scv is -1"),
        ({"scv": 4, "skewness": 1}, "above 1.5"),
        ({"scv": 0, "skewness": 1}, "fixed time"),
        ({"priority": 0}, "1 goes first"),
        ({"priority": 1.5}, "whole number"),
        ({"mean_time": 3, "service": [ERLANG]}, "service makes it 1"),
        ({"arrival_rate": 3, "arrivals": ERLANG}, "arrivals makes it 1"),
        ({"arrival_rate": [1, 1], "arrivals": ERLANG}, "lone class"),
        ({"sources": 5, "arrival_rates": [1]}, "Keep one"),
        ({"arrival_rates": [1, -2]}, "-2 with 1 in the shop"),
        ({"arrival_rate": [1, 1], "names": ["a", "a"]}, "its own name"),
    ],
)
def test_a_wrong_description_is_refused(changes, message):
    with pytest.raises(QueueError, match=message):
        Queue(**{"servers": 2, "arrival_rate": 1, "mean_time": 1} | changes)


@pytest.mark.parametrize(
    ("rates", "proceed", "message"),
    [
        ((), (), "empty"),
        ((1, 2), (), "each phase but the last"),
        ((1, 0), (0.5,), "above 0"),
        ((1, 2), (1.5,), "from 0 to 1"),
        ((1e-200,), (), "too extreme"),
        (3, (), "list of numbers"),
    ],
)
def test_a_wrong_coxian_is_refused(rates, proceed, message):
    with pytest.raises(QueueError, match=message):
        Coxian(rates, proceed)


def test_a_coxian_gives_its_class_its_moments():
    queue = Queue(2, service=[ERLANG], arrivals=Coxian((3,)))
    found = queue.arrival_rate[0], queue.mean_time[0], queue.scv[0], queue.skewness[0]
    assert found == pytest.approx((3, 1, 0.5, math.sqrt(2)))
    assert queue.poisson
    assert not queue.exponential


def test_a_queue_cannot_be_changed():
    rates = np.array([1.0, 2.0])
    queue = Queue(4, rates, 1)
    rates[0] = 9
    with pytest.raises(ValueError, match="read-only"):
        queue.arrival_rate[0] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        queue.servers = 1
    assert dataclasses.replace(queue, servers=6).utilisation == 0.5


def test_ranks_and_limits():
    queue = Queue(1, [1, 1, 1], 1, discipline="preemptive", priority=[7, 2, 7])
    assert [members.tolist() for members in queue.ranks] == [[1], [0, 2]]
    assert len(dataclasses.replace(queue, discipline="fcfs").ranks) == 1
    assert queue.limit is None
    assert Queue(1, 1, 1, sources=9, capacity=4).limit == 4
    assert Queue(1, mean_time=1, arrival_rates=[3, 2, 0, 5]).limit == 2

"""`exact` and `roots` for Coxian arrivals, capacities, finite sources and fixed times."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

from queues import Coxian, MethodError, Queue, read_queue, solve
from tests.queues.limited_chain import limited_chain

REFERENCE = Path(__file__).parents[2] / "reference"
ERRATIC = Coxian((2, 0.25), (0.125,))
THREE_PHASES = Coxian((4, 2, 0.4), (0.7, 0.2))


def cases(name):
    return json.loads((REFERENCE / name).read_text())["cases"]


def erlang(phases, mean):
    return Coxian([phases / mean] * phases, [1] * (phases - 1))


@pytest.mark.parametrize("method", ["exact", "roots"])
@pytest.mark.parametrize("case", cases("coxian-queues.json"))
def test_bertsimas_tables(case, method):
    result = solve(read_queue(case["queue"]), method)
    assert result.exact
    assert result.class_wait[0] == pytest.approx(case["mean_wait"], rel=1e-7)
    assert result.waiting_time.mean == pytest.approx(case["mean_wait"], rel=1e-7)


@pytest.mark.parametrize("case", cases("finite-queues.json"))
def test_finite_shops(case):
    result = solve(read_queue(case["queue"]), "exact")
    assert result.mean == pytest.approx(case["mean"], rel=1e-8)
    assert_allclose(result.distribution, case["distribution"], rtol=1e-8)


@pytest.mark.parametrize("method", ["exact", "roots"])
def test_erlang_arrivals_at_one_exponential_server(method):
    # Arrivals find a geometric count, whose ratio solves w = A(1 - w).
    w = brentq(lambda w: (2.1 / (3.1 - w)) ** 3 - w, 0, 0.99)
    result = solve(Queue(1, mean_time=1, arrivals=erlang(3, 1 / 0.7)), method)
    found = (1 - w) * w ** np.arange(20)
    assert_allclose(result.before_arrival[:20], found, rtol=1e-9)
    assert_allclose(result.after_departure[:20], found, rtol=1e-9)
    assert_allclose(result.distribution[:21], [0.3, *(0.7 * found)], rtol=1e-9)
    assert result.waiting_time.exceeds(2.0) == pytest.approx(w * math.exp(-2 * (1 - w)))
    assert result.waiting_time.variance == pytest.approx(w * (2 - w) / (1 - w) ** 2)


@pytest.mark.parametrize(
    ("servers", "service"),
    [
        (4, THREE_PHASES),
        (5, erlang(3, 1)),  # complex roots
        (4, erlang(4, 1)),  # repeated roots
        (3, Coxian((2, 1), (0.5,))),  # an exponential in disguise
        (3, Coxian((1, 5), (0,))),  # a phase that is never reached
        (40, ERRATIC),
    ],
)
@pytest.mark.parametrize("load", [0.05, 0.7, 0.999])
def test_roots_agree_with_the_matrix_geometric_solution(servers, service, load):
    rate = load * servers / service.mean
    queue = Queue(servers, service=[service], arrivals=Coxian((2 * rate, rate / 2), (0.25,)))
    by_roots, by_matrix = solve(queue, "roots"), solve(queue, "exact")
    assert by_roots.variance == pytest.approx(by_matrix.variance, rel=1e-7)
    for key in ("distribution", "before_arrival"):
        ours, theirs = getattr(by_roots, key), getattr(by_matrix, key)
        assert_allclose(ours[: len(theirs)], theirs[: len(ours)], atol=1e-10)
    waits = [result.waiting_time.exceeds(0.5) for result in (by_roots, by_matrix)]
    assert waits[0] == pytest.approx(waits[1], abs=1e-9)


@pytest.mark.parametrize(
    "queue",
    [
        Queue(2, service=[THREE_PHASES], arrivals=Coxian((5, 1), (0.3,)), capacity=5),
        Queue(3, service=[ERRATIC], arrivals=erlang(2, 0.4), capacity=2),
        Queue(2, service=[ERRATIC], arrival_rates=[1, 4, 0.5, 3, 0, 9]),
        Queue(2, 0.4, service=[THREE_PHASES], sources=7, capacity=4),
        Queue(4, 3.0, service=[THREE_PHASES], capacity=3),
        Queue(2, [0.7, 1.1], service=[ERRATIC, erlang(2, 0.5)], capacity=5),
        Queue(2, [0.1, 0.2, 0.3], [3, 1, 0.5], sources=4),
        Queue(3, [1, 2], [3, 1], arrival_rates=[2, 1]),
    ],
)
def test_limited_shops_against_their_whole_chain(queue):
    joint, found = limited_chain(queue)
    result = solve(queue, "exact", detail="joint")
    assert_allclose(result.joint, joint, atol=1e-12)
    assert_allclose(result.before_arrival, found, atol=1e-12)
    assert result.loss_probability == (pytest.approx(found[-1]) if queue.capacity else None)
    counts = np.indices(joint.shape).reshape(queue.classes, -1)
    weights = np.maximum(joint.ravel(), 0)
    covariance = np.atleast_2d(np.cov(counts, aweights=weights, bias=True))
    spread = np.sqrt(np.diag(covariance))
    assert_allclose(result.class_mean, counts @ weights)
    assert_allclose(result.class_variance, spread**2)
    assert_allclose(result.correlation, covariance / np.outer(spread, spread))
    for chances, count in zip(result.class_distribution, counts, strict=True):
        assert_allclose(chances, np.bincount(count, weights), atol=1e-12)


def test_the_wait_in_a_limited_shop_has_the_moments_of_its_tail():
    result = solve(Queue(2, 1.9, service=[erlang(2, 1)], capacity=6))
    wait = result.waiting_time
    assert wait.exceeds(0) == pytest.approx(result.after_departure[2:].sum())
    assert quad(wait.exceeds, 0, 20)[0] == pytest.approx(result.class_wait[0])
    square = quad(lambda time: 2 * time * wait.exceeds(time), 0, 20)[0]
    assert wait.variance == pytest.approx(square - wait.mean**2)


def test_a_shop_offered_fifty_times_its_work_stays_full():
    result = solve(
        Queue(15, service=[erlang(2, 1)], arrivals=erlang(2, 1 / 750), capacity=65), "exact"
    )
    assert result.loss_probability == pytest.approx(49 / 50)


def test_a_capacity_that_is_never_reached_costs_nothing():
    unlimited = solve(Queue(3, 2.4, service=[ERRATIC]))
    result = solve(Queue(3, 2.4, service=[ERRATIC], capacity=10**9))
    assert result.method == "exact"
    assert result.mean == pytest.approx(unlimited.mean, rel=1e-9)
    assert result.loss_probability == 0


@pytest.mark.parametrize("load", [0.3, 0.999])
def test_a_fixed_time_on_one_server_obeys_pollaczek_and_khinchine(load):
    result = solve(Queue(1, load, 1, scv=0), "exact")
    assert result.class_queue[0] == pytest.approx(load**2 / (2 * (1 - load)), rel=1e-7)
    assert_allclose(result.distribution[:2], (1 - load) * np.array([1, math.expm1(load)]))


def test_a_fixed_time_leaves_the_waiting_jobs_and_a_poisson_number_more():
    chances = solve(Queue(7, 3.1, 2, scv=0), "exact").distribution
    waiting = np.concatenate([[chances[:8].sum()], chances[8:]])
    arrivals = [math.exp(-6.2) * 6.2**n / math.factorial(n) for n in range(60)]
    assert_allclose(np.convolve(waiting, arrivals)[: len(chances)], chances, atol=1e-13)


@pytest.mark.parametrize(
    ("queue", "cause"),
    [
        (Queue(2, 1, 1, capacity=5), "no capacity"),
        (Queue(2, [0.5, 0.5], 1), "one class"),
        (Queue(2, 1, 1, scv=0), "too regular"),
        (Queue(60, 50, 1, scv=0.2), "too large"),
    ],
)
def test_roots_says_what_it_cannot_take(queue, cause):
    with pytest.raises(MethodError, match=cause):
        solve(queue, "roots")

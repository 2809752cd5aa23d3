from dataclasses import replace

import numpy as np
import pytest

from queues import ConvergenceError, MethodError, Queue, solve
from queues.exact import exact_seconds
from queues.numerics.decay_rates import decay_rates
from queues.priority import anderson, exact_priority, passage
from queues.priority.one_server import one_server
from tests.queues.multi_class_shops import erlang_delay, moments_of, reference, shop

DISCIPLINES = ["preemptive", "non-preemptive"]


@pytest.mark.parametrize(("queue", "case"), reference("three-ranks"))
def test_three_ranks_on_one_server(queue, case):
    result = solve(queue, "exact", detail="joint")
    assert result.class_mean == pytest.approx(case["mean"], rel=1e-7)
    assert result.joint.sum() == pytest.approx(1, abs=1e-9)
    assert result.joint[0, 0, 0] == pytest.approx(1 - queue.load, abs=1e-9)
    for axis, mean in enumerate(case["mean"]):
        marginal = result.joint.sum(axis=tuple({0, 1, 2} - {axis}))
        assert moments_of(marginal)[0] == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize(
    "queue", [reference("three-ranks")[1][0], shop(1, 0.8, [1, 2, 3], [2, 1, 2], scv=[0.5, 3, 1])]
)
def test_the_two_solvers_agree_on_one_server(queue):
    general, special = exact_priority(queue, "joint"), one_server(queue, "joint")
    assert np.abs(general.joint - special.joint).sum() < 1e-8
    assert general.correlation == pytest.approx(special.correlation, abs=1e-8)
    assert general.class_queue == pytest.approx(special.class_queue)


def test_one_server_takes_many_ranks():
    queue = shop(1, 0.9, np.arange(1.0, 24), 1 + np.arange(23) % 8)
    result = solve(queue, "exact")
    # Whatever the order of service, the mean work in the shop is the same.
    work = queue.arrival_rate @ queue.mean_time**2 / (1 - queue.load)
    assert result.class_mean @ queue.mean_time == pytest.approx(work)
    assert moments_of(result.distribution) == pytest.approx((result.mean, result.variance))
    for index, chances in enumerate(result.class_distribution):
        assert moments_of(chances)[1] == pytest.approx(result.class_variance[index])


@pytest.mark.parametrize("discipline", DISCIPLINES)
@pytest.mark.parametrize(
    ("servers", "load", "priority"),
    [
        (11, 0.9, [1, 2]),
        (25, 0.9, [1, 2]),
        (2, 0.98, [1, 2, 3]),
        (2, 0.999, [1, 2]),
        (1, 0.999, [1, 2]),
    ],
)
@pytest.mark.parametrize("gap", [0, 1e-10])
def test_equal_times_give_the_textbook_answers(discipline, servers, load, priority, gap):
    ranks = len(priority)
    queue = shop(servers, load, 1 + gap * np.arange(ranks), priority, discipline)
    result, loads = solve(queue, "exact", detail="moments"), np.linspace(0, load, ranks + 1)
    if discipline == "preemptive":
        # The best ranks together are an M/M/k queue of their own.
        counts = [servers * at + erlang_delay(servers, at) * at / (1 - at) for at in loads]
        assert result.class_mean == pytest.approx(np.diff(counts))
    else:
        cobham = erlang_delay(servers, load) / servers / ((1 - loads[:-1]) * (1 - loads[1:]))
        assert result.class_wait == pytest.approx(cobham)
    for index, rank in enumerate(result.ranks):
        assert rank.distribution.sum() == pytest.approx(1, abs=1e-9)
        assert moments_of(rank.distribution)[1] == pytest.approx(result.class_variance[index])


def test_sixty_servers():
    result = solve(shop(60, 0.9, [1, 1], [1, 2], "non-preemptive"), "exact", detail="moments")
    assert result.class_wait == pytest.approx(erlang_delay(60, 0.9) / 60 / np.array([0.55, 0.055]))


def test_one_server_without_preemption_waits_as_cobham_says():
    queue = shop(1, 0.9, [3, 1, 2], [1, 2, 3], "non-preemptive", scv=[0.5, 1, 4])
    free = 1 - np.append(0, np.cumsum(queue.arrival_rate * queue.mean_time))
    work = queue.arrival_rate @ (queue.mean_time**2 * (1 + queue.scv)) / 2
    waits = solve(queue, "exact", detail="moments").class_wait
    assert waits == pytest.approx(work / (free[:-1] * free[1:]), rel=1e-8)


@pytest.mark.parametrize(
    "queue",
    [
        shop(3, 0.8, [1, 4, 2, 0.5]),
        shop(1, 0.8, [1, 4, 2], [2, 1, 2], scv=[0.5, 1, 2]),
        shop(3, 0.8, [1, 4, 2, 0.5], [1, 1, 2, 2]),
        shop(2, 0.8, [1, 4, 2, 0.5], [1, 2, 2, 3]),
        shop(3, 0.8, [1, 4, 2, 0.5], [1, 2, 2, 1], "non-preemptive"),
    ],
)
def test_agrees_with_simulation(queue):
    result = solve(queue, "exact")
    sampled = solve(queue, "simulation", seed=1, precision=0.01)
    for key in ("class_mean", "class_variance", "class_wait"):
        gap = np.abs(getattr(result, key) - getattr(sampled, key))
        assert (gap < 2 * getattr(sampled.half_width, key)).all(), key
    assert result.correlation == pytest.approx(sampled.correlation, abs=0.015)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize(
    ("servers", "discipline"), [(2, "fcfs"), (1, "preemptive"), *((2, d) for d in DISCIPLINES)]
)
def test_the_unit_of_time_changes_nothing(unit, servers, discipline):
    queue = shop(servers, 0.7, [1, 4, 2], [2, 1, 2], discipline, scv=[1, 1, 2])
    scaled = replace(
        queue, arrival_rate=queue.arrival_rate / unit, mean_time=queue.mean_time * unit
    )
    plain, other = (solve(each, "exact", detail="joint") for each in (queue, scaled))
    assert np.abs(other.joint - plain.joint).sum() < 1e-11
    assert other.class_wait == pytest.approx(plain.class_wait * unit, rel=1e-9, abs=0)
    assert exact_seconds(scaled, "joint") == pytest.approx(exact_seconds(queue, "joint"))
    assert 0.5 < decay_rates(queue).joint_cells("joint") / plain.joint.size < 3


@pytest.mark.parametrize("discipline", DISCIPLINES)
def test_a_rank_with_few_or_no_arrivals(discipline):
    def solved(rate):
        queue = Queue(2, [0.5, rate, 0.3], [1, 5, 3], discipline=discipline, priority=[1, 2, 3])
        return solve(queue, "exact")

    none, rare, rarer = solved(0), solved(1e-7), solved(1e-8)
    assert rarer.class_mean == pytest.approx(none.class_mean, abs=1e-5)
    assert rarer.class_wait == pytest.approx(rare.class_wait, rel=1e-4)


@pytest.mark.parametrize("discipline", DISCIPLINES)
@pytest.mark.parametrize(("servers", "classes"), [(9, 23), (60, 4), (500, 2)])
def test_a_large_shop_is_refused(discipline, servers, classes):
    queue = shop(servers, 0.9, 1.0 + np.arange(classes), 1 + np.arange(classes) % 2, discipline)
    with pytest.raises(MethodError, match=r"too large.*Use workload"):
        solve(queue, "exact")


def test_an_unfinished_solve_is_never_returned(monkeypatch):
    queue = shop(3, 0.8, [1, 2], [1, 2])
    monkeypatch.setattr(passage, "_MOST_STEPS", 3)
    monkeypatch.setattr(anderson, "_MOST_STEPS", 3)
    with pytest.raises(ConvergenceError, match="did not converge"):
        exact_priority(queue)
    monkeypatch.setattr(passage, "_STEP", 1.0)
    with pytest.raises(ConvergenceError):
        exact_priority(queue)

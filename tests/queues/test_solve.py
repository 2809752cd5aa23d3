"""`solve` on the hard and the bad shops that other libraries fail on."""

import dataclasses
import math
import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import queues.exact
from queues import (
    METHODS,
    ConvergenceError,
    Coxian,
    MethodError,
    OverloadedError,
    Queue,
    QueueError,
    solve,
)

FIRST_COME = ["auto", "exact", "quadrature", "workload"]
FIRST_COME += ["n-mode", "critical-mode", "aggregate-m", "aggregate-h2"]
PRIORITY = ["auto", "exact", "workload", "correction-a", "correction-b", "correction-c"]
ONE_CLASS = ["auto", "exact", "quadrature", "reduced-state", "roots"]


def erlang_queue(servers, load):
    """The mean number waiting in M/M/c, by the recursion for Erlang's loss formula."""
    lost = 1.0
    for n in range(1, servers + 1):
        lost = load * lost / (n + load * lost)
    return lost / (1 - load / servers * (1 - lost)) * load / (servers - load)


def two_ranks(servers, load, discipline="preemptive", mean_time=(1, 1)):
    rate = servers * load * np.array([0.4, 0.6]) / mean_time
    return Queue(servers, rate, mean_time, discipline=discipline, priority=[1, 2])


@pytest.mark.parametrize("method", ONE_CLASS)
@pytest.mark.parametrize("servers", [100, 500])
def test_hundreds_of_servers(servers, method):
    result = solve(Queue(servers, 0.95 * servers, 1), method)
    assert result.class_queue[0] == pytest.approx(erlang_queue(servers, 0.95 * servers), rel=1e-7)


@pytest.mark.parametrize("servers", [100, 500])
def test_hundreds_of_servers_with_other_repair_times(servers):
    queue = Queue(servers, servers * np.array([0.5, 0.15]), [1, 3], scv=[0.5, 2])
    simulated = solve(queue, "simulation", detail="moments", max_jobs=2_000_000)
    gap = np.abs(solve(queue).class_mean - simulated.class_mean)
    assert (gap < 2 * simulated.half_width.class_mean).all()


@pytest.mark.parametrize("method", ["auto", "exact", "reduced-state"])
@pytest.mark.parametrize(("servers", "rate"), [(20, 0.02), (20, 5.0), (500, 0.9)])
def test_a_thousand_sources(servers, rate, method):
    logs = np.cumsum([0, *(math.log(rate * (1000 - n) / min(n + 1, servers)) for n in range(1000))])
    weights = np.exp(logs - logs.max())
    result = solve(Queue(servers, rate, 1, sources=1000), method)
    assert_allclose(result.distribution, weights / weights.sum(), atol=1e-12)


def test_a_thousand_sources_with_erratic_repairs():
    small, large = (Queue(servers, servers / 1100, 1, scv=3, sources=1000) for servers in (20, 300))
    assert solve(small, "reduced-state").mean == pytest.approx(solve(small).mean, rel=0.02)
    result = solve(large)
    assert result.method == "reduced-state"
    # Hardly anyone waits, so each source is in the shop on its own.
    assert result.mean == pytest.approx(1000 * 300 / 1400, rel=1e-6)


@pytest.mark.parametrize("discipline", ["preemptive", "non-preemptive"])
@pytest.mark.parametrize("method", ["auto", "workload"])
@pytest.mark.parametrize("servers", [11, 25, 60])
def test_priorities_on_many_servers(servers, method, discipline):
    # With equal repair times, priorities only share out the queue of M/M/c.
    waiting = erlang_queue(servers, 0.9 * servers)
    first = waiting * 0.4 * (1 - 0.9) / (1 - 0.36)
    if discipline == "preemptive":
        first = erlang_queue(servers, 0.36 * servers)
    result = solve(two_ranks(servers, 0.9, discipline), method)
    expected = [0.36 * servers + first, 0.54 * servers + waiting - first]
    assert_allclose(result.class_mean, expected, rtol=1e-7 if result.exact else 0.005)


@pytest.mark.parametrize("method", ONE_CLASS)
@pytest.mark.parametrize("load", [0.98, 0.999])
def test_a_heavy_load_is_not_cut_short(load, method):
    result = solve(Queue(1, load, 1, scv=3), method)
    mean = load + load**2 * 4 / (2 * (1 - load))
    assert result.mean == pytest.approx(mean, rel=1e-6)
    assert result.distribution @ np.arange(len(result.distribution)) == pytest.approx(
        mean, rel=1e-6
    )


@pytest.mark.parametrize("discipline", ["fcfs", "preemptive", "non-preemptive"])
@pytest.mark.parametrize("load", [0.98, 0.999])
def test_a_heavy_load_of_two_classes(load, discipline):
    result = solve(two_ranks(3, load, discipline))
    assert result.mean == pytest.approx(3 * load + erlang_queue(3, 3 * load), rel=1e-3)
    for chances, mean in zip(result.class_distribution, result.class_mean, strict=True):
        assert chances @ np.arange(len(chances)) == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "discipline"),
    [(name, "fcfs") for name in [*FIRST_COME, "simulation"]]
    + [(name, "preemptive") for name in [*PRIORITY, "simulation"]],
)
def test_classes_with_no_arrivals_change_nothing(method, discipline):
    rates, ranks = [0, 0.5, 0, 0.3], [1, 2, 3, 3]
    queue = Queue(2, rates, [9, 1, 9, 3], discipline=discipline, priority=ranks)
    without = solve(queue.select([1, 3]), method, max_jobs=20_000)
    result = solve(queue, method, max_jobs=20_000)
    assert_allclose(result.class_mean, [0, without.class_mean[0], 0, without.class_mean[1]])
    if without.class_wait is not None and method != "simulation":
        assert result.class_wait[2] == pytest.approx(without.class_wait[1])
    if without.ranks is not None:
        assert [list(rank.members) for rank in result.ranks] == [list(m) for m in queue.ranks]


def test_an_idle_class_is_never_present():
    result = solve(Queue(1, [0, 0.5], 1), detail="joint")
    assert result.class_distribution[0].tolist() == [1]
    assert_allclose(result.joint[0, :2], [0.5, 0.25])
    assert_allclose(result.correlation, np.eye(2))


@pytest.mark.parametrize("method", METHODS)
def test_a_shop_with_no_arrivals_is_empty(method):
    result = solve(Queue(2, [0, 0], 1), method, detail="joint")
    assert (result.mean, result.joint.tolist()) == (0, [[1]])


@pytest.mark.parametrize("method", FIRST_COME)
@pytest.mark.parametrize("apart", [0, 1e-12, 1e-7, 1e-5])
def test_equal_and_nearly_equal_repair_times(apart, method):
    result = solve(Queue(4, [1, 1.2, 1.2], [1, 1 + apart, 1 - apart]), method)
    assert result.mean == pytest.approx(3.4 + erlang_queue(4, 3.4), rel=1e-6)


@pytest.mark.parametrize("method", PRIORITY)
def test_equal_and_nearly_equal_repair_times_with_priorities(method):
    equal, near = (solve(two_ranks(3, 0.8, mean_time=(1, time)), method) for time in (1, 1 + 1e-9))
    assert_allclose(near.class_mean, equal.class_mean, rtol=1e-6)
    # Factor A comes from a shop without priorities, so it is out even here.
    if method != "correction-a":
        assert equal.mean == pytest.approx(2.4 + erlang_queue(3, 2.4), rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rates", [[0.1] * 30, [1.5, 2.2]])
def test_a_load_of_1_or_more_is_refused(rates, method):
    with pytest.raises(OverloadedError, match=r"servers' worth of work, 3 servers.*at least 4"):
        solve(Queue(3, rates, 1), method)


def test_a_bounded_shop_may_be_offered_more_than_it_can_do():
    assert solve(Queue(1, 2, 1, capacity=2)).loss_probability == pytest.approx(4 / 7)


@pytest.mark.parametrize(
    ("queue", "method"),
    [
        (Queue(9, np.full(23, 0.17), np.linspace(1, 3, 23)), "exact"),
        (
            Queue(9, [0.5] * 8, np.linspace(1, 3, 8), discipline="preemptive", priority=[1, 2] * 4),
            "exact",
        ),
        (Queue(200, 190, 1, scv=0.2, capacity=400), "exact"),
        (Queue(200, 190, 1, scv=0.2), "roots"),
        (two_ranks(2, 0.5), "quadrature"),
        (Queue(2, [1, 1], 1, capacity=4, discipline="preemptive", priority=[1, 2]), "exact"),
    ],
)
def test_a_refusal_names_a_method_that_fits(queue, method):
    with pytest.raises(MethodError) as caught:
        solve(queue, method)
    other = re.search(r"Use ([\w-]+)\.$", str(caught.value))[1]
    assert solve(queue, other, max_jobs=20_000).mean > 0


@pytest.mark.parametrize(
    ("queue", "method"),
    [
        (two_ranks(3, 0.8), "exact"),
        (Queue(9, np.full(23, 0.17), np.linspace(1, 3, 23)), "quadrature"),
        (Queue(22, mean_time=1, scv=1 / 3, arrivals=Coxian((60, 60, 60), (1, 1))), "roots"),
        (Queue(300, 290, 1, scv=3, capacity=400), "reduced-state"),
        (Queue(300, 290, 1, scv=25, skewness=60, capacity=400), "simulation"),
    ],
)
def test_auto_says_which_method_it_used(queue, method):
    assert solve(queue, max_jobs=20_000).method == method


def test_critical_mode_warns_where_it_is_far_out():
    result = solve(Queue(2, [0.3, 0.1], [1, 3]), "critical-mode")
    assert result.class_mean[0] < 0.3
    assert "far out" in result.warnings[-1]


def test_an_unknown_method_gets_a_hint():
    with pytest.raises(QueueError, match="Did you mean reduced-state"):
        solve(Queue(1, 0.5, 1), "reduced_state")


@pytest.mark.parametrize(
    "fault",
    [
        {"mean": math.nan},
        {"class_variance": np.array([-1.0])},
        {"distribution": np.array([0.5, 0.25])},
        {"distribution": np.array([0.5, 0.5])},
        {"class_wait": np.array([7.0])},
    ],
)
def test_a_result_that_fails_its_checks_is_never_returned(monkeypatch, fault):
    queue = Queue(1, 0.5, 1)
    broken = dataclasses.replace(solve(queue, "exact"), **fault)
    monkeypatch.setattr(queues.exact, "exact", lambda *_: broken)
    with pytest.raises(ConvergenceError, match="Use quadrature"):
        solve(queue, "exact")
    rescued = solve(queue)
    assert (rescued.method, rescued.mean) == ("quadrature", pytest.approx(1))
    assert "exact was tried first" in rescued.warnings[0]


@pytest.mark.parametrize(
    ("method", "steps"),
    [
        ("exact", "queues.numerics.first_passage._MAX_DOUBLINGS"),
        ("roots", "queues.single_class.characteristic._MOST_STEPS"),
        ("reduced-state", "queues.single_class.reduced_state._MOST_STEPS"),
    ],
)
def test_an_iteration_that_is_stopped_early_is_never_returned(monkeypatch, method, steps):
    monkeypatch.setattr(steps, 1)
    with pytest.raises(ConvergenceError):
        solve(Queue(4, 3.9, 1, scv=4), method)


def test_importing_the_library_loads_no_solver():
    code = "import queues, sys; print({'numba', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

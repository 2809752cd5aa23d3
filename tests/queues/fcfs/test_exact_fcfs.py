import numpy as np
import pytest
from scipy.integrate import quad

from queues import ConvergenceError, MethodError, OverloadedError, Queue, solve
from queues.fcfs import eigenmodes
from queues.fcfs.exact import exact_fcfs, exact_fcfs_seconds
from tests.queues.multi_class_shops import erlang_delay, moments_of, reference, shop


@pytest.mark.parametrize(("queue", "case"), reference("fcfs-queues"))
def test_reference_shops(queue, case):
    result = solve(queue, "exact")
    assert result.class_mean == pytest.approx(case["mean"], rel=1e-8)
    assert result.class_variance == pytest.approx(case["variance"], rel=1e-8)
    assert result.correlation == pytest.approx(np.array(case["correlation"]), abs=1e-8)


@pytest.mark.parametrize("load", [0.5, 0.98, 0.999])
@pytest.mark.parametrize("scv", [1.0, [0.5, 3.0, 1.0]])
def test_one_server_waits_as_pollaczek_and_khinchine_say(load, scv):
    queue = shop(1, load, [1, 2, 9], scv=scv)
    work = queue.arrival_rate @ (queue.mean_time**2 * (1 + queue.scv)) / 2
    assert exact_fcfs(queue).class_wait == pytest.approx(work / (1 - load), rel=1e-8)


@pytest.mark.parametrize("load", [0.98, 0.999])
@pytest.mark.parametrize("scv", [1.0, [0.5, 3.0, 1.0]])
def test_heavy_loads_lose_no_tail(load, scv):
    result = solve(shop(3, load, [1, 2, 9], scv=scv), "exact")
    assert moments_of(result.distribution) == pytest.approx((result.mean, result.variance))
    for index, chances in enumerate(result.class_distribution):
        assert chances.sum() == pytest.approx(1, abs=1e-9)
        assert moments_of(chances) == pytest.approx(
            (result.class_mean[index], result.class_variance[index])
        )


@pytest.mark.parametrize("gap", [0, 1e-15, 1e-12, 1e-9, 1e-7])
def test_equal_and_nearly_equal_times_give_erlangs_queue(gap):
    queue = shop(5, 0.8, 2 + gap * np.arange(4), mix=[1, 2, 3, 4])
    result, same = solve(queue, "exact"), solve(Queue(5, 2.0, 2.0), "exact")
    share = np.array([0.1, 0.2, 0.3, 0.4])
    assert result.class_queue == pytest.approx(share * erlang_delay(5, 0.8) * 4)
    assert result.class_variance == pytest.approx(
        share**2 * same.variance + share * (1 - share) * same.mean
    )


@pytest.mark.parametrize("servers", [100, 300])
def test_hundreds_of_servers(servers):
    """Times a hair apart take the full route, and must still give Erlang's answer."""
    result = solve(shop(servers, 0.95, [1, 1 + 1e-8]), "exact")
    assert result.waiting_time.probability == pytest.approx(erlang_delay(servers, 0.95))
    assert result.class_queue.sum() == pytest.approx(19 * erlang_delay(servers, 0.95))


def test_a_nearly_idle_shop_on_many_servers_is_poisson():
    queue = shop(200, 1e-3, [1, 30])
    result = solve(queue, "exact", detail="joint")
    assert result.class_variance == pytest.approx(queue.arrival_rate * queue.mean_time)
    assert result.joint[0, 0] == pytest.approx(np.exp(-queue.load))


def test_classes_that_share_a_time_cost_nothing_more():
    times = np.tile([1.0, 4.0, 9.0], 300)
    many, few = (solve(shop(9, 0.9, own), "exact", detail="moments") for own in (times, times[:3]))
    assert many.class_mean == pytest.approx(np.tile(few.class_mean, 300) / 300)


@pytest.mark.parametrize("scv", [1.0, [0.5, 2.0]])
def test_the_waiting_time_integrates_to_its_moments(scv):
    wait = exact_fcfs(shop(3, 0.8, [1, 4], scv=scv)).waiting_time
    assert wait.exceeds(0) == pytest.approx(wait.probability)
    assert quad(wait.exceeds, 0, 500)[0] == pytest.approx(wait.mean)
    second = quad(lambda time: 2 * time * wait.exceeds(time), 0, 500)[0]
    assert second == pytest.approx(wait.variance + wait.mean**2)


def test_spoilt_modes_are_never_returned(monkeypatch):
    queue = shop(6, 0.9, [1, 2, 5, 11])
    by_modes, roots = exact_fcfs(queue), eigenmodes._roots

    def spoilt(*arguments):
        decay, factors = roots(*arguments)
        return decay * (1 - 1e-5), factors

    monkeypatch.setattr(eigenmodes, "_roots", spoilt)
    with pytest.raises(ConvergenceError, match="lost accuracy"):
        eigenmodes.solve_modes(2, np.array([0.5, 0.5]), np.array([1.0, 2.0]))
    by_matrix = exact_fcfs(queue)
    assert by_matrix.correlation == pytest.approx(by_modes.correlation, abs=1e-9)
    assert by_matrix.class_mean == pytest.approx(by_modes.class_mean, rel=1e-9)


def test_a_class_without_arrivals_changes_nothing():
    result = solve(Queue(2, [0.5, 0, 0.2], [1, 7, 4]), "exact", detail="joint")
    without = exact_fcfs(Queue(2, [0.5, 0.2], [1, 4]), "joint")
    assert result.joint[:, 0, :] == pytest.approx(without.joint)


@pytest.mark.parametrize(
    ("queue", "detail", "cause"),
    [
        (shop(9, 0.87, np.arange(1.0, 24)), "full", "too large.*Use quadrature"),
        (shop(2, 0.99, [1, 2, 3, 4]), "joint", "joint distribution has more than"),
        (shop(2, 1 - 1e-8, [1, 2]), "full", "near overload"),
        (shop(2, 0.5, [1, 2], scv=[1, 0]), "full", "scv 0"),
    ],
)
def test_refusals_name_their_cause(queue, detail, cause):
    assert exact_fcfs_seconds(queue, detail) == np.inf
    with pytest.raises(MethodError, match=cause):
        solve(queue, "exact", detail=detail)


def test_an_overloaded_shop_is_refused():
    with pytest.raises(OverloadedError):
        solve(Queue(2, [1, 0.5], [1, 2]), "exact")

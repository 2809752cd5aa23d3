import numpy as np
import pytest

from queues import Coxian, MethodError, Queue, solve
from tests.queues.multi_class_shops import erlang_delay, moments_of, reference, shop


def first_come(servers, load, times, **rest):
    return shop(servers, load, times, discipline="fcfs", **rest)


@pytest.mark.parametrize(("queue", "case"), reference("fcfs-queues"))
def test_reference_shops(queue, case):
    result = solve(queue, "quadrature")
    tolerance = 1e-6 if result.exact else 1e-3
    assert result.class_mean == pytest.approx(case["mean"], rel=tolerance)
    assert result.class_variance == pytest.approx(case["variance"], rel=2 * tolerance)


@pytest.mark.parametrize(("times", "exact"), [([1, 5, 30], True), ([1, 2, 4, 8, 15, 30], False)])
def test_correlations_and_distributions_are_the_exact_solvers(times, exact):
    queue = first_come(3, 0.9, times)
    result, wanted = solve(queue, "quadrature"), solve(queue, "exact")
    tolerance = 1e-8 if exact else 5e-4
    assert result.exact == exact
    assert result.correlation == pytest.approx(wanted.correlation, abs=tolerance)
    found = (result.distribution, *result.class_distribution)
    for ours, theirs in zip(found, (wanted.distribution, *wanted.class_distribution), strict=True):
        assert ours[:30] == pytest.approx(theirs[:30], abs=tolerance)
    assert result.distribution[300] == pytest.approx(wanted.distribution[300], rel=10 * tolerance)


@pytest.mark.parametrize("times", [[2, 2, 2], [2, 2 + 1e-11, 2 - 1e-7]])
@pytest.mark.parametrize(("servers", "load"), [(1, 0.999), (9, 0.98), (100, 0.98), (500, 0.999)])
def test_equal_and_nearly_equal_times_give_erlangs_formula(servers, load, times):
    result = solve(first_come(servers, load, times), "quadrature", detail="moments")
    wait = erlang_delay(servers, load) * 2 / (servers * (1 - load))
    assert result.class_wait == pytest.approx(wait, rel=1e-6)
    assert moments_of(result.distribution) == pytest.approx((result.mean, result.variance))


@pytest.mark.parametrize("scv", [0, 0.3, 1, 4, 50, [0, 4, 0.5]])
@pytest.mark.parametrize("times", [[1, 7, 30], [1e-3, 1, 1e3]])
def test_one_server_obeys_pollaczek_khinchine(times, scv):
    queue = first_come(1, 0.9, times, scv=scv)
    wait = queue.arrival_rate @ (queue.mean_time**2 * (1 + queue.scv)) / 2 / 0.1
    assert solve(queue, "quadrature").class_wait == pytest.approx(wait, rel=1e-6)


def test_fixed_times_match_crommelins_series():
    servers, load = 10, 0.9
    # The mean queue of M/D/k is the sum over n of E[(Poisson(n a) - n k)+] / n.
    count, queue_length = np.arange(30_000), 0.0
    log_factorial = np.cumsum(np.log(np.maximum(count, 1)))
    for n in range(1, 400):
        mean = n * load * servers
        chances = np.exp(count * np.log(mean) - mean - log_factorial)
        queue_length += chances @ np.maximum(count - n * servers, 0) / n
    result = solve(first_come(servers, load, [1.0], scv=0), "quadrature")
    assert result.class_queue[0] == pytest.approx(queue_length, rel=0.005)
    assert not result.exact


@pytest.mark.parametrize(
    "time",
    [{"service": Coxian((3.0, 1.0, 2.0), (0.5, 1.0))}, {"mean_time": 1, "scv": 2, "skewness": 6}],
)
def test_a_repair_times_own_shape_counts(time):
    queue = Queue(6, 4.5, **time)
    result, wanted = solve(queue, "quadrature"), solve(queue, "exact")
    assert (result.mean, result.variance) == pytest.approx((wanted.mean, wanted.variance), rel=2e-4)


@pytest.mark.parametrize("load", [1e-12, 1e-4, 0.3])
def test_a_shop_with_servers_to_spare_holds_poisson_counts(load):
    queue = first_come(500, load, [1, 8, 30], scv=[0, 1, 4])
    result = solve(queue, "quadrature")
    assert result.class_mean == pytest.approx(queue.arrival_rate * queue.mean_time, rel=1e-9)
    assert result.class_variance == pytest.approx(result.class_mean, rel=1e-6)


def test_splitting_classes_into_thousands_changes_nothing():
    few = solve(first_come(100, 0.98, [1, 8, 30]), "quadrature", detail="moments")
    many = solve(first_come(100, 0.98, [1, 8, 30] * 1000), "quadrature", detail="moments")
    assert 1000 * many.class_mean[:3] == pytest.approx(few.class_mean)
    assert many.variance == pytest.approx(few.variance)


def test_a_distribution_too_long_to_hold_is_never_cut_quietly():
    queue = first_come(1, 0.999, [1, 1e6], mix=[1e6, 1])
    result = solve(queue, "quadrature")
    assert result.class_wait == pytest.approx(0.999 * (1 + 1e6) / 2 / 0.001, rel=1e-4)
    assert result.distribution is None
    assert "Only its moments" in result.warnings[0]


@pytest.mark.parametrize(
    ("queue", "cause"),
    [(shop(2, 0.5, [1, 2], [1, 2]), "priorities"), (Queue(2, 1, 1, capacity=5), "Poisson")],
)
def test_a_shop_that_does_not_fit_is_refused(queue, cause):
    with pytest.raises(MethodError, match=cause):
        solve(queue, "quadrature")

import numpy as np
import pytest
from numpy.testing import assert_allclose

from queues import Coxian, MethodError, Queue, solve

ERRATIC = Coxian((2, 0.25), (0.125,))


def papers_iteration(queue):
    """Brandwajn and Begin's own scheme: solve the chain of (count, phase), and update ω."""
    servers, top, time = queue.servers, queue.limit, queue.service[0]
    rates, onward = np.array(time.rates), np.array([*time.proceed, 0])
    arrive, idle = queue.offered_rates(top), len(rates)
    omega = np.ones(top + 1)
    for _ in range(300):
        flow = np.zeros((top + 2, idle + 1, top + 2, idle + 1))
        for n in range(top + 1):
            busy, rate = min(n, servers), arrive[n] * (n < top)
            for phase in range(idle if n else 0):
                flow[n, phase, n + 1, phase] = rate
                flow[n, phase, n, phase + 1] = rates[phase] * onward[phase]
                flow[n, phase, n - 1, phase] = (busy - 1) * omega[n]
                flow[n, phase, n - 1, idle * (n <= servers)] += rates[phase] * (1 - onward[phase])
            if n < servers:
                flow[n, idle, n + 1, 0] = rate / (servers - n)
                flow[n, idle, n + 1, idle] = rate * (1 - 1 / (servers - n))
                flow[n, idle, n - 1, idle] = n * omega[n]
        flow = flow.reshape((top + 2) * (idle + 1), -1)
        balance = (flow - np.diag(flow.sum(axis=1) + ~flow.any(axis=1))).T
        balance[idle] = 1
        chances = np.linalg.solve(balance, np.eye(len(flow))[idle]).reshape(top + 2, -1)[:-1]
        omega[1:] = chances[1:, :idle] @ (rates * (1 - onward)) / chances[1:, :idle].sum(axis=1)
    return chances.sum(axis=1)


@pytest.mark.parametrize(
    "queue",
    [
        Queue(4, 3.4, service=[ERRATIC], capacity=12),
        Queue(3, 0.4, service=[Coxian((4, 2, 0.4), (0.7, 0.2))], sources=10),
        Queue(2, service=[ERRATIC], arrival_rates=[1, 4, 0.5, 3, 2]),
    ],
)
def test_it_solves_the_papers_equations(queue):
    result = solve(queue, "reduced-state")
    assert not result.exact
    assert_allclose(result.distribution, papers_iteration(queue), atol=1e-8)


@pytest.mark.parametrize("limit", [{}, {"capacity": 9}])
def test_it_is_exact_on_one_server(limit):
    queue = Queue(1, 0.8, service=[ERRATIC], **limit)
    result = solve(queue, "reduced-state")
    assert result.exact
    assert_allclose(result.distribution[:10], solve(queue, "exact").distribution[:10])


@pytest.mark.parametrize("limit", [{}, {"capacity": 148}])
@pytest.mark.parametrize("scv", [0.5, 4])
def test_it_is_close_on_many_servers(scv, limit):
    queue = Queue(32, 28, 1, scv=scv, **limit)
    result = solve(queue, "reduced-state")
    assert result.mean == pytest.approx(solve(queue, "exact").mean, rel=0.02)
    assert not result.warnings


def test_no_limit_is_a_limit_never_reached():
    unlimited, limited = (
        solve(Queue(20, 19, 1, scv=3, capacity=capacity), "reduced-state")
        for capacity in (None, 1900)
    )
    assert unlimited.variance == pytest.approx(limited.variance, rel=1e-7)


def test_it_warns_of_a_long_tail_and_of_a_fixed_time():
    assert "long a tail" in solve(Queue(8, 7, 1, scv=25, skewness=60), "reduced-state").warnings[0]
    assert "phases" in solve(Queue(2, 1, 1, scv=0, capacity=5), "reduced-state").warnings[0]


def test_it_refuses_coxian_arrivals():
    with pytest.raises(MethodError, match=r"Poisson arrivals.*Use exact"):
        solve(Queue(2, mean_time=1, arrivals=Coxian((2, 2), (1,))), "reduced-state")

from dataclasses import replace

import numpy as np
import pytest

from queues import solve
from queues.reduction.mean_value import mean_values
from tests.queues.multi_class_shops import reference, shop

both_disciplines = pytest.mark.parametrize("discipline", ["preemptive", "non-preemptive"])
RANKINGS = [[1, 1, 1], [2, 1, 2], [1, 4, 4]]


@both_disciplines
@pytest.mark.parametrize(
    ("servers", "times", "scv"), [(1, [1, 5, 2], [1, 0.5, 3]), (3, [2, 2, 2], 1)]
)
def test_means_are_exact_on_one_server_and_for_equal_times(discipline, servers, times, scv):
    queue = shop(servers, 0.7, times, discipline=discipline, mix=[3, 1, 2], scv=scv)
    found = mean_values(queue, RANKINGS)
    for row, ranking in enumerate(RANKINGS):
        exact = solve(replace(queue, priority=ranking), "exact", detail="moments")
        assert found.mean[row] == pytest.approx(exact.class_mean, rel=1e-6)
        assert found.waiting[row] == pytest.approx(exact.class_queue, rel=1e-6)
        assert found.variance[row] == pytest.approx(exact.class_variance, rel=0.2)


def test_one_rank_of_equal_times_has_the_variance_of_the_m_m_k_queue():
    queue = shop(5, 0.8, [2, 2], mix=[1, 3])
    found, exact = mean_values(queue, [1, 1]), solve(queue, "exact")
    assert found.variance[0] == pytest.approx(exact.class_variance)
    assert found.rank_variance[0] == pytest.approx([exact.variance] * 2)


def test_the_engine_shop_is_within_a_few_percent_of_simulation():
    for queue, case in reference("engine-shop-queues"):
        if queue.discipline != "fcfs":
            assert mean_values(queue, queue.priority).mean[0] == pytest.approx(
                case["mean"], rel=0.06
            )


@both_disciplines
def test_nothing_waits_among_thousands_of_spare_servers(discipline):
    queue = shop(5000, 0.5, [1, 2, 3], discipline=discipline)
    found = mean_values(queue, RANKINGS)
    load = np.tile(queue.arrival_rate * queue.mean_time, (3, 1))
    assert found.mean == pytest.approx(load)
    assert found.variance == pytest.approx(load)

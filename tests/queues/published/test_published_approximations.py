from dataclasses import replace

import numpy as np
import pytest

from benchmarks import papers
from queues import MethodError, Queue, solve
from tests.queues.multi_class_shops import erlang_delay, moments_of, reference, shop

FIRST_COME = ["n-mode", "critical-mode", "aggregate-m", "aggregate-h2"]
CORRECTIONS = ["correction-a", "correction-b", "correction-c"]
ENGINE_SHOP = reference("engine-shop-queues")[0][0]


def test_table_2_of_van_der_heijden():
    errors = papers.errors_by_shop(papers.first_come_shops(), papers.TABLE_2)
    gaps = np.abs([errors[method] - table for method, table in papers.TABLE_2.items()])
    # One entry is printed as 41.2, where we get 42.0 and agree with the average beside it.
    assert np.argwhere(gaps > 0.1).tolist() == [[0, 0, 1, 7]]
    assert gaps.max() < 1


def test_table_4_of_van_der_heijden():
    errors = papers.errors_by_shop(papers.priority_shops(), papers.TABLE_4)
    for method, table in papers.TABLE_4.items():
        assert papers.overall(errors[method]) == pytest.approx(np.array(table), abs=0.25)


def test_table_7_of_van_der_heijden():
    _, mean, spread = papers.overall(papers.engine_shop_errors(simulate=False))
    # Their errors in the mean include the noise of much shorter simulations.
    assert (mean < papers.TABLE_7[1]).all()
    assert spread == pytest.approx(papers.TABLE_7[2], abs=0.5)


@pytest.mark.parametrize("method", ["n-mode", "critical-mode"])
def test_mode_errors_vanish_in_heavy_traffic(method):
    errors = [papers.mode_errors(method, load).max() for load in (0.8, 0.9, 0.98, 0.999)]
    assert errors == sorted(errors, reverse=True)
    assert errors[1] < 5
    assert errors[-1] < 0.1


@pytest.mark.parametrize(
    ("method", "queue"),
    [
        ("n-mode", shop(1, 0.8, [1, 2, 2, 7])),
        ("aggregate-m", shop(4, 0.8, [1, 7])),
        ("aggregate-h2", shop(4, 0.8, [1, 2, 7])),
        ("aggregate-h2", shop(4, 0.8, [1, 1, 1, 7, 7])),
        *((method, shop(4, 0.8, [3, 3, 3], mix=[1, 2, 3])) for method in FIRST_COME),
        *((method, shop(4, 0.8, [3])) for method in FIRST_COME + CORRECTIONS),
    ],
)
def test_shops_that_a_method_solves_exactly(method, queue):
    found, true = solve(queue, method), solve(queue, "exact")
    assert (found.method, found.exact) == (method, False)
    for key in ("class_mean", "class_variance", "class_wait", "correlation", "variance"):
        assert getattr(found, key) == pytest.approx(getattr(true, key)), key
    for ours, theirs in zip(found.class_distribution, true.class_distribution, strict=True):
        assert ours[:15] == pytest.approx(theirs[:15], abs=1e-10)


def test_n_mode_scales_erlangs_queue():
    queue = shop(7, 0.85, [1, 3, 10])
    result, spread = (
        solve(queue, "n-mode"),
        np.mean(queue.mean_time**2) / queue.mean_time.mean() ** 2,
    )
    assert result.class_queue.sum() == pytest.approx(erlang_delay(7, 0.85) * 0.85 / 0.15 * spread)
    assert result.class_mean - result.class_queue == pytest.approx(queue.arrival_rate * [1, 3, 10])


def test_n_mode_warns_where_close_times_spoil_its_variances():
    result = solve(shop(9, 0.8, [1, 1 + 1e-6, 3]), "n-mode")
    assert "overstates the variance" in result.warnings[0]
    assert result.class_distribution is None


@pytest.mark.parametrize("method", FIRST_COME)
def test_distributions_have_the_moments_reported(method):
    result = solve(shop(2, 0.98, [1, 3, 9, 30]), method)
    assert moments_of(result.ranks[0].distribution)[0] == pytest.approx(result.mean)
    for index, chances in enumerate(result.class_distribution):
        assert moments_of(chances) == pytest.approx(
            (result.class_mean[index], result.class_variance[index])
        )


def test_pairwise_correlations_are_close():
    queue = shop(3, 0.85, np.geomspace(1, 10, 6))
    true = solve(queue, "exact").correlation
    assert solve(queue, "aggregate-h2").correlation == pytest.approx(true, abs=2e-3)


def test_too_many_pairs_are_left_out_with_a_warning():
    result = solve(shop(2, 0.8, np.linspace(1, 5, 250)), "aggregate-m")
    assert result.correlation is None
    assert "Correlations are left out" in result.warnings[0]


@pytest.mark.parametrize("method", FIRST_COME)
def test_the_engine_shop_first_come_first_served(method):
    queue = replace(ENGINE_SHOP, discipline="fcfs")
    found, close = (solve(queue, name, detail="moments") for name in (method, "quadrature"))
    assert found.class_mean == pytest.approx(close.class_mean, rel=0.07)


@pytest.mark.parametrize("method", CORRECTIONS)
def test_corrections_are_exact_on_one_server(method):
    queue = shop(1, 0.9, [1, 5, 2, 3, 8], [3, 1, 2, 3, 1])
    found, true = solve(queue, method), solve(queue, "exact")
    for key in ("class_mean", "class_variance", "class_queue", "class_wait"):
        assert getattr(found, key) == pytest.approx(getattr(true, key)), key


def test_correction_c_with_three_ranks():
    queue = shop(3, 0.85, [1, 2, 4, 3], [1, 2, 3, 3])
    found, true = solve(queue, "correction-c"), solve(queue, "exact", detail="moments")
    assert found.class_mean == pytest.approx(true.class_mean, rel=0.03)
    assert np.sqrt(found.class_variance) == pytest.approx(np.sqrt(true.class_variance), rel=0.1)


@pytest.mark.parametrize(
    ("method", "servers", "load"),
    [
        ("correction-c", 11, 0.9),
        ("correction-c", 25, 0.9),
        ("correction-c", 25, 0.01),
        ("correction-a", 60, 0.9),
        ("correction-b", 2, 0.98),
        ("correction-c", 2, 0.999),
    ],
)
def test_corrections_keep_erlangs_answer_at_extremes(method, servers, load):
    result = solve(shop(servers, load, [1, 1], [1, 2]), method)
    first, both = (
        servers * at + erlang_delay(servers, at) * at / (1 - at) for at in (load / 2, load)
    )
    assert result.class_mean[0] == pytest.approx(first)
    if method == "correction-a":
        assert np.isfinite(result.class_variance).all()
    else:
        assert result.mean == pytest.approx(both)


@pytest.mark.parametrize("method", ["n-mode", "critical-mode", "aggregate-m", "aggregate-h2"])
@pytest.mark.parametrize(("servers", "load"), [(100, 0.9), (500, 0.95), (500, 0.01), (3, 0.999)])
def test_first_come_methods_keep_erlangs_answer_at_extremes(method, servers, load):
    result = solve(shop(servers, load, [2, 2, 2]), method)
    assert result.class_queue.sum() == pytest.approx(
        erlang_delay(servers, load) * load / (1 - load)
    )


@pytest.mark.parametrize("method", FIRST_COME + CORRECTIONS)
def test_nearly_equal_times_and_an_idle_class(method):
    priority = [1, 1, 2, 2, 2] if method in CORRECTIONS else 1
    near, same = (
        solve(shop(4, 0.8, 2 + gap * np.arange(5), priority, mix=[1, 0, 2, 3, 1]), method)
        for gap in (1e-9, 0)
    )
    assert near.class_mean == pytest.approx(same.class_mean)
    assert near.class_mean[1] == 0


@pytest.mark.parametrize(
    ("method", "queue", "cause"),
    [
        ("n-mode", shop(2, 0.5, [1, 2], [1, 2]), "has priorities"),
        ("aggregate-h2", shop(2, 0.5, [1, 2], [1, 2]), "has priorities"),
        ("critical-mode", shop(2, 0.5, [1, 2], scv=2), "exponential"),
        ("aggregate-m", Queue(2, 1.0, 1.0, capacity=5), "no capacity"),
        ("correction-b", shop(2, 0.5, [1, 2], [1, 2], "non-preemptive"), "preempt"),
        ("n-mode", shop(9, 0.5, np.linspace(1, 2, 4000)), "distinct repair times"),
        ("aggregate-h2", shop(500, 0.9, [1, 2, 3, 4]), "too large"),
        ("correction-c", shop(100, 0.9, [1, 2], [1, 2]), "too large"),
    ],
)
def test_refusals_name_the_cause_and_another_method(method, queue, cause):
    with pytest.raises(MethodError, match=f"{cause}.*Use "):
        solve(queue, method)

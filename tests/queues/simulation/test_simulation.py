import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from queues import Coxian, MethodError, Queue, QueueError, solve

ERRATIC = Coxian((2, 0.25), (0.125,))
RANKED = {"arrival_rate": [0.9, 0.1, 0.8, 0.1], "mean_time": [0.6, 4, 0.2, 2]}


def simulate(queue, jobs=400_000, **options):
    return solve(queue, "simulation", precision=0, max_jobs=jobs, **options)


def assert_within(found, half_width, true):
    """Two half-widths are four standard errors."""
    assert (np.abs(found - true) <= 2 * half_width).all()
    assert (half_width < 0.1 * np.abs(true)).all()


@pytest.mark.parametrize(
    "queue",
    [
        Queue(2, **RANKED),
        Queue(2, **RANKED, discipline="preemptive", priority=[1, 3, 3, 2]),
        Queue(2, **RANKED, discipline="non-preemptive", priority=[1, 3, 3, 2]),
        Queue(2, [0.5, 0.7], 1, scv=[2, 0.5], discipline="preemptive", priority=[1, 2]),
        Queue(3, 2.2, 1, scv=0),
        Queue(1, 0.6, 1, scv=0.3, skewness=3),
        Queue(3, service=[ERRATIC], arrivals=Coxian((4, 4), (1,))),
        Queue(2, [0.7, 1.1], [2, 0.8], capacity=5),
        Queue(6, 0.12, service=[ERRATIC], sources=50),
        Queue(2, service=[ERRATIC], arrival_rates=[1, 4, 0.5, 3]),
    ],
)
def test_it_agrees_with_the_exact_solution(queue):
    found, true = simulate(queue, 1_000_000), solve(queue, "exact")
    for key in ("class_mean", "class_variance", "class_wait"):
        assert_within(getattr(found, key), getattr(found.half_width, key), getattr(true, key))
    assert_allclose(found.class_queue, true.class_queue, rtol=0.06)
    assert_allclose(found.correlation, true.correlation, atol=0.03)
    assert found.utilisation == pytest.approx(true.utilisation, abs=0.005)
    pairs = [(found.distribution, true.distribution)]
    pairs += zip(found.class_distribution, true.class_distribution, strict=True)
    pairs += [
        (a.distribution, b.distribution) for a, b in zip(found.ranks, true.ranks, strict=True)
    ]
    if true.before_arrival is not None:
        pairs += [(found.before_arrival, true.before_arrival)]
        pairs += [(found.after_departure, true.after_departure)]
    for ours, theirs in pairs:
        assert_allclose(ours[:4], theirs[:4], atol=0.006)
    assert found.loss_probability == pytest.approx(true.loss_probability, abs=0.003)
    if true.waiting_time:
        waits = [result.waiting_time.exceeds(0.4) for result in (found, true)]
        assert waits[0] == pytest.approx(waits[1], abs=0.01)


def test_a_time_too_regular_for_phases_keeps_its_variance():
    found = simulate(Queue(1, 0.5, 1, scv=0.015), 3_000_000)
    assert_within(found.class_wait, found.half_width.class_wait, 0.5 * 1.015)


def test_the_joint_distribution_has_the_classes_as_its_margins():
    queue = Queue(2, [0.5, 0.3], [1, 3], discipline="preemptive", priority=[1, 2])
    found = simulate(queue, detail="joint")
    assert_allclose(found.joint.sum(axis=1), found.class_distribution[0], atol=1e-9)
    assert_allclose(found.joint.sum(axis=0), found.class_distribution[1], atol=1e-9)
    assert_allclose(found.joint[:3, :3], solve(queue, detail="joint").joint[:3, :3], atol=0.004)


def test_a_joint_distribution_too_large_to_hold_is_refused():
    with pytest.raises(MethodError, match="joint distribution"):
        simulate(Queue(9, np.full(20, 0.4), 1), detail="joint")


def test_a_seed_repeats_its_run():
    first, again, other = (simulate(Queue(2, **RANKED), 20_000, seed=seed) for seed in (1, 1, 2))
    assert_array_equal(first.class_mean, again.class_mean)
    assert first.mean != other.mean


def test_the_intervals_cover_the_truth_about_95_times_in_100():
    runs = [simulate(Queue(1, 0.5, 1), 30_000, seed=seed, detail="moments") for seed in range(100)]
    assert 88 <= sum(abs(run.mean - 1) <= run.half_width.mean for run in runs) <= 99


def test_it_runs_to_its_precision_or_says_that_it_fell_short():
    reached = solve(Queue(1, 0.7, 1), "simulation", precision=0.02)
    assert reached.half_width.mean <= 0.02 * reached.mean
    assert not reached.warnings
    short = solve(Queue(1, 0.999, 1), "simulation", max_jobs=100_000)
    assert "short of" in short.warnings[0]
    assert "settles too slowly" in short.warnings[1]


def test_a_shop_that_would_never_settle_is_refused():
    with pytest.raises(MethodError, match="just to settle"):
        simulate(Queue(1, 1 - 1e-9, 1))


def test_a_thousand_ranks_conserve_work():
    # With one repair time for all, the order of service cannot change the total count.
    queue = Queue(3, np.full(1000, 0.002), 1, discipline="preemptive", priority=np.arange(1, 1001))
    found = simulate(queue, detail="moments")
    assert_within(found.mean, np.array(found.half_width.mean), 26 / 9)
    assert found.class_wait[:100].mean() < found.class_wait[-100:].mean() / 100


def test_a_class_that_never_turns_up_is_reported():
    found = simulate(Queue(2, [1, 1e-12], 1), 20_000)
    assert np.isnan(found.class_wait[1])
    assert "too rare" in found.warnings[-1]


@pytest.mark.parametrize("options", [{"precision": -1}, {"max_jobs": 5}, {"seed": -1}])
def test_bad_settings_are_refused(options):
    with pytest.raises(QueueError, match=next(iter(options))):
        solve(Queue(1, 0.5, 1), "simulation", **options)

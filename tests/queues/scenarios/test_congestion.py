import numpy as np
import pytest
from scipy import stats

import queues
from metric.pipelines.counts import TINY, from_moments
from queues.scenarios.congestion import congestion, poisson_mixture


def excess(chance, stock):
    return chance @ np.maximum(np.arange(len(chance)) - stock, 0)


@pytest.mark.parametrize("load", [0.01, 0.5, 0.92, 0.99])
def test_a_geometric_count_keeps_its_backorders_far_into_the_tail(load):
    counts = np.arange(int(30 / (1 - load)))
    level, probability = poisson_mixture((1 - load) * load**counts)
    fitted = stats.poisson.pmf(counts[:, None], level) @ probability
    for stock in np.round(np.log([1, 0.3, 1e-2, 1e-4]) / np.log(load)):
        assert excess(fitted, stock) == pytest.approx(load ** (stock + 1) / (1 - load), rel=0.01)


@pytest.mark.parametrize("mean", [1e-9, 0.3, 40, 5000])
def test_a_poisson_count_needs_no_mixing(mean):
    level, probability = poisson_mixture(stats.poisson.pmf(np.arange(int(2 * mean) + 60), mean))
    assert level @ probability == pytest.approx(mean, rel=1e-6)
    assert (level - mean) ** 2 @ probability <= 1e-3 * mean


@pytest.mark.parametrize("scv", [0, 1, 3])
def test_every_class_keeps_its_mean_and_variance(scv):
    result = queues.solve(queues.Queue(3, [0.1, 0.5, 0.8], [12, 1, 0.6], scv=scv), "quadrature")
    moments = result.class_mean, result.class_variance, result.class_queue
    found = congestion(np.arange(3), result.ranks[0].distribution, *moments)
    mean = found.mean @ found.probability
    variance = (found.variance + found.mean**2) @ found.probability - mean**2
    assert mean == pytest.approx(result.class_mean)
    assert variance == pytest.approx(result.class_variance, rel=1e-3)


def test_a_variance_below_the_mean_is_kept():
    total = stats.binom.pmf(np.arange(5), 4, 0.5)
    found = congestion(np.arange(1), total, np.array([2.0]), np.array([1.0]), np.zeros(1))
    assert (found.variance + found.mean**2) @ found.probability - 4 == pytest.approx([1])


def test_a_crowded_rank_needs_few_scenarios_for_the_same_tails():
    result = queues.solve(queues.Queue(1, np.full(300, 0.003), 1), "quadrature", detail="moments")
    moments = result.class_mean, result.class_variance, result.class_queue
    found = congestion(np.arange(300), result.ranks[0].distribution, *moments)
    assert len(found.probability) <= 8
    # Each class of this M/M/1 queue has a geometric count.
    tail = stats.poisson.sf(np.arange(3)[:, None], found.mean[0]) @ found.probability
    assert tail == pytest.approx((0.03 / 1.03) ** np.arange(1, 4), rel=0.02)


@pytest.mark.parametrize(
    ("servers", "rate", "time"), [(6, [0.9, 0.13], [1, 14]), (3, [0.13, 0.04], [2, 26])]
)
def test_quick_jobs_behind_slow_ones_get_their_exact_backorders(servers, rate, time):
    result = queues.solve(queues.Queue(servers, rate, time), "exact")
    moments = result.class_mean, result.class_variance, result.class_queue
    found = congestion(np.arange(2), result.distribution, *moments)
    fitted, part = np.zeros(400), np.zeros(400)
    each = zip(found.probability, found.mean[0], found.variance[0], strict=True)
    for chance, mean, variance in each:
        low, size = from_moments(mean, variance, TINY, part)
        fitted[low : low + size] += chance * part[:size]
    # The fit is approximate: this much is 0.15 point of availability in a fleet of ten.
    for stock in (1, 2, 4):
        exact = excess(result.class_distribution[0], stock)
        assert excess(fitted, stock) == pytest.approx(exact, abs=0.015)

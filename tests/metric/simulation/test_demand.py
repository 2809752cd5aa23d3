"""Bursts and uncertain rates, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from metric.fleet.flow import flow
from metric.simulation import simulate
from metric.simulation.true_rates import TrueRates
from metric.simulation.workload import workload
from rotable.workbook import load
from tests.cases import fleet_of, item, reference
from tests.metric.simulation.comparing import (
    assert_availability,
    assert_backorders,
    assert_fill_rate,
    assert_pipelines,
    idle,
)


def bought(rate, lead_time, **more):
    return {"demand_rate": rate, "scrap_share": 1, "lead_time": lead_time} | more


def test_bursts_with_a_fixed_lead_time_give_a_compound_poisson_pipeline():
    figures = simulate(fleet_of(bought(1, 4, vmr=3, stock=5), assets=100))
    # Two bursts are on order on average, and each unit ends its burst with chance 1/2.
    count, bursts = np.arange(100), np.arange(1, 40)[:, None]
    chance = (stats.poisson.pmf(bursts, 2) * stats.nbinom.pmf(count - bursts, bursts, 0.5)).sum(0)
    chance[0] = np.exp(-2)
    assert_pipelines(figures, 4)
    assert figures.pipeline_variance.item() == pytest.approx(12, rel=0.04)
    assert_backorders(figures, chance @ np.maximum(count - 5, 0))
    met = chance @ (1 - 0.5 ** np.maximum(5 - count, 0))
    assert_fill_rate(figures, met)
    assert figures.item_fill_rate.item() == pytest.approx(figures.fill_rate)
    assert figures.item_half_width.item() == pytest.approx(figures.fill_rate_half_width)


def test_bursts_at_one_server_are_the_batch_arrival_queue():
    figures = simulate(fleet_of(item(0.6, 1, vmr=3), assets=200, servers=1))
    assert_availability(figures, 1 - 0.6 / 0.4 * (3 + 1) / 2 / 200)


def test_an_uncertain_rate_gives_a_negative_binomial_pipeline():
    figures = simulate(fleet_of(bought(1, 4, rate_cv=0.5, stock=5), assets=50))
    assert_backorders(figures, stats.nbinom(4, 0.5).expect(lambda n: np.maximum(n - 5, 0)))
    assert figures.pipeline_variance.item() == pytest.approx(8, rel=0.04)
    # A demand is likelier where the rate is high, which adds one to the shape.
    assert_fill_rate(figures, stats.nbinom.cdf(4, 5, 0.5))


def test_the_range_is_free_of_the_noise_within_runs():
    # With no stock, availability is the product of each item's 1 - pipeline / assets. A run
    # measures only some hundred failures of each, which is as noisy as the rates are uncertain.
    rows = [bought(0.1, 10, rate_cv=0.08)] * 20
    figures = simulate(fleet_of(*rows, assets=100), precision=0.0005)
    factors = np.random.default_rng(0).gamma(0.08**-2, 0.08**2, (100_000, 20))
    low, high = np.quantile(np.prod(1 - factors / 100, axis=1), [0.1, 0.9])
    assert figures.availability_range == pytest.approx((low, high), abs=0.08 * (high - low))


def test_a_shop_works_overtime_to_stay_95_percent_busy():
    fleet = fleet_of(item(0.8, 1, rate_cv=0.2, stock=10), assets=20, servers=1)
    figures = simulate(fleet, precision=0.005)
    factor = stats.gamma(25, scale=1 / 25)

    def up(true):
        busy = min(0.8 * true, 0.95)
        return 1 - np.sum(busy ** np.arange(11, 31)) / 20

    assert_availability(figures, factor.expect(up))
    assert figures.overtime_chance == pytest.approx([factor.sf(0.95 / 0.8)], abs=0.01)
    assert figures.availability_range == pytest.approx([*map(up, factor.isf([0.1, 0.9]))], abs=0.03)
    assert simulate(idle(fleet), precision=0.05).overtime_chance == [0]


def test_intervals_cover_the_mean_over_uncertain_rates():
    fleet = fleet_of(bought(1, 2, rate_cv=1, stock=4), assets=50)
    exact = 1 - stats.nbinom(1, 1 / 3).expect(lambda n: np.clip(n - 4, 0, 50)) / 50
    runs = [simulate(fleet, seed=seed, precision=0.02, max_failures=80_000) for seed in range(40)]
    assert sum(abs(run.availability - exact) > run.half_width for run in runs) <= 5  # expect 2


def test_true_rates_are_independent_gamma_factors_that_load_the_shops():
    case = next(case for case in reference("operations") if case["name"].endswith("rates, network"))
    fleet = load(case["workbook"])
    work = workload(fleet)
    assert work.load.sum(axis=0) == pytest.approx(flow(fleet).load)
    factor = TrueRates(fleet, work).draw(5000, np.random.default_rng(0)).factor[:, fleet.fitted]
    assert (
        min(stats.kstest(each, stats.gamma(16, scale=1 / 16).cdf).pvalue for each in factor.T)
        > 0.01
    )
    assert np.corrcoef(factor.T) == pytest.approx(np.eye(factor.shape[1]), abs=0.06)

"""Bursts and uncertain rates by formula, against closed forms and simulation."""

import numpy as np
import pytest
from scipy import stats

import rotable
from metric.analysis.evaluate import evaluate
from metric.simulation import simulate
from tests.cases import depot_and_bases, fleet_of, item

COUNTS = np.arange(600)


def bought(rate, time, **more):
    return {"demand_rate": rate, "scrap_share": 1, "lead_time": time} | more


def polya_aeppli(mean, vmr):
    """A Poisson number of geometric bursts, summed term by term."""
    burst = (vmr + 1) / 2
    bursts = np.arange(1, 200)[:, None]
    sums = stats.nbinom.pmf(COUNTS - bursts, bursts, 1 / burst)
    chance = (stats.poisson.pmf(bursts, mean / burst) * sums).sum(axis=0)
    chance[0] = np.exp(-mean / burst)
    return chance


@pytest.mark.parametrize("stock", [0, 3, 12])
def test_bursts_with_a_fixed_lead_time_are_polya_aeppli(stock):
    figures = evaluate(fleet_of(bought(0.2, 20, vmr=4, stock=stock), assets=500))
    chance = polya_aeppli(4, 4)
    with_those_ahead = np.convolve(chance, stats.geom.pmf(COUNTS + 1, 1 / 2.5))
    assert figures.backorders == pytest.approx(chance @ np.maximum(COUNTS - stock, 0), rel=1e-8)
    assert figures.fill_rate == pytest.approx(with_those_ahead[:stock].sum(), abs=1e-9)
    assert figures.pipeline_variance[0, 0] == pytest.approx(16)


def test_bursts_with_exponential_repairs_are_negative_binomial():
    figures = evaluate(fleet_of(item(0.5, 8, vmr=5, stock=7), assets=500))
    # The variance is mean × (1 + (vmr − 1) / 2).
    chance = stats.nbinom.pmf(COUNTS, 2, 1 / 3)
    assert figures.backorders == pytest.approx(chance @ np.maximum(COUNTS - 7, 0), rel=1e-5)


def test_an_uncertain_rate_is_negative_binomial_and_fills_by_the_units_demanded():
    figures = evaluate(fleet_of(item(0.5, 8, rate_cv=0.5, stock=6), assets=500))
    chance = stats.nbinom.pmf(COUNTS, 4, 1 / 2)
    assert figures.backorders == pytest.approx(chance @ np.maximum(COUNTS - 6, 0), rel=1e-5)
    assert figures.fill_rate == pytest.approx(stats.nbinom.cdf(5, 5, 1 / 2), rel=1e-5)


def test_a_pipeline_of_thousands_does_not_underflow():
    figures = evaluate(fleet_of(bought(100, 50, vmr=3, stock=5000), assets=10_000))
    assert figures.pipeline_mean[0, 0] == pytest.approx(5000)
    assert figures.pipeline_variance[0, 0] == pytest.approx(15_000, rel=1e-6)


def test_the_range_of_one_item_is_its_availability_at_the_quantiles_of_its_rate():
    figures = evaluate(fleet_of(item(0.5, 8, rate_cv=0.5, stock=4)))
    factors = stats.gamma.ppf([0.9, 0.1], 4, scale=1 / 4)
    ends = [evaluate(fleet_of(item(0.5 * f, 8, stock=4))).availability for f in factors]
    assert figures.availability_range == pytest.approx(ends, abs=0.002)


def test_both_with_scrap_and_any_repair_time_match_simulation():
    fleet = fleet_of(
        item(0.3, 6, vmr=3, rate_cv=0.4, scrap_share=0.3, lead_time=15, repair_scv=0.3, stock=6),
        item(0.2, 9, vmr=2, rate_cv=0.7, repair_scv=2.5, quantity=2, stock=3),
    )
    figures, truth = evaluate(fleet), simulate(fleet, precision=0.0007)
    assert figures.availability == pytest.approx(truth.availability, abs=2 * truth.half_width)
    assert figures.fill_rate == pytest.approx(truth.fill_rate, abs=2 * truth.fill_rate_half_width)


@pytest.mark.parametrize("demand", [{"vmr": 2.5}, {"rate_cv": 0.7}])
@pytest.mark.parametrize(
    "layout",
    [{"servers": 6}, {"Sites": depot_and_bases(6, 6, 8)}],
    ids=["queue", "network"],
)
def test_elsewhere_the_guide_gets_most_of_the_effect(demand, layout):
    def fleet(**more):
        return fleet_of(*[item(0.2, 6, stock=3, **more)] * 3, **layout)

    steady, guide = evaluate(fleet()).availability, evaluate(fleet(**demand)).availability
    truth = simulate(fleet(**demand), precision=0.003).availability
    assert steady - truth > 0.01
    assert abs(guide - truth) < (steady - truth) / 2


@pytest.mark.parametrize(
    ("more", "basis"),
    [
        ({}, "analysis"),
        ({"servers": 3}, "simulation"),
        ({"Sites": depot_and_bases(4)}, "simulation"),
    ],
)
def test_only_a_queue_or_a_network_is_simulated(more, basis):
    assert rotable.evaluate(fleet_of(item(0.1, 5, vmr=2, stock=4), **more)).basis == basis


def test_bursts_add_no_variance_to_a_scenario_in_which_a_rank_is_empty():
    first = item(0.116, 7.4, repair_scv=0, vmr=2, priority=1, stock=2)
    rest = [(0.217, 9.2, 1, 1.5), (0.53, 2, 0, 2), (0.08, 6.3, 0.5, 3)]
    rest = [item(r, t, repair_scv=scv, vmr=vmr, priority=2, stock=3) for r, t, scv, vmr in rest]
    fleet = fleet_of(first, *rest, assets=8, servers=5, discipline="non-preemptive")
    truth = simulate(fleet, seed=1, precision=0.01)
    assert evaluate(fleet).item_backorders[0] == pytest.approx(truth.item_backorders[0], rel=0.3)

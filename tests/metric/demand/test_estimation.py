"""Estimates from made-up histories whose true rates and bursts are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from metric.demand.estimation import estimate_demand
from metric.errors import InputError
from tests.cases import depot_and_bases, fleet_of, item
from tests.metric.demand.histories import (
    START,
    bought_new,
    estimated,
    history_of,
    log,
    monthly,
    prices_of,
)


def spread_rates(items, median=4.0, seed=0):
    return np.random.default_rng(seed).lognormal(np.log(median), 1, items)


def thinned(history, chance):
    """Keep each removal with `chance(item, share of the history gone)`."""
    gone = (history.day - history.start) / (history.end - history.start)
    kept = np.random.default_rng(99).random(len(gone)) < chance(history.item, gone)
    records = ("item", "site", "day", "length", "quantity")
    return replace(history, **{name: getattr(history, name)[kept] for name in records})


def said(found, words):
    return any(words in warning for warning in found.warnings)


def test_two_items_keep_their_own_means_and_show_their_bursts():
    found = estimated(monthly([[0, 6, 0, 0, 5, 1], [1, 0, 0, 0, 2, 0]]))
    assert found.demand_rate * 30 == pytest.approx([2, 0.5])
    assert found.vmr[0] > 3
    assert found.vmr[1] > 1.2
    assert said(found, "too short, or has too few items, to calibrate on")


def test_a_lone_steady_item_is_as_uncertain_as_its_count():
    found = estimated(history_of([0] * 25, 29 * np.arange(25), [1] * 25, 1, 730))
    assert found.demand_rate * 365 == pytest.approx([12.5])
    assert found.vmr == pytest.approx([1], abs=0.02)
    assert found.rate_cv == pytest.approx([1 / 5], rel=0.02)


@pytest.mark.parametrize("items", [1, 3, 50])
def test_an_item_with_no_removal_gets_a_small_rate(items):
    found = estimated(log([0.0] + [2.0] * (items - 1), 2))
    assert 0 < found.demand_rate[0] * 365 < 2


@pytest.mark.parametrize(("items", "median"), [(10, 3), (60, 0.5), (300, 2), (60, 200)])
def test_steady_removals_raise_no_alarm_and_show_no_bursts(items, median):
    found = estimated(log(spread_rates(items, median), 3))
    assert np.median(found.vmr) < 1.05
    assert not found.changes
    assert found.fleet_change is None
    assert (found.drift.half_life, found.drift.cv) == (None, 0)


def test_weekends_are_not_bursts():
    steady = log(spread_rates(40, 400), 2)
    found = estimated(thinned(steady, lambda *_: (steady.day - START) % 7 < 5))
    assert np.median(found.vmr) < 1.05


@pytest.mark.parametrize("vmr", [1, 3, 9])
@pytest.mark.parametrize("by_month", [False, True])
def test_bursts_are_recovered(vmr, by_month):
    rates = spread_rates(300, 6 * vmr)
    history = log(rates, 4, vmr=vmr)
    if by_month:
        table = np.zeros((300, 49))
        np.add.at(table, (history.item, (history.day - START).astype(int) // 30), history.quantity)
        history = monthly(table[:, :48])
    found = estimated(history)
    assert np.median(found.vmr) == pytest.approx(vmr, rel=0.2)
    assert found.demand_rate.sum() * 365 == pytest.approx(rates.sum(), rel=0.05)


def test_a_few_bursty_items_do_not_make_the_rest_bursty():
    found = estimated(log(np.full(100, 12.0), 4, vmr=np.where(np.arange(100) < 10, 7, 1)))
    assert np.median(found.vmr[:10]) > 5
    assert np.median(found.vmr[10:]) < 1.05


def test_pooling_beats_plain_means_and_knows_its_error():
    rates = np.random.default_rng(1).gamma(3, 0.4, 800) / 365
    found = estimated(log(rates * 365, 2))
    error = found.demand_rate - rates
    # With the true prior, the squared error falls to 2 × 0.4 / (1 + 2 × 0.4) of the plain mean's.
    assert (error**2).sum() / ((found.mean_rate - rates) ** 2).sum() == pytest.approx(0.44, abs=0.1)
    assert np.std(error / (found.demand_rate * found.rate_cv)) == pytest.approx(1, abs=0.15)


def test_items_that_look_quiet_are_not_trusted():
    rates = np.random.default_rng(2).gamma(2, 0.5, 1000)
    found = estimated(log(rates, 2))
    quiet = found.removals <= poisson.ppf(0.2, 2)
    assert found.demand_rate[quiet].sum() * 365 == pytest.approx(rates[quiet].sum(), rel=0.12)


@pytest.mark.parametrize("slow", [3, 20, 500])
def test_rates_a_hundredfold_apart_are_not_pulled_together(slow):
    found = estimated(log([200.0, 200.0] + [2.0] * slow, 3))
    assert found.demand_rate[:2] == pytest.approx(found.mean_rate[:2], rel=0.04)
    assert found.demand_rate[2:].mean() == pytest.approx(found.mean_rate[2:].mean(), rel=0.1)


def test_price_informs_an_item_with_no_history():
    prices = prices_of(400)
    rates = 30 / np.sqrt(prices)
    found = estimated(log(rates, 1))
    unseen = np.flatnonzero(found.removals == 0)
    assert np.corrcoef(np.log(found.demand_rate[unseen]), np.log(rates[unseen]))[0, 1] > 0.9


def test_rates_are_for_the_fleet_as_it_runs_now():
    steps = {"exposure_from": START + np.array([0.0, 730]), "exposure": np.array([0.25, 1])}
    history = thinned(log(np.full(40, 20.0), 4, **steps), lambda _, t: np.where(t < 0.5, 0.25, 1))
    found = estimated(history)
    assert found.demand_rate.mean() * 365 == pytest.approx(20, rel=0.05)
    assert found.fleet_change is None


def test_a_fleet_that_never_ran_is_refused():
    with pytest.raises(InputError, match="did not run"):
        estimated(history_of([], [], [], 1, 100, exposure=np.zeros(1)))


def test_the_unit_of_time_changes_only_the_unit():
    history, fleet = log(spread_rates(40), 3, vmr=2), bought_new(prices_of(40))
    weekly = replace(fleet, time_unit="week", lead_time=fleet.lead_time / 7)
    by_day, by_week = (estimate_demand(each, history)[1] for each in (fleet, weekly))
    assert by_week.demand_rate == pytest.approx(7 * by_day.demand_rate)
    assert by_week.vmr == pytest.approx(by_day.vmr)


def test_one_item_that_jumps_is_named_and_planned_at_its_new_rate():
    rates = np.append(60, spread_rates(200))
    history = thinned(log(rates, 4), lambda item, t: np.where((item == 0) & (t < 0.75), 0.2, 1))
    found = estimated(history)
    assert list(found.changes) == [0]
    assert found.changes[0].day == pytest.approx(START + 3 * 365, abs=70)
    assert found.demand_rate[0] * 365 == pytest.approx(60, rel=0.25)
    assert found.fleet_change is None
    assert said(found, "P0 jumped from")


def test_a_fast_movers_jump_does_not_pass_for_bursts():
    found = estimated(monthly(np.random.default_rng(0).poisson([[10] * 8 + [100] * 4])))
    assert found.changes[0].day == START + 8 * 30
    assert found.demand_rate * 30 == pytest.approx([100], rel=0.1)
    assert found.vmr[0] < 1.2


@pytest.mark.parametrize(
    ("kind", "chance"),
    [("jump", lambda _, t: np.where(t < 0.7, 0.5, 1)), ("trend", lambda _, t: np.exp(t - 1))],
)
def test_a_change_in_the_whole_fleet_is_named_once(kind, chance):
    rates = spread_rates(200)
    found = estimated(thinned(log(rates, 4), chance))
    assert found.fleet_change.kind == kind
    assert not found.changes
    assert found.demand_rate.sum() * 365 == pytest.approx(rates.sum(), rel=0.08)


def test_recent_months_count_for_more_where_rates_wander():
    rng = np.random.default_rng(3)
    rates = np.exp(np.cumsum(rng.normal(0, 0.1, (300, 48)), axis=1))
    found = estimated(monthly(rng.poisson(rates)))
    assert found.drift.half_life is not None
    error, plain = (
        np.abs(30 * each - rates[:, -1]) for each in (found.demand_rate, found.mean_rate)
    )
    assert error.sum() < 0.85 * plain.sum()


def test_bursts_with_a_long_tail_are_widened():
    rng = np.random.default_rng(4)
    sizes = np.ceil(rng.lognormal(1, 1.5, (1000, 48)))
    assert estimated(monthly(sizes * (rng.random(sizes.shape) < 0.15))).calibration.factor > 1.2


def test_stated_values_stand_and_a_wrong_rate_is_named():
    stated = np.array([True, True, False])
    history = log([30, 30, 30], 3, rate_stated=stated, vmr_stated=~stated, rate_cv_stated=~stated)
    found = estimated(history, rate=np.array([30, 5, 1]) / 365, vmr=[1, 1, 4], rate_cv=[0, 0, 0.3])
    assert found.demand_rate * 365 == pytest.approx([30, 5, found.removals[2] / 3])
    assert (found.vmr.tolist(), found.rate_cv.tolist()) == ([1, 1, 4], [0, 0, 0.3])
    assert said(found, "the stated rate of 1 item: P1 is stated at 5 a year")


def test_bursts_of_an_item_with_a_stated_rate_are_named():
    found = estimated(log([40], 3, vmr=9, rate_stated=np.array([True])), rate=40 / 365)
    assert found.vmr.tolist() == [1]
    assert said(found, "shows bursts for 1 item")


def test_learning_is_the_gamma_poisson_update():
    yes = np.array([True])
    stated = {"rate_stated": yes, "vmr_stated": yes, "rate_cv_stated": yes, "learn_rates": True}
    history = history_of([0] * 12, 29 * np.arange(12), [1] * 12, 1, 365, **stated)
    found = estimated(history, rate=2 / 365, rate_cv=0.5)
    # The prior is worth 1 / 0.5² = 4 removals, in 2 years.
    assert found.demand_rate * 365 == pytest.approx([(4 + 12) / (2 + 1)])


def test_learning_corrects_one_wrong_rate_among_many_right_ones():
    rates = np.append(30, spread_rates(200))
    history = log(rates, 4, rate_stated=np.ones(201, dtype=bool), learn_rates=True)
    found = estimated(history, rate=np.append(5, rates[1:]) / 365)
    assert found.demand_rate[0] == pytest.approx(found.mean_rate[0], rel=0.05)
    assert np.median(np.abs(found.demand_rate[1:] * 365 / rates[1:] - 1)) < 0.06


@pytest.mark.parametrize(("first_base", "named"), [(0.5, False), (0.9, True)])
def test_a_site_with_more_than_its_share_is_named(first_base, named):
    fleet = fleet_of(item(1, 10), item(1, 10), Sites=depot_and_bases(5, 5))
    history = log([40, 40], 2, site_share=np.array([[0, 0.5, 0.5]] * 2))
    site = 2 - (np.random.default_rng(0).random(len(history.day)) < first_base)
    filled, found = estimate_demand(fleet, replace(history, site=site))
    assert filled.failure_rate[:, 1] == pytest.approx(found.demand_rate / 2)
    assert said(found, "B2 had") == named

"""Records, returns, exposure and periods."""

import numpy as np
import pytest

from metric.demand.history import date_text
from metric.demand.periods import count, period_edges, with_month_stamps_spread
from tests.metric.demand.histories import START, history_of, monthly


def netted_one_by_one(item, quantity):
    units = np.maximum(quantity, 0)
    for at in np.flatnonzero(quantity < 0):
        owed = -quantity[at]
        for earlier in np.flatnonzero(item[:at] == item[at])[::-1]:
            taken = min(owed, units[earlier])
            units[earlier] -= taken
            owed -= taken
    return units


@pytest.mark.parametrize("seed", range(20))
def test_a_return_cancels_the_latest_removals_before_it(seed):
    rng = np.random.default_rng(seed)
    item, quantity = rng.integers(0, 4, 40), rng.integers(-4, 6, 40)
    history = history_of(item, np.arange(40), quantity, 4, 40)
    assert history.net_units().tolist() == netted_one_by_one(item, quantity).tolist()


def test_fractions_carry_over():
    assert history_of([0] * 10, np.arange(10), [0.4] * 10, 1, 10).net_units().sum() == 4


def test_a_later_return_is_not_known_before_it_comes():
    history = monthly([[0, 5, 0, -5]])
    assert count(history).units.sum() == 0
    assert count(history.before(START + 90)).units.tolist() == [5]


def test_running_follows_the_steps_of_exposure():
    steps = {"exposure_from": START + np.array([-5.0, 10, 20]), "exposure": np.array([0.5, 0, 2])}
    history = history_of([], [], [], 1, 30, **steps)
    assert history.running(START + np.array([0, 15, 30])) == pytest.approx([5, 20])


def test_periods_without_a_record_are_still_periods():
    edges = period_edges(monthly([[0, 0, 1, 0, 0, 0, 2, 0]]))
    assert edges - START == pytest.approx(30 * np.arange(9))


def test_a_log_dated_by_the_month_covers_whole_months():
    history = with_month_stamps_spread(history_of([0] * 4, [0, 31, 31, 91], [1] * 4, 1, 92))
    assert history.length.tolist() == [31, 29, 29, 30]
    assert date_text(history.end) == "2020-05-01"

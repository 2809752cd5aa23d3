"""Replays of recorded demands, against figures worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from metric.demand.history import ANY_SITE
from metric.errors import InputError
from metric.simulation import Demands, replay
from tests.cases import depot_and_bases, fleet_of, item

BOUGHT = {"demand_rate": 1, "scrap_share": 1, "lead_time": 4, "stock": 2}


def demands(*rows, site=0):
    """Of the first item, from rows of start, length and units."""
    start, length, units = np.array(rows, dtype=float).reshape(-1, 3).T
    first = np.zeros(len(rows), dtype=int)
    return Demands(
        item=first, site=first + site, start=start, length=length, units=units.astype(int)
    )


def test_dated_demands():
    # One of the first three units waits 4 days, and the next waits 3. Returns are left out.
    recorded = demands((101, 0, 1), (100, 0, 3), (102, 0, -1), (106, 0, 1), (110, 0, 9))
    figures = replay(fleet_of(BOUGHT), recorded, begin=100, end=110)
    assert (figures.fill_rate, figures.backorders) == pytest.approx((3 / 5, 0.7))
    assert figures.availability == pytest.approx(0.93)
    assert figures.half_width == pytest.approx(0)


@pytest.mark.parametrize(("lead_in", "fill_rate", "backorders"), [(0, 1, 0), (5, 0, 0.3)])
def test_a_lead_in_empties_the_shelf_and_is_not_measured(lead_in, fill_rate, backorders):
    recorded = demands((-2, 0, 3), (1, 0, 1))
    figures = replay(fleet_of(BOUGHT), recorded, begin=0, end=10, lead_in=lead_in)
    assert (figures.fill_rate, figures.backorders) == pytest.approx((fill_rate, backorders))


def test_a_periods_total_comes_at_once_at_a_random_time():
    # The second total is unmet if it comes within 4 days of the first: a chance of 4² / 200.
    recorded = demands((0, 10, 2), (10, 10, 2))
    figures = replay(fleet_of(BOUGHT), recorded, begin=0, end=20, replications=1000)
    assert figures.fill_rate == pytest.approx(0.96, abs=2 * figures.fill_rate_half_width)
    assert 0 < figures.fill_rate_half_width < 0.012


def test_a_demand_with_no_site_goes_by_the_sites_rates():
    fleet = fleet_of({"failure_rate": 0.1, "repair_time": 1}, Sites=depot_and_bases(1, 3))
    fleet = replace(fleet, stock=np.array([[0, 0, 1000]]))
    recorded = demands(*[(day, 0, 1) for day in range(200)], site=ANY_SITE)
    assert replay(fleet, recorded, begin=0, end=200).fill_rate == pytest.approx(0.75, abs=0.02)


def test_an_item_that_was_not_expected_to_fail_and_no_demand_at_all():
    fleet = fleet_of(BOUGHT | {"demand_rate": 0}, item(1, 1))
    assert replay(fleet, demands((0, 0, 3)), begin=0, end=10).availability == pytest.approx(0.96)
    assert replay(fleet, demands(), begin=0, end=10).availability == 1


@pytest.mark.parametrize(
    ("site", "options", "message"),
    [(0, {"end": 0}, "before its end"), (0, {"replications": 1}, "at least 2"), (1, {}, "a site")],
)
def test_bad_arguments_are_named(site, options, message):
    with pytest.raises(InputError, match=message):
        replay(fleet_of(BOUGHT), demands((0, 0, 1), site=site), **{"begin": 0, "end": 1} | options)

"""Mixed fleets, optional items and grace times, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from metric.simulation import simulate
from tests.cases import fleet_of, item
from tests.metric.simulation.comparing import (
    assert_availability,
    assert_backorders,
    idle,
    poisson_backorders,
)

BOUGHT = {"scrap_share": 1, "lead_time": 10}


def of_types(*items, fitted=(), **assets):
    rows = [{"asset_type": name, "site": "Base", "assets": count} for name, count in assets.items()]
    sheets = {"Fitted": list(fitted)} if fitted else {}
    return fleet_of(*items, Sites=[{"site": "Base"}], Assets=rows, **sheets)


def test_a_grace_time_is_as_good_as_a_shorter_lead_time():
    figures = simulate(
        fleet_of(BOUGHT | {"demand_rate": 0.5, "stock": 3, "grace_time": 4}, assets=20)
    )
    assert_availability(figures, 1 - poisson_backorders(0.5 * 6, 3) / 20)
    assert_backorders(figures, poisson_backorders(0.5 * 10, 3))


def test_an_idle_asset_works_through_its_grace_time_with_the_position_empty():
    # The unit lasts 5 on average, and is then missing for 10, of which 6 count.
    figures = simulate(idle(fleet_of(BOUGHT | {"failure_rate": 0.2, "grace_time": 4}, assets=3)))
    assert_availability(figures, 1 - 6 / 15)
    assert_backorders(figures, 3 * 10 / 15)


def test_an_item_that_is_not_needed_has_backorders_and_downs_nothing():
    figures = simulate(fleet_of(item(1, 2, needed=0), item(0.5, 1)))
    assert_availability(figures, 1 - 0.5 / 10)
    assert_backorders(figures, 2.5)
    assert figures.unavailability[0, 0] == 0


@pytest.mark.parametrize("idles", [False, True])
def test_splitting_a_type_in_two_changes_nothing(idles):
    items = [{"failure_rate": 0.05, "repair_time": 2, "stock": 2, "vmr": vmr} for vmr in (1, 2)]
    fleets = of_types(*items, Old=20), of_types(*items, Old=10, New=10)
    whole, split = (simulate(idle(fleet) if idles else fleet) for fleet in fleets)
    assert split.availability == pytest.approx(whole.availability, abs=0.001)
    assert np.all(abs(split.type_availability - whole.availability) < 2 * split.type_half_width)


def test_types_share_a_shelfs_backorders_by_their_failures():
    fitted = [
        {"asset_type": "Twin", "item": "A", "quantity": 2, "needed": 1},
        {"asset_type": "Single", "item": "A"},
        {"asset_type": "Single", "item": "B"},
    ]
    rows = [{"failure_rate": 0.1, "repair_time": 2, "stock": stock} for stock in (2, 0)]
    figures = simulate(of_types(*rows, fitted=fitted, Twin=5, Single=15))
    short = np.arange(40)[:, None]
    own = np.arange(40)

    def holes(share):
        return stats.poisson.pmf(own + 2, 5) @ stats.binom.pmf(own, short, share)

    twin = 1 - holes(0.4) @ np.minimum(own * (own - 1) / 90, 1)
    single = (1 - holes(0.6) @ np.minimum(own / 15, 1)) * (1 - 3 / 15)
    assert np.all(abs(figures.type_availability - [twin, single]) < 2 * figures.type_half_width)
    assert figures.subfleet_availability[:, 0] == pytest.approx(figures.type_availability)
    assert figures.availability == pytest.approx(figures.type_availability @ [0.25, 0.75])

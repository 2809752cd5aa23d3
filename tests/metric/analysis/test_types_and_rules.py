"""Asset types, grace times and operating rules by formula."""

import numpy as np
import pytest
from scipy import stats

import rotable
from metric.analysis.evaluate import evaluate
from metric.fleet.pooling import shared_out
from metric.simulation import simulate
from tests.cases import depot_and_bases, fleet_of, item, reference


def types(**assets):
    rows = [{"asset_type": name, "site": "Main", "assets": count} for name, count in assets.items()]
    return {"Sites": [{"site": "Main"}], "Assets": rows}


@pytest.mark.parametrize("stock", [0, 2, 5])
@pytest.mark.parametrize("grace", [3, 19.5, 25])
def test_a_grace_time_shortens_a_fixed_lead_time(stock, grace):
    bought = {"demand_rate": 0.15, "scrap_share": 1, "stock": stock, "quantity": 2}
    graced = rotable.evaluate(fleet_of(bought | {"lead_time": 20, "grace_time": grace}))
    shorter = evaluate(fleet_of(bought | {"lead_time": max(20 - grace, 0)}))
    assert graced.basis == "analysis"
    assert graced.availability == pytest.approx(shorter.availability, abs=1e-9)
    assert graced.fill_rate == pytest.approx(stats.poisson.cdf(stock - 1, 3), abs=1e-9)


def test_splitting_a_type_in_two_changes_next_to_nothing():
    items = [item(0.3, 5, stock=2), item(0.2, 8, stock=2, quantity=3, needed=2), item(0.1, 9)]
    whole = evaluate(fleet_of(*items, assets=12, servers=5))
    split = evaluate(fleet_of(*items, servers=5, **types(Old=6, New=6)))
    assert split.availability == pytest.approx(whole.availability, abs=0.001)
    assert split.subfleet_availability[0] == pytest.approx(split.subfleet_availability[1])


def test_a_lone_asset_of_its_type_is_up_if_no_backorder_is_its_own():
    figures = evaluate(fleet_of(item(0.4, 5), **types(One=1, Rest=3)))
    assert figures.subfleet_availability[0, 0] == pytest.approx(np.exp(-2 / 4))


def test_two_types_agree_with_the_reference_simulation():
    case = next(case for case in reference("operations") if "asset_types" in case)
    fleet = rotable.load(case["workbook"])
    figures = evaluate(fleet)
    assert figures.availability == pytest.approx(case["availability"], abs=0.003)
    for row in case["asset_types"]:
        at = fleet.types.names.index(row["asset_type"]), fleet.sites.index(row["site"])
        assert figures.subfleet_availability[at] == pytest.approx(row["availability"], abs=0.01)


def test_an_item_that_is_not_needed_keeps_no_asset_down():
    alone = evaluate(fleet_of(item(0.2, 5, stock=1)))
    both = evaluate(fleet_of(item(0.2, 5, stock=1), item(0.3, 5, needed=0)))
    assert both.availability == pytest.approx(alone.availability)
    assert both.backorders == pytest.approx(alone.backorders + 1.5)


def test_full_cannibalisation_is_sherbrookes_product():
    movable = {"cannibalise": "yes", "stock": 1}
    fleet = fleet_of(item(0.3, 5, **movable), item(0.5, 6, quantity=2, **movable), assets=5)
    down = np.arange(5)
    at_most = stats.poisson.cdf(1 + down, 1.5) * stats.poisson.cdf(1 + 2 * down, 3)
    assert evaluate(fleet).availability == pytest.approx(at_most.mean(), abs=1e-9)


def test_a_pool_with_no_loan_time_is_one_shelf():
    def fleet(sites, stock):
        rows = [{"item": "A", "site": f"B{n + 1}", "stock": units} for n, units in enumerate(stock)]
        return fleet_of(item(0.4, 6, stock=2), Sites=sites, Stock=rows)

    pooled = evaluate(fleet(depot_and_bases(20, 20, 20, pool="All"), [1, 0, 1]))
    single = evaluate(fleet(depot_and_bases(60), [2]))
    assert pooled.availability == pytest.approx(single.availability, abs=1e-6)


def test_a_pools_stock_is_spread_by_demand_but_kept_spares_stay():
    holder, demand = np.array([2, 2, 2, 3]), np.array([1.0, 3.0, 6.0, 1.0])
    stock = np.array([0, 0, 10, 4])
    assert shared_out(stock, holder, demand, 0 * stock).tolist() == [1, 3, 6, 4]
    assert shared_out(stock, holder, demand, np.array([7, 0, 0, 0])).tolist() == [7, 1, 2, 4]


def test_the_guide_for_idle_assets_gets_most_of_their_effect():
    def fleet(idle):
        settings = [{"setting": "idle_when_down", "value": idle}]
        sites = [{"site": "Main", "assets": 15}]
        return fleet_of(*[item(0.15, 6, stock=3)] * 3, servers=3, Sites=sites, Settings=settings)

    busy, guide = evaluate(fleet("no")).availability, evaluate(fleet("yes")).availability
    truth = simulate(fleet("yes")).availability
    assert abs(guide - truth) < (truth - busy) / 4

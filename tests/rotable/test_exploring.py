"""A point of the curve and an item's explanation, against closed forms and brute force."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

import rotable
from tests.cases import depot_and_bases, fleet_of, item, workbook
from tests.rotable.plans import network


@pytest.fixture(scope="module")
def plan():
    return rotable.optimize(rotable.load(network(items={"stock": [2, 0, 0]})), target=0.97)


def with_one(plan, name, site, step):
    stock = plan.fleet.stock.copy()
    stock[plan.fleet.items.index(name), site] += step
    return rotable.evaluate(replace(plan.fleet, stock=stock)) if stock.min() >= 0 else None


def test_each_point_has_the_cost_and_availability_of_the_curve(plan):
    assert len(plan.curve) > 5
    for row, (cost, availability) in enumerate(plan.curve.values):
        point = plan.at(row)
        assert (point.cost, point.availability) == pytest.approx((cost, availability))
        totals = point.stock.groupby("item")["stock"].sum()
        assert totals.to_dict() == plan.curve_stock[row].to_dict()
        assert point.purchases["value"].sum() == cost - 100 * min(totals["P1"], 2)


def test_a_point_that_is_not_there_is_refused(plan):
    with pytest.raises(rotable.InputError, match="There is no point 999"):
        plan.at(999)
    with pytest.raises(rotable.InputError, match="no curve"):
        rotable.evaluate(plan.fleet).at(0)


def test_under_simulation_a_point_is_simulated():
    fleet = fleet_of(item(0.1, 10))
    plan = rotable.optimize(fleet, target=0.98, idle_when_down=True)
    # With no spare, each asset is up for 100 days and then down for 10.
    assert plan.at(0).basis == "simulation"
    assert plan.at(0).availability == pytest.approx(100 / 110, abs=0.002)


@pytest.mark.parametrize("key, step", [("one_more", 1), ("one_fewer", -1)])
@pytest.mark.parametrize("name", ["P1", "P2"])
def test_one_more_or_fewer_is_at_the_best_site_and_as_evaluated(plan, name, key, step):
    tried = {site: with_one(plan, name, at, step) for at, site in enumerate(plan.fleet.sites)}
    best = max(each.availability for each in tried.values() if each)
    found = plan.explain(name)[key]
    assert found["level"] == pytest.approx(best) == tried[found["site"]].availability
    assert found["change"] == pytest.approx(best - plan.availability)


def test_the_margins_are_in_the_goals_own_measure():
    fleet = fleet_of(item(0.2, 10))
    why = rotable.optimize(fleet, target_fill_rate=0.9).explain("A")
    assert why["one_more"]["change"] == pytest.approx(poisson.pmf(why["stock"], 2))
    why = rotable.optimize(fleet, target_backorders=0.1).explain("A")
    assert why["one_more"]["change"] == pytest.approx(-poisson.sf(why["stock"], 2))


def test_an_item_with_no_demand_or_no_spare_has_no_margin():
    plan = rotable.evaluate(fleet_of(item(0.1, 1), item(0, 1)))
    assert plan.explain("A")["one_fewer"] is plan.explain("B")["one_more"] is None
    with pytest.raises(rotable.InputError, match="There is no item"):
        plan.explain("C")


def test_the_wait_for_a_server_includes_interruptions():
    items = item(0.3, 1, priority=1), item(0.4, 1, priority=2)
    plan = rotable.evaluate(fleet_of(*items, servers=1, discipline="preemptive"))
    # The first rank is M/M/1 alone, and both together are M/M/1 too.
    for name, load, in_shop in [("A", 0.3, 0.3 / 0.7), ("B", 0.4, 0.7 / 0.3 - 0.3 / 0.7)]:
        found = plan.explain(name)["whereabouts"]
        assert found["in_repair"] == pytest.approx(load)
        assert found["awaiting_server"] == pytest.approx(in_shop - load, rel=1e-3)


def test_units_wait_for_parts_and_travel():
    part = {"repair_time": 6, "parent": "A", "cause_share": 0.5}
    plan = rotable.evaluate(fleet_of(item(0.2, 3), part, Sites=depot_and_bases(4, 6)))
    assert plan.explain("A")["whereabouts"] == pytest.approx(
        {"in_repair": 0.6, "awaiting_server": 0, "awaiting_parts": 0.1 * 6, "on_the_way": 0.2 * 2}
    )
    assert plan.explain("B")["removals_per_year"] == pytest.approx(36.5)


def test_verifying_later_is_the_same_as_verifying_at_once():
    fleet = fleet_of(item(0.1, 10))
    assert (
        rotable.optimize(fleet).verify().to_dict() == rotable.optimize(fleet, verify=True).to_dict()
    )


@pytest.mark.parametrize("source", [network(), workbook(item(0.1, 9, item="P2", vmr=2))])
def test_a_plan_can_be_kept_on_disk_as_the_page_does(source):
    plan = rotable.optimize(rotable.load(source))
    copy = pickle.loads(pickle.dumps(plan, protocol=5))
    assert copy.to_dict() == plan.to_dict()
    assert copy.explain("P2") == plan.explain("P2")
    assert np.array_equal(copy.curve_stock, plan.curve_stock)

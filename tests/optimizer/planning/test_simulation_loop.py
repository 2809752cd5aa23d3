"""Promises that simulation settles."""

import numpy as np
import pytest

import rotable
from metric.simulation import simulate
from optimizer.planning import simulation_loop
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from optimizer.studies.savings import rule_savings
from tests.cases import depot_and_bases, fleet_of, item


def shop(servers=3, discipline="fcfs", idle="no", **more):
    items = [item(0.12, 5, unit_cost=cost, **more) for cost in (2, 5, 9)]
    settings, sites = [{"setting": "idle_when_down", "value": idle}], [{"site": "A", "assets": 8}]
    return fleet_of(*items, servers=servers, discipline=discipline, Settings=settings, Sites=sites)


FLEETS = {
    "bursts": lambda: shop(vmr=2.5),
    "uncertain rates": lambda: shop(5, rate_cv=0.3),
    "idle": lambda: shop(2, idle="yes"),
    "cannibalised": lambda: shop(cannibalise="yes"),
    "by need": lambda: shop(discipline="by-need"),
    "grace": lambda: shop(grace_time=2),
    "pool": lambda: fleet_of(
        item(0.3, 5), item(0.2, 7), Sites=depot_and_bases(3, 3, 4, pool="All", loan_time=0.3)
    ),
    "shared shop": lambda: fleet_of(
        item(0.42, 1), {"parent": "A", "cause_share": 1, "repair_time": 1}, servers=1
    ),
}


@pytest.mark.parametrize("name", FLEETS)
def test_the_promise_meets_the_target_and_holds_in_another_simulation(name):
    plan = optimize(FLEETS[name](), Options())
    truth = simulate(plan.fleet, seed=7, precision=0.001)
    assert (plan.figures.basis, plan.lower_bound, plan.warnings) == ("simulation", None, ())
    assert plan.figures.availability >= 0.95
    assert plan.figures.half_width <= 0.001
    assert plan.figures.availability == pytest.approx(truth.availability, abs=0.003)
    assert plan.figures.measures["joint"] == plan.figures.availability
    on_curve = min(plan.curve, key=lambda point: abs(point.cost - plan.fleet.cost))
    assert on_curve.availability == pytest.approx(plan.figures.availability)


def test_other_goals_are_settled_on_their_own_figure():
    fleet = shop(4, vmr=2)
    assert optimize(fleet, Options(target_fill_rate=0.8)).figures.fill_rate >= 0.8
    assert optimize(fleet, Options(target_backorders=0.4)).figures.backorders <= 0.4
    budgeted = optimize(fleet, Options(budget=30))
    assert (budgeted.figures.basis, budgeted.fleet.cost <= 30) == ("simulation", True)


def test_floors_hold_in_simulation():
    sites = depot_and_bases(3, 8)
    sites[1]["min_availability"] = 0.97
    fleet = fleet_of(item(0.2, 5, vmr=2), item(0.2, 4, vmr=3, min_fill_rate=0.8), Sites=sites)
    truth = simulate(optimize(fleet, Options(target=0.9)).fleet, seed=7, precision=0.001)
    assert truth.site_availability[1] >= 0.965
    assert truth.item_fill_rate[1, 1:] @ [3 / 11, 8 / 11] >= 0.795


def test_a_seed_gives_one_plan_and_the_rounds_are_shown():
    stages, fleet = [], shop(cannibalise="yes")
    one = optimize(fleet, Options(), lambda stage, _: stages.append(stage))
    again, other = optimize(fleet, Options()), optimize(fleet, Options(seed=1))
    assert np.array_equal(one.fleet.stock, again.fleet.stock)
    assert one.figures.availability == again.figures.availability != other.figures.availability
    assert {"Round 1: simulating", "Round 2: simulating", "Checking the plan"} <= set(stages)


def test_with_idle_assets_a_shop_with_too_much_work_limits_availability():
    # One server can do 1 / 1.8 of the work.
    fleet = shop(1, idle="yes")
    assert 0.5 <= optimize(fleet, Options(target=0.5)).figures.availability < 1 / 1.8
    with pytest.raises(rotable.UnreachableError, match=r"reaches 55\.\d\d%.*Give it at least 2"):
        optimize(fleet, Options(target=0.7))


def test_perfection_is_out_of_reach_though_a_simulation_may_see_no_shortage():
    with pytest.raises(rotable.UnreachableError, match="No stock rules out every shortage"):
        optimize(shop(vmr=2), Options(target=1))


def test_rounds_that_do_not_settle_give_a_checked_plan_and_say_so(monkeypatch):
    monkeypatch.setattr(simulation_loop, "_is_close", lambda *_: False)
    monkeypatch.setattr(simulation_loop, "_ROUNDS", 2)
    plan = optimize(shop(cannibalise="yes"), Options())
    assert plan.figures.availability >= 0.95
    assert "did not settle" in plan.warnings[0]


@pytest.mark.parametrize("goal", [{}, {"budget": 25}])
def test_a_promise_that_the_cap_leaves_wide_is_checked_for_longer(monkeypatch, goal):
    monkeypatch.setattr(simulation_loop, "PROMISE_FAILURES", 200_000)
    fleet, options = shop(4, rate_cv=0.3), Options(**goal)
    assert optimize(fleet, options, promised=False).figures.half_width > 0.002
    figures = optimize(fleet, options).figures
    assert figures.half_width <= 0.002
    assert figures.availability >= 0.95 or goal


def test_stock_that_short_rounds_left_to_spare_is_given_back(monkeypatch):
    fleet = fleet_of(*(item(0.3, 10, unit_cost=cost, vmr=2) for cost in (2, 5, 9)), servers=20)
    usual = optimize(fleet, Options())
    monkeypatch.setattr(simulation_loop, "_ROUND_EFFORT", 0.0002)
    monkeypatch.setattr(simulation_loop.SimulationLoop, "calibrated", with_a_third_more)
    monkeypatch.setattr("optimizer.planning.optimize.finish", lambda plan, _: plan)
    plan = optimize(fleet, Options())
    assert plan.figures.availability >= 0.95
    assert plan.fleet.cost <= 1.05 * usual.fleet.cost


def with_a_third_more(loop, best):
    return best.plan.with_stock(best.plan.stock * 4 // 3)


def test_a_rule_saves_what_the_plan_without_it_costs_more():
    plan = optimize(shop(2, idle="yes"), Options())
    without = optimize(shop(2), Options())
    assert rule_savings(plan) == {"idle_when_down": without.fleet.cost - plan.fleet.cost}
    assert without.fleet.cost > 1.3 * plan.fleet.cost

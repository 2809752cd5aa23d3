"""Goals and limits, against brute force and published plans."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import rotable
from benchmarks import fleets
from metric.analysis.evaluate import evaluate
from optimizer.marginal.stock import choose_stock
from optimizer.planning.posing import pose
from optimizer.problem.options import Options
from rotable.services.examples import example_path
from tests.cases import depot_and_bases, fleet_of, item, reference

THREE = [item(0.2, 5, unit_cost=70), item(0.1, 20, unit_cost=30), item(0.05, 10, unit_cost=200)]


def every_plan():
    """Cost, availability, fill rate and backorders of every stock of THREE, on 10 assets."""
    stock, count = np.array(list(product(range(12), repeat=3))), np.arange(60)[:, None, None]
    pipeline = stats.poisson([1, 2, 0.5])
    missing, chance = np.maximum(count - stock, 0), pipeline.pmf(count)
    up = 1 - (chance * np.minimum(missing / 10, 1)).sum(axis=0)
    filled = pipeline.cdf(stock - 1) @ [0.2, 0.1, 0.05] / 0.35
    return (
        stock,
        stock @ [70, 30, 200],
        up.prod(axis=1),
        filled,
        (chance * missing).sum(axis=(0, 2)),
    )


STOCK, COST, UP, FILLED, BACKORDERS = every_plan()


@pytest.fixture(scope="module")
def engine_shop():
    return rotable.optimize(rotable.load(example_path("engine-shop")))


def test_the_engine_shop_costs_no_more_than_the_known_plans(engine_shop):
    assert engine_shop.availability >= 0.95
    assert engine_shop.cost <= 1.01 * 263_500
    assert engine_shop.to_dict()["fcfs"]["cost"] <= 1.01 * 390_900


def test_the_curve_rises_from_no_stock_through_the_plan(engine_shop):
    curve, empty = engine_shop.curve, 0 * engine_shop.fleet.stock
    assert (curve.diff().iloc[1:] > 0).all(axis=None)
    assert curve.availability[0] == evaluate(replace(engine_shop.fleet, stock=empty)).availability
    at_plan = curve.availability[curve.cost == engine_shop.cost]
    assert at_plan.tolist() == pytest.approx([engine_shop.availability])
    assert curve.availability.iloc[-1] > 0.99


def test_one_more_server_saves_what_planning_with_it_does(engine_shop):
    fleet = engine_shop.fleet
    larger = rotable.optimize(replace(fleet, shops=(replace(fleet.shops[0], servers=10),)))
    saving = engine_shop.shops.server_saving[0]
    assert saving == pytest.approx(engine_shop.cost - larger.cost, rel=0.05)


@pytest.mark.parametrize("method", ["greedy", "milp"])
@pytest.mark.parametrize(
    ("goal", "allowed"),
    [
        ({"target": 0.97}, UP >= 0.97),
        ({"target": 0.5}, UP >= 0.5),
        ({"target_fill_rate": 0.9}, FILLED >= 0.9),
        ({"target_backorders": 0.2}, BACKORDERS <= 0.2),
    ],
)
def test_each_kind_of_target_is_met_for_the_least(goal, allowed, method):
    plan = rotable.optimize(fleet_of(*THREE), method=method, **goal)
    assert plan.cost == COST[allowed].min()
    assert plan.lower_bound <= plan.cost


@pytest.mark.parametrize("budget", [0, 29, 333, 1000])
def test_a_budget_buys_the_most_it_can(budget):
    plan = rotable.optimize(fleet_of(*THREE), budget=budget)
    assert plan.cost <= budget
    assert plan.availability == pytest.approx(UP[budget >= COST].max())
    assert plan.lower_bound is None


def test_stock_limits_are_kept():
    fleet = fleet_of(THREE[0] | {"max_stock": 1}, THREE[1], THREE[2] | {"min_stock": 3})
    allowed = (UP >= 0.95) & (STOCK[:, 0] <= 1) & (STOCK[:, 2] >= 3)
    assert (
        rotable.optimize(fleet).stock.stock.tolist()
        == STOCK[allowed][COST[allowed].argmin()].tolist()
    )


def test_limits_are_on_the_total_over_all_sites():
    rows = item(0.3, 10, max_stock=3), item(0.01, 1, min_stock=4, unit_cost=50), item(0.2, 8)
    fleet = fleet_of(*rows, item(0, 1, min_stock=2), Sites=depot_and_bases(10, 20))
    plan = rotable.optimize(fleet, target=0.95)
    assert plan.availability >= 0.95
    assert plan.fleet.stock.sum(axis=1)[[0, 1, 3]].tolist() == [3, 4, 2]


def test_kept_stock_is_a_floor_and_costs_the_budget_nothing():
    fleet = fleet_of(*THREE[:2], THREE[2] | {"stock": 4})
    plan = rotable.optimize(fleet, budget=200, keep_stock=True)
    assert plan.availability == pytest.approx(UP[(STOCK[:, 2] == 4) & (COST <= 1000)].max())
    assert plan.to_dict()["purchase_cost"] == plan.cost - 800


def test_kept_stock_above_max_stock_is_refused():
    with pytest.raises(rotable.InputError, match=r"Items \(A\): 5 are owned"):
        rotable.optimize(fleet_of(item(0.1, 1, stock=5, max_stock=2)), keep_stock=True)


def test_kept_priorities_stay_even_when_they_are_bad():
    rows = item(0.2, 2, unit_cost=900, priority=2), item(0.1, 4, priority=1)
    fleet = fleet_of(*rows, servers=1, discipline="preemptive")
    kept, free = rotable.optimize(fleet, keep_priorities=True), rotable.optimize(fleet)
    assert (kept.stock.priority.tolist(), free.stock.priority.tolist()) == ([2, 1], [1, 2])
    assert free.cost < free.to_dict()["fcfs"]["cost"] < kept.cost


@pytest.mark.parametrize("measure", ["a1", "a2", "independent", "a_inf", "ample_capacity"])
def test_any_measure_can_be_the_target_and_no_spare_is_wasted(measure):
    rows = [item(0.1, 3 + at, unit_cost=10 + 7 * at) for at in range(6)]
    plan = rotable.optimize(fleet_of(*rows, servers=4), measure=measure)
    assert plan.measures[measure] >= 0.95
    for one in np.eye(6, dtype=np.int64)[plan.fleet.stock[:, 0] > 0]:
        fewer = replace(plan.fleet, stock=plan.fleet.stock - one[:, None])
        assert evaluate(fewer).measures[measure] < 0.95


@pytest.mark.parametrize("measure", ["joint", "ample_capacity"])
def test_the_two_echelon_example_is_no_dearer_than_its_published_plan(measure):
    case = reference("unlimited-capacity")[3]
    plan = rotable.optimize(rotable.load(case["workbook"]), measure=measure)
    assert plan.measures[measure] >= 0.95
    assert plan.cost <= case["cost"]


@pytest.mark.parametrize("goal", [{"target": 0.9}, {"budget": 800}, {"target_backorders": 3}])
def test_a_floor_keeps_a_small_base_from_being_starved(goal):
    sites = depot_and_bases(30, 2)
    without = rotable.optimize(fleet_of(*THREE, Sites=sites), **goal)
    sites[2]["min_availability"] = 0.99
    plan = rotable.optimize(fleet_of(*THREE, Sites=sites), **goal)
    assert without.sites.availability[1] < 0.99 <= plan.sites.availability[1]


def test_a_goal_out_of_reach_says_what_can_be_reached():
    best = UP[(STOCK <= 1).all(axis=1)].max()
    with pytest.raises(rotable.UnreachableError, match=rf"{100 * best:.2f}%.*max_stock"):
        rotable.optimize(fleet_of(*(row | {"max_stock": 1} for row in THREE)))
    with pytest.raises(rotable.UnreachableError, match="ask for less"):
        rotable.optimize(fleet_of(*THREE), target=1)
    with pytest.raises(rotable.UnreachableError, match="needs 140"):
        rotable.optimize(fleet_of(THREE[0] | {"min_stock": 2}), budget=100)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"target": 0.9, "budget": 5}, "more than one goal"),
        ({"target": 95}, "share from 0 to 1"),
        ({"budget": float("nan")}, "0 or more"),
        ({"measure": "best"}, "Choose from joint"),
        ({"servers": True}, "server_cost"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, cause):
    with pytest.raises(rotable.InputError, match=cause):
        rotable.optimize(fleet_of(*THREE), **options)


@pytest.mark.parametrize("method", ["greedy", "milp"])
@pytest.mark.parametrize(
    "sheets",
    [
        {"Items": [item(0.3, 0)], "Sites": depot_and_bases(5, 5, ship_time=0)},
        {"Items": [item(0.3, 5, scrap_share=1, lead_time=20)], "Sites": depot_and_bases(5, 5)},
        {"Items": [item(0, 5)]},
        {"Items": [item(0.3, 9, unit_cost=0), item(0.2, 9)], "Sites": depot_and_bases(5, 5)},
        {"Items": [item(0.3, 9, unit_cost=0)]},
        {"Items": [item(100, 100)], "assets": 50},
        {
            "Items": [item(0.3, 5)],
            "Sites": depot_and_bases(5, 5),
            "Repairs": [{"item": "*", "site": "*", "share": 1}],
        },
    ],
    ids=["no time", "all scrap", "never fails", "free", "all free", "huge", "bases repair all"],
)
def test_ordinary_corners_reach_the_target(sheets, method):
    rest = {name: rows for name, rows in sheets.items() if name != "Items"}
    plan = rotable.optimize(fleet_of(*sheets["Items"], **rest), method=method)
    assert plan.availability >= 0.95
    assert (plan.stock.stock <= 1.1 * plan.stock.pipeline_mean + 20).all()


@pytest.mark.parametrize("price", [20, 400, 5000])
def test_servers_are_traded_against_stock_from_an_overloaded_start(price):
    fleet = fleet_of(*THREE, servers=2, discipline="preemptive", shop={"server_cost": price})
    totals = {
        servers: price * (servers - 2)
        + rotable.optimize(replace(fleet, shops=(replace(fleet.shops[0], servers=servers),))).cost
        for servers in range(4, 9)
    }
    plan = rotable.optimize(fleet, servers=True)
    assert plan.cost == min(totals.values())
    assert totals[plan.shops.servers[0]] == plan.cost


def test_a_sweep_rates_the_plan_and_survives_an_overload():
    fleet = fleet_of(*THREE, servers=5)
    table = rotable.sweep(fleet, demand=[0.9, 1, 1.2, 1.5])
    plan = rotable.optimize(fleet)
    busier = replace(plan.fleet, failure_rate=1.2 * fleet.failure_rate)
    assert table.availability[1:3].tolist() == [plan.availability, evaluate(busier).availability]
    assert table.cost[1:3].tolist() == [plan.cost, rotable.optimize(busier).cost]
    assert table.top_up[0] == table.top_up[1] == 0 < table.top_up[2]
    assert table.overloaded.tolist() == [False, False, False, True]
    assert "Shop is overloaded" in table.note[3]


def test_a_sweep_of_a_simulated_plan_asks_no_top_up_where_nothing_changes():
    fleet = fleet_of(*THREE, servers=8)
    options = {"budget": rotable.optimize(fleet).cost, "idle_when_down": True}
    plan, row = rotable.optimize(fleet, **options), rotable.sweep(fleet, demand=[1], **options)
    assert (row.availability[0], row.cost[0], row.top_up[0]) == (plan.availability, plan.cost, 0)


def test_a_fill_rate_needs_many_spares_before_the_first_one_helps():
    plan = rotable.optimize(fleet_of(item(5, 10), assets=200), target_fill_rate=0.9)
    assert plan.cost == stats.poisson.ppf(0.9, 50) + 1


def test_scarce_spares_are_pooled_at_one_base_to_reach_a_fill_rate():
    fleet = fleet_of(item(0.41, 10, max_stock=6), Sites=depot_and_bases(6, 14, ship_time=6))
    assert rotable.optimize(fleet, target_fill_rate=0.45).stock.stock.tolist() == [0, 0, 6]


def test_a_floor_and_a_backorder_target_share_scarce_spares():
    sites = depot_and_bases(2, 20, ship_time=5)
    sites[1]["min_availability"] = 0.98
    plan = rotable.optimize(fleet_of(item(0.3, 10, max_stock=4), Sites=sites), target_backorders=2)
    assert plan.backorders <= 2 and plan.sites.availability[0] >= 0.98


def test_a2_is_not_raised_by_starving_the_fleet():
    fleet = fleet_of(*[item(0.6, 10, unit_cost=100 + at) for at in range(6)])
    plan = rotable.optimize(fleet, measure="a2", budget=2500, method="milp")
    assert plan.stock.stock.tolist() == [4] * 6


def test_a_base_that_the_average_hides_is_named():
    sites = depot_and_bases(60, 1)
    sites[2]["ship_time"] = 30
    plan = rotable.optimize(fleet_of(item(1, 5), Sites=sites), target=0.97)
    assert plan.sites.availability[1] < 0.8
    assert "B2" in plan.warnings[0] and "min_availability" in plan.warnings[0]


def test_a_site_with_one_asset_does_not_lead_the_search_astray():
    """Its availability is next to nothing in rare scenarios, which must not decide their weight."""
    fleet = rotable.load(fleets.network(107))
    assert 1 in fleet.assets
    plan, cautious = (
        choose_stock(pose(fleet, Options(target=0.9, measure=measure))[1], fleet)
        for measure in ("joint", "independent")
    )
    assert 0.9 <= plan.evaluation.level < 0.905
    assert plan.cost <= cautious.cost


def test_a_plan_that_was_set_aside_searches_as_before():
    options = Options(target=0.95)
    fleet, problem = pose(rotable.load(example_path("helicopters")), options)
    plan = choose_stock(problem, fleet)
    before = plan.search()
    plan.set_aside()
    assert plan.whole_evaluation is None
    after = plan.search()
    assert after.level == pytest.approx(before.level, abs=1e-12)
    assert after.shelves.local.chance == pytest.approx(before.shelves.local.chance, abs=1e-12)

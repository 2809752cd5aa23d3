"""Each step of the lower bound's proof, and the whole, against enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import rotable
from benchmarks import fleets
from benchmarks.lower_bounds import least_margin, ranked_at_random
from benchmarks.small_cases import cheapest, small_case, tiny_network, with_floors
from optimizer.bounds.columns import all_columns
from optimizer.bounds.lagrangian import Dual, lagrangian_bound
from optimizer.bounds.lower_bound import quick_bound
from optimizer.bounds.reduced_costs import ReducedCosts
from optimizer.bounds.scenarios import relax
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from tests.cases import depot_and_bases, fleet_of, item, workbook


@pytest.mark.parametrize("seed", range(12))
def test_no_stock_does_worse_in_the_relaxed_model(seed):
    assert least_margin(ranked_at_random(tiny_network(seed), seed), seed, 25) >= -1e-10


@pytest.mark.parametrize("price", [300, 1_000, 4_000])
def test_a_trees_minimum_is_exact_or_else_below_it(price):
    parts = item(0.15, 4, unit_cost=200), {"parent": "A", "cause_share": 0.7, "repair_time": 6}
    repairs = [{"item": "A", "site": "B1", "share": 0.5, "repair_time": 2}]
    sheets = workbook(*parts, Sites=depot_and_bases(5, 3), Repairs=repairs)
    sheets["Items"][1]["unit_cost"] = 80
    plan = ranked_at_random(sheets, 0, target_backorders=0.1)
    model, cost = plan.model, plan.model.fleet.unit_cost[plan.problem.network.item]
    exact = min(
        cost @ stock - price * (model.evaluate(stock).level + 0.1)
        for stock in np.array(list(product(range(4), repeat=len(cost))))
    )
    bounds = [Dual(plan, relax(model), passes).bound(np.array([price])) for passes in (999, 2, 1)]
    assert bounds[0] == pytest.approx(exact)
    assert max(bounds[1:]) <= exact + 1e-9


@pytest.mark.parametrize("make", [small_case, tiny_network, with_floors])
@pytest.mark.parametrize("seed", range(1, 7))
def test_the_bound_is_below_the_optimum_whatever_the_plan(make, seed):
    plan = ranked_at_random(make(seed), seed)
    optimum = cheapest(plan.model.fleet, plan.cost, keep_priorities=True)
    poor = plan.with_stock(plan.stock + 1)
    assert (lagrangian_bound(poor, lambda: False) or 0) <= optimum
    assert (quick_bound(plan) or 0) <= optimum


@pytest.mark.parametrize("seed", range(4))
def test_listed_columns_bound_items_that_queue_together(seed):
    random = np.random.default_rng(seed)
    items = [item(0.1, random.uniform(2, 4), unit_cost=int(c)) for c in random.integers(20, 90, 5)]
    discipline = ("fcfs", "preemptive")[seed % 2]
    plan = ranked_at_random(workbook(*items, servers=2, discipline=discipline), seed)
    bound = ReducedCosts(plan, all_columns(plan, 400, lambda: False)).bound
    assert 0.9 * plan.cost <= bound <= cheapest(plan.model.fleet, plan.cost, keep_priorities=True)


@pytest.mark.parametrize("limit", [{"min_stock": 6}, {"max_stock": 3}, {"min_fill_rate": 0.97}])
def test_an_items_limits_are_priced(limit):
    items = item(0.2, 5, unit_cost=70, **limit), item(0.1, 12, unit_cost=30)
    plan = ranked_at_random(workbook(*items, Sites=depot_and_bases(6, 3)), 0)
    optimum = cheapest(plan.model.fleet, plan.cost)
    assert 0.85 * optimum <= lagrangian_bound(plan, lambda: False) <= optimum


def test_the_bound_and_a_servers_saving_respect_a_sites_floor():
    sites = depot_and_bases(30, 2)
    sites[2]["min_availability"] = 0.99
    items = item(0.2, 5, unit_cost=70), item(0.1, 20, unit_cost=30), item(0.05, 10, unit_cost=200)
    found = optimize(fleet_of(*items, servers=50, Sites=sites), Options(target_backorders=3))
    assert found.solution.cost == found.lower_bound == 360
    assert found.server_savings == {0: 0}
    assert 270 <= lagrangian_bound(found.solution, lambda: False) <= 360


def test_a_network_with_shops_at_every_site_has_a_narrow_gap():
    plan = ranked_at_random(fleets.large(150), 0)
    assert 0.9 * plan.cost <= lagrangian_bound(plan, lambda: False) <= plan.cost


@pytest.mark.parametrize("options", [{"budget": 3_000}, {"measure": "a2"}])
def test_there_is_no_bound_where_none_is_proved(options):
    assert quick_bound(ranked_at_random(small_case(1), 0, **options)) is None


def test_there_is_no_bound_where_simulation_settles_the_promise():
    fleet = rotable.load(small_case(1))
    bursty = replace(fleet, vmr=fleet.vmr + 1)
    assert optimize(bursty, Options(measure="independent")).lower_bound is None

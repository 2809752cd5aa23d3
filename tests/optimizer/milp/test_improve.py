"""The integer program and the bounds, against enumeration."""

import pytest

import rotable
from benchmarks import fleets
from benchmarks.small_cases import KINDS, cheapest, small_case
from optimizer.milp import improve as milp
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from optimizer.shops.choice import DecisionVariables
from rotable.services.examples import example_path
from tests.cases import reference


@pytest.mark.parametrize("seed", range(20))
def test_plans_and_bounds_against_enumeration(seed):
    fleet = rotable.load(small_case(seed))
    greedy, exact = (rotable.optimize(fleet, method=method) for method in ("greedy", "milp"))
    optimum = cheapest(fleet, greedy.cost)
    assert exact.availability >= fleet.target_availability
    assert exact.cost <= greedy.cost
    assert exact.cost <= optimum * (1 if KINDS[seed % len(KINDS)] == "independent" else 1.005)
    assert max(greedy.lower_bound or 0, exact.lower_bound) <= optimum


@pytest.mark.parametrize("seed", range(10))
def test_the_program_finds_the_optimum_from_a_poor_start(seed):
    fleet = rotable.load(small_case(seed))
    greedy = optimize(fleet, Options()).solution
    poor = greedy.with_stock(greedy.stock + 1)
    best, bound, _ = milp.improve(poor, DecisionVariables(), 60, lambda stage, done: None)
    assert bound <= best.cost <= 1.005 * cheapest(fleet, greedy.cost)


def test_barlow_and_proschans_four_parts():
    case = reference("unlimited-capacity")[0]
    plan = rotable.optimize(rotable.load(case["workbook"]), budget=case["budget"], method="milp")
    assert plan.stock.stock.tolist() == case["best_stock"]
    assert round(plan.backorders, 6) == case["backorders"]


def test_the_engine_shops_gap_is_proven():
    plan = rotable.optimize(
        rotable.load(example_path("engine-shop")), method="milp", time_limit=600
    )
    assert 0.99 * plan.cost <= plan.lower_bound <= plan.cost


def test_a_network_too_large_to_list_is_improved_without_a_bound():
    greedy = optimize(rotable.load(fleets.network(19)), Options()).solution
    poor = greedy.with_stock(greedy.stock + 1)
    best, bound, warnings = milp.improve(poor, DecisionVariables(), 600, lambda stage, done: None)
    assert best.allowed
    assert best.cost <= 1.005 * greedy.cost
    assert (bound is None or bound <= best.cost) and not warnings


def test_no_time_for_the_solver_gives_the_greedy_plan_and_says_so():
    fleet = rotable.load(small_case(2))
    plan = rotable.optimize(fleet, method="milp", time_limit=0)
    assert plan.cost == rotable.optimize(fleet).cost
    assert "This is the greedy plan." in plan.warnings[0]

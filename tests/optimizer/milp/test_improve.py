"""The integer program, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest

import rotable
from benchmarks import fleets
from benchmarks.small_cases import KINDS, cheapest, highest, small_case, with_floors
from optimizer.bounds.columns import all_columns
from optimizer.milp import improve as milp
from optimizer.milp import solver
from optimizer.milp.program import Program
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from optimizer.shops.choice import DecisionVariables
from rotable.services.examples import example_path
from tests.cases import depot_and_bases, fleet_of, item, reference

GOALS = [{"target": 0.93}, {"target_fill_rate": 0.85}, {"target_backorders": 0.4}]


@pytest.fixture
def solver_alone(monkeypatch):
    """The program gets no help from the search that finishes small problems."""
    monkeypatch.setattr(milp, "finish", lambda plan, variables: plan)
    monkeypatch.setattr(milp, "recombined", lambda plan: plan)
    monkeypatch.setattr(milp, "quick_bound", lambda *arguments: None)


def improved(plan, seconds=600):
    return milp.improve(plan, DecisionVariables(), seconds, lambda stage, done: None)


@pytest.mark.usefixtures("solver_alone")
@pytest.mark.parametrize("seed", range(10))
def test_the_program_finds_the_optimum_from_a_poor_start(seed):
    fleet = rotable.load(small_case(seed))
    greedy = optimize(fleet, Options(), compare=False).solution
    best, bound, _ = improved(greedy.with_stock(greedy.stock + 1))
    optimum = cheapest(fleet, greedy.cost)
    assert best.allowed
    assert best.cost <= optimum * (1 if KINDS[seed % len(KINDS)] == "independent" else 1.005)
    assert 0.99 * optimum <= bound <= best.cost


@pytest.mark.usefixtures("solver_alone")
@pytest.mark.parametrize("goal", GOALS, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_floors_of_every_kind_are_constraints_under_every_target(seed, goal):
    fleet = rotable.load(with_floors(seed))
    greedy = optimize(fleet, Options(**goal), compare=False).solution
    best, bound, _ = improved(greedy.with_stock(greedy.stock + 1))
    assert best.allowed
    assert best.cost == cheapest(fleet, greedy.cost, **goal)
    assert 0.99 * best.cost <= bound <= best.cost


@pytest.mark.parametrize("seed", [0, 2])
def test_floors_are_constraints_under_a_budget(seed):
    fleet = rotable.load(with_floors(seed))
    budget = 1.2 * optimize(fleet, Options(target=0), compare=False).solution.cost
    best = optimize(fleet, Options(budget=budget, method="milp")).solution
    assert best.allowed
    assert best.evaluation.level == pytest.approx(highest(fleet, budget), abs=1e-6)


@pytest.mark.parametrize("goal", [*GOALS, {"budget": 100}], ids=str)
def test_owned_spares_are_moved_under_every_goal(goal):
    items = item(0.2, 5, unit_cost=70), item(0.1, 12, unit_cost=30)
    fleet = fleet_of(*items, Sites=depot_and_bases(6, 3))
    fleet = replace(fleet, stock=np.array([[0, 0, 2], [0, 5, 0]]))
    options = goal | {"move_stock": True}
    plan = optimize(fleet, Options(**options, method="milp")).solution
    bought = fleet.unit_cost @ np.maximum((plan.fleet.stock - fleet.stock).sum(axis=1), 0)
    if "budget" in goal:
        assert bought <= 100
        assert plan.evaluation.level == pytest.approx(highest(fleet, 390, move_stock=True))
    else:
        assert bought == cheapest(fleet, 290 + bought, **options) - 290


def test_the_solver_starts_from_the_greedy_plan(monkeypatch):
    """Stopped before it does anything, it still has that plan, with all its chords in place."""
    run = solver._run

    def stop_at_once(highs):
        highs.setOptionValue("time_limit", 0.0)
        run(highs)

    monkeypatch.setattr(solver, "_run", stop_at_once)
    plan = optimize(rotable.load(example_path("engine-shop")), Options(), compare=False).solution
    columns = all_columns(plan, 5_000, lambda: False)
    answer = Program(plan, columns, near=False).solve(plan, np.inf, 0)
    assert not answer.finished
    assert (columns.stock(answer.chosen, plan.problem.network.tree) == plan.stock).all()


def test_long_pipelines_are_solved_to_the_optimum():
    random = np.random.default_rng(0)
    items = [
        item(random.uniform(10, 40), random.uniform(10, 30), unit_cost=int(cost))
        for cost in random.lognormal(5, 1, 20) + 1
    ]
    fleet = fleet_of(*items, assets=2_000)
    greedy, exact = (optimize(fleet, Options(method=method)) for method in ("greedy", "milp"))
    assert greedy.lower_bound <= exact.lower_bound == exact.solution.cost <= greedy.solution.cost
    assert not exact.warnings


def test_building_the_program_counts_against_the_time_limit(monkeypatch):
    """On a clock that only the building moves."""
    now, given, level = [0.0], [], Program._level

    def slowly(program):
        now[0] += 4
        return level(program)

    monkeypatch.setattr(milp.time, "monotonic", lambda: now[0])
    monkeypatch.setattr(Program, "_level", slowly)
    monkeypatch.setattr(solver, "_run", lambda highs: given.append(highs.getOptions().time_limit))
    plan = optimize(rotable.load(small_case(0)), Options(), compare=False).solution
    improved(plan, seconds=10)
    assert given == [5]
    assert "time limit ended" in improved(plan, seconds=3)[2][0]
    assert given == [5]


def test_priorities_that_no_shop_uses_save_nothing():
    fleet = fleet_of(
        item(0.06994, 4.953, unit_cost=2320),
        item(0.06654, 9.595, unit_cost=780, shop=None),
        item(0.09137, 11.444, unit_cost=210, shop=None),
        item(0.02655, 13.9, unit_cost=1760, shop=None),
        item(0.08983, 9.054, unit_cost=680, shop=None),
        assets=9,
        servers=50,
        discipline="preemptive",
    )
    found = optimize(fleet, Options(target=0.904, method="milp"))
    assert found.fcfs.cost == found.solution.cost == 3550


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


@pytest.mark.usefixtures("solver_alone")
def test_a_network_too_large_to_list_is_improved():
    greedy = optimize(rotable.load(fleets.network(19)), Options(), compare=False).solution
    poor = greedy.with_stock(greedy.stock + 1)
    best, bound, warnings = improved(poor)
    assert best.allowed
    assert best.cost <= 1.005 * greedy.cost
    assert (bound is None or bound <= best.cost) and not warnings


def test_no_time_for_the_solver_gives_the_greedy_plan_and_says_so():
    fleet = rotable.load(small_case(2))
    plan = rotable.optimize(fleet, method="milp", time_limit=0)
    assert plan.cost == rotable.optimize(fleet).cost
    assert "This is the greedy plan." in plan.warnings[0]

"""The default method's last step, against enumeration."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import rotable
from benchmarks import fleets
from benchmarks.small_cases import cheapest, highest, small_case, with_floors
from optimizer.milp import knapsack
from optimizer.milp.finish import finish
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from optimizer.shops.choice import DecisionVariables


def finished(fleet, **goal):
    plan = optimize(fleet, Options(**goal), compare=False).solution
    return finish(plan, DecisionVariables())


@pytest.mark.parametrize("seed", range(10))
def test_the_knapsack_lists_every_choice_that_fits(seed):
    random = np.random.default_rng(seed)
    tree, use = np.repeat(np.arange(5), 4), random.normal(size=(20, 3))
    room = random.normal(size=3)
    every = np.array(list(product(*np.arange(20).reshape(5, 4))))
    fitting = every[(use[every].sum(axis=1) <= room).all(axis=1)]
    found = knapsack.choices(tree, use, room, np.array([1, 2, 0.5]), len(every))
    assert set(map(tuple, found)) == set(map(tuple, fitting))


@pytest.mark.parametrize("seed", range(10, 20))
def test_small_fleets_get_the_optimum(seed):
    fleet = rotable.load(small_case(seed))
    plan = finished(fleet)
    assert plan.allowed
    assert plan.cost == cheapest(fleet, plan.cost)
    budget = 0.8 * plan.cost
    assert finished(fleet, budget=budget).evaluation.level == pytest.approx(highest(fleet, budget))


def test_a_budget_of_what_a_target_costs_reaches_that_target():
    fleet = rotable.load(fleets.network(25))
    plan = optimize(fleet, Options(), compare=False).solution
    again = optimize(fleet, Options(budget=plan.cost), compare=False).solution
    assert again.cost <= plan.cost
    assert 1 - again.evaluation.level <= 1.005 * (1 - plan.evaluation.level)


@pytest.mark.parametrize("goal", [{"target": 0.9}, {"target_fill_rate": 0.9}], ids=str)
@pytest.mark.parametrize("seed", range(4, 8))
def test_floors_are_kept(seed, goal):
    fleet = rotable.load(with_floors(seed))
    plan = finished(fleet, **goal)
    assert plan.allowed
    assert plan.cost == cheapest(fleet, plan.cost, **goal)


def test_the_default_method_does_not_import_the_solver():
    script = "import sys, optimizer.planning.optimize; sys.exit('highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0

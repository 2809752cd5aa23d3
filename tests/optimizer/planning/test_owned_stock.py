"""Spending least on top of owned spares that may be moved."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import rotable
from metric.analysis.evaluate import evaluate
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from tests.cases import depot_and_bases, fleet_of, item


def owning(first, second):
    """All at the depot, where the second item's are of little use."""
    items = item(0.3, 5, unit_cost=4, stock=first), item(0.2, 6, unit_cost=7, stock=second)
    return fleet_of(*items, Sites=depot_and_bases(10))


def spent(given, planned):
    return given.unit_cost @ np.maximum(planned.stock.sum(axis=1) - given.stock.sum(axis=1), 0)


@pytest.fixture(scope="module")
def every_plan():
    """With one base, no spare is better placed than there."""
    fleet = owning(0, 0)
    plans = (replace(fleet, stock=np.c_[[0, 0], stock]) for stock in product(range(8), repeat=2))
    return [(plan, evaluate(plan)) for plan in plans]


@pytest.mark.parametrize("method", ["greedy", "milp"])
@pytest.mark.parametrize(
    ("goal", "meets"),
    [
        ({"target": 0.95}, lambda figures: figures.availability >= 0.95),
        ({"target_fill_rate": 0.85}, lambda figures: figures.fill_rate >= 0.85),
        ({"target_backorders": 0.3}, lambda figures: figures.backorders <= 0.3),
    ],
)
def test_purchases_are_the_least_that_meet_the_goal(every_plan, goal, meets, method):
    given = owning(1, 6)
    plan = optimize(given, Options(move_stock=True, method=method, **goal))
    assert meets(plan.figures)
    assert spent(given, plan.fleet) == min(spent(given, p) for p, f in every_plan if meets(f))


def test_a_budget_counts_purchases_only(every_plan):
    given = owning(1, 6)
    plan = optimize(given, Options(move_stock=True, budget=8))
    best = max(figures.availability for p, figures in every_plan if spent(given, p) <= 8)
    assert spent(given, plan.fleet) == 8
    assert plan.figures.availability == pytest.approx(best, abs=1e-3)


def test_spares_that_are_enough_where_they_lie_are_not_moved():
    given = owning(9, 9)
    plan = optimize(given, Options(move_stock=True, target=0.9))
    assert (plan.fleet.stock <= given.stock).all()
    assert plan.fleet.cost < given.cost
    assert plan.figures.availability >= 0.9


def test_stock_cannot_be_both_kept_and_moved():
    with pytest.raises(rotable.InputError, match="Give one"):
        Options(keep_stock=True, move_stock=True)

"""Floors of every kind, under every goal, against enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

import rotable
from metric.analysis.evaluate import evaluate
from metric.fleet.floors import floors, reached
from optimizer.planning.optimize import optimize
from optimizer.problem.options import Options
from optimizer.studies.savings import floor_costs, sharing_saving
from tests.cases import depot_and_bases, fleet_of, item


def mixed(floor=0.97, **more):
    """Three items at one site. Only Wide carries B, and C grounds nothing."""
    return fleet_of(
        item(0.2, 5, unit_cost=5),
        item(0.15, 6, unit_cost=3, **more),
        item(0.1, 8, unit_cost=2, needed=0, min_fill_rate=0.9),
        Sites=[{"site": "Main"}],
        Assets=[
            {"asset_type": "Narrow", "site": "Main", "assets": 8},
            {"asset_type": "Wide", "site": "Main", "assets": 2},
            {"asset_type": "Wide", "min_availability": floor},
        ],
        Fitted=[{"asset_type": "Wide", "item": "B"}],
    )


@pytest.fixture(scope="module")
def allowed_plans():
    fleet, found = mixed(), []
    asked = floors(fleet)
    for stock in product(range(6), range(5), range(2, 5)):
        stocked = replace(fleet, stock=np.array(stock)[:, None])
        figures = evaluate(stocked)
        if (reached(fleet, asked, figures) >= [floor.least for floor in asked]).all():
            found.append((stocked.cost, figures))
    return found


@pytest.mark.parametrize(
    ("goal", "meets"),
    [
        ({"target": 0.9}, lambda figures: figures.availability >= 0.9),
        ({"target": 0.995}, lambda figures: figures.availability >= 0.995),
        ({"target_fill_rate": 0.5}, lambda figures: figures.fill_rate >= 0.5),
        ({"target_fill_rate": 0.96}, lambda figures: figures.fill_rate >= 0.96),
        ({"target_backorders": 0.1}, lambda figures: figures.backorders <= 0.1),
    ],
)
def test_the_plan_is_the_cheapest_that_keeps_every_floor(allowed_plans, goal, meets):
    cheapest = min(cost for cost, figures in allowed_plans if meets(figures))
    assert optimize(mixed(), Options(**goal)).fleet.cost == cheapest


def test_a_budget_buys_the_best_plan_that_keeps_every_floor(allowed_plans):
    best = max(figures.availability for cost, figures in allowed_plans if cost <= 33)
    assert optimize(mixed(), Options(budget=33)).figures.availability == pytest.approx(best)


@pytest.mark.parametrize("pipeline", [0.05, 1.7, 40, 900])
def test_an_optional_item_gets_the_poisson_quantile(pipeline):
    fleet = fleet_of(item(pipeline / 10, 10, needed=0, min_fill_rate=0.9), item(0.1, 5))
    stock = optimize(fleet, Options()).fleet.stock
    assert stock[0, 0] == stats.poisson.ppf(0.9, pipeline) + 1


def test_an_items_floor_in_a_network_is_met_with_the_fewest_spares():
    fleet = fleet_of(item(0.5, 8, needed=0, min_fill_rate=0.85), Sites=depot_and_bases(4, 9))
    fewest = min(
        sum(stock)
        for stock in product(range(2, 7), range(1, 4), range(1, 5))
        if evaluate(replace(fleet, stock=np.array([stock]))).fill_rate >= 0.85
    )
    assert optimize(fleet, Options()).fleet.cost == fewest


def test_a_floor_out_of_reach_is_named_with_what_can_be_reached():
    with pytest.raises(
        rotable.UnreachableError, match=r"Wide cannot reach .* 97.00%.* gives it \d"
    ):
        optimize(mixed(max_stock=1), Options(target=0.9))
    limited = fleet_of(item(0.2, 5, min_fill_rate=0.9, max_stock=1))
    with pytest.raises(rotable.UnreachableError, match=r"A cannot reach its min_fill_rate.*36.79%"):
        optimize(limited, Options(target=0.5))


def test_each_floor_costs_what_a_plan_without_it_saves():
    plan = optimize(mixed(), Options(target=0.9))
    without = optimize(mixed(floor=None), Options(target=0.9))
    costs = floor_costs(plan)
    assert costs.each == {(1, None, None): plan.fleet.cost - without.fleet.cost, (None, None, 2): 6}
    assert costs.total == sum(costs.each.values()) > 6


def test_sharing_shelves_saves_what_planning_each_type_alone_adds():
    assets = [{"asset_type": name, "site": "Main", "assets": 5} for name in ("Old", "New")]
    goal = Options(target_fill_rate=0.97)
    shared = optimize(fleet_of(item(0.4, 5), Sites=[{"site": "Main"}], Assets=assets), goal)
    # P(N < 6) and P(N < 4) are the first above 0.97 for Poisson means of 2 and 1.
    assert (shared.fleet.cost, sharing_saving(shared)) == (6, 2)

"""Ratings against closed forms, published figures and simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import queues
import rotable
from benchmarks import corners, fleets
from metric.analysis.evaluate import evaluate
from metric.errors import InputError
from metric.simulation import simulate
from optimizer.marginal.stock import choose_stock
from optimizer.planning.posing import pose
from optimizer.problem.options import Options
from tests.cases import depot_and_bases, fleet_of, item, reference


@pytest.mark.parametrize("case", reference("fcfs-availability"))
def test_every_measure_of_van_harten_and_sleptchenkos_shop(case):
    measures = evaluate(rotable.load(case["workbook"])).measures
    assert {name: measures[name] for name in case["measures"]} == pytest.approx(
        case["measures"], abs=0.001
    )


@pytest.mark.parametrize("case", reference("three-ranks"))
def test_three_ranks_with_redundancy(case):
    figures = evaluate(rotable.load(case["workbook"]))
    assert figures.availability == pytest.approx(case["availability"], abs=2 * case["half_width"])
    assert figures.pipeline_mean.ravel() == pytest.approx(case["mean"], rel=1e-4)


@pytest.mark.parametrize(("place", "digits"), [(1, 6), (2, 3)])
def test_vari_metric_to_the_printed_digits(place, digits):
    case = reference("unlimited-capacity")[place]
    fleet = rotable.load(case["workbook"])
    figures = evaluate(fleet)
    # With one fitted item, VARI-METRIC's availability is 1 − backorders / assets.
    two_moments = (1 - figures.measures["ample_capacity"]) * fleet.assets.sum()
    assert round(two_moments, digits) == case["vari_metric_backorders"]
    assert figures.backorders == pytest.approx(case["simulated_backorders"], abs=0.002)


def test_the_two_echelon_example():
    case = reference("unlimited-capacity")[3]
    fleet = rotable.load(case["workbook"])
    assert fleet.cost == case["cost"]
    assert round(evaluate(fleet).measures["ample_capacity"], 6) == case["ample_capacity"]


def test_palms_theorem_with_scrap():
    # 0.5 a day spend 0.8 × 4 days in repair or 0.2 × 30 on order.
    figures = evaluate(fleet_of(item(0.5, 4, scrap_share=0.2, lead_time=30, stock=5), assets=99))
    pipeline = stats.poisson(4.6)
    assert figures.pipeline_variance[0, 0] == pytest.approx(4.6)
    assert figures.fill_rate == pytest.approx(pipeline.cdf(4))
    assert figures.backorders == pytest.approx(pipeline.expect(lambda n: np.maximum(n - 5, 0)))


def test_a_small_shop_is_rated_on_its_exact_joint_distribution():
    # Equal times make the total geometric, and split it between the items by coin tosses.
    fleet = fleet_of(item(0.3, 1, stock=1), item(0.5, 1, stock=2), assets=3, servers=1)
    first, second = np.indices((200, 200))
    chance = 0.2 * 0.8 ** (first + second) * stats.binom.pmf(first, first + second, 3 / 8)
    down = np.clip([(first - 1) / 3, (second - 2) / 3], 0, 1)
    figures = evaluate(fleet)
    assert figures.shop_methods == {0: "exact joint"}
    assert figures.availability == pytest.approx((chance * (1 - down).prod(0)).sum(), abs=1e-8)
    assert figures.measures["a2"] == pytest.approx(figures.availability, abs=1e-8)
    assert figures.measures["a1"] == pytest.approx(1 - (chance * down).sum(), abs=1e-8)


def test_a_repair_of_no_time_still_waits_its_turn():
    figures = evaluate(fleet_of(item(0.5, 1), item(1, 0), servers=1))
    assert figures.pipeline_mean.ravel() == pytest.approx([1, 1], rel=1e-4)


@pytest.mark.parametrize(("stock", "jobs"), [(0, 0.7 / 0.3), (200, 1.5 * 0.7 / 0.3)])
def test_an_assembly_and_its_part_in_one_shop(stock, jobs):
    # With no part in stock this is a Jackson network; with plenty, M/M/1 with arrivals in pairs.
    part = {"parent": "A", "cause_share": 1, "repair_time": 1, "stock": stock}
    figures = evaluate(fleet_of(item(0.35, 1), part, servers=1))
    in_shop = figures.pipeline_mean.sum() - figures.item_backorders[1, 0]
    assert in_shop == pytest.approx(jobs, rel=0.05)


@pytest.mark.parametrize("discipline", ["fcfs", "non-preemptive"])
def test_pairs_at_one_server_wait_as_batches_do(discipline):
    # M/G/1: a pair finds the Pollaczek–Khinchine backlog, and the part waits for its assembly too.
    rate, first, second = 0.3, 1.5, 1.0
    part = {"parent": "A", "cause_share": 1, "repair_time": second, "stock": 500, "priority": 2}
    fleet = fleet_of(item(rate, first, priority=1), part, servers=1, discipline=discipline)
    backlog = rate * (first**2 + second**2 + first * second) / (1 - rate * (first + second))
    waits = np.array([backlog, backlog + first])
    if discipline == "non-preemptive":
        waits = np.array([rate * (first**2 + second**2), backlog + first]) / (1 - rate * first)
    assert evaluate(fleet).wait.ravel() == pytest.approx(waits, rel=0.002)


def test_an_assembly_that_waits_for_its_part_interrupts_no_one():
    # With no part in stock, each assembly follows its part at once: M/G/1 with one job of both.
    rate, first, second = 0.3, 1.5, 1.0
    part = {"parent": "A", "cause_share": 1, "repair_time": second, "stock": 0, "priority": 2}
    fleet = fleet_of(item(rate, first, priority=1), part, servers=1, discipline="preemptive")
    backlog = rate * (first**2 + second**2 + first * second) / (1 - rate * (first + second))
    stays = backlog + second + np.array([first, 0])
    assert evaluate(fleet).pipeline_mean.ravel() == pytest.approx(rate * stays, rel=0.002)


def test_a_shortage_two_levels_down_eases_the_queue_as_in_simulation():
    fleet, problem = pose(rotable.load(fleets.network(159)), Options(target=0.9))
    plan = choose_stock(problem, fleet)
    truth = simulate(plan.fleet, precision=0.002)
    assert plan.evaluation.level == pytest.approx(truth.availability, abs=0.005)


def test_a_part_ranked_behind_its_assembly_keeps_the_promise():
    # The search seeks out any stock at which holding back is rated too kindly.
    plan = rotable.optimize(rotable.load(corners.shared_shop(38)))
    truth = simulate(plan.fleet, precision=0.002)
    assert plan.availability == pytest.approx(truth.availability, abs=0.005)


@pytest.mark.parametrize(("kind", "seed"), [("one_site", 2), ("one_site", 4), ("network", 15)])
def test_a_plans_promise_holds_in_simulation(kind, seed):
    plan = rotable.optimize(rotable.load(getattr(fleets, kind)(seed)))
    assert plan.availability == pytest.approx(
        simulate(plan.fleet, precision=0.001).availability, abs=0.003
    )


@pytest.mark.parametrize("back", [0, 3])
def test_a_three_echelon_network_with_a_common_part_matches_simulation(back):
    sites = [
        {"site": "Depot", "assets": 2},
        {"site": "Hub", "parent": "Depot", "assets": 3, "ship_time": 3, "return_time": back},
        {"site": "Base", "parent": "Hub", "assets": 6, "ship_time": 1, "return_time": back},
    ]
    fleet = fleet_of(
        item(0.3, 6, scrap_share=0.1, lead_time=20, quantity=2, stock=2),
        item(0.2, 4, stock=1),
        {"repair_time": 8, "stock": 1},
        Sites=sites,
        Structure=[{"parent": name, "item": "C", "cause_share": 0.6} for name in "AB"],
        Repairs=[{"item": "*", "site": "*", "share": 0.3, "repair_time": 2}],
        Stock=[{"item": "A", "site": "Hub", "stock": 2}, {"item": "A", "site": "Base", "stock": 1}],
    )
    figures, truth = evaluate(fleet), simulate(fleet, precision=0.0004)
    assert figures.availability == pytest.approx(truth.availability, abs=0.004)
    # Backorders are shared by demand alone, though a site with a long way back has more of them.
    sites = [0] if back else [0, 1, 2]
    assert figures.pipeline_mean[:, sites] == pytest.approx(truth.pipeline_mean[:, sites], rel=0.02)


@pytest.mark.parametrize("method", ["exact", "aggregate-h2", "correction-c", "simulation"])
def test_any_method_can_solve_the_shops(method):
    ranked = "preemptive" if method == "correction-c" else "fcfs"
    rows = [item(0.1, 2 + at, stock=1, priority=1 + at // 3) for at in range(5)]
    fleet = fleet_of(*rows, servers=3, discipline=ranked)
    plan = rotable.evaluate(fleet, shop_method=method)
    assert plan.shops.method[0] == method
    assert plan.availability == pytest.approx(evaluate(fleet).availability, abs=0.003)


def test_a_method_that_does_not_fit_names_the_shop():
    fleet = fleet_of(item(0.1, 2), item(0.1, 3), servers=1)
    assert "roots" in queues.METHODS
    with pytest.raises(InputError, match="Shop: roots cannot solve"):
        rotable.evaluate(fleet, shop_method="roots")


def test_an_overloaded_shop_is_refused():
    with pytest.raises(InputError, match=r"Shop is overloaded: 2\.00 .* at least 3"):
        evaluate(fleet_of(item(0.5, 4), servers=2))


def test_a_pipeline_of_ten_thousand_units():
    fleet = fleet_of(item(100, 100, stock=10_000), Sites=depot_and_bases(400, 600, ship_time=0))
    expected = 10_000 * stats.poisson.pmf(10_000, 10_000)
    assert evaluate(fleet).backorders == pytest.approx(expected, rel=1e-6)
    assert evaluate(replace(fleet, stock=0 * fleet.stock)).availability < 1e-6


def test_a_fleet_that_never_fails():
    figures = evaluate(fleet_of(item(0, 5, stock=2), servers=1))
    assert (figures.backorders, figures.fill_rate) == (0, 1)
    assert set(figures.measures.values()) == {1}

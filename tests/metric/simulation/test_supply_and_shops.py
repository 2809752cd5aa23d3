"""Shelves, orders and shops, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks import draw, fleets
from metric.fleet.flow import flow
from metric.simulation import simulate
from metric.simulation.rules.random_spread import chance_up
from rotable.workbook import load
from tests.cases import fleet_of
from tests.metric.simulation.comparing import (
    assert_availability,
    assert_pipelines,
    poisson_backorders,
)


@pytest.mark.parametrize(("assets", "quantity", "needed"), [(1, 1, 1), (7, 1, 1), (5, 4, 2)])
def test_chance_up_is_hypergeometric(assets, quantity, needed):
    missing = np.arange(assets * quantity + 1)
    expected = stats.hypergeom.cdf(quantity - needed, assets * quantity, missing, quantity)
    assert chance_up(assets, quantity, needed) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("scv", [0, 0.3, 1, 4])
def test_palm_unlimited_repair_gives_a_poisson_pipeline(scv):
    item = {"demand_rate": 2, "repair_time": 2, "repair_scv": scv, "stock": 3, "quantity": 2}
    figures = simulate(fleet_of(item, assets=2))
    count = np.arange(60)
    up = stats.hypergeom.pmf(0, 4, np.clip(count - 3, 0, 4), 2) @ stats.poisson.pmf(count, 4)
    assert_pipelines(figures, 4)
    assert_availability(figures, up)
    assert figures.unavailability.item() == pytest.approx(1 - figures.availability)
    assert figures.pipeline_variance.item() == pytest.approx(4, rel=0.03)
    assert figures.backorders == pytest.approx(
        poisson_backorders(4, 3), abs=2 * figures.backorders_half_width
    )
    assert figures.item_backorders.item() == pytest.approx(figures.backorders)
    for fill_rate in (figures.fill_rate, figures.item_fill_rate.item()):
        assert fill_rate == pytest.approx(stats.poisson.cdf(2, 4), abs=0.005)


@pytest.mark.parametrize("scv", [0, 0.5, 3])
@pytest.mark.parametrize("discipline", ["fcfs", "non-preemptive", "preemptive"])
def test_one_server_follows_pollaczek_khinchine_and_cobham(discipline, scv):
    rate, time = np.array([0.2, 0.4, 0.1]), np.array([1.0, 0.5, 3.0])
    items = [
        {"demand_rate": rate[i], "repair_time": time[i], "repair_scv": scv, "priority": i + 1}
        for i in range(3)
    ]
    figures = simulate(fleet_of(*items, servers=1, discipline=discipline))
    through = np.cumsum(rate * time)
    above = through - rate * time
    residual = np.cumsum(rate * time**2 * (1 + scv) / 2)
    wait, in_work = {
        "fcfs": (np.full(3, residual[-1] / (1 - through[-1])), time),
        "non-preemptive": (residual[-1] / (1 - above) / (1 - through), time),
        "preemptive": (residual / (1 - above) / (1 - through), time / (1 - above)),
    }[discipline]
    assert_pipelines(figures, rate * (wait + in_work))
    assert figures.wait[:, 0] == pytest.approx(wait, rel=0.05)
    assert figures.utilisation == pytest.approx([0.7], abs=0.005)


THREE_ECHELONS = [
    {"site": "Depot", "assets": 5},
    {"site": "Hub", "parent": "Depot", "ship_time": 3, "return_time": 4},
    {"site": "Base", "parent": "Hub", "assets": 10, "ship_time": 1, "return_time": 2},
]


@pytest.mark.parametrize("stock", [0, 1000])
def test_every_delay_counts_at_the_right_site(stock):
    item = {"failure_rate": 0.1, "repair_time": 5, "scrap_share": 0.2, "lead_time": 20}
    repairs = [{"item": "A", "site": "Hub", "share": 0.25, "repair_time": 6}]
    fleet = fleet_of(item, Sites=THREE_ECHELONS, Repairs=repairs)
    figures = simulate(replace(fleet, stock=np.full((1, 3), stock)))
    # The base fails once a day and the depot's own assets half as often. With no stock, a site
    # also waits for all of its parent's delay, which it shares by demand.
    waits = stock == 0
    depot = 0.75 * (2 + 4) + 1.25 * (0.8 * 5 + 0.2 * 20)
    hub = 0.25 * (2 + 6) + 0.75 * 3 + waits * depot * 0.75 / 1.25
    assert_pipelines(figures, [depot, hub, 1 + waits * hub])
    assert np.isnan(figures.site_availability[1])
    assert figures.availability == pytest.approx(figures.site_availability[[0, 2]] @ [5, 10] / 15)


def test_assemblies_share_a_common_parts_backorders_and_scrap_needs_no_part():
    fleet = fleet_of(
        {"demand_rate": 1, "repair_time": 2, "scrap_share": 0.5, "lead_time": 3},
        {"demand_rate": 2, "repair_time": 1},
        {"repair_time": 4, "stock": 2},
        Structure=[
            {"parent": "A", "item": "C", "cause_share": 0.8},
            {"parent": "B", "item": "C", "cause_share": 0.3},
        ],
    )
    short = poisson_backorders(4, 2)
    assert_pipelines(simulate(fleet), [2.5 + 0.4 * short, 2 + 0.6 * short, 4])


def test_an_assembly_holds_no_server_while_it_waits_for_its_part():
    # The part's fixed time only shifts the Poisson stream, so the shop is M/M/1 at 50%.
    part = {"parent": "A", "cause_share": 1, "repair_time": 3, "repair_scv": 0, "shop": None}
    figures = simulate(fleet_of({"demand_rate": 1, "repair_time": 0.5}, part, servers=1))
    assert_pipelines(figures, [3 + 1, 3])


def test_an_assembly_and_its_part_reach_a_shared_shop_together():
    # With parts on the shelf, jobs come in pairs: M/M/1 with batches of two holds 1.5 times
    # the usual 0.7 / 0.3.
    part = {"parent": "A", "cause_share": 1, "repair_time": 1, "stock": 1000}
    figures = simulate(fleet_of({"demand_rate": 0.35, "repair_time": 1}, part, servers=1))
    assert figures.pipeline_mean.sum() == pytest.approx(
        3.5, abs=2 * figures.pipeline_half_width.sum()
    )


def test_a_repair_of_zero_time_waits_its_turn():
    # M/M/1 at half load holds one day of work on average, which is what an instant job waits.
    slow, instant = {"demand_rate": 0.5, "repair_time": 1}, {"demand_rate": 1, "repair_time": 0}
    assert_pipelines(simulate(fleet_of(slow, instant, servers=1)), [1, 1])


def test_a_network_with_no_delay_at_all_is_always_up():
    sites = [{"site": "Depot"}, {"site": "Base", "parent": "Depot", "assets": 3}]
    part = {"parent": "A", "cause_share": 0.5, "repair_time": 0}
    figures = simulate(fleet_of({"demand_rate": 1, "repair_time": 0}, part, Sites=sites))
    assert (figures.availability, figures.half_width, figures.backorders) == (1, 0, 0)
    assert figures.repairs == pytest.approx(1.5 * figures.failures, rel=0.01)


def test_a_fleet_that_never_fails():
    figures = simulate(fleet_of({"demand_rate": 0, "repair_time": 1}, servers=2))
    assert (figures.availability, figures.failures, figures.utilisation[0]) == (1, 0, 0)


def test_a_pipeline_of_ten_thousand_units():
    item = {"demand_rate": 1000, "repair_time": 10, "repair_scv": 0, "stock": 10_000}
    figures = simulate(fleet_of(item, assets=1000), precision=0.02)
    count = np.arange(10_000, 11_000)
    assert_pipelines(figures, 10_000)
    assert_availability(figures, 1 - stats.poisson.pmf(count, 10_000) @ (count - 10_000) / 1000)


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("make", [fleets.one_site, fleets.network])
def test_generated_fleets_need_stock_and_obey_littles_law(make, seed):
    fleet = load(make(seed))
    rates = flow(fleet)
    busy = rates.load / [shop.servers for shop in fleet.shops]
    assert 0.5 <= busy.max() <= draw.BUSIEST
    unstocked = simulate(fleet, precision=0.05, max_failures=200_000)
    assert unstocked.availability < fleet.target_availability - 0.05

    # With full shelves and no queues, a pipeline is just what is in repair or on its way.
    shops = tuple(replace(shop, servers=10**9) for shop in fleet.shops)
    full = replace(fleet, stock=fleet.stock + 10**6, shops=shops)
    figures = simulate(full, precision=0.05, seed=seed)
    expected = rates.repairs * fleet.repair_time + rates.in_transit
    often = rates.demand > 0.001 * rates.demand.sum()
    assert np.all(
        (abs(figures.pipeline_mean - expected) <= 2.5 * figures.pipeline_half_width)[often]
    )
    assert figures.availability == 1


def test_a_large_generated_fleet_has_busy_shops_that_keep_up():
    fleet = load(fleets.large(3000))
    busy = flow(fleet).load / [shop.servers for shop in fleet.shops]
    assert fleet.stock.shape == (3000, 21)
    assert 0.8 < busy.max() < 0.87

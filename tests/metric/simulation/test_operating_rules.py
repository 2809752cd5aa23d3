"""Idle assets, cannibalising, lending and repair by need, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from metric.fleet.flow import flow
from metric.fleet.need import need_score
from metric.simulation import simulate
from metric.simulation.events import advance
from metric.simulation.layout import lay_out
from metric.simulation.state.records import empty_state, with_more_jobs
from metric.simulation.state.streams import new_streams
from rotable.workbook import load
from tests.cases import depot_and_bases, fleet_of, item, reference
from tests.metric.simulation.comparing import (
    assert_availability,
    assert_backorders,
    assert_fill_rate,
    assert_pipelines,
    idle,
    poisson_backorders,
)

A_MILLION_FAILURES = {"precision": 1e-6, "max_failures": 1_000_000}
"""For figures that have no half-width."""


def test_idle_when_down_is_the_machine_repair_model():
    item = {"failure_rate": 0.1, "quantity": 2, "repair_time": 1, "stock": 1}
    figures = simulate(idle(fleet_of(item, assets=4, servers=1)))
    up = np.array([4, 4, 3, 2, 1, 0])  # with 0, 1, ... units in the shop
    weight = np.cumprod([1, *(0.2 * up[:-1])])
    assert_availability(figures, weight @ up / 4 / weight.sum())


def test_idle_when_down_with_redundancy_and_a_second_item():
    pair = {"failure_rate": 0.3, "quantity": 2, "needed": 1, "repair_time": 1}
    single = {"failure_rate": 0.2, "repair_time": 2, "stock": 0}
    # A lone asset's missing units (pair, single) are a Markov chain on (0, 0), (1, 0), (2, 0),
    # (0, 1) and (1, 1). It is up in the first two.
    moves = np.zeros((5, 5))
    moves[[0, 1, 0, 1], [1, 2, 3, 4]] = 0.6, 0.3, 0.2, 0.2
    moves[[1, 2, 3, 4, 4], [0, 1, 0, 1, 3]] = 1, 2, 0.5, 0.5, 1
    balance = (moves - np.diag(moves.sum(axis=1))).T
    chance = np.linalg.solve(np.vstack([balance[1:], np.ones(5)]), np.eye(5)[-1])
    figures = simulate(idle(fleet_of(pair, single, assets=1)))
    assert_availability(figures, chance[:2].sum())
    assert_pipelines(figures, [chance @ [0, 1, 2, 0, 1], chance[3:].sum()])
    assert figures.unavailability[:, 0] == pytest.approx([chance[2], chance[3:].sum()], abs=0.004)


def test_idle_assets_let_a_shop_have_more_work_than_servers():
    fleet = idle(fleet_of(item(0.1, 1, stock=2), assets=4, servers=1))
    figures = simulate(replace(fleet, failure_rate=np.array([[2.0]])))
    up = np.array([4, 4, 4, 3, 2, 1, 0])
    weight = np.cumprod([1, *(0.5 * up[:-1])])
    assert_availability(figures, weight @ up / 4 / weight.sum())


def test_no_stock_lets_idle_assets_outrun_an_overloaded_shop():
    fleet = idle(fleet_of(item(0.1, 1, stock=5000), assets=4, servers=1))
    figures = simulate(replace(fleet, failure_rate=np.array([[2.0]])), precision=0.01)
    assert_availability(figures, 0.5)


def test_full_cannibalisation_is_sherbrookes_product():
    fitted = [(2, 1, 1, 1), (3, 0, 2, 2), (7, 1, 3, 2)]  # pipeline, stock, quantity, needed
    rows = [item(m, 1, stock=s, quantity=q, needed=n, cannibalise="yes") for m, s, q, n in fitted]
    figures = simulate(fleet_of(*rows, assets=4))
    down = np.arange(4)
    at_most = [stats.poisson.cdf(s + down * n + 4 * (q - n), m) for m, s, q, n in fitted]
    assert_availability(figures, np.prod(at_most, axis=0).mean())
    assert figures.unavailability[:, 0] == pytest.approx(1 - np.mean(at_most, axis=1), abs=0.005)


def test_movable_holes_are_gathered_on_the_assets_that_lack_an_unmovable_item():
    fleet = fleet_of(item(1, 1), item(1.5, 1), item(2, 1, cannibalise="yes"), assets=3)
    chance = {m: np.diff([0, *stats.poisson.cdf(range(3), m), 1]) for m in (1, 1.5, 2)}
    down = sum(
        chance[1][a]
        * chance[1.5][b]
        * chance[2][c]
        * stats.hypergeom.pmf(both, 3, a, b)
        * max(a + b - both, c)
        for a, b, c, both in np.ndindex(4, 4, 4, 4)
    )
    assert_availability(simulate(fleet), 1 - down / 3)


def test_a_unit_is_moved_only_to_return_an_asset_to_work():
    # That is when an item fails on an asset that is up, while the other item keeps more down.
    rows = item(1, 1, cannibalise="yes"), item(2, 1, cannibalise="yes")
    moves = 1 * stats.skellam.cdf(-1, 1, 2) + 2 * stats.skellam.cdf(-1, 2, 1)
    assert simulate(fleet_of(*rows, assets=300)).cannibalisations == pytest.approx(moves, rel=0.03)
    assert simulate(fleet_of(rows[0])).cannibalisations == 0


def pooled(loan_time, stock):
    sites = depot_and_bases(5, 10, 5, pool="Region", loan_time=loan_time)
    fleet = fleet_of({"failure_rate": 0.1, "repair_time": 1}, Sites=sites)
    return replace(fleet, stock=np.array([[1000, *stock]]))


def test_a_pool_with_no_loan_time_is_one_shelf():
    figures = simulate(pooled(0, [3, 1, 0]))
    assert_backorders(figures, poisson_backorders(4, 4))
    assert_fill_rate(figures, stats.poisson.cdf(3, 4))


def test_an_asset_waits_the_loan_time_for_a_loan():
    figures = simulate(pooled(0.5, [1000, 0, 0]))
    assert figures.loans == pytest.approx(1.5, rel=0.02)
    assert_backorders(figures, 1.5 * 0.5)
    assert_fill_rate(figures, 0.25)


def test_the_need_score_is_a_poisson_tail_over_the_repair_time():
    cover = np.arange(-2, 8)
    assert need_score(cover, 0.3, 5) == pytest.approx(stats.poisson.sf(cover, 3) / 5)
    assert need_score(3, 0.3, 0) == np.inf


@pytest.mark.parametrize("quick", [0, 1])
def test_repair_by_need_of_items_that_are_always_short_is_shortest_first(quick):
    # With no stock, cover is negative whenever a unit waits, so Cobham's formula holds.
    rows = [item(0.15, 2), item(0.15, 2)]
    rows[quick] = item(0.4, 1)
    figures = simulate(fleet_of(*rows, servers=1, discipline="by-need"), **A_MILLION_FAILURES)
    residual = 0.4 * 1 + 0.15 * 4
    waits = figures.wait[[quick, 1 - quick], 0]
    assert waits == pytest.approx([residual / 0.6, residual / 0.6 / 0.3], rel=0.05)


def test_repair_by_need_breaks_ties_by_name():
    rows = item(0.3, 1, item="Z"), item(0.3, 1, item="Y")
    figures = simulate(fleet_of(*rows, servers=1, discipline="by-need"), **A_MILLION_FAILURES)
    assert figures.wait[:, 0] == pytest.approx([0.6 / 0.7 / 0.4, 0.6 / 0.7], rel=0.05)


@pytest.mark.parametrize("idles", [False, True])
def test_with_every_rule_at_once_the_books_balance_at_every_instant(idles):
    case = next(case for case in reference("operations") if case["name"] == "two asset types")
    fleet, random = load(case["workbook"]), np.random.default_rng(1)
    items, types = len(fleet.items), fleet.types
    rules = replace(
        fleet.rules,
        idle_when_down=idles,
        cannibalise=random.random(items) < 0.6,
        pools=("Region",),
        pool=np.array([-1, 0, 0, 0]),
        loan_time=np.array([0, 0, 0.5, 2]),
    )
    fleet = replace(
        fleet,
        rules=rules,
        stock=fleet.stock // 2,
        vmr=random.choice([1.0, 8.0], items),
        grace_time=random.choice([0.0, 3.0], items),
        shops=tuple(replace(shop, discipline="by-need") for shop in fleet.shops),
    )
    tables = lay_out(fleet, flow(fleet), 8)
    state = empty_state(tables, fleet.stock.ravel(), new_streams(random))
    for now in np.arange(1.0, 1500, 5):
        while not advance(tables, state, now, False):
            state = with_more_jobs(state)
        overdue = state.overdue.reshape(items, len(fleet.sites), -1)
        for kind, site in np.argwhere(types.assets):
            index, assets = kind * len(fleet.sites) + site, types.assets[kind, site]
            holes = state.positions["overdue"][tables.subfleets["first_asset"][index] :][:assets]
            quantity, needed = types.quantity[:, kind], types.needed[:, kind]
            placed = np.minimum(overdue[:, site, kind], assets * quantity)
            assert (holes.sum(axis=0) == placed).all()
            assert ((holes >= 0) & (holes <= quantity)).all()
            short = holes > quantity - needed
            gathered = np.ceil((placed - assets * (quantity - needed)) / np.maximum(needed, 1))
            unmovable = short[:, ~rules.cannibalise].any(axis=1).sum()
            fewest = max(unmovable, *gathered[rules.cannibalise])
            assert state.subfleets["down"][index] == short.any(axis=1).sum() == fewest
        on_hand = state.shelves["on_hand"]
        assert ((on_hand >= 0) & (on_hand <= fleet.stock.ravel())).all()
        assert not on_hand[(state.shelves["head"] != 0) | (state.debts["head"] != 0)].any()
    assert state.clock["loans"] > 50 and state.clock["cannibalisations"] > 50

"""What the seven sheets mean, against figures worked out by hand."""

import json
from pathlib import Path

import pytest
from pytest import approx

from metric.fleet.fleet import NO_LIMIT, NO_SHOP, Shop
from metric.fleet.flow import flow
from rotable.workbook import load
from tests.rotable.workbook.books import book, parts, three_sites, warning


def test_blanks_are_the_defaults():
    fleet = load({"Items": parts(1)}, assets=4)
    assert (fleet.sites, fleet.time_unit, fleet.shops, fleet.warnings) == (("Main",), "day", (), ())
    assert [fleet.quantity[0], fleet.needed[0], fleet.min_stock[0], fleet.max_stock[0]] == [
        1,
        1,
        0,
        NO_LIMIT,
    ]
    assert [fleet.repair_share[0, 0], fleet.repair_scv[0, 0], fleet.shop[0, 0]] == [1, 1, NO_SHOP]
    assert fleet.target_availability is None


def test_three_ways_to_give_a_rate():
    items = parts(
        3,
        quantity=2,
        failure_rate=[0.01, None, None],
        mtbf=[None, 100, None],
        demand_rate=[None, None, 0.1],
    )
    # 2 units on each of 10 assets that run half the time, each failing once in 100 days.
    assert load(book(items, {"usage": 0.5})).failure_rate[:, 0] == approx([0.1] * 3)


def test_demand_is_spread_by_assets_and_usage():
    sites = three_sites()
    sites[2]["operating_hours_per_year"] = 8760
    fleet = load(book(settings={"usage": "50%"}, Sites=sites))
    assert fleet.failure_rate[0] == approx([0, 0.1 * 3 / 7, 0.1 * 4 / 7])


def test_a_repairs_row_naming_the_item_beats_one_naming_the_site():
    repairs = [
        {"item": "P2", "site": "South", "share": 0.4, "ship_time": 9},
        {"item": "P2", "site": "*", "share": 0.3, "repair_time": 1, "repair_scv": 0},
        {"item": "*", "site": "North", "share": 0.2},
        {"item": "*", "site": "*", "share": 0.1},
    ]
    fleet = load(book(parts(scrap_share=0.25, lead_time=30), Sites=three_sites(), Repairs=repairs))
    assert fleet.repair_share.tolist() == [[0.75, 0.2, 0.1], [0.75, 0.3, 0.4]]
    assert fleet.repair_time.tolist() == [[5, 5, 5], [5, 1, 5]]
    assert fleet.repair_scv.tolist() == [[1, 1, 1], [1, 0, 1]]
    assert fleet.ship_time.tolist() == [[0, 2, 3], [0, 2, 9]]


def test_a_star_shop_stands_at_every_lower_site_unless_a_row_names_it():
    shops = [
        {"shop": "Line", "site": "*", "servers": 1},
        {"shop": "Line", "site": "South", "servers": 3, "discipline": "Non preemptive"},
        {"shop": "Main shop", "servers": 4, "server_cost": 50, "added_servers": 1},
    ]
    repairs = [{"item": "*", "site": "*", "share": 0.5, "shop": "line"}]
    fleet = load(book(parts(shop="Main shop"), Sites=three_sites(), Shops=shops, Repairs=repairs))
    assert fleet.shops == (
        Shop("Line", 1, 1),
        Shop("Line", 2, 3, "non-preemptive"),
        Shop("Main shop", 0, 4, server_cost=50, added_servers=1),
    )
    assert fleet.shop.tolist() == [[2, 0, 1]] * 2
    assert flow(fleet).load == approx([0.3, 0.2, 0.5])


def test_stock_beats_items_and_its_blanks_do_not():
    stock = [
        {"item": "P1", "site": "Depot", "stock": 0},
        {"item": "P2", "site": "Depot", "priority": 1},
        {"item": "P2", "site": "North", "stock": 7},
    ]
    fleet = load(book(parts(stock=3), Sites=three_sites(), Stock=stock))
    assert fleet.stock.tolist() == [[0, 0, 0], [3, 7, 0]]


@pytest.mark.parametrize(("ranks", "given", "expected"), [(None, 1, 2), (3, 1, 3), (2, 5, 5)])
def test_a_blank_priority_is_the_last_rank(ranks, given, expected):
    shops = [{"shop": "S", "servers": 2, "discipline": "preemptive", "ranks": ranks}]
    fleet = load(book(parts(shop="S", priority=[given, None]), Shops=shops))
    assert fleet.priority[:, 0].tolist() == [given, expected]


def test_parents_come_from_items_and_from_structure():
    items = parts(
        4,
        demand_rate=[0.1, 0.2, None, None],
        parent=[None, None, "P1", None],
        cause_share=[None, None, 0.5, None],
    )
    structure = [{"parent": parent, "item": "P4", "cause_share": 0.25} for parent in ("P1", "P2")]
    fleet = load(book(items, Structure=structure))
    assert fleet.fitted.tolist() == [True, True, False, False]
    assert flow(fleet).demand[:, 0] == approx([0.1, 0.2, 0.05, 0.075])


def test_the_rate_of_a_sub_item_is_not_used():
    workbook = book(parts(parent=[None, "P1"], cause_share=[None, 0.5]))
    assert load(workbook).failure_rate[1, 0] == 0
    assert "row 3 (P2): demand_rate is not used" in warning(workbook)


def test_overrides_and_goals():
    fleet = load(
        book(settings={"target_availability": "90%", "budget": 500}), assets=3, time_unit="Weeks"
    )
    assert (fleet.assets[0], fleet.time_unit, fleet.repair_time[0, 0]) == (3, "week", 5)
    assert (fleet.target_availability, fleet.budget) == (0.9, 500)


def test_assets_override_a_lone_site_and_are_recorded():
    fleet = load(book(Sites=[{"site": "Home", "assets": 5}]), assets=8)
    assert fleet.assets.tolist() == fleet.source.sheets["Sites"].clean["assets"] == [8]


def test_an_overloaded_shop_is_read():
    fleet = load(book(parts(shop="S"), Shops=[{"shop": "S", "servers": 1}]))
    assert flow(fleet).load == approx([1])


@pytest.mark.parametrize(
    ("columns", "in_repair"),
    [
        ({"repair_time": 0}, 0),
        ({"demand_rate": 0}, 0),
        ({"unit_cost": 0}, 0.5),
        ({"repair_time": None, "scrap_share": 1, "lead_time": 20}, 0),
        ({"demand_rate": 1000, "repair_time": 10}, 10_000),
    ],
)
def test_ordinary_extremes(columns, in_repair):
    fleet = load(book(parts(1, **columns)))
    assert (flow(fleet).repairs * fleet.repair_time).sum() == approx(in_repair)


def test_bases_that_repair_everything_need_no_time_at_the_depot():
    sites = three_sites()
    repairs = [{"item": "*", "site": "*", "share": 1, "repair_time": 2}]
    fleet = load(book(parts(repair_time=None), Sites=sites, Repairs=repairs))
    assert flow(fleet).demand[:, 0].tolist() == [0, 0]


def test_a_depot_with_assets_and_a_floor():
    sites = three_sites()
    sites[0] |= {"assets": 10, "min_availability": 0.9}
    fleet = load(book(Sites=sites))
    assert (fleet.failure_rate[0, 0], fleet.min_availability.tolist()) == (0.05, [0.9, 0, 0])


@pytest.mark.parametrize("name", ["fcfs-availability", "three-ranks", "unlimited-capacity"])
def test_reference_workbooks_read_without_warnings(name):
    cases = json.loads(
        (Path(__file__).parents[2] / "reference" / f"{name}.json").read_text("utf-8")
    )["cases"]
    for workbook in (case["workbook"] for case in cases):
        fleet = load(workbook)
        assert fleet.items == tuple(row["item"] for row in workbook["Items"])
        assert fleet.warnings == ()

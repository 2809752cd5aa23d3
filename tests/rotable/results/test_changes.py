from dataclasses import replace

import numpy as np
import pytest

import rotable
from rotable.results.changes import Lot, Move, changes
from rotable.results.priorities import priority_lists
from rotable.results.wording import money, percent
from tests.rotable.plans import changed, network, one_shop
from tests.rotable.workbook.books import book, parts


def two_hubs():
    parents = {"Depot": None, "East": "Depot", "West": "Depot", "E1": "East", "W1": "West"}
    sites = [{"site": site, "parent": parent, "assets": 2} for site, parent in parents.items()]
    return rotable.load(book(parts(2), Sites=sites))


def between(fleet, before, after):
    return changes(*(replace(fleet, stock=np.array(stock)) for stock in (before, after)))


def test_stock_moves_to_the_nearest_site_before_any_is_bought():
    before = [[0, 1, 1, 0, 0], [0, 0, 0, 3, 0]]
    after = [[0, 0, 0, 1, 3], [1, 0, 0, 0, 0]]
    todo = between(two_hubs(), before, after)
    assert todo.moves == [Move(0, 1, 3, 1), Move(0, 2, 4, 1), Move(1, 3, 0, 1)]
    assert todo.purchases == [Lot(item=0, site=4, units=2, value=200)]
    assert todo.surplus == [Lot(item=1, site=3, units=2, value=400)]


@pytest.mark.parametrize("seed", range(20))
def test_carrying_out_the_changes_gives_the_plan_at_its_purchase_cost(seed):
    before, after = np.random.default_rng(seed).integers(0, 4, (2, 2, 5))
    todo, stock = between(two_hubs(), before, after), before.copy()
    for move in todo.moves:
        stock[move.item, move.origin] -= move.units
        stock[move.item, move.destination] += move.units
    for lot in todo.surplus:
        stock[lot.item, lot.site] -= lot.units
    assert stock.min() >= 0
    for lot in todo.purchases:
        stock[lot.item, lot.site] += lot.units
    assert np.array_equal(stock, after)
    assert todo.cost == np.maximum((after - before).sum(axis=1), 0) @ [100, 200]


def test_servers_are_purchases_too():
    result = changed(rotable.load(network()), servers={0: 2, 2: 1})
    todo = result.changes
    assert [(each.shop, each.servers, each.cost) for each in todo.servers] == [
        (0, 2, 1400),
        (2, 1, 50),
    ]
    assert todo.cost == 1450


def test_a_priority_list_holds_what_the_shop_repairs_first_rank_first():
    (found,) = priority_lists(rotable.load(one_shop(priority=[3, 1, 1], demand_rate=[0.1, 0.1, 0])))
    assert list(found.ranks.items()) == [(1, [1]), (3, [0])]


def test_a_shop_without_priorities_has_no_list():
    assert priority_lists(rotable.load(one_shop(shop={"discipline": "fcfs"}, priority=1))) == []


@pytest.mark.parametrize(
    ("share", "decimals", "text"),
    [
        (0.95004, 2, "95.00%"),
        (0.999999, 2, "99.99%"),
        (0.9996, 1, "99.9%"),
        (0.996, 0, "99%"),
        (1.0, 2, "100.00%"),
        (-1e-12, 2, "0.00%"),
        (float("nan"), 2, "-"),
    ],
)
def test_percent(share, decimals, text):
    assert percent(share, decimals) == text


def test_money():
    assert money(263500.4, "EUR") == "263,500 EUR"
    assert [money(amount) for amount in (12.5, 12, 0.004, -1e-9)] == ["12.50", "12", "0.0040", "0"]

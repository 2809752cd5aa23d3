"""The columns and settings of demand and of the operating rules."""

import pytest

from metric.fleet.rules import NO_POOL
from rotable.workbook import load
from tests.rotable.workbook.books import book, parts, problem, three_sites, warning


def pooled(pools, loan_time=None):
    sites = zip(three_sites(), pools, strict=True)
    return book(
        Sites=[row | {"pool": pool, "loan_time": pool and loan_time} for row, pool in sites]
    )


def test_an_items_own_value_beats_the_setting_for_all():
    items = parts(
        vmr=[3, None], rate_cv=[0, None], cannibalise=["No", None], min_fill_rate=["80%", None]
    )
    fleet = load(book(items, {"vmr": 2, "rate_cv": 0.3, "min_fill_rate": 0.5}), cannibalise=True)
    assert (fleet.vmr.tolist(), fleet.rate_cv.tolist()) == ([3, 2], [0, 0.3])
    assert fleet.min_fill_rate.tolist() == [0.8, 0.5]
    assert fleet.rules.cannibalise.tolist() == [False, True]


@pytest.mark.parametrize(("word", "meant"), [(True, True), ("Y", True), (0, False), ("no", False)])
def test_yes_and_no(word, meant):
    assert load(book(settings={"idle_when_down": word})).rules.idle_when_down is meant


def test_a_pool():
    rules = load(pooled([None, "East", "east"], 0.5)).rules
    assert (rules.pools, rules.pool.tolist()) == (("East",), [NO_POOL, 0, 0])
    assert rules.loan_time.tolist() == [0, 0.5, 0.5]


def test_bad_pools():
    assert "no other site is in the pool" in warning(pooled([None, "East", None]))
    assert 'row 3 (North): the pool "East" also holds Depot' in problem(
        pooled(["East", "East", None])
    )
    assert "row 3 (North): loan_time is -1" in problem(pooled([None, "East", None], -1))


def test_rates_of_the_whole_fleet_need_no_fleet_size():
    fleet = load({"Items": parts()})
    assert not fleet.size_known and fleet.failure_rate.tolist() == [[0.1], [0.1]]


def test_a_lead_time_and_no_repair_time_means_bought_new():
    fleet = load(book(parts(repair_time=[5, None], lead_time=30)))
    assert fleet.repair_share.tolist() == [[1], [0]]
    assert "row 3 (P2)" in fleet.warnings[0] and "bought new" in fleet.warnings[0]


def test_an_item_with_a_shop_is_not_taken_as_bought_new():
    items = parts(repair_time=[5, None], lead_time=30, shop="S")
    assert "repair_time is blank" in problem(book(items, Shops=[{"shop": "S"}]))


@pytest.mark.parametrize("word", ["0", "none", "N/A"])
def test_sites_that_are_in_no_pool_do_not_share_one(word):
    assert load(pooled([None, word, word])).rules.pools == ()

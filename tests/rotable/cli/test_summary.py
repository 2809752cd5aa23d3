import io
import re
from dataclasses import replace

import pytest
from rich.cells import cell_len
from rich.console import Console

import rotable
from rotable.cli.summary import show
from tests.rotable.plans import network, one_shop, optimised
from tests.rotable.workbook.books import book, parts, three_sites


def summary(result, width=200):
    """On a console with Rich's markup and emoji left on. Whatever is shown fits 80 columns."""
    screen = Console(file=io.StringIO(), width=width)
    show(result, screen)
    text = screen.file.getvalue()
    assert max(map(cell_len, text.splitlines())) <= min(width, 80)
    return text


def line(text, start):
    """The first line that starts so, with single spaces."""
    return next(" ".join(each.split()) for each in text.splitlines() if each.startswith(start))


def rated(source):
    return rotable.evaluate(rotable.load(source))._result


def with_bound(result, bound):
    return replace(result, optimum=replace(result.optimum, lower_bound=bound))


@pytest.fixture(scope="module")
def plan():
    return optimised(one_shop({"currency": "EUR"}), target=0.97)


def test_it_says_what_to_spend_stock_and_repair_first(plan):
    text, fleet = summary(plan), plan.fleet
    assert "97% availability" in text
    assert "EUR" in text
    assert f"{plan.figures.availability:.2%}" in line(text, "Availability")
    assert f"{fleet.cost:,.0f}" in line(text, "Cost")
    stock = fleet.stock[0, 0]
    assert line(text, "P1") == f"P1 {stock} {100 * stock:,}"
    assert line(text, "Bench").startswith("Bench 1 P3")
    assert re.search(rf"Bench +2 +1.50 +75.0% +{plan.optimum.server_savings[0]:,.0f}", text)
    assert "--output" not in text


def test_the_saving_is_against_the_same_shop_without_priorities(plan):
    fcfs = optimised(one_shop(shop={"discipline": "fcfs"}), target=0.97)
    saving = fcfs.fleet.cost - plan.fleet.cost
    assert saving > 0
    assert line(summary(plan), "Priorities").startswith(f"Priorities save {saving:,.0f} ")
    assert "set a shop's discipline" in summary(fcfs)


def test_with_a_budget_priorities_gain_availability():
    ranked, fcfs = (
        optimised(one_shop(shop={"discipline": discipline}), budget=3000)
        for discipline in ("preemptive", "fcfs")
    )
    gain = 100 * (ranked.figures.availability - fcfs.figures.availability)
    text = summary(ranked)
    assert line(text, "Priorities").startswith(f"Priorities gain {gain:.2f} points")
    assert "milp" not in text


def test_kept_priorities_that_do_harm_are_not_called_a_saving():
    result = optimised(one_shop(priority=[1, 2, 2]), target=0.97, keep_priorities=True)
    assert line(summary(result), "Priorities").startswith("Priorities cost")


def test_the_gap_or_how_to_get_one(plan):
    bound = 0.98 * plan.fleet.cost
    assert f"{bound:,.0f} gap 2.00%" in line(summary(with_bound(plan, bound)), "Lower bound")
    assert "--method milp" in line(summary(with_bound(plan, None)), "Lower bound")


def test_a_wide_gap_is_not_laid_on_the_plan(plan):
    shown = line(summary(with_bound(plan, 0.8 * plan.fleet.cost)), "Lower bound")
    assert "gap 20.00%; a loose bound" in shown


@pytest.mark.parametrize("option", ["keep_stock", "move_stock"])
def test_on_top_of_owned_stock_the_bound_is_on_what_is_bought(option):
    result = optimised(one_shop(stock=[2, 1, 0]), target=0.99, **{option: True})
    worth, to_buy = result.fleet.cost, result.changes.cost
    shown = line(summary(with_bound(result, worth - 0.02 * to_buy)), "Lower bound")
    assert f"{0.98 * to_buy:,.0f} to buy; gap 2.00%" in shown
    assert "gap" not in line(summary(with_bound(result, worth - to_buy - 1)), "Lower bound")


def test_a_fill_rate_goal_is_verified_on_the_fill_rate():
    result = rotable.optimize(rotable.load(one_shop()), target_fill_rate=0.8, verify=True)._result
    shown, found = line(summary(result), "This plan"), result.verification.plan
    assert f"fill rate {result.fleet.cost:,.0f} {result.figures.fill_rate:.2%}" in shown
    assert f"{found.fill_rate:.2%} ±" in shown


def test_the_goals_own_measure_is_shown():
    result = optimised(one_shop(), measure="a_inf")
    assert f"{result.figures.measures['a_inf']:.2%}" in line(summary(result), "a_inf")


def test_owned_stock_is_moved_and_the_rest_bought():
    result = optimised(network(items={"stock": [40, 0, 0]}))
    text = summary(result)
    assert f"{result.changes.cost:,.0f}" in line(text, "To buy")
    assert f"{40 - result.fleet.stock[0].sum()} spares" in line(text, "Surplus")
    assert re.search(rf"P1 +Depot +North +{result.fleet.stock[0, 1]}\n", text)


def test_servers_are_suggested_and_then_shown_as_bought():
    source = one_shop(shop={"server_cost": 10, "discipline": "fcfs"})
    assert "try --servers" in summary(optimised(source))
    result = optimised(source, servers=True)
    added = result.fleet.shops[0].added_servers
    assert f"for {10 * added}" in line(summary(result), "Cost")
    assert line(summary(result), "Bench").startswith(f"Bench {2 + added} {added} ")


def test_a_site_below_its_floor_is_pointed_out():
    depot, north, south = three_sites()
    floors = [depot, north | {"min_availability": 0.99}, south | {"min_availability": 0.01}]
    text = summary(rated(network(Sites=floors)))
    assert line(text, "North").endswith("99.00% below its floor")
    assert line(text, "South").endswith(" 1.00%")


def test_a_rated_plan_is_set_against_the_workbooks_target():
    poor, rich = (rated(one_shop({"target_availability": 0.95}, stock=n)) for n in (0, 9))
    short = 100 * (0.95 - poor.figures.availability)
    assert line(summary(poor), "Target") == f"Target 95.00% missed by {short:.2f} points"
    assert line(summary(rich), "Target") == "Target 95.00% met"


def test_a_simulation_shows_its_error():
    result = rotable.simulate(rotable.load(one_shop(stock=2)), precision=0.02)._result
    assert f"± {100 * result.figures.half_width:.2f}" in line(summary(result), "Availability")


def test_verifying_sets_each_promise_beside_its_simulation():
    result = optimised(one_shop(shop={"servers": 3}), verify=True)
    text, checked, baseline = summary(result), result.verification, result.baseline
    assert f"{result.figures.availability:.2%} {checked.plan.availability:.2%} ±" in line(
        text, "This plan"
    )
    assert (
        f"{baseline.fleet.cost:,.0f} {baseline.promised:.2%} {checked.baseline.availability:.2%}"
    ) in line(text, "Unlimited")


def test_it_starts_no_optimisation(plan):
    for result in (plan, rated(one_shop())):
        summary(result)
        assert result.rival is result.baseline is None
    assert "fcfs_curve" not in vars(plan.optimum)


def test_users_text_shows_as_typed():
    names = ["[red]A[/red]", ":smile:", "=1+1"]
    text = summary(rated(one_shop(item=names, stock=1, priority=[1, 1, 2], description="[/b]")))
    assert all(name in text for name in [*names, "[/b]"])
    result = rated(one_shop(stock=1))
    steering = replace(result.fleet, items=("\x1b[2Ja", "b\nc", "d"))
    text = summary(replace(result, fleet=steering))
    assert "\\x1b[2Ja" in text
    assert "b c" in text


@pytest.mark.parametrize("width", [80, 60])
def test_long_names_never_cost_a_digit(width):
    names = [letter * 90 for letter in "xy型"]
    source = one_shop(item=names, description="word " * 40, stock=7, unit_cost=123_456_789)
    text = summary(rated(source), width)
    assert text.count("864,197,523") == 3
    assert text.count("型") == 90


def test_a_large_fleet_takes_two_screens_and_says_what_is_left_out():
    sites = [{"site": "Depot"}]
    sites += [{"site": f"Base {n}", "parent": "Depot", "assets": 5} for n in range(20)]
    shops = [{"shop": f"S{n}", "servers": 1, "discipline": "preemptive"} for n in range(40)]
    shop = [f"S{n % 40}" for n in range(400)]
    items = parts(400, demand_rate=0.005, shop=shop, priority=[1] * 240 + [2] * 160)
    stock = [{"item": "*", "site": "*", "stock": 1}]
    text = summary(rated(book(items, Sites=sites, Shops=shops, Stock=stock)))
    assert len(text.splitlines()) <= 60
    for left_out in ("390 more items", "34 more shops", "15 more sites", "--output plan.xlsx"):
        assert left_out in text
    assert line(text, "P400") == "P400 0 20 20 800,000"


def test_of_many_shops_one_where_a_server_is_worth_much_is_shown_though_it_is_quiet():
    names = [f"S{n}" for n in range(12)]
    items = parts(12, shop=names, repair_time=[3] + [6] * 11, unit_cost=[1e6] + [1] * 11)
    result = optimised(book(items, Shops=[{"shop": name, "servers": 1} for name in names]))
    text = summary(result)
    assert "6 more shops" in text
    busy, saving = line(text, "S0").replace(",", "").split()[-2:]
    assert busy == "30.0%"
    assert float(saving) == pytest.approx(result.optimum.server_savings[0], abs=0.5)


def test_a_fleet_with_no_stock_and_no_shops():
    assert "Nothing." in summary(rated(book()))

"""What the report says, for each kind of run. test_browser.py tests how it behaves."""

import html
import json
import math
import re
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import rotable
from rotable.results.plan_result import Verification
from tests.cases import depot_and_bases, fleet_of, item, workbook

DEAR, CHEAP = item(0.2, 2, unit_cost=9000), item(0.1, 4, unit_cost=1000)
MARKUP = "</script><img src=x onerror=alert(1)>"


class Page:
    def __init__(self, source):
        self.source = source
        self.text = self._words(source)

    def section(self, name):
        return self._words(re.search(rf'<(\w+) id="{name}".*?</\1>', self.source, re.S)[0])

    @property
    def allocation(self):
        return json.loads(re.search(r'id="allocation-data">(.*?)</script>', self.source)[1])

    @staticmethod
    def _words(source):
        source = re.sub(r"<(script|style).*?</\1>", "", source, flags=re.S)
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", source)).split())


@pytest.fixture
def report(tmp_path):
    def write(plan):
        plan.to_html(tmp_path / "plan.html")
        page = Page((tmp_path / "plan.html").read_text(encoding="utf-8"))
        assert not re.search(r"\b(nan|inf)\b", page.source.split("<main>")[1].split("</main>")[0])
        return page

    return write


def busy_shop(dear=DEAR, cheap=CHEAP, **more):
    return fleet_of(dear, cheap, servers=1, discipline="preemptive", **more)


def test_it_leads_with_the_cost_the_availability_and_the_saving(report):
    plan = rotable.optimize(busy_shop(), target=0.95)
    plain = rotable.optimize(fleet_of(DEAR, CHEAP, servers=1), target=0.95)
    page = report(plan)
    top = page.section("decision")
    assert f"Spend {plan.cost:,.0f} for {plan.availability:.2%} availability" in top
    assert plain.cost > plan.cost
    assert f"What priorities save {plain.cost - plan.cost:,.0f}" in top
    assert "Without priorities" in page.section("curve")
    assert "Today's stock" not in page.text
    for name, value in plan.measures.items():
        assert f"{name} {value:.2%}" in page.section("measures")
    assert f"Rotable {rotable.__version__}" in page.section("basis")


def test_with_a_budget_priorities_gain_availability(report):
    plan = rotable.optimize(busy_shop(), budget=15_000)
    plain = rotable.optimize(fleet_of(DEAR, CHEAP, servers=1), budget=15_000)
    gain = 100 * (plan.availability - plain.availability)
    top = report(plan).section("decision")
    assert f"What priorities gain {gain:.2f} points" in top
    assert "save" not in top


def test_priorities_kept_the_wrong_way_round_are_said_to_cost(report):
    fleet = busy_shop(DEAR | {"priority": 2}, CHEAP | {"priority": 1})
    assert "What priorities cost" in report(rotable.optimize(fleet, keep_priorities=True)).text


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ({"target_fill_rate": 0.9}, "for a fill rate of {plan.fill_rate:.2%}"),
        ({"target_fill_rate": 0.9}, "What it buys {plan.fill_rate:.2%} Fill rate"),
        ({"target_backorders": 0.5}, "to hold backorders to {plan.backorders:.3f}"),
        ({"measure": "ample_capacity"}, "chosen on the measure ample_capacity"),
        ({"budget": 0}, "Spend nothing for {plan.availability:.2%} availability"),
        ({"method": "milp"}, "no plan reaches the goal for less"),
    ],
)
def test_each_goal_is_told_in_its_own_terms(report, goal, words):
    plan = rotable.optimize(busy_shop(), **goal)
    page = report(plan)
    assert words.format(plan=plan) in page.section("decision")
    assert f"This plan {plan.availability:.2%} for {plan.cost:,.0f}" in page.section("curve")


def test_the_bound_says_which_money_it_is_on(report):
    fleet = busy_shop(cheap=CHEAP | {"stock": 40})
    assert "the goal with stock worth less" in report(rotable.optimize(fleet, method="milp")).text
    result = rotable.optimize(fleet, keep_stock=True)._result
    least = result.fleet.cost - result.changes.cost / 2
    page = report(rotable.Plan(replace(result, optimum=replace(result.optimum, lower_bound=least))))
    assert "no plan reaches" not in page.section("decision")
    assert f"{result.changes.cost / 2:,.0f} to buy: a loose bound" in page.section("basis")


def test_a_shop_shows_the_wait_of_the_closed_form(report):
    # M/M/1 at 80%: the mean wait is 0.8 / 0.2 repair times.
    page = report(rotable.evaluate(fleet_of(item(0.4, 2, stock=3), servers=1)))
    assert "Shop 1 0.80 80.0% 2.00 8.00" in page.section("shops")


def test_each_rank_shows_its_own_wait_and_items(report):
    # Cobham: the work in hand is 0.2·2² + 0.1·4² = 2.4, over 0.6 and then over 0.6·0.2.
    ranked = DEAR | {"priority": 1}, CHEAP | {"priority": 2}
    plan = rotable.evaluate(fleet_of(*ranked, servers=1, discipline="non-preemptive"))
    assert "1 50% 4.00 A 2 50% 20.0 B" in report(plan).section("shops")


def test_the_unlimited_capacity_plan_promises_more_than_it_delivers(report):
    # One asset is up if at most s units are in repair: 1 − 0.5^(s+1) in M/M/1 at 50%. With no
    # queue, one spare leaves 0.5 − 1 + e^−0.5 backorders, and so meets the target.
    plan = rotable.optimize(fleet_of(item(0.5, 1), assets=1, servers=1), target=0.85)
    promised = 1.5 - math.exp(-0.5)
    assert f"Unlimited-capacity plan 1 {promised:.2%} 75.00%" in report(plan).section("capacity")


def test_money_and_downtime_are_listed_largest_first(report):
    # With no spares, the mean number missing is demand × repair time.
    fleet = fleet_of(item(0.1, 1), item(0.1, 3), item(1e-9, 1, stock=2, unit_cost=50), assets=99)
    page = report(rotable.evaluate(fleet))
    assert "C 100 100.0%" in page.section("money")
    assert "B 0.300 75.0% A 0.100 25.0%" in page.section("money")
    assert "75% of it comes from 1 item." in page.section("money")
    assert "What is still short 0.400" in page.section("decision")
    assert 'id="shops"' not in page.source


def test_owned_stock_is_moved_before_any_is_bought(report):
    plan = rotable.optimize(fleet_of(DEAR | {"stock": 2}, Sites=depot_and_bases(3, 3)), target=0.99)
    page = report(plan)
    assert f"Spend {plan.cost - 18_000:,.0f} to raise availability from" in page.text
    assert "Today's stock" in page.section("curve")
    columns = page.allocation["columns"]
    assert columns["stock"] == plan.stock["stock"].tolist()
    assert any(columns["move"])
    sums = map(sum, zip(columns["owned"], columns["move"], columns["buy"], strict=True))
    assert list(sums) == columns["stock"]


def test_a_shop_that_is_overloaded_today(report):
    fleet = fleet_of(item(0.6, 2, stock=1), servers=1, shop={"server_cost": 500})
    page = report(rotable.optimize(fleet, servers=True))
    assert "Add 1 server to Shop, for 500." in page.text
    assert "Today's stock cannot be evaluated" in page.text
    assert "Today's stock" not in page.section("curve")


def test_a_rated_plan_is_set_beside_the_optimised_one(report):
    fleet = busy_shop(DEAR | {"stock": 1})
    plan, best = rotable.evaluate(fleet), rotable.optimize(fleet)
    page = report(plan)
    assert f"Today's stock of 9,000 gives {plan.availability:.2%} availability" in page.text
    assert f"Optimised plan {best.availability:.2%} for {best.cost:,.0f}" in page.section("curve")
    assert "This plan" not in page.text
    assert "in the optimised plan" in page.section("shops")


def test_a_rated_plan_whose_goal_is_out_of_reach(report):
    plan = rotable.evaluate(busy_shop(DEAR | {"max_stock": 0}, CHEAP | {"max_stock": 0}))
    assert "There is no curve" in report(plan).text
    assert len(plan.plot(Figure().subplots()).lines) == 1


def test_a_simulated_plan_has_a_verdict(report):
    fleet = busy_shop(DEAR | {"stock": 1}, Sites=depot_and_bases(3, 3))
    plan = rotable.simulate(fleet, precision=0.02)
    top = report(plan).section("decision")
    assert f"It gives {plan.availability:.2%} ± {100 * plan.half_width:.2f} points" in top
    assert f"the model gives {rotable.evaluate(fleet).availability:.2%}" in top


@pytest.mark.parametrize(
    ("gap", "words"),
    [(0.0005, "agrees with"), (-0.003, "gives slightly less than"), (-0.02, "gives less than")],
)
def test_the_verdict_follows_the_gap(report, gap, words):
    result = rotable.optimize(busy_shop())._result
    found = replace(result.figures, availability=result.figures.availability + gap, half_width=1e-3)
    checked = Verification(found, None, ())
    page = report(rotable.Plan(replace(result, verification=checked)))
    assert f"Simulation {words} the model." in page.section("decision")
    assert ('class="notice good"' in page.source) == (gap > -0.01)


def test_availability_is_never_rounded_up_to_all(report):
    page = report(rotable.evaluate(fleet_of(item(0.1, 1, stock=6))))
    assert "gives 99.99% availability" in page.text
    assert "100.00%" not in page.source
    assert page.allocation["columns"]["fill"] == [999]


def test_a_fleet_that_never_fails(report):
    assert "Spend nothing for 100.00%" in report(rotable.optimize(fleet_of(item(0, 1)))).text


def test_users_text_is_escaped_in_the_page_and_the_notebook(report):
    sheets = workbook(DEAR | {"item": MARKUP, "description": MARKUP}, item(0.145, 4), servers=1)
    sheets["Settings"].append({"setting": "currency", "value": "<b>"})
    sheets["Shops"][0]["shop"] = MARKUP
    for row in sheets["Items"]:
        row["shop"] = MARKUP
    plan = rotable.optimize(rotable.load(sheets))
    page = report(plan)
    assert page.allocation["items"][0] == MARKUP
    assert f"{MARKUP} is 98.0% busy" in page.section("decision")
    for source in (page.source, plan._repr_html_()):
        assert "<img" not in source
        assert "<b>" not in source
        assert MARKUP in html.unescape(source)


def test_the_notebook_summary_optimises_nothing(monkeypatch):
    plan = rotable.evaluate(busy_shop(DEAR | {"stock": 1}))
    monkeypatch.setattr(
        "rotable.services.comparisons.optimize", lambda *_: pytest.fail("optimised")
    )
    assert f"Availability {plan.availability:.2%}" in Page(plan._repr_html_()).text


def test_the_plot_draws_the_curve_and_leaves_dollars_alone():
    sheets = workbook(DEAR, CHEAP, servers=1, discipline="preemptive")
    sheets["Settings"].append({"setting": "currency", "value": r"$\x^$"})
    plan, figure = rotable.optimize(rotable.load(sheets)), Figure()
    axes = figure.subplots()
    assert plan.plot(axes) is axes
    assert axes.lines[0].get_xydata().tolist() == plan.curve.to_numpy().tolist()
    assert [[plan.cost, plan.availability]] in [line.get_xydata().tolist() for line in axes.lines]
    assert r"$\x^$" in axes.get_xlabel()
    # As TeX, that currency would raise here.
    figure.draw_without_rendering()

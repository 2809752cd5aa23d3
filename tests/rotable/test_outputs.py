"""Every output tells the same of a fleet with no size, uncertain rates, types, floors or rules."""

import io
import json
import math
from dataclasses import dataclass, replace

import pytest
from rich.console import Console
from scipy.stats import poisson

import rotable
from rotable.cli.summary import show
from rotable.results.repair_card import repair_cards
from rotable.services.comparisons import FOR_REPORT
from tests.cases import depot_and_bases, fleet_of, item, workbook
from tests.rotable.plans import records, sheets_of
from tests.rotable.report.test_plan_page import Page

PUMP, GEAR = item(0.1, 10, unit_cost=900), item(0.05, 8, unit_cost=300)


@dataclass
class Outputs:
    json: dict
    summary: str
    page: Page
    sheets: dict

    @property
    def front_page(self):
        return {row[0]: row[1] for row in self.sheets["Summary"]}

    @property
    def texts(self):
        return self.summary, self.page.text, " ".join(map(str, self.front_page))


@pytest.fixture
def outputs(tmp_path):
    def of(plan, compare=True):
        if not compare:
            plan = rotable.Plan(replace(plan._result, compared=FOR_REPORT))
        plan.to_html(tmp_path / "plan.html")
        plan.to_excel(tmp_path / "plan.xlsx")
        screen = Console(file=io.StringIO(), width=80)
        show(plan._result, screen)
        found = Outputs(
            json.loads(json.dumps(plan.to_dict(), allow_nan=False)),
            " ".join(screen.file.getvalue().split()),
            Page((tmp_path / "plan.html").read_text(encoding="utf-8")),
            sheets_of(tmp_path / "plan.xlsx"),
        )
        assert not any("nan" in text.replace("%", " ").lower().split() for text in found.texts)
        return found

    return of


def without_size():
    return rotable.load({"Items": workbook(PUMP)["Items"]})


def two_types(**floor):
    return rotable.load(two_type_tables(**floor))


def two_type_tables(**floor):
    assets = [
        {"asset_type": "Jet", "site": "B1", "assets": 4},
        {"asset_type": "Jet", "site": "B2", "assets": 2},
        {"asset_type": "Prop", "site": "B2", "assets": 3} | floor,
    ]
    return workbook(PUMP, GEAR, Sites=depot_and_bases(None, None), Assets=assets)


def test_each_says_its_basis_and_that_stated_rates_are_taken_as_exact(outputs):
    fleet = fleet_of(PUMP | {"stock": 1})
    for plan in (rotable.optimize(fleet), rotable.simulate(fleet, precision=0.02)):
        found = outputs(plan)
        assert found.json["basis"] == ("simulation" if "half_width" in found.json else "analysis")
        for text in found.texts:
            assert f"Basis: {plan.basis}." in text
            assert "Rates are taken as exact and steady" in text
        assert not plan.warnings


def test_with_no_fleet_size_each_leads_with_the_fill_rate(outputs):
    # With s spares, a failure is met if fewer than s are in repair.
    found = outputs(rotable.optimize(without_size(), target_fill_rate=0.9))
    reached = f"{poisson.cdf(2, 1):.2%}"
    assert found.json["availability"] is found.json["sites"][0]["availability"] is None
    assert f"no fleet size Fill rate {reached}" in found.summary
    assert f"Spend 2,700 for a fill rate of {reached}" in found.page.section("decision")
    assert f"This plan {reached} for 2,700" in found.page.section("curve")
    assert "Availability" not in found.front_page
    assert "vailability" not in found.page.section("curve") + found.page.section("money")
    for row in records(found.sheets["Curve"]):
        assert row["Fill rate"] == pytest.approx(poisson.cdf(row["Cost"] / 900 - 1, 1), abs=1e-6)


def test_with_no_fleet_size_a_backorder_goal_is_charted_in_backorders(outputs):
    plan = rotable.optimize(without_size(), target_backorders=0.4)
    assert f"This plan {1 / math.e:.3f} for 900" in outputs(plan).page.section("curve")


def test_with_no_fleet_size_the_fill_rate_is_what_is_simulated(outputs):
    plan = rotable.optimize(without_size(), target_fill_rate=0.9, verify=True)
    assert plan.verification["availability"] is None
    assert plan.verification["fill_rate"] == pytest.approx(poisson.cdf(2, 1), abs=0.003)
    assert "Checked by simulation" in outputs(plan).summary
    assert "gives a fill rate of" in outputs(rotable.simulate(plan.fleet)).page.text


def test_a_goal_of_many_nines_is_shown_with_as_many(outputs):
    found = outputs(rotable.optimize(fleet_of(PUMP), target=0.999999))
    assert "Availability 99.9999%" in found.summary
    assert "for 99.9999% availability" in found.page.section("decision")
    assert "99.99% " not in found.page.section("curve")


def test_uncertain_rates_bring_a_range_and_a_chance_of_overtime(outputs):
    fleet = fleet_of(item(0.6, 1, stock=3, rate_cv=0.3), servers=1)
    plan = rotable.simulate(fleet, precision=0.02)
    found, (low, high) = outputs(plan, compare=False), plan.availability_range
    chance = found.json["shops"][0]["overtime_chance"]
    assert found.json["availability_range"] == [low, high]
    assert f"Range, low {low:.2%}" in found.summary and f"{chance:.1%}" in found.summary
    assert f"between {low:.2%} and {high:.2%}" in found.page.section("decision")
    assert f"{chance:.1%}" in found.page.section("shops")
    assert found.front_page["Range, high"] == pytest.approx(high)
    assert records(found.sheets["Shop loads"])[0]["Overtime chance"] == pytest.approx(chance)
    assert not any("taken as exact" in text for text in found.texts)


def test_each_type_is_shown_at_each_site(outputs):
    found = outputs(rotable.optimize(two_types()))
    rows = found.json["asset_types"]
    assert [(row["asset_type"], row["site"]) for row in rows] == [
        *(("Jet", "B1"), ("Jet", "B2"), ("Prop", "B2"))
    ]
    jets = (4 * rows[0]["availability"] + 2 * rows[1]["availability"]) / 6
    assert f"Jet all 6 {jets:.2%}" in found.summary
    assert f"Jet All sites 6 {jets:.2%}" in found.page.section("types")
    assert records(found.sheets["Type results"])[0]["Availability"] == pytest.approx(jets)
    assert f"Sharing shelves saves {found.front_page['Sharing saves']:,.0f}" in found.page.text


def test_a_floor_costs_what_the_plan_without_it_saves(outputs):
    free, floored = (rotable.optimize(two_types(**f)) for f in ({}, {"min_availability": 0.995}))
    found, cost = outputs(floored), floored.cost - free.cost
    reached = found.json["asset_types"][2]["availability"]
    assert cost > 0
    assert f"Prop at B2 Availability 99.50% {reached:.2%} {cost:,.0f}" in found.page.text
    assert records(found.sheets["Floors"])[0]["Cost"] == cost
    assert floored.floors["cost"].tolist() == [cost]
    checked = rotable.check(two_type_tables(min_availability=0.995))["plan"]
    assert (checked["asset_types"], checked["floors"][0]["cost"]) == (
        found.json["asset_types"],
        cost,
    )


def test_a_missed_floor_on_a_fill_rate_is_pointed_out(outputs):
    found = outputs(rotable.evaluate(fleet_of(PUMP | {"stock": 1, "min_fill_rate": 0.9})))
    assert f"A {1 / math.e:.2%} 90.00% below its floor" in found.summary
    assert "not met" in found.page.section("floors")
    assert records(found.sheets["Floors"])[0]["Met"] == "no"


def test_moves_stand_beside_purchases_and_surplus(outputs):
    fleet = fleet_of(PUMP | {"stock": 30}, GEAR, Sites=depot_and_bases(3, 3))
    plan = rotable.optimize(fleet, target=0.99, move_stock=True)
    listed = outputs(plan).page.section("changes")
    for move in plan.moves.itertuples():
        assert f"A Depot {move.destination} {move.units}" in listed
    assert f"Buy {plan.purchases['units'].sum()} spare" in listed
    assert len(plan.moves) == 2 and "Surplus" in listed


def test_a_pool_shows_its_loans_a_year_and_changes_the_assumptions(outputs):
    sites = depot_and_bases(3, 3, pool="North", loan_time=0.1)
    stock = [{"item": "A", "site": "*", "stock": 1}]
    plan = rotable.simulate(fleet_of(PUMP, Sites=sites, Stock=stock), precision=0.02)
    found = outputs(plan, compare=False)
    assert found.front_page["Lending"] == pytest.approx(365 * found.json["loans"])
    assert "loans between sites a year" in found.page.section("rules")
    assert "borrows" in found.page.section("basis")
    assert "supplied only by its parent" not in found.page.text


def test_a_rule_saves_what_the_plan_without_it_costs_more(outputs):
    fleet = fleet_of(PUMP, PUMP, PUMP, GEAR, assets=3)
    plain, plan = (rotable.optimize(fleet, target=0.6, cannibalise=on) for on in (False, True))
    page = outputs(plan).page
    assert plain.cost > plan.cost
    assert f"Cannibalising {plain.cost - plan.cost:,.0f}" in page.section("rules")
    assert "No part is taken from one asset" not in page.text


def test_the_repair_card_ranks_by_the_chance_of_running_short_per_time(outputs):
    # A: N is Poisson(0.4) and a repair takes 2; B: Poisson(0.8) and 4. So the scores are
    # 0.5, 0.165, 0.031, 0.004 for A, and 0.25, 0.138, 0.048 for B.
    rows = item(0.1, 2, stock=2), item(0.1, 4, stock=1)
    fleet = fleet_of(*rows, servers=1, discipline="by-need")
    assert repair_cards(fleet)[0].ranks == [[1, 3, 6, 7], [2, 4, 5]]
    found = outputs(rotable.simulate(fleet, precision=0.02), compare=False)
    assert "A 1 3 6 7 B 2 4 5" in found.page.section("card")
    assert found.sheets["Repair card"][2] == ("Shop", "B", 2, 4, 5, None)
    assert "first come first served" not in found.summary


def test_the_json_alone_pays_for_no_comparison():
    result = rotable.optimize(two_types(min_availability=0.99))._result
    assert not result.compared
    assert "fcfs_curve" not in vars(result.optimum)

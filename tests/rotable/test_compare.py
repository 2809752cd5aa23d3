"""The difference of two plans, in Python and as a command."""

import json

import pytest
from typer.testing import CliRunner

import rotable
from rotable.cli.app import app
from tests.cases import fleet_of, item
from tests.rotable.plans import network


@pytest.fixture(scope="module")
def plans():
    fleet = rotable.load(network())
    added = {"Bench at Depot": 1}
    return rotable.optimize(fleet, target=0.9), rotable.optimize(
        fleet, target=0.98, add_server=added
    )


def test_the_rows_lead_from_the_first_plan_to_the_second(plans):
    found = rotable.compare(*plans)
    first, second = (plan.stock.set_index(["item", "site"])["stock"] for plan in plans)
    change = found.items.set_index(["item", "site"])["change"]
    assert first.add(change, fill_value=0).to_dict() == second.to_dict()
    assert found.shops.values.tolist() == [["Bench", "Depot", 2, 3]]
    assert found.items["cost_change"].sum() + 700 == found.change["cost"]
    assert found.items["cost_change"].abs().is_monotonic_decreasing
    assert found.change["availability"] == plans[1].availability - plans[0].availability
    assert found.warnings == []


def test_a_plan_does_not_differ_from_itself(plans):
    found = rotable.compare(plans[0], plans[0])
    assert found.items.empty and found.shops.empty and not any(found.change.values())


def test_items_are_matched_by_name_and_other_differences_are_named():
    a, b, c = (item(0.1, 2, item=name, stock=1, unit_cost=10) for name in "ABC")
    first = rotable.evaluate(fleet_of(a, b))
    second = rotable.evaluate(rotable.load({"Items": [c, b | {"unit_cost": 12}]}))
    found = rotable.compare(first, second)
    assert found.items[["item", "change", "cost_change"]].values.tolist() == [
        ["A", -1, -10],
        ["C", 1, 10],
        ["B", 0, 2],
    ]
    assert found.change["availability"] is None
    assert "A and C" in found.warnings[0] and "differ in size" in found.warnings[1]


@pytest.mark.parametrize(("ranks", "differ"), [((1, 1), []), ((1, 2), ["A"])])
def test_ranks_differ_only_where_some_item_goes_before_another(ranks, differ):
    def rated(ranks):
        items = (item(0.1, 2, item=n, priority=r) for n, r in zip("AB", ranks, strict=True))
        return rotable.evaluate(fleet_of(*items, servers=1, discipline="preemptive"))

    assert list(rotable.compare(rated((2, 2)), rated(ranks)).items["item"]) == differ


def test_a_shop_that_one_fleet_lacks_is_named_and_not_taken_as_unlimited():
    with_shop, without = (fleet_of(item(0.1, 2), servers=servers) for servers in (1, None))
    found = rotable.compare(rotable.evaluate(with_shop), rotable.evaluate(without))
    assert found.shops.empty
    assert found.warnings == ["In only one of the two: 1 shop, Shop."]


def test_the_command_gives_the_same_for_the_exported_plans(plans, tmp_path):
    paths = [str(tmp_path / name) for name in ("a.xlsx", "b.xlsx")]
    for plan, path in zip(plans, paths, strict=True):
        plan.to_excel(path)
    expected = rotable.compare(*plans).to_dict()
    found = json.loads(CliRunner().invoke(app, ["compare", *paths, "--json"]).stdout)
    assert (found["items"], found["shops"]) == (expected["items"], expected["shops"])
    assert found["change"] == pytest.approx(expected["change"])
    shown = CliRunner().invoke(app, ["compare", *paths]).stdout
    assert f"+{expected['change']['cost']:,.0f}" in shown and "Servers that differ" in shown


def test_the_command_says_which_file_is_at_fault(tmp_path):
    (bad := tmp_path / "bad.csv").write_text("item,unit_cost\nA,cheap\n")
    done = CliRunner().invoke(app, ["compare", str(rotable.example("five-bases")), str(bad)])
    assert done.exit_code == 2
    assert done.stderr.startswith(f"In {bad}:")


def test_a_file_that_needs_a_mapping_can_be_set_beside_its_exported_plan(tmp_path):
    mine, exported = tmp_path / "mine.csv", tmp_path / "plan.xlsx"
    mine.write_text("item,Worth,demand_rate,repair_time\nA,900,0.1,10\n")
    rotable.optimize(rotable.load(mine, assets=10, columns={"Worth": "unit_cost"})).to_excel(
        exported
    )
    words = [str(mine), str(exported), "--column", "Worth=unit_cost", "--assets", "10", "--json"]
    assert json.loads(CliRunner().invoke(app, ["compare", *words]).stdout)["change"]["cost"] == 900

"""Pinned stock levels and added servers give what the same edits to the workbook give."""

import json

import pytest
from typer.testing import CliRunner

import rotable
from rotable.cli.app import app
from tests.cases import fleet_of, item
from tests.rotable.plans import network, one_shop


@pytest.mark.parametrize("units", [0, 9])
def test_a_pin_is_both_limits_and_is_exported(units, tmp_path):
    plan = rotable.optimize(rotable.load(network()), target=0.8, pin={"p2": units})
    limits = dict.fromkeys(["min_stock", "max_stock"], (None, units, None))
    edited = network(items={name: list(cells) for name, cells in limits.items()})
    assert plan.fleet.stock[1].sum() == units
    assert plan.to_dict() == rotable.optimize(rotable.load(edited), target=0.8).to_dict()
    plan.to_excel(tmp_path / "plan.xlsx")
    assert rotable.optimize(rotable.load(tmp_path / "plan.xlsx"), target=0.8).cost == plan.cost


@pytest.mark.parametrize("owned", [{}, {"keep_stock": True}, {"move_stock": True}])
def test_an_added_server_is_bought_out_of_the_budget(owned):
    fleet = rotable.load(one_shop(shop={"server_cost": 700}, stock=[1, 0, 0]))
    plan = rotable.optimize(fleet, budget=3000, add_server={"Bench": 1}, **owned)
    larger = rotable.load(one_shop(shop={"servers": 3}, stock=[1, 0, 0]))
    same = rotable.optimize(larger, budget=2300, **owned)
    assert plan.shops[["servers", "added_servers"]].values.tolist() == [[3, 1]]
    assert plan.availability == pytest.approx(same.availability)
    assert (plan.cost, plan.purchase_cost) == (same.cost + 700, same.purchase_cost + 700)


def test_a_server_with_no_price_can_relieve_an_overloaded_shop_and_is_said_to_be_free():
    plan = rotable.optimize(fleet_of(item(0.3, 4), servers=1), add_server={"Shop": 1})
    assert plan.shops["utilisation"].tolist() == pytest.approx([0.6])
    assert "Shop has no server_cost, so added servers count as free." in plan.warnings


@pytest.mark.parametrize(
    "options, said",
    [
        ({"pin": {"P9": 1}}, 'There is no item "P9"'),
        ({"pin": {"P1": -1}}, "Give a whole number"),
        ({"pin": {"P1": 1.5}}, "Give a whole number"),
        ({"pin": {"P1": 3, "p1": 4}}, "two numbers"),
        ({"pin": {"P1": 1}, "keep_stock": True}, "2 are owned"),
        ({"add_server": {"Bench at Depto": 1}}, 'Did you mean "Bench at Depot"'),
        ({"add_server": {"Bench at Depot": 1}, "servers": True}, "Give one"),
    ],
)
def test_a_decision_that_cannot_hold_is_refused(options, said):
    with pytest.raises(rotable.InputError, match=said):
        rotable.optimize(rotable.load(network(items={"stock": [2, 0, 0]})), **options)


def test_the_options_of_the_command(tmp_path):
    rotable.evaluate(rotable.load(one_shop())).to_excel(path := tmp_path / "fleet.xlsx")

    def optimize(*words):
        return CliRunner().invoke(app, ["optimize", str(path), "--json", *words])

    found = json.loads(
        optimize("--pin", "P3=4", "--add-server", "Bench", "--add-server", "Bench=2").stdout
    )
    assert (found["stock"][2]["stock"], found["shops"][0]["servers"]) == (4, 5)
    for words in (["P3"], ["P3=x"], ["P3=1", "--pin", "P3=2"]):
        assert optimize("--pin", *words).exit_code == 2

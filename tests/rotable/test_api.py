"""The Python API does what the commands do, and its examples run."""

import doctest
import inspect
import json

import pytest
import typer
from typer.testing import CliRunner

import rotable
from rotable.cli.app import app
from tests.rotable.plans import network, one_shop

READING = {"file", "assets", "time_unit", "column", "history", "learn_rates"}
WRITING = {"as_json", "output", "report"}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize("name", rotable.__all__)
def test_each_public_name_has_an_example_that_runs(name):
    scope = {"rotable": rotable, name: getattr(rotable, name)}
    found = doctest.DocTestFinder().find(getattr(rotable, name), name, globs=scope)
    results = [doctest.DocTestRunner().run(test) for test in found]
    assert sum(each.attempted for each in results)
    assert not sum(each.failed for each in results)


@pytest.mark.parametrize("name", ["optimize", "evaluate", "simulate", "sweep"])
def test_each_option_of_a_command_is_a_documented_keyword(name):
    function = getattr(rotable, name)
    options = {each.name for each in typer.main.get_command(app).commands[name].params}
    keywords = set(inspect.signature(function).parameters)
    assert options - READING - WRITING == keywords - {"fleet", "progress"}
    assert all(keyword in function.__doc__ for keyword in keywords)


def test_a_plan_has_every_key_of_its_json():
    plan = rotable.optimize(rotable.load(network(items={"stock": [40, 0, 0]})), verify=True)
    found = plan.to_dict()
    assert {"least_purchase_cost", "fcfs", "verification", "basis"} <= set(found)
    for key, value in found.items():
        member = getattr(plan, key)
        assert len(member) == len(value) if hasattr(member, "columns") else member == value


def test_purchases_moves_and_surplus_lead_from_the_owned_stock_to_the_plan():
    plan = rotable.optimize(rotable.load(network(items={"stock": [40, 0, 0]})))
    first = plan.fleet.stock[0]
    assert plan.purchases["value"].sum() == plan.purchase_cost
    assert plan.moves[["item", "origin"]].drop_duplicates().values.tolist() == [["P1", "Depot"]]
    assert plan.moves["units"].sum() == first[1:].sum()
    assert plan.surplus["units"].tolist() == [40 - first.sum()]


def test_the_least_purchase_cost_is_what_moving_stock_spends():
    fleet = rotable.load(network(items={"stock": [40, 6, 0]}))
    plain, moved = (rotable.optimize(fleet, move_stock=move) for move in (False, True))
    assert plain.least_purchase_cost == moved.purchase_cost <= plain.purchase_cost
    assert moved.least_purchase_cost is None
    assert "least_purchase_cost" not in rotable.optimize(rotable.load(network())).to_dict()


def test_a_sweep_under_a_budget_gives_the_commands_rows():
    path = rotable.example("five-bases")
    frame = rotable.sweep(rotable.load(path), demand=[1, 1.5], budget=5000, keep_stock=True)
    words = ["sweep", str(path), "--demand", "1,1.5", "--budget", "5000", "--keep-stock", "--json"]
    assert frame.to_dict("records") == json.loads(CliRunner().invoke(app, words).stdout)["rows"]


def test_a_rule_given_as_a_keyword_is_the_same_as_in_settings_and_is_exported():
    source = one_shop(stock=1, cannibalise=[None, "no", None])
    rules = {"idle_when_down": True, "cannibalise": True}
    plan = rotable.simulate(rotable.load(source), precision=0.02, **rules)
    plan.to_excel("plan.xlsx")
    for fleet in (plan.fleet, rotable.load(source, **rules), rotable.load("plan.xlsx")):
        assert fleet.rules.idle_when_down
        assert fleet.rules.cannibalise.tolist() == [True, False, True]


def test_a_template_never_replaces_a_file_unasked():
    rotable.template("mine.xlsx")
    with pytest.raises(rotable.InputError, match="already exists"):
        rotable.template("mine.xlsx")


def test_progress_names_the_rounds_of_simulation():
    stages = []
    fleet = rotable.load(one_shop(shop={"discipline": "by-need", "servers": 3}))
    plan = rotable.optimize(fleet, progress=lambda stage, _: stages.append(stage))
    assert plan.basis == "simulation"
    assert any(stage.startswith("Round 1") for stage in stages)

"""The Python API of 0.1.0."""

from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import rotable
from tests.released import offered


@pytest.fixture(scope="module")
def fleet():
    return rotable.load(offered.SHEETS)


@pytest.fixture(scope="module")
def plan(fleet):
    return rotable.optimize(fleet, target=0.97, verify=True)


def test_load():
    parts = pd.DataFrame([{"item": "007", "unit_cost": 5, "demand_rate": 1, "Away": 1}])
    fleet = rotable.load(
        {"Items": parts}, assets=10, time_unit="week", columns={"Away": "repair_time"}
    )
    assert (fleet.items, fleet.sites, list(fleet.warnings)) == (("007",), ("Main",), [])
    assert rotable.evaluate(fleet).backorders == pytest.approx(1)
    with pytest.raises(AttributeError):
        fleet.items = ()


def test_the_members_of_a_plan(plan):
    data = plan.to_dict()
    assert isinstance(plan, rotable.Plan)
    assert set(data) >= offered.FIGURES | offered.OPTIMISED | {"verification"}
    for name in ("availability", "cost", "backorders", "fill_rate", "measures", "lower_bound"):
        assert getattr(plan, name) == data[name]
    assert list(plan.warnings) == data["warnings"]
    assert plan.half_width is None
    assert set(plan.measures) == offered.MEASURES
    assert set(plan.stock.columns) >= offered.STOCK
    assert set(plan.sites.columns) >= offered.SITES
    assert set(plan.shops.columns) >= offered.SHOPS | {"method", "server_saving"}
    assert set(plan.curve.columns) >= {"cost", "availability"}
    assert "<table" in plan._repr_html_()


def test_a_plan_writes_and_draws_itself(plan):
    plan.to_excel("plan.xlsx")
    plan.to_csv(Path("plan.csv"))
    plan.to_html("plan.html")
    assert rotable.evaluate(rotable.load(Path("plan.xlsx"))).cost == plan.cost
    assert pd.read_csv("plan.csv")["value"].sum() == plan.cost
    assert "Pump" in Path("plan.html").read_text(encoding="utf-8")
    axes = Figure().subplots()
    assert plan.plot(ax=axes) is axes and axes.lines
    assert plan.plot().figure is not axes.figure


def test_the_goals(fleet, plan):
    assert plan.availability >= 0.97
    assert rotable.optimize(fleet, budget=500).cost <= 500
    assert rotable.optimize(fleet, target_fill_rate=0.9).fill_rate >= 0.9
    assert rotable.optimize(fleet, target_backorders=0.1).backorders <= 0.1


@pytest.mark.parametrize("measure", sorted(offered.MEASURES))
def test_the_measures(fleet, measure):
    assert rotable.optimize(fleet, target=0.97, measure=measure).measures[measure] >= 0.97


def test_the_options_of_optimize(fleet, plan):
    assert rotable.optimize(fleet, keep_stock=True).stock.set_index("item").stock["Valve"] >= 9
    assert rotable.optimize(fleet, keep_priorities=True).stock.priority.nunique() == 1
    assert rotable.optimize(fleet, target=0.99, servers=True).shops.added_servers[0] >= 1
    proved = rotable.optimize(fleet, target=0.97, method="milp", time_limit=30)
    assert proved.lower_bound <= proved.cost <= plan.cost


def test_evaluate(fleet, plan):
    assert rotable.evaluate(plan.fleet).availability == pytest.approx(plan.availability)
    today = rotable.evaluate(fleet, shop_method="workload")
    assert (today.cost, today.curve, today.lower_bound) == (offered.OWNED, None, None)
    assert today.shops.method[0] == "workload"


def test_simulate(plan):
    found = rotable.simulate(plan.fleet, seed=3, precision=0.005, idle_when_down=False)
    assert found.availability == pytest.approx(plan.availability, abs=0.01)
    assert 0 < found.half_width <= 0.005 and found.measures is None
    idle = rotable.simulate(plan.fleet, seed=3, precision=0.005, idle_when_down=True)
    assert idle.availability != found.availability


def test_sweep(fleet):
    rows = rotable.sweep(fleet, demand=[1, 3], repair_time=[1], target=0.97, servers=False)
    assert set(rows.columns) >= offered.SWEEP
    assert [bool(each) for each in rows.overloaded] == [False, True]
    own = rotable.sweep(fleet, as_stocked=True)
    assert own.availability[0] == pytest.approx(rotable.evaluate(fleet).availability)


@pytest.mark.parametrize("name", ["optimize", "simulate", "sweep"])
def test_progress(fleet, name):
    calls = []
    getattr(rotable, name)(fleet, progress=lambda stage, done: calls.append((stage, done)))
    assert calls and all(isinstance(stage, str) and 0 <= done <= 1 for stage, done in calls)


def test_the_errors(fleet):
    with pytest.raises(rotable.InputError) as error:
        rotable.load({"Items": [offered.SHEETS["Items"][0] | {"unit_cost": "dear"}]}, assets=1)
    assert any("unit_cost" in problem for problem in error.value.problems)
    with pytest.raises(rotable.UnreachableError):
        rotable.optimize(fleet, target=1.0)
    assert issubclass(rotable.InputError, ValueError)
    assert issubclass(rotable.UnreachableError, ValueError)

"""The commands of 0.1.0: their options, JSON, files and exit status."""

import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.released import offered


@pytest.fixture(autouse=True)
def fleet(empty_folder):
    Path("fleet").mkdir()
    for name, rows in offered.SHEETS.items():
        pd.DataFrame(rows).to_csv(f"fleet/{name}.csv", index=False)


def test_the_json_of_optimize(run):
    plan = run("optimize fleet --target 0.97 --verify --json")
    assert set(plan) >= offered.FIGURES | offered.OPTIMISED
    assert set(plan["measures"]) == offered.MEASURES
    assert set(plan["stock"][0]) >= offered.STOCK
    assert set(plan["sites"][0]) >= offered.SITES
    assert set(plan["shops"][0]) >= offered.SHOPS | {"method", "server_saving"}
    assert set(plan["fcfs"]) >= {"cost", "availability"} <= set(plan["curve"][0])
    simulated = {"availability", "half_width"}
    assert set(plan["verification"]) >= simulated
    assert set(plan["verification"]["ample_capacity_plan"]) >= simulated | {"cost", "promised"}


def test_the_goals(run):
    assert run("optimize fleet --json")["availability"] >= 0.95
    assert run("optimize fleet --budget 500 --json")["cost"] <= 500
    assert run("optimize fleet --target 0.97 --measure a1 --json")["measures"]["a1"] >= 0.97
    plan = run("optimize fleet --target-fill-rate 90% --json")
    assert plan["fill_rate"] >= 0.9 and "fill_rate" in plan["curve"][0]
    plan = run("optimize fleet --target-backorders 0.1 --json")
    assert plan["backorders"] <= 0.1 and "backorders" in plan["curve"][0]


def test_the_options_of_optimize(run):
    plan = run("optimize fleet --target 0.99 --keep-stock --keep-priorities --servers --json")
    assert plan["purchase_cost"] == plan["cost"] - offered.OWNED
    assert plan["shops"][0]["added_servers"] >= 1
    plan = run("optimize fleet --method milp --time-limit 30 --json")
    assert plan["lower_bound"] <= plan["cost"]


def test_evaluate_and_simulate(run):
    today = run("evaluate fleet --shop-method correction-c --json")
    assert set(today) >= offered.FIGURES | {"measures"}
    assert (today["cost"], today["shops"][0]["method"]) == (offered.OWNED, "correction-c")
    found = run("simulate fleet --seed 1 --precision 0.005 --idle-when-down --json")
    assert set(found) >= offered.FIGURES and "measures" not in found
    assert 0 < found["half_width"] <= 0.005
    assert set(found["stock"][0]) >= offered.STOCK and set(found["shops"][0]) >= offered.SHOPS


@pytest.mark.parametrize(
    "options",
    [
        "--target 0.97 --keep-stock --keep-priorities --servers",
        "--budget 500",
        "--target-fill-rate 0.9",
        "--target-backorders 0.2",
        "--as-stocked",
    ],
)
def test_sweep(run, options):
    rows = run(f"sweep fleet --demand 1,1.1 --repair-time 0.9 {options} --json")["rows"]
    assert [(row["demand"], row["repair_time"]) for row in rows] == [(1, 0.9), (1.1, 0.9)]
    assert set(rows[0]) >= offered.SWEEP


@pytest.mark.parametrize("command", ["optimize", "evaluate", "simulate"])
def test_the_files_of_a_plan(run, command):
    assert run(f"{command} fleet --output plan.xlsx --report plan.html")
    assert set(openpyxl.load_workbook("plan.xlsx").sheetnames) >= offered.RESULT_SHEETS
    assert "Pump" in Path("plan.html").read_text(encoding="utf-8")


def test_the_csv_file_puts_a_plan_in_force(run):
    plan = run("optimize fleet --output plan.csv --json")
    assert set(pd.read_csv("plan.csv")) >= offered.STOCK | {"description", "unit_cost", "value"}
    shutil.copy("plan.csv", "fleet/Stock.csv")
    assert run("evaluate fleet --json")["availability"] == pytest.approx(plan["availability"])


@pytest.mark.parametrize(
    "command", ["optimize", "evaluate", "simulate", "sweep --demand 1", "check"]
)
def test_the_options_for_reading(run, command):
    Path("parts.csv").write_text("item,unit_cost,demand_rate,Away\nPump,5,1,1\n")
    run(f"{command} parts.csv --assets 9", status=2)
    assert run(f"{command} parts.csv --assets 9 --time-unit week --column Away=repair_time --json")


def test_check(run):
    assert set(run("check fleet --json")) >= offered.CHECK


def test_example_and_template(run):
    listed = run("example")
    for name in ("engine-shop", "five-bases", "helicopters"):
        assert name in listed
        run(f"example {name}")
        assert Path(f"{name}.xlsx").exists()
    Path("five-bases.xlsx").write_text("mine")
    run("example five-bases", status=2)
    run("example five-bases --force")
    run("template mine.xlsx")
    run("template five-bases.xlsx", status=2)
    run("template five-bases.xlsx --force")
    assert "Items" in openpyxl.load_workbook("mine.xlsx")


def test_the_exit_status(run):
    run("optimize missing.xlsx", status=2)
    run("optimize fleet --target 0.9 --budget 5", status=2)
    run("optimize fleet --target 1", status=3)

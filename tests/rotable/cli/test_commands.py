"""The commands as a user runs them: output, files and exit status."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from rotable.cli.app import app
from tests.cases import SAMPLES, item, workbook

ROWS = item(0.2, 2, unit_cost=90), item(0.1, 4, unit_cost=10)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments, status=0):
    result = CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def as_json(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def saved(sheets):
    Path("fleet").mkdir()
    for name, rows in sheets.items():
        with Path(f"fleet/{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list({key: 0 for row in rows for key in row}))
            writer.writeheader()
            writer.writerows(rows)
    return "fleet"


def test_from_the_example_to_a_plan_that_reads_back():
    assert "engine-shop" in run("example").stdout
    run("example", "engine-shop")
    plan = as_json("optimize", "engine-shop.xlsx", "--output", "plan.xlsx")
    again = as_json("evaluate", "plan.xlsx")
    assert again["cost"] == plan["cost"]
    assert again["measures"] == pytest.approx(plan["measures"], abs=1e-12)
    assert "curve" not in again
    assert sorted(path.name for path in Path().iterdir()) == ["engine-shop.xlsx", "plan.xlsx"]


def test_the_json_has_every_promised_key():
    fleet = saved(workbook(*ROWS, servers=1, discipline="preemptive"))
    shared = {
        "availability",
        "cost",
        "backorders",
        "fill_rate",
        "basis",
        "stock",
        "sites",
        "shops",
        "warnings",
    }
    plan, simulated = as_json("optimize", fleet), as_json("simulate", fleet, "--precision", 0.01)
    assert set(plan) >= shared | {"measures", "curve", "lower_bound"}
    assert set(simulated) == shared | {"half_width", "fill_rate_half_width"}
    assert list(plan["stock"][0]) == [
        *("item", "site", "stock", "priority"),
        *("pipeline_mean", "pipeline_variance", "backorders", "fill_rate"),
    ]
    assert plan["sites"][0]["site"] == "Main"
    assert plan["shops"][0]["utilisation"] == pytest.approx(0.8)


def test_verify_shows_what_ignoring_queues_would_deliver():
    plan = as_json("optimize", saved(workbook(*ROWS, servers=1)), "--verify", "--target", "95%")
    checked, classic = plan["verification"], plan["verification"]["ample_capacity_plan"]
    assert checked["availability"] == pytest.approx(plan["availability"], abs=0.003)
    assert classic["availability"] < 0.9 < 0.95 <= classic["promised"]


def test_a_list_as_saved_gives_the_clean_lists_plan():
    messy, clean = (
        as_json("optimize", SAMPLES / f"airline-{n}.xlsx") for n in ("as-saved", "clean")
    )
    assert [row["stock"] for row in messy["stock"]] == [row["stock"] for row in clean["stock"]]
    assert messy["availability"] == pytest.approx(clean["availability"])


def test_an_overloaded_shop_is_bad_input_but_a_row_of_a_sweep():
    fleet = saved(workbook(*ROWS, servers=1))
    assert "overloaded" in run("sweep", fleet, "--demand", "1,1.3").stdout
    assert as_json("sweep", fleet, "--repair-time", "2")["rows"][0]["availability"] is None
    Path(fleet, "Items.csv").write_text("item,unit_cost,demand_rate,repair_time,shop\nA,1,1,2,Shop")
    for command in ("optimize", "evaluate", "simulate", "check"):
        assert "Give it at least 3" in run(command, fleet, status=2).stderr


def test_under_a_budget_a_sweep_holds_what_the_plan_reaches():
    words = "sweep", saved(workbook(*ROWS)), "--demand", "1", "--budget", "1"
    reached = as_json(*words)["rows"][0]["availability"]
    assert f"The goal to hold is {round(100 * reached, 2):g}% availability" in run(*words).stdout


def test_every_problem_is_listed_at_once_and_nothing_is_printed_as_json():
    rows = ROWS[0] | {"repair_time": "soon"}, ROWS[1] | {"shop": "Shed"}
    result = run("optimize", saved(workbook(*rows, servers=1)), "--json", status=2)
    assert "row 2" in result.stderr and "Shed" in result.stderr
    assert result.stdout == ""


def test_a_goal_out_of_reach_is_status_3_and_leaves_the_old_output():
    Path("plan.xlsx").write_text("old")
    fleet = saved(workbook(ROWS[0] | {"max_stock": 0}))
    result = run("optimize", fleet, "--target", 0.99, "--output", "plan.xlsx", status=3)
    assert "96.00%" in result.stderr
    assert Path("plan.xlsx").read_text() == "old"


def test_the_input_is_never_overwritten():
    run("template", "mine.xlsx")
    before = Path("mine.xlsx").read_bytes()
    assert "is the input" in run("optimize", "mine.xlsx", "-o", "./mine.xlsx", status=2).stderr
    assert "--force" in run("example", "five-bases", "-o", "mine.xlsx", status=2).stderr
    assert Path("mine.xlsx").read_bytes() == before


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "rotable", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "optimize" in result.stdout
    assert "numpy" not in result.stderr


@pytest.mark.parametrize("words", [["optimize", "-o", "plan.csv"], ["sweep", "--demand", "1"]])
def test_a_run_that_ignored_figures_ends_by_saying_so(words):
    fleet = saved(workbook(ROWS[0] | {"Weight": 3.5}, ROWS[1] | {"Weight": 12}))
    assert "rotable check" in run(*words, fleet).stderr.splitlines()[-1]


def test_a_separate_history_is_read_and_never_overwritten():
    fleet = saved(workbook({"repair_time": 5}))
    Path("log.csv").write_text("item,date\n" + "".join(f"A,2020-{m:02}-15\n" for m in range(1, 13)))
    assert "12 removals" in run("optimize", fleet, "--history", "log.csv").stdout
    refused = run("optimize", fleet, "--history", "log.csv", "-o", "log.csv", status=2)
    assert "is the input" in refused.stderr

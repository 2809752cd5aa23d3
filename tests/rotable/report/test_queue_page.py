"""`rotable queue --report`."""

import html
import json
import re

import pytest
from typer.testing import CliRunner

from rotable.cli.app import app

PUMP = {"name": "<b>pump</b>", "arrival_rate": 0.2, "mean_time": 1, "priority": 1}
VALVE = {"name": "valve", "arrival_rate": 0.3, "mean_time": 1, "priority": 2}


@pytest.fixture
def command(tmp_path):
    def run(shop, *options, report="shop.html"):
        file = tmp_path / "shop.json"
        file.write_text(json.dumps({"servers": 1} | shop))
        arguments = ["queue", str(file), "--report", str(tmp_path / report), *options]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return run


@pytest.fixture
def page(command, tmp_path):
    def write(shop, *options):
        result = command(shop, *options)
        assert result.exit_code == 0, result.output
        return (tmp_path / "shop.html").read_text(encoding="utf-8")

    return write


def hover_texts(page):
    charts = re.findall(r"data-tips='(.*?)'", page)
    return [[text for _, _, text in json.loads(chart)] for chart in charts]


def test_distributions_and_correlations_of_a_shop_with_one_server(page):
    # M/M/1 at 50% is geometric, and so is each class: means 0.4 and 0.6, covariance 0.24.
    found = page({"classes": [PUMP, VALVE]})
    charts = hover_texts(found)
    assert charts[0][1] == ["1 job", "25.0% of the time", "This many or fewer: 75.00%"]
    assert charts[-1][0][1] == f"{100 / 1.6:.1f}% of the time"
    assert f">{0.24 / (0.4 * 1.4 * 0.6 * 1.6) ** 0.5:.2f}</td>" in found
    assert "<b>" not in found
    assert html.escape(PUMP["name"]) in found


def test_a_shop_that_loses_jobs(page):
    assert "16.7%" in page({"capacity": 1, "classes": [PUMP]})


def test_waits_fall_off_as_the_closed_form_says(page):
    # M/M/1: a wait exceeds t with chance ρ·exp(−(μ − λ)t).
    waits = hover_texts(page({"classes": [PUMP]}))[1]
    assert ["Longer than 1.00", "8.99% of jobs"] in waits


@pytest.mark.parametrize("method", ["exact", "workload", "correction-a", "simulation"])
def test_each_method_shows_what_it_has(page, method):
    found = page({"discipline": "preemptive", "classes": [PUMP, VALVE]}, "--method", method)
    assert f"Method: {method}" in found
    assert not re.search(r"\b(nan|None)\b", found)


def test_json_stays_alone_on_standard_output(command):
    assert json.loads(command({"classes": [PUMP]}, "--json").stdout)["mean"] == pytest.approx(0.25)


@pytest.mark.parametrize("report", ["shop.json", "missing/shop.html"])
def test_a_bad_path_is_refused_before_the_shop_is_solved(command, tmp_path, report):
    result = command({"classes": [PUMP]}, report=report)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Cannot write" in result.stderr
    assert [file.name for file in tmp_path.iterdir()] == ["shop.json"]

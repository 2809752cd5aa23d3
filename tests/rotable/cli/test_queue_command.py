import json

import numpy as np
import pytest

from queues import OverloadedError
from rotable.cli.queue import run

PUMP = {"name": "[red]pump :smile:", "arrival_rate": 0.2, "mean_time": 1, "priority": 1}
VALVE = {"name": "valve [/x]", "arrival_rate": 0.3, "mean_time": 1, "priority": 2}


@pytest.fixture
def command(tmp_path, capsys):
    def call(shop, method="auto", joint=False, as_json=True):
        path = tmp_path / "shop.json"
        path.write_text(json.dumps(shop))
        run(path, method, joint, as_json, seed=0)
        out, err = capsys.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if as_json else out, err

    return call


def test_json_of_a_shop_with_one_server(command):
    data, err = command({"servers": 1, "classes": [PUMP, VALVE]}, joint=True)
    assert (data["method"], data["exact"]) == ("exact", True)
    assert [data[key] for key in ("utilisation", "mean", "variance")] == pytest.approx([0.5, 1, 2])
    assert data["distribution"][:2] == pytest.approx([0.5, 0.25])
    pump = data["classes"][0]
    assert list(pump) == ["name", "mean", "variance", "mean_queue", "mean_wait", "distribution"]
    assert [pump["mean"], pump["mean_queue"], pump["mean_wait"]] == pytest.approx([0.4, 0.2, 1])
    assert data["joint"][1][0] == pytest.approx(0.25 * 0.4)
    assert np.shape(data["correlation"]) == (2, 2)
    assert "loss_probability" not in data
    assert "priorities have no effect" in err


def test_json_of_a_shop_that_loses_jobs(command):
    data, _ = command({"servers": 1, "capacity": 1, "classes": [PUMP]})
    assert data["loss_probability"] == pytest.approx(1 / 6)
    assert data["before_arrival"] == pytest.approx([5 / 6, 1 / 6])
    assert data["after_departure"] == [1]
    assert "joint" not in data


def test_what_a_method_cannot_give_is_null(command):
    idle = {"arrival_rate": 0, "mean_time": 1, "priority": 3}
    shop = {"servers": 2, "discipline": "preemptive", "classes": [PUMP, VALVE, idle]}
    data, err = command(shop, "workload", joint=True)
    assert data["joint"] is None
    assert data["classes"][2]["mean_wait"] is None
    assert "no joint distribution" in err


def test_the_summary_shows_names_as_typed(command):
    shop = {"servers": 1, "discipline": "preemptive", "classes": [PUMP, VALVE]}
    out, err = command(shop, joint=True, as_json=False)
    for text in (PUMP["name"], VALVE["name"], "50.0% busy", "Solved exactly", "0.25", "0.75"):
        assert text in out
    assert not err


def test_an_overload_is_left_for_the_caller(command):
    with pytest.raises(OverloadedError):
        command({"servers": 1, "classes": [PUMP | {"arrival_rate": 1}]})

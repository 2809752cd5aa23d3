"""The `queues` package and `rotable queue` of 0.1.0."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import queues

FCFS = ["exact", "quadrature", "workload", "reduced-state", "roots", "n-mode", "critical-mode"]
FCFS += ["aggregate-m", "aggregate-h2", "simulation"]
PREEMPTIVE = ["correction-a", "correction-b", "correction-c"]
SHOP = """
servers = 3
discipline = "preemptive"
classes = [
  { name = "pump", arrival_rate = 0.4, mean_time = 2.5, priority = 1 },
  { name = "gearbox", arrival_rate = 0.1, mean_time = 6, scv = 0.5, skewness = 1.5, priority = 2 },
]
"""
BENCH = {
    "servers": 4,
    "capacity": 24,
    "arrivals": {"rates": [6.8, 6.8], "proceed": [1]},
    "classes": [{"name": "job", "service": {"rates": [2, 0.25], "proceed": [0.125]}}],
}
RESULT = {"method", "exact", "utilisation", "mean", "variance", "distribution", "correlation"}
CLASS = {"name", "mean", "variance", "distribution", "mean_queue", "mean_wait"}
HALF_WIDTHS = {"mean", "class_mean", "class_variance", "class_wait"}
LIMITED = {"loss_probability", "before_arrival", "after_departure", "waiting_time"}


@pytest.mark.parametrize("method", ["auto", *FCFS, *PREEMPTIVE])
def test_each_method_solves_the_simplest_queue(method):
    """M/M/1 at a load of a half holds one job on average, whatever the order of work."""
    ranked = {"arrival_rate": [0.25, 0.25], "discipline": "preemptive", "priority": [1, 2]}
    classes = ranked if method in PREEMPTIVE else {"arrival_rate": [0.5]}
    shop = queues.Queue(servers=1, mean_time=1, **classes)
    assert method == "auto" or method in queues.METHODS
    assert queues.solve(shop, method).mean == pytest.approx(1, rel=0.02)


def test_the_members_of_a_result():
    shop = queues.Queue(
        servers=3,
        arrival_rate=[0.4, 0.1],
        mean_time=[2.5, 6.0],
        scv=[1, 0.5],
        discipline="preemptive",
        priority=[1, 2],
        names=["pump", "gearbox"],
    )
    result = queues.solve(shop, method="exact", detail="joint")
    assert isinstance(result, queues.QueueResult) and result.exact and not result.warnings
    for name in RESULT:
        assert getattr(result, name) is not None
    for name in ("mean", "variance", "distribution", "queue", "wait"):
        assert len(getattr(result, f"class_{name}")) == 2
    assert result.joint.sum() == pytest.approx(1)
    assert isinstance(result.ranks[0], queues.RankResult)
    assert [list(rank.members) for rank in result.ranks] == [[0], [1]]
    assert result.ranks[0].distribution.sum() == pytest.approx(1)
    assert queues.solve(shop, detail="moments").mean == pytest.approx(result.mean, rel=0.01)

    run = queues.solve(shop, "simulation", detail="full", seed=1, precision=0.05, max_jobs=10**6)
    assert isinstance(run.half_width, queues.HalfWidths)
    assert all(getattr(run.half_width, name) is not None for name in HALF_WIDTHS)


def test_limits_and_coxian_times():
    bench = queues.read_queue(BENCH)
    result = queues.solve(bench)
    assert queues.solve(replace(bench, servers=5)).loss_probability < result.loss_probability
    assert isinstance(result.waiting_time, queues.WaitingTime)
    assert 0 < result.waiting_time.exceeds(1.0) < result.waiting_time.probability
    assert set(queues.result_json(bench, result)) >= RESULT | LIMITED

    service = queues.Coxian(rates=[2, 0.25], proceed=[0.125])
    arrivals = queues.Coxian(rates=[6.8, 6.8], proceed=[1])
    same = queues.Queue(servers=4, capacity=24, service=[service], arrivals=arrivals)
    assert queues.solve(same).mean == pytest.approx(result.mean)
    one_source = queues.Queue(servers=1, arrival_rate=1, mean_time=1, skewness=2, sources=1)
    assert queues.solve(one_source).mean == pytest.approx(0.5)
    by_count = queues.Queue(servers=1, mean_time=1, arrival_rates=[1])
    assert queues.solve(by_count).mean == pytest.approx(0.5)


def test_the_errors():
    with pytest.raises(queues.QueueError):
        queues.Queue(servers=0, arrival_rate=1, mean_time=1)
    with pytest.raises(queues.OverloadedError):
        queues.solve(queues.Queue(servers=1, arrival_rate=2, mean_time=1))
    with pytest.raises(queues.MethodError):
        queues.solve(queues.read_queue(BENCH), "quadrature")
    for error in (queues.OverloadedError, queues.MethodError, queues.ConvergenceError):
        assert issubclass(error, queues.QueueError) and issubclass(error, ValueError)


def test_the_command(run):
    Path("shop.toml").write_text(SHOP)
    Path("bench.json").write_text(json.dumps(BENCH))
    assert queues.read_queue("shop.toml").servers == 3
    assert "gearbox" in run("queue shop.toml --report shop.html") and Path("shop.html").exists()
    found = run("queue shop.toml --joint --json")
    assert set(found) >= RESULT | {"classes", "warnings", "joint"}
    assert set(found["classes"][0]) >= CLASS
    found = run("queue shop.toml --method simulation --seed 2 --json")
    assert set(found["half_width"]) >= HALF_WIDTHS
    found = run("queue bench.json --json")
    assert set(found) >= LIMITED
    assert set(found["waiting_time"]) >= {"probability", "mean", "variance"}
    run("queue bench.json --method quadrature", status=2)

"""What must hold for any fleet, on seeded made-up ones."""

import copy
from dataclasses import replace

import numpy as np
import pytest

import rotable
from benchmarks import fleets
from metric.analysis.evaluate import evaluate
from metric.analysis.model import Model
from metric.fleet.measures import AVAILABILITY
from metric.fleet.supply_graph import supply_graph
from metric.shops.solver import ShopSolver

# In these networks no assembly shares a shop with its own part.
FLEETS = [*(("one_site", seed) for seed in range(8)), ("network", 10), ("network", 11)]
SHARING = [("network", 13), ("network", 15)]


def stocked(kind, seed):
    fleet, random = rotable.load(getattr(fleets, kind)(seed)), np.random.default_rng(seed)
    mean = evaluate(fleet).pipeline_mean
    stock = np.round(mean * random.uniform(0.5, 2, mean.shape)).astype(np.int64)
    return replace(fleet, stock=stock, priority=random.integers(1, 3, mean.shape))


@pytest.mark.parametrize(("kind", "seed"), FLEETS)
def test_more_stock_never_lowers_availability(kind, seed):
    fleet = stocked(kind, seed)
    shops = ShopSolver(fleet, supply_graph(fleet))
    stock = fleet.stock[shops.network.item, shops.network.site]
    model = Model(fleet, shops, AVAILABILITY["joint"])
    before = model.evaluate(stock).level
    for one_more in np.eye(len(stock), dtype=np.int64):
        assert model.evaluate(stock + one_more).level >= before - 1e-10


@pytest.mark.parametrize(("kind", "seed"), FLEETS + SHARING)
def test_the_first_two_terms_bracket_the_joint_availability(kind, seed):
    measures = evaluate(stocked(kind, seed)).measures
    assert measures["a1"] < measures["joint"] <= measures["a2"]


@pytest.mark.parametrize("seed", range(8))
def test_very_many_servers_are_an_unlimited_shop(seed):
    fleet = stocked("one_site", seed)
    many, unlimited = (
        evaluate(replace(fleet, shops=tuple(replace(s, servers=count) for s in fleet.shops)))
        for count in (5000, None)
    )
    assert many.measures == pytest.approx(unlimited.measures, abs=1e-6)


def plan_of(workbook):
    plan = rotable.optimize(rotable.load(workbook))
    rows = plan.stock.sort_values(["item", "site"])
    return plan, rows[["item", "site", "stock", "priority"]].astype(str).to_numpy().tolist()


@pytest.mark.parametrize(("kind", "seed"), [("one_site", 2), ("one_site", 4), ("network", 10)])
def test_neither_row_order_nor_the_unit_of_time_changes_the_plan(kind, seed):
    days = getattr(fleets, kind)(seed)
    random = np.random.default_rng(seed)
    shuffled = {name: list(random.permutation(rows)) for name, rows in days.items()}
    hours = copy.deepcopy(days)
    for row in (row for rows in hours.values() for row in rows):
        for column in row:
            if column.endswith(("_time", "_rate")):
                row[column] *= 24 if column.endswith("_time") else 1 / 24
        if row.get("setting") == "time_unit":
            row["value"] = "hour"
    plan, stock = plan_of(days)
    for other, other_stock in map(plan_of, (shuffled, hours)):
        assert other_stock == stock
        assert other.measures == pytest.approx(plan.measures, abs=1e-8)

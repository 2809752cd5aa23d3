"""The simulator against independent solvers' figures.

The tests make hundreds of comparisons, so each allows twice the 95% half-width: four standard
errors. That the half-widths are themselves right is tested by their coverage.
"""

import numpy as np
import pytest

from metric.simulation import simulate
from rotable.workbook import load
from tests.cases import reference


@pytest.mark.parametrize("case", reference("fcfs-availability"))
def test_exact_availability_of_a_shared_shop(case):
    figures = simulate(load(case["workbook"]))
    assert figures.half_width <= 0.002
    assert figures.availability == pytest.approx(
        case["measures"]["joint"], abs=2 * figures.half_width
    )
    assert figures.warnings == ()


@pytest.mark.parametrize("case", reference("three-ranks"))
def test_three_preemptive_ranks_with_redundancy(case):
    figures = simulate(load(case["workbook"]), precision=0.01)
    allowed = 2 * np.hypot(figures.half_width, case["half_width"])
    assert figures.availability == pytest.approx(case["availability"], abs=allowed)
    assert np.all(abs(figures.pipeline_mean.T - case["mean"]) <= 2 * figures.pipeline_half_width.T)


@pytest.mark.parametrize("case", reference("engine-shop-queues"))
def test_engine_shop_pipelines(case):
    queue = case["queue"]
    items = [
        {
            "item": job["name"],
            "unit_cost": 1,
            "stock": 1,
            "shop": "Shop",
            "priority": job["priority"],
        }
        | {"demand_rate": job["arrival_rate"], "repair_time": job["mean_time"]}
        for job in queue["classes"]
    ]
    shop = {"shop": "Shop", "servers": queue["servers"], "discipline": queue["discipline"]}
    settings = [{"setting": "assets", "value": 20}]
    fleet = load({"Settings": settings, "Items": items, "Shops": [shop]})
    # Items' figures have no control variates, so availability's precision would stop too soon.
    figures = simulate(fleet, precision=0.0001, max_failures=1_500_000)
    allowed = 2 * np.hypot(figures.pipeline_half_width[:, 0], case["half_width"])
    assert np.all(abs(figures.pipeline_mean[:, 0] - case["mean"]) <= allowed)
    assert figures.pipeline_variance[:, 0] == pytest.approx(case["variance"], rel=0.12)


@pytest.mark.parametrize(
    "case", [case for case in reference("unlimited-capacity") if "simulated_backorders" in case]
)
def test_classic_networks_without_queues(case):
    figures = simulate(load(case["workbook"]), precision=0.0001)
    rounding = 0.0005
    assert figures.backorders == pytest.approx(
        case["simulated_backorders"], abs=2 * figures.backorders_half_width + rounding
    )


@pytest.mark.parametrize("case", reference("operations"), ids=lambda case: case["name"])
def test_demand_asset_types_and_operating_rules(case):
    fleet = load(case["workbook"])
    figures = simulate(fleet, precision=0.005 if fleet.rate_cv.any() else 0.002)
    allowed = 2 * np.hypot(figures.half_width, case["half_width"])
    assert figures.availability == pytest.approx(case["availability"], abs=allowed)
    for row in case.get("asset_types", []):
        at = fleet.types.names.index(row["asset_type"]), fleet.sites.index(row["site"])
        # The reference gives no interval here, so take the fleet's, in proportion to time down.
        theirs = case["half_width"] * (1 - row["availability"]) / (1 - case["availability"])
        allowed = 2 * np.hypot(figures.subfleet_half_width[at], theirs)
        assert figures.subfleet_availability[at] == pytest.approx(row["availability"], abs=allowed)

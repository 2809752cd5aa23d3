"""How a simulation starts and stops, and whether its intervals are honest."""

import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import fleets
from metric.errors import InputError
from metric.simulation import simulate
from rotable.workbook import load
from tests.cases import depot_and_bases, fleet_of, item
from tests.metric.simulation.comparing import idle


def test_intervals_cover_a_busy_shops_rare_jams():
    # M/M/1 at 80% with 15 spares: short 3% of the time, in a few long spells.
    fleet = fleet_of({"demand_rate": 0.8, "repair_time": 1, "stock": 15}, assets=5, servers=1)
    exact = 1 - sum(0.8 ** (15 + missing) for missing in range(1, 6)) / 5
    runs = [simulate(fleet, seed=seed, precision=0.004) for seed in range(60)]
    errors = np.array([run.availability - exact for run in runs])
    widths = np.array([run.half_width for run in runs])
    assert np.sum(abs(errors) > widths) <= 7  # 3 are expected
    assert 1.5 < widths.mean() / errors.std() < 3  # about two standard errors: not padded
    assert abs(errors.mean()) < 3 * errors.std() / math.sqrt(len(runs))


def test_a_seed_gives_the_same_answer_on_any_number_of_threads():
    script = (
        "from benchmarks.fleets import load, network; from metric.simulation import simulate;"
        "run = simulate(load(network(8)), seed=3, precision=0.05);"
        "print(repr((run.availability, run.half_width, run.repairs)))"
    )
    fleet = load(fleets.network(8))
    run = simulate(fleet, seed=3, precision=0.05)
    for threads in ("1", "5"):
        environment = os.environ | {"NUMBA_NUM_THREADS": threads}
        printed = subprocess.check_output(
            [sys.executable, "-c", script], env=environment, text=True
        )
        assert printed.strip() == repr((run.availability, run.half_width, run.repairs))
    assert simulate(fleet, seed=4, precision=0.05).availability != run.availability


@pytest.mark.parametrize(
    ("rate", "stock", "precision", "message"),
    [
        (0.999, 0, 0.002, "too few to warm up"),
        (0.5, 0, 0.0001, "short of ±0.0001"),
        (0.5, 100, 0.0001, "may be too narrow"),
    ],
)
def test_the_cap_ends_a_run_with_a_warning(rate, stock, precision, message):
    fleet = fleet_of({"demand_rate": rate, "repair_time": 1, "stock": stock}, servers=1)
    figures = simulate(fleet, precision=precision, max_failures=100_000)
    assert figures.failures == pytest.approx(100_000, rel=0.02)
    assert message in figures.warnings[0]
    assert figures.capped
    assert simulate(fleet, effort=figures.effort).capped


def test_progress_rises_to_one_and_an_interrupt_stops_the_run():
    fleet = fleet_of({"demand_rate": 0.8, "repair_time": 1}, servers=1)
    shares = []
    simulate(fleet, progress=lambda stage, done: shares.append(done))
    assert len(shares) > 3 and shares == sorted(shares) and shares[-1] == 1

    def interrupt(stage, done):
        if stage == "Simulating":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(fleet, precision=1e-9, max_failures=10**15, progress=interrupt)


def test_an_overloaded_shop_is_refused():
    fleet = fleet_of({"demand_rate": 0.5, "repair_time": 1}, servers=1)
    with pytest.raises(InputError, match=r"Shop is overloaded.*at least 2"):
        simulate(replace(fleet, failure_rate=fleet.failure_rate * 2))


@pytest.mark.parametrize(
    "option",
    [
        {"precision": 0},
        {"precision": math.nan},
        {"seed": -1},
        {"max_failures": 0},
        {"figure": "cost"},
        {"subfleet_precision": 0},
    ],
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        simulate(fleet_of({"demand_rate": 1, "repair_time": 1}), **option)


@pytest.mark.parametrize("rate_cv", [0.0, 0.3])
def test_an_effort_repeats_a_simulation(rate_cv):
    fleet = fleet_of(item(0.5, 1, rate_cv=rate_cv), servers=1)
    first = simulate(fleet, precision=0.01)
    again = simulate(fleet, precision=0.5, effort=first.effort)
    assert (again.availability, again.failures) == (first.availability, first.failures)
    assert not first.capped and not again.capped


def test_two_plans_with_one_seed_meet_the_same_failures():
    # One more spare of a part reorders the events, but changes no unit's route or repair time.
    fleet = load(fleets.network(8))
    stock = fleet.stock.copy()
    stock[fleet.part[0], fleet.top_site] += 1
    runs = [simulate(fleet, seed=seed, max_failures=30_000) for seed in range(10)]
    others = [
        simulate(replace(fleet, stock=stock), seed=seed, effort=run.effort)
        for seed, run in enumerate(runs)
    ]
    assert [run.failures for run in runs] == [run.failures for run in others]
    before, after = ([run.availability for run in each] for each in (runs, others))
    assert 0 < np.std(np.subtract(after, before)) < 0.3 * np.std(before)


def test_each_figure_reaches_its_own_precision():
    fleet = fleet_of(item(1, 2, stock=2))
    assert simulate(fleet, figure="fill_rate", precision=0.002).fill_rate_half_width <= 0.002
    figures = simulate(fleet, figure="backorders", precision=0.01)
    assert 0.005 < figures.backorders_half_width / figures.backorders <= 0.01


def test_a_rare_items_fill_rate_is_not_certain():
    figures = simulate(fleet_of(item(1, 1), item(0.0001, 1, stock=1)), precision=0.05)
    assert figures.item_fill_rate[1, 0] == 1
    assert figures.item_half_width[1] == pytest.approx(3 / 20, rel=0.05)


def test_a_small_site_reaches_the_subfleet_precision():
    fleet = fleet_of({"failure_rate": 0.1, "repair_time": 2}, Sites=depot_and_bases(1, 9))
    assert simulate(fleet, precision=0.05).subfleet_half_width[0, 1] > 0.003
    figures = simulate(fleet, precision=0.05, subfleet_precision=0.003)
    assert np.nanmax(figures.subfleet_half_width) <= 0.003


def test_a_fleet_of_unknown_size_has_a_fill_rate_and_no_availability():
    fleet = replace(fleet_of(item(1, 2, stock=2), assets=1), size_known=False)
    figures = simulate(fleet, precision=0.005)
    assert np.isnan([figures.availability, *figures.site_availability]).all()
    assert figures.fill_rate == pytest.approx(3 * math.exp(-2), abs=0.01)
    assert figures.fill_rate_half_width <= 0.005
    with pytest.raises(InputError, match="Availability needs the size"):
        simulate(fleet, figure="availability")
    with pytest.raises(InputError, match="idle_when_down needs the size"):
        simulate(idle(fleet))

"""`estimate` and `backtest`, from Python and as commands, on made-up histories."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from typer.testing import CliRunner

import rotable
from rotable.cli.app import app
from rotable.report import report_page
from rotable.report.backtest_page import backtest_page
from rotable.results.premises import premises

FIRST = date(2021, 1, 1)


def settings(**values):
    return [{"setting": name, "value": value} for name, value in values.items()]


def logged(days, *, last=899, item=None, quantity=1, sheets=None, **more):
    """One item, bought new in 25 days, that is removed on `days`."""
    pump = {"item": "Pump", "unit_cost": 100, "lead_time": 25} | (item or {})
    covered = {"history_from": FIRST, "history_to": FIRST + timedelta(last)}
    removals = [
        {"item": "Pump", "date": FIRST + timedelta(day), "quantity": quantity} for day in days
    ]
    tables = {"Items": [pump], "Removals": removals, "Settings": settings(**covered | more)}
    return rotable.load(tables | (sheets or {}))


def by_month(table):
    rows = [
        {"item": f"P{at}", "unit_cost": 10 + at, "lead_time": 60}
        | {
            f"{2020 + month // 12}-{month % 12 + 1:02}": int(units)
            for month, units in enumerate(row)
        }
        for at, row in enumerate(table)
    ]
    return rotable.load({"Items": rows})


def run(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "removal-log.xlsx"
    run("example", "removal-log", "--output", path)
    return path


def test_the_estimate_command_prints_what_python_gives(example):
    found = rotable.estimate(rotable.load(example))
    printed = json.loads(run("estimate", example, "--json").stdout)
    assert printed == found.to_dict()
    assert printed["time_unit"] == "day"
    assert {"item", "removals", "demand_rate", "vmr", "rate_cv"} <= set(printed["items"][0])
    assert "Fuel pump" in run("estimate", example).stdout


def test_a_workbook_with_its_estimates_filled_in_states_the_same_demand(example, tmp_path):
    assert run("estimate", example, "--output", tmp_path / "rates.xlsx").exit_code == 0
    before, after = rotable.load(example), rotable.load(tmp_path / "rates.xlsx")
    for name in ("failure_rate", "vmr", "rate_cv"):
        assert getattr(after, name) == pytest.approx(getattr(before, name))
    assert set(rotable.estimate(after).items.source) == {"stated"}


def test_the_input_is_never_overwritten(example):
    assert run("estimate", example, "--output", example).exit_code == 2
    with pytest.raises(rotable.InputError, match="it is the input"):
        rotable.estimate(rotable.load(example)).to_excel(example)


def test_an_items_history_adds_up_to_its_removals_and_its_rate():
    found = rotable.estimate(logged(range(5, 900, 10)))
    months = found.history("Pump")
    assert (months["first"][0], months["last"][0], months.removals[0]) == (
        "2021-01-01",
        "2021-01-31",
        3,
    )
    assert (months.removals.sum(), months.expected.sum()) == pytest.approx((90, 90))
    with pytest.raises(rotable.InputError, match="Did you mean"):
        found.history("Pumb")


@pytest.mark.parametrize("command", [rotable.estimate, rotable.backtest])
def test_a_fleet_without_a_history_is_told_how_to_give_one(command):
    with pytest.raises(rotable.InputError, match="no history of removals"):
        command(rotable.load(rotable.example("five-bases")))


@pytest.mark.parametrize(("stock", "fill_rate", "backorders"), [(2, 0, 0.5), (3, 1, 0)])
def test_a_replay_starts_with_its_pipeline_full(stock, fill_rate, backorders):
    # A removal every 10 days finds two others on order, and 2.5 are on order on average.
    fleet = logged(range(5, 900, 10), item={"max_stock": stock}, assets=10)
    tried = rotable.backtest(fleet, budget=100 * stock)
    assert tried.start == FIRST + timedelta(600)
    assert tried.delivered["fill_rate"] == fill_rate
    assert tried.delivered["backorders"] == pytest.approx(backorders, abs=0.01)
    assert tried.delivered["availability"] == pytest.approx(1 - backorders / 10, abs=0.002)
    row = tried.items.iloc[0]
    assert (row.removals, row.expected, row.waited) == pytest.approx((30, 30, 30 - 30 * fill_rate))


def test_time_is_stretched_where_the_fleet_ran_more():
    exposure = [{"date": FIRST, "assets": 10}, {"date": FIRST + timedelta(600), "assets": 20}]
    days = [*range(5, 600, 10), *range(602, 900, 5)]
    tried = rotable.backtest(logged(days, assets=10, sheets={"Exposure": exposure}), budget=300)
    assert tried.delivered["fill_rate"] == 1


@pytest.mark.parametrize("learn_rates", ["no", "yes"])
def test_nothing_after_the_cut_informs_the_plan(learn_rates):
    item = {"demand_rate": 0.05} if learn_rates == "yes" else {}
    quiet, busy = (
        rotable.backtest(
            logged([*range(5, 600, 10), *range(600, 900, gap)], item=item, learn_rates=learn_rates),
            target_fill_rate=0.95,
        )
        for gap in (40, 2)
    )
    assert (quiet.cost, quiet.promised) == (busy.cost, busy.promised)
    assert quiet.poisson["promised"] == busy.poisson["promised"]
    assert quiet.delivered["fill_rate"] == 1
    assert busy.delivered["fill_rate"] < 0.1
    assert quiet.promised["availability"] is None
    assert quiet.chance_range == busy.chance_range
    assert 0.5 < quiet.chance_range[0] < quiet.promised["fill_rate"] < quiet.chance_range[1]


def test_a_bursty_history_keeps_its_promise_where_plain_means_do_not():
    rng = np.random.default_rng(0)
    sizes = rng.geometric(1 / rng.uniform(2, 8, (200, 1)), (200, 60))
    tried = rotable.backtest(
        by_month(sizes * (rng.random(sizes.shape) < 0.15)), target_fill_rate=0.9
    )
    assert tried.delivered["fill_rate"] == pytest.approx(0.9, abs=0.03)
    assert tried.poisson["promised"]["fill_rate"] >= 0.9
    assert tried.poisson["delivered"]["fill_rate"] < 0.6


def test_a_cut_inside_a_period_moves_to_its_start():
    fleet = by_month([[1, 0, 2, 1, 0, 1]])
    assert rotable.backtest(fleet, start="20 Apr 2020", target_fill_rate=0.9).start == date(
        2020, 4, 1
    )


def test_totals_of_steady_fast_movers_are_said_to_understate():
    fleet = by_month(np.random.default_rng(0).poisson(20, (5, 24)))
    warnings = rotable.backtest(fleet, target_fill_rate=0.9).warnings
    assert any("each period's total at once" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        ("2019-01-01", "nothing to plan on"),
        ("2021-01-01", "nothing to plan on"),
        ("2024-01-01", "nothing to replay"),
        ("2023-01-01", "nothing was removed from 2023-01-01 on"),
        ("soon", "The date to replay from"),
        ("03/04/2022", "day or the month"),
    ],
)
def test_a_cut_that_tests_nothing_is_refused(start, cause):
    with pytest.raises(rotable.InputError, match=cause):
        rotable.backtest(logged(range(5, 600, 10)), start=start, target_fill_rate=0.9)


def test_the_backtest_command_prints_and_draws_both_plans(example, tmp_path):
    goal = "--target-fill-rate", "95%", "--from", "2024-01-01"
    done = run("backtest", example, *goal, "--json", "--report", tmp_path / "test.html")
    printed, page = json.loads(done.stdout), (tmp_path / "test.html").read_text(encoding="utf-8")
    assert printed["from"] == "2024-01-01"
    for plan in (printed, printed["poisson"]):
        assert plan["promised"]["fill_rate"] >= 0.95
        assert set(plan["delivered"]) == {"availability", "fill_rate", "backorders"}
        assert f"width: {100 * plan['delivered']['fill_rate']:.1f}%" in page
    screen = run("backtest", example, *goal).stdout
    assert f"{printed['cost']:,.0f}" in screen and printed["basis"] in screen


def test_a_backtest_on_owned_stock_says_what_is_bought():
    fleet = logged(range(5, 900, 10), item={"stock": 1})
    tried = rotable.backtest(fleet, target_fill_rate=0.9, keep_stock=True)
    assert f"of which {tried.cost - 100:,.0f} is to buy" in backtest_page(tried._result)


def test_stated_rates_beside_a_history_are_told_how_to_learn_from_it():
    fleet = logged(range(5, 900, 10), item={"demand_rate": 0.1})
    assert "vmr or --learn-rates" in " ".join(premises(rotable.evaluate(fleet)._result))


def test_a_plans_report_shows_the_history_of_its_dearest_items():
    fleet = logged(range(5, 900, 10), item={"description": "<b>"}, assets=10)
    page = report_page(rotable.optimize(fleet)._result)
    assert "Removals of Pump from 2021-01-01 to 2023-06-19" in page
    assert "Removed a month" in page and "failures come in bursts" not in page
    assert "<b>" not in page.partition('id="history"')[2].partition("</section>")[0]

"""Estimates and back-tests on the screen."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from rich.console import Console

from metric.demand.estimates import Estimates
from metric.demand.history import DAYS
from metric.fleet.fleet import Fleet
from rotable.cli.listing import DESCRIPTION, Listing, plain
from rotable.results.history import estimate_rows
from rotable.results.wording import figure, money

if TYPE_CHECKING:
    from rotable.results.trials import BacktestResult

_WIDTH, _SHOWN = 80, 20


def show_estimates(fleet: Fleet, found: Estimates, console: Console) -> None:
    width, year = min(console.width, _WIDTH), DAYS["year"] / DAYS[fleet.time_unit]
    for note in found.notes:
        console.print(plain(note), width=width)
    items = np.argsort(-fleet.unit_cost * found.demand_rate, kind="stable")[:_SHOWN].tolist()
    rows, others = estimate_rows(fleet, found, items), len(fleet.items) - len(items)
    mixed = any(row["source"] != "history" for row in rows)
    notes = [
        "Mean is removals ÷ running time, and Rate is what plans use. A vmr above 1 means bursts. "
        "rate_cv is how uncertain the rate is."
    ]
    if others:
        notes.append(f"For the other {others:,} too, use --output FILE.xlsx or --json.")
    Listing(
        "Removals a year, of the items whose removals are worth most"
        if others
        else "Removals a year",
        names=[
            ("Item", [row["item"] for row in rows]),
            (DESCRIPTION, [fleet.descriptions[item] for item in items]),
            ("Rate from", [row["source"] * mixed for row in rows]),
            ("Change", [_change(found, item) for item in items]),
        ],
        figures=[
            ("Removed", [f"{row['removals']:,}" for row in rows]),
            ("Mean", [figure(year * row["mean_rate"]) for row in rows]),
            ("Rate", [figure(year * row["demand_rate"]) for row in rows]),
            ("vmr", [f"{row['vmr']:,.2f}" for row in rows]),
            ("rate_cv", [f"{row['rate_cv']:.2f}" for row in rows]),
        ],
        notes=notes,
    ).show(console, width)


def show_backtest(result: "BacktestResult", console: Console) -> None:
    from rotable.results.trials import MEASURES, measure_text

    width, trials = min(console.width, _WIDTH), result.trials
    console.print(plain(result.headline, "bold"), width=width)
    console.print(plain(result.scope), width=width)
    currency = result.plan.fleet.currency
    rows = {"Cost": [money(trial.fleet.cost, currency) for trial in trials]}
    if result.plan.is_buying:
        rows["To buy"] = [money(result.to_buy(trial), currency) for trial in trials]
    for name, side in product(result.measures, ("promised", "delivered")):
        texts = [measure_text(getattr(trial, side), name) for trial in trials]
        rows[f"{MEASURES[name]}, {side}"] = texts
    rows["Basis of the promise"] = [trial.promised.basis for trial in trials]
    notes = [result.verdict] if result.verdict else []
    if checked := result.plan.verification:
        simulated = measure_text(checked.plan, result.measure)
        notes.append(f"Simulated at the estimated rates, the plan gives {simulated}.")
    Listing(
        f"The goal is {result.options.describe()}",
        names=[("", list(rows))],
        figures=[
            (trial.name, [row[at] for row in rows.values()]) for at, trial in enumerate(trials)
        ],
        notes=notes,
    ).show(console, width)


def _change(found: Estimates, item: int) -> str:
    if (change := found.changes.get(item)) is None:
        return ""
    rise = change.after > change.before
    return {"jump": ("drop", "jump"), "trend": ("falling", "rising")}[change.kind][rise]

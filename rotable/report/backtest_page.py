"""A back-test's report: promised against delivered, beside the plan on plain mean rates."""

from dataclasses import dataclass
from functools import partial

from rotable.report.rendering import money, render_page
from rotable.results.trials import MEASURES, BacktestResult, Trial, measure_text
from rotable.workbook import LoadedFleet

_SHOWN = 10


@dataclass(frozen=True)
class Bars:
    """One plan's two bars for a measure. Each is a share of the full width, and its figure."""

    plan: str
    promised: tuple[float, str]
    delivered: tuple[float, str]


def backtest_page(result: BacktestResult) -> str:
    """One page that needs no other file."""
    given, fleet = result.plan.given, result.trial.fleet
    waiting = [row for row in result.item_rows() if row["waited"] >= 0.5]
    return render_page(
        "backtest.html",
        result=result,
        source=given.source.name if isinstance(given, LoadedFleet) else "",
        money=partial(money, currency=fleet.currency),
        text=partial(measure_text, measure=result.measure),
        comparisons={MEASURES[name]: _comparison(result.trials, name) for name in result.measures},
        waiting=sorted(waiting, key=lambda row: -row["waited"])[:_SHOWN],
        descriptions=dict(zip(fleet.items, fleet.descriptions, strict=True)),
    )


def _comparison(trials: list[Trial], measure: str) -> list[Bars]:
    pairs = [(trial.promised, trial.delivered) for trial in trials]
    longest = max(getattr(figures, measure) for pair in pairs for figures in pair)
    full = max(longest, 1e-9) if measure == "backorders" else 1.0
    return [
        Bars(
            trial.name,
            *(
                (getattr(figures, measure) / full, measure_text(figures, measure))
                for figures in pair
            ),
        )
        for trial, pair in zip(trials, pairs, strict=True)
    ]

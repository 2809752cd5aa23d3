"""A back-test as data: what each plan promised, and what the later removals made of it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from metric.demand.history import date_text
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from optimizer.problem.options import Options
from optimizer.studies.backtest import Holdout
from rotable.results.changes import changes
from rotable.results.plan_result import PlanResult
from rotable.results.wording import percent

MEASURES = {"availability": "Availability", "fill_rate": "Fill rate", "backorders": "Backorders"}


@dataclass(frozen=True, eq=False)
class Trial:
    """One plan, tried on removals that it knew nothing of."""

    name: str
    fleet: Fleet
    promised: Figures
    delivered: Figures

    def as_json(self) -> dict[str, Any]:
        return {
            "cost": self.fleet.cost,
            "promised": _measures(self.promised),
            "delivered": _measures(self.delivered),
        }


@dataclass(frozen=True, eq=False)
class BacktestResult:
    holdout: Holdout
    options: Options
    """With one goal."""
    plan: PlanResult
    """Made on the history before the cut."""
    trial: Trial
    poisson: Trial | None
    """The plan on plain mean rates; None if there is none that reaches the goal."""
    by_chance: list[Figures]
    """What the plan delivers on made-up stretches of the same length; none if that takes long."""
    warnings: tuple[str, ...]

    @property
    def trials(self) -> list[Trial]:
        return [self.trial, self.poisson] if self.poisson else [self.trial]

    def to_buy(self, trial: Trial) -> float:
        return changes(self.plan.given, trial.fleet).cost

    @property
    def measure(self) -> str:
        """The key of MEASURES that the goal is set in."""
        if self.options.target_backorders is not None:
            return "backorders"
        by_fill_rate = self.options.target_fill_rate is not None or not self.plan.fleet.size_known
        return "fill_rate" if by_fill_rate else "availability"

    @property
    def headline(self) -> str:
        promised, delivered = (
            measure_text(figures, self.measure)
            for figures in (self.trial.promised, self.trial.delivered)
        )
        name = MEASURES[self.measure].lower()
        return f"The plan promised {promised} {name}, and delivered {delivered}"

    @property
    def chance_range(self) -> tuple[float, float] | None:
        """The 5th and 95th percentiles of what is delivered, if the estimates are right."""
        if not self.by_chance:
            return None
        values = [getattr(each, self.measure) for each in self.by_chance]
        low, high = np.nanquantile(values, [0.05, 0.95])
        return float(low), float(high)

    @property
    def fell_short(self) -> bool:
        """By more than chance explains."""
        if (ends := self.chance_range) is None:
            return False
        delivered = float(getattr(self.trial.delivered, self.measure))
        return delivered > ends[1] if self.measure == "backorders" else delivered < ends[0]

    @property
    def verdict(self) -> str:
        if (ends := self.chance_range) is None:
            return ""
        low, high = (_written(end, self.measure) for end in ends)
        gained = getattr(self.trial.delivered, self.measure) - getattr(
            self.trial.promised, self.measure
        )
        if self.fell_short:
            judged = "The shortfall is more than chance explains."
        elif gained <= 0 if self.measure == "backorders" else gained >= 0:
            judged = "The promise was kept."
        else:
            judged = "Chance could explain the shortfall."
        return (
            f"{judged} If the estimates are right, a stretch of this length delivers {low} to "
            f"{high} nine times in ten."
        )

    @property
    def measures(self) -> list[str]:
        """Those that are known, the goal's first."""
        known = [name for name in MEASURES if not math.isnan(getattr(self.trial.promised, name))]
        return sorted(known, key=lambda name: name != self.measure)

    @property
    def scope(self) -> str:
        held, history = self.holdout, self.holdout.history
        return (
            f"Planned on {date_text(history.start)} to {date_text(held.cut - 1)} "
            f"({held.estimates.removals.sum():,} units removed), and replayed on "
            f"{date_text(held.cut)} to {date_text(history.last_day)} ({held.later_units.sum():,})."
        )

    def item_rows(self) -> list[dict[str, Any]]:
        """For each item: its stock, the units expected and removed, and those that had to wait."""
        held, fleet = self.holdout, self.trial.fleet
        filled = held.later_fill_rate(self.trial.delivered)
        columns = {
            "item": fleet.items,
            "stock": fleet.stock.sum(axis=1).tolist(),
            "expected": (fleet.failure_rate.sum(axis=1) * held.later_time).tolist(),
            "removals": held.later_units.tolist(),
            "waited": np.maximum(held.later_units * (1 - filled), 0).tolist(),
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def as_json(self) -> dict[str, Any]:
        """What `rotable backtest --json` prints."""
        return self.trial.as_json() | {
            "poisson": self.poisson.as_json() if self.poisson else None,
            "chance_range": list(ends) if (ends := self.chance_range) else None,
            "basis": self.trial.promised.basis,
            "from": date_text(self.holdout.cut),
            "to": date_text(self.holdout.history.last_day),
            "removals": int(self.holdout.later_units.sum()),
            "warnings": list(self.warnings),
        }


def measure_text(figures: Figures, measure: str) -> str:
    return _written(getattr(figures, measure), measure)


def _written(value: float, measure: str) -> str:
    return f"{value:,.2f}" if measure == "backorders" else percent(value, 1)


def _measures(figures: Figures) -> dict[str, float | None]:
    values = {name: float(getattr(figures, name)) for name in MEASURES}
    return {name: None if math.isnan(value) else value for name, value in values.items()}

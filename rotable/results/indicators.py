"""The figure that an output leads with or draws. A fleet of unknown size has no availability."""

from dataclasses import dataclass
from typing import Literal

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from optimizer.marginal.curve import CurvePoint
from optimizer.problem.options import Options
from rotable.results.plan_result import PlanResult


@dataclass(frozen=True)
class Indicator:
    key: Literal["availability", "fill_rate", "backorders"]
    """Its name in `Figures` and in the JSON."""

    @property
    def name(self) -> str:
        return self.key.replace("_", " ")

    @property
    def label(self) -> str:
        return self.name.capitalize()

    @property
    def is_share(self) -> bool:
        return self.key != "backorders"

    def of(self, figures: Figures) -> float:
        return float(getattr(figures, self.key))

    def half_width(self, figures: Figures) -> float | None:
        """None unless the figures are simulated."""
        return {
            "availability": figures.half_width,
            "fill_rate": figures.fill_rate_half_width,
            "backorders": figures.backorders_half_width,
        }[self.key]

    def on_curve(self, point: CurvePoint) -> float:
        """Other than availability, a curve holds only the measure of its own goal."""
        levels = {"fill_rate": 1 + point.level, "backorders": -point.level}
        return levels.get(self.key, point.availability)


AVAILABILITY = Indicator("availability")
FILL_RATE = Indicator("fill_rate")
BACKORDERS = Indicator("backorders")


def leading(fleet: Fleet) -> Indicator:
    return AVAILABILITY if fleet.size_known else FILL_RATE


def of_goal(options: Options) -> Indicator:
    if options.target_fill_rate is not None:
        return FILL_RATE
    return AVAILABILITY if options.target_backorders is None else BACKORDERS


def promised_share(result: PlanResult) -> Indicator:
    """The share that a plan is judged by: the fill rate where that is its goal."""
    by_fill_rate = result.optimum and of_goal(result.optimum.options) == FILL_RATE
    return FILL_RATE if by_fill_rate else leading(result.fleet)

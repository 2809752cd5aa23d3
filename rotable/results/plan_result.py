"""Everything known about one plan: what the tables, the summary, the export and the report read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cached_property
from typing import Literal

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from optimizer.planning.result import PlanSearchResult
from optimizer.studies.baseline import BaselinePlan
from optimizer.studies.savings import Rule
from rotable.results.changes import Changes, changes
from rotable.results.wording import percent, percent_decimals

CLOSE = 0.005
"""Half a point beyond its own error, a simulation still counts as close to the model."""

FloorKey = tuple[int | None, int | None, int | None]
"""The asset type, the site and the item that a floor is on; None where it names none."""


class Comparison(Flag):
    """What an output may set beside a plan. Each takes an evaluation or an optimisation."""

    NONE = 0
    TODAY = auto()
    ANALYSIS = auto()
    OPTIMUM = auto()
    BASELINE = auto()
    FLOORS = auto()
    SHARING = auto()
    RULES = auto()


@dataclass(frozen=True, eq=False)
class Verification:
    """The plan, and the plan that ignores queues, both simulated."""

    plan: Figures
    baseline: Figures | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class PlanResult:
    """Data only: `rotable.services` does the work, and reading this starts none."""

    command: Literal["optimize", "evaluate", "simulate"]
    given: Fleet
    """As it was read: its stock is what is owned today."""
    fleet: Fleet
    """With the plan's stock, priorities and servers."""
    figures: Figures
    optimum: PlanSearchResult | None = None
    seed: int = 0
    least_purchase_cost: float | None = None
    """What the same goal would take with `move_stock`."""
    verification: Verification | None = None
    export_warnings: tuple[str, ...] = ()
    """What a spreadsheet could not hold of the user's own cells."""

    compared: Comparison = Comparison.NONE
    """Which of the fields below have been worked out."""
    today: Figures | None = None
    """The stock and priorities before an optimisation. None where a shop is overloaded today."""
    analysis: Figures | None = None
    """The plan by formula, after `simulate`."""
    rival: PlanSearchResult | None = None
    """For a plan that was only evaluated, the optimum for the workbook's goal."""
    baseline: BaselinePlan | None = None
    """What a tool with unlimited shops would buy for the goal of `best`."""
    floor_costs: Mapping[FloorKey, float] = field(default_factory=dict)
    total_floor_cost: float | None = None
    sharing_saving: float | None = None
    """Against planning each type of asset alone."""
    rule_savings: Mapping[Rule, float | None] = field(default_factory=dict)
    """By rule in use. None where the goal is out of reach without it."""

    @property
    def best(self) -> PlanSearchResult | None:
        return self.optimum or self.rival

    @property
    def warnings(self) -> list[str]:
        parts = (self.given, self.figures, self.optimum, self.verification)
        return list(dict.fromkeys(text for part in parts if part for text in part.warnings))

    @property
    def is_buying(self) -> bool:
        """Whether what is spent differs from what is stocked."""
        return self.optimum is not None and bool(self.given.stock.any())

    @property
    def has_queues(self) -> bool:
        return any(shop.servers for shop in self.fleet.shops)

    @cached_property
    def changes(self) -> Changes:
        return changes(self.given, self.fleet)

    @cached_property
    def decimals(self) -> int:
        """Of a percentage that is set against the goal or a floor."""
        fleet, types = self.fleet, self.fleet.types
        goals = [fleet.target_availability]
        if self.optimum:
            goals = [self.optimum.options.target, self.optimum.options.target_fill_rate]
        floors = fleet.min_availability, fleet.min_fill_rate, types.type_floor, types.subfleet_floor
        return percent_decimals([*goals, *(x for each in floors for x in each[each > 0].tolist())])

    def percent(self, share: float) -> str:
        return percent(share, self.decimals)

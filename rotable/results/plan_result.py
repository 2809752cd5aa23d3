"""Everything known about one plan: what the tables, the summary, the export and the report read."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from metric.analysis.evaluate import evaluate
from metric.errors import InputError
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.threads import one_blas_thread
from optimizer.planning.optimize import PlanSearchResult, optimize
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import DEFAULT_TARGET, Options
from optimizer.studies.baseline import BaselinePlan, vari_metric_plan

CLOSE = 0.005
"""Half a point beyond its own error, a simulation still counts as close to the model."""


@dataclass(frozen=True)
class Estimate:
    """A simulated availability, with the half-width of its 95% interval."""

    availability: float
    half_width: float


@dataclass(frozen=True)
class Verification:
    """The plan, and the plan that ignores queues, both simulated."""

    plan: Estimate
    classic: Estimate | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class PlanResult:
    """The cached parts can take as long as an optimisation, and are worked out when first asked."""

    command: Literal["optimize", "evaluate", "simulate"]
    given: Fleet
    """As it was read: its stock is what is owned today."""
    fleet: Fleet
    """With the plan's stock, priorities and servers."""
    figures: Figures
    """`Simulated` after `simulate`, otherwise `Figures`."""
    optimum: PlanSearchResult | None = None
    verification: Verification | None = None
    idle_when_down: bool = False

    @property
    def warnings(self) -> list[str]:
        parts = (self.given, self.figures, self.optimum, self.verification)
        return list(dict.fromkeys(text for part in parts if part for text in part.warnings))

    @property
    def purchase_cost(self) -> float:
        """What must be bought, once owned stock has been moved to where it is wanted."""
        lacking = np.maximum(self.fleet.stock.sum(axis=1) - self.given.stock.sum(axis=1), 0)
        servers = sum(
            max((new.servers or 0) - (old.servers or 0), 0) * (new.server_cost or 0.0)
            for new, old in zip(self.fleet.shops, self.given.shops, strict=True)
        )
        return float(self.fleet.unit_cost @ lacking) + servers

    @cached_property
    def analysis(self) -> Figures:
        """The plan by analysis, also after `simulate`."""
        return self.figures if self.figures.measures else evaluate(self.fleet)

    @cached_property
    def today(self) -> Figures | None:
        """The workbook's own stock and priorities. None where a shop is overloaded today."""
        if self.optimum is None:
            return self.analysis
        with suppress(InputError):
            return evaluate(self.given, self.optimum.solution.problem.shops)
        return None

    @cached_property
    def best(self) -> PlanSearchResult | None:
        """This optimum or, for a plan that was only rated, the one for the workbook's goal."""
        if self.optimum:
            return self.optimum
        target = self.given.target_availability
        if target is None and self.given.budget is None:
            target = DEFAULT_TARGET
        with suppress(UnreachableError), one_blas_thread():
            return optimize(self.given, Options(target=target))
        return None

    @cached_property
    def classic(self) -> BaselinePlan | None:
        """What a tool with unlimited shops would buy for the goal of `best`."""
        if self.best is None:
            return None
        fleet = replace(self.best.solution.fleet, stock=self.given.stock)
        with suppress(UnreachableError), one_blas_thread():
            return vari_metric_plan(fleet, self.best.options, self.figures.availability)
        return None

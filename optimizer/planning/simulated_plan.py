"""A plan beside its simulation: how far each is from the target and from every floor."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from metric.fleet.floors import reached
from metric.fleet.measures import BACKORDERS, UNFILLED
from metric.simulation import Simulated
from optimizer.marginal.stock import StockPlan
from optimizer.problem.goal import Goal
from queues.runtime.arrays import Bools, Floats

_LARGEST_STEP = np.log(5)


@dataclass(frozen=True, eq=False)
class SimulatedPlan:
    """Its arrays hold shortfalls from perfection: first the goal's measure, then each floor's."""

    goal: Goal
    """What was asked. The plan's own goal is the analysis's, which the rounds move."""
    plan: StockPlan
    figures: Simulated

    @cached_property
    def asked(self) -> Floats:
        """Infinite for the measure under a budget."""
        return np.append(self.goal.perfect - self.goal.target, 1 - self.goal.floors)

    @cached_property
    def analysed(self) -> Floats:
        found = self.plan.evaluation
        return np.append(self.goal.perfect - found.level, 1 - found.floor_level).clip(1e-15)

    @cached_property
    def simulated(self) -> Floats:
        figures, rows, measure = self.figures, self.plan.model.rows, self.goal.measure
        own = {UNFILLED: 1 - figures.fill_rate, BACKORDERS: figures.backorders}
        floors = 1 - reached(self.plan.model.fleet, rows.floors, figures)
        return np.append(own.get(measure.value, 1 - figures.availability), floors)

    @cached_property
    def half_width(self) -> Floats:
        figures, measure = self.figures, self.goal.measure
        own = {UNFILLED: figures.fill_rate_half_width, BACKORDERS: figures.backorders_half_width}
        widths: list[Any] = [own.get(measure.value, figures.half_width)]
        for floor in self.plan.model.rows.floors:
            if floor.item is not None:
                widths.append(figures.item_half_width[floor.item])
            elif floor.asset_type is None:
                widths.append(figures.site_half_width[floor.site])
            elif floor.site is None:
                widths.append(figures.type_half_width[floor.asset_type])
            else:
                widths.append(figures.subfleet_half_width[floor.asset_type, floor.site])
        return np.array(widths)

    @cached_property
    def _of_item(self) -> Bools:
        return np.arange(len(self.asked)) > self.plan.model.rows.fleet_floors

    def misses(self, tolerance: float = 0.0) -> Bools:
        """Where it is short by more than `tolerance` half-widths.

        Items get one more, since among thousands some would always seem short.
        """
        return self.simulated > self.asked + (tolerance + self._of_item) * self.half_width + 1e-12

    @property
    def merit(self) -> tuple[float, ...]:
        """Sorts better plans first."""
        miss = float((self.simulated - self.asked)[self.misses()].sum())
        return (miss, self.simulated[0] if self.goal.has_budget else self.plan.cost)

    def steps(self, margin: float) -> Floats:
        """The log of the factor by which each shortfall should change, to leave `margin`.

        For items, and where a wide interval suggests spending less, the analysis is believed as
        far as the simulation allows.
        """
        wide = (self.half_width >= 0.3 * self.simulated) & ~self.misses()
        leeway = np.where(self.simulated > 0, self.half_width / 2, np.inf)
        leeway = np.where(self._of_item | wide, leeway, 0)
        likely = np.clip(self.analysed, self.simulated - leeway, self.simulated + leeway)
        spare = np.minimum(margin * self.half_width, 0.2 * self.asked) * ~self._of_item
        steps = np.log(np.maximum(self.asked - spare, 1e-300) / np.maximum(likely, 1e-300))
        steps = np.where(self.misses(), np.minimum(steps, -0.005), steps)
        return np.asarray(np.clip(steps, -_LARGEST_STEP, _LARGEST_STEP))

    def moved_goal(self, steps: Floats) -> Goal:
        """The goal for the analysis, with its shortfalls changed by `steps`."""
        goal, shortfall = self.goal, self.analysed * np.exp(steps)
        # A share must stay above 0, so it is moved on the scale of its logarithm.
        share = (1 - np.minimum(self.analysed, 1 - 1e-9)) ** np.exp(steps)
        target = share[0] - 1 + goal.perfect if goal.measure.value != BACKORDERS else -shortfall[0]
        target = goal.target if goal.target == -np.inf else float(target)
        return replace(goal, target=target, floors=share[1:])

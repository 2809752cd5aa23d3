"""The plan that a search found, and what it is compared with."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from metric.analysis.model import Model
from metric.analysis.validity import reasons_to_simulate
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.measures import AVAILABILITY, BACKORDERS, UNFILLED
from optimizer.marginal.curve import CurvePoint, curve
from optimizer.marginal.stock import StockPlan
from optimizer.planning.assess import assess, with_analysis
from optimizer.problem.options import Options
from optimizer.shops.choice import DecisionVariables, server_savings

if TYPE_CHECKING:
    from metric.simulation import Simulated


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanSearchResult:
    """The cached parts are worked out when first asked."""

    options: Options
    solution: StockPlan
    fcfs: StockPlan | None = None
    """The best plan without priorities, on the same servers. None if no shop could have any, or
    if the goal is out of reach without them."""
    lower_bound: float | None = None
    warnings: tuple[str, ...] = ()
    simulated: "Simulated | None" = None
    """Of the plan, where simulation settles the promise; `fcfs_simulated` likewise."""
    fcfs_simulated: "Simulated | None" = None

    @cached_property
    def fleet(self) -> Fleet:
        """With the plan's stock, priorities and servers."""
        return _as_run(self.solution.fleet)

    def fleet_at(self, point: CurvePoint) -> Fleet:
        """With the stock of a point of `curve`."""
        return _as_run(self.solution.fleet_with(point.stock))

    @cached_property
    def figures(self) -> Figures:
        """What the plan delivers."""
        fleet, shops = self.solution.fleet, self.solution.problem.shops
        if self.simulated is None:
            return assess(fleet, shops, self.solution.model, seed=self.options.seed)
        return with_analysis(self.simulated, fleet, shops)

    @cached_property
    def curve(self) -> list[CurvePoint]:
        return _curve(self.solution, self.simulated)

    @cached_property
    def fcfs_curve(self) -> list[CurvePoint] | None:
        if self.fcfs is None:
            return None
        return self.curve if self.fcfs is self.solution else _curve(self.fcfs, self.fcfs_simulated)

    @cached_property
    def fcfs_availability(self) -> float | None:
        if self.fcfs is None:
            return None
        if self.fcfs_simulated is not None:
            return self.fcfs_simulated.availability
        if not self.fleet.size_known:
            return float("nan")
        if reasons_to_simulate(self.fcfs.fleet, self.fcfs.problem.shops):
            shops, seed = self.fcfs.problem.shops, self.options.seed
            return assess(self.fcfs.fleet, shops, seed=seed).availability
        if self.fcfs.model.measure is AVAILABILITY["joint"]:
            return self.fcfs.evaluation.level
        model = Model(self.fcfs.fleet, self.fcfs.problem.shops, AVAILABILITY["joint"])
        return model.evaluate(self.fcfs.stock).level

    @cached_property
    def server_savings(self) -> dict[int, float]:
        """By shop: the stock that one more server would save."""
        variables = DecisionVariables(priorities=not self.options.keep_priorities)
        return server_savings(self.solution, variables)


def _as_run(fleet: Fleet) -> Fleet:
    """Without the ranks that stood for repair by need."""
    by_need = np.array([*(shop.repairs_by_need for shop in fleet.shops), False])[fleet.shop]
    return replace(fleet, priority=np.where(by_need, 1, fleet.priority)) if by_need.any() else fleet


def _curve(plan: StockPlan, simulated: "Simulated | None") -> list[CurvePoint]:
    """The analysis's curve, scaled to pass through the simulated plan."""
    points = curve(plan)
    if simulated is None:
        return points
    own = next(point for point in points if point.stock is plan.stock)
    measure = plan.model.measure

    def through(share: float, analysed: float, true: float) -> float:
        inside = np.clip([analysed, true], 1e-12, 1 - 1e-12)
        return float(np.clip(share, 0, 1) ** (np.log(inside[1]) / np.log(inside[0])))

    def moved(point: CurvePoint) -> CurvePoint:
        availability = through(point.availability, own.availability, simulated.availability)
        level = availability
        if measure.value == UNFILLED:
            level = through(1 + point.level, 1 + own.level, simulated.fill_rate) - 1
        elif measure.value == BACKORDERS:
            level = point.level * simulated.backorders / max(-own.level, 1e-300)
        return replace(point, availability=availability, level=level)

    return [moved(point) for point in points]

"""The plans that a cost curve marks, for the report and for the spreadsheet."""

from dataclasses import dataclass
from typing import Literal

from rotable.results.indicators import AVAILABILITY, Indicator, leading, of_goal
from rotable.results.plan_result import Comparison, PlanResult


@dataclass(frozen=True)
class Mark:
    name: str
    style: Literal["plan", "fcfs", "today"]
    cost: float
    level: float
    """On the indicator that is charted."""


def charted(result: PlanResult) -> Indicator:
    """Availability where there is one, else the goal's own measure."""
    if result.fleet.size_known or result.best is None:
        return leading(result.fleet)
    return of_goal(result.best.options)


def marks(result: PlanResult) -> list[Mark]:
    """The plan itself comes first."""
    best, shown = result.best, charted(result)
    own = result.fleet.cost, shown.of(result.figures)
    found = [Mark("This plan", "plan", *own) if result.optimum else _today(*own)]
    if rival := result.rival:
        found.append(Mark("Optimised plan", "plan", rival.fleet.cost, shown.of(rival.figures)))
    if best and best.fcfs and (best.fcfs.fleet.priority != best.fleet.priority).any():
        cost, level = best.fcfs.cost, best.fcfs_availability
        if shown != AVAILABILITY:
            # Only its curve holds the plan's level on another measure.
            points = best.fcfs_curve if Comparison.OPTIMUM in result.compared else None
            level = next((shown.on_curve(each) for each in points or () if each.cost == cost), None)
        if level is not None:
            found.append(Mark("Without priorities", "fcfs", cost, level))
    if result.is_buying and result.today:
        found.append(_today(result.given.cost, shown.of(result.today)))
    return found


def _today(cost: float, level: float) -> Mark:
    return Mark("Today's stock", "today", cost, level)

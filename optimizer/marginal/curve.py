"""The cost–availability curve: efficient plans from the cheapest to well past the goal."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metric.analysis.model import Model
from metric.fleet.measures import AVAILABILITY
from optimizer.marginal.shadow_prices import price_range, shortfall
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Ints


@dataclass(frozen=True, eq=False)
class CurvePoint:
    cost: float
    availability: float
    level: float
    """On the goal's own measure."""


def curve(solution: StockPlan) -> list[CurvePoint]:
    """Each point is rated by the true model, at the solution's priorities and servers."""
    problem, network = solution.problem, solution.problem.network
    joint = solution.model
    if joint.measure is not AVAILABILITY["joint"]:
        joint = Model(joint.fleet, problem.shops, AVAILABILITY["joint"])

    def point(stock: Ints, cost: float, level: float) -> CurvePoint:
        return CurvePoint(
            cost, level if joint is solution.model else joint.evaluate(stock).level, level
        )

    plan = point(solution.stock, solution.cost, solution.evaluation.level)
    least = solution.with_stock(problem.limits.table[network.item, network.site])
    others = [point(least.stock, least.cost, least.evaluation.level)]
    for direction in (1, -1) if network.size else ():
        others += [point(*found) for found in _trace(solution, direction)]
    # The plan stays on the curve, also where site floors hold it below the efficient plans.
    below = [p for p in others if p.cost < plan.cost and p.availability < plan.availability]
    rising: list[CurvePoint] = []
    for found in sorted(
        [*below, plan, *(p for p in others if p.cost > plan.cost)],
        key=lambda found: (found.cost, -found.availability),
    ):
        if not rising or found.availability > rising[-1].availability:
            rising.append(found)
    return rising


def _trace(solution: StockPlan, direction: int) -> list[tuple[Ints, float, float]]:
    """Raise or lower the price of availability until the curve has nothing more to show."""
    search, small = solution.search(), solution.problem.small
    cheapest, dearest = price_range(search)
    measure, prices = search.model.measure, solution.prices
    if direction < 0:
        prices = replace(prices, sites=prices.sites * 0)
    start = float(shortfall(measure, solution.evaluation.level))
    enough = min(start / 8, 0.01) if small else start / 4
    points: list[tuple[Ints, float, float]] = []
    last, idle = solution.stock, 0
    while prices.fleet < dearest if direction > 0 else prices.fleet > cheapest:
        # Large problems get few points, closest near the plan. Where nothing changes, hurry on.
        step = 0.1 * (1 + idle // 8) if small else 0.3 * 1.3 ** (len(points) + idle)
        prices = replace(prices, fleet=prices.fleet * math.exp(direction * step))
        search.settle(prices.weight(search))
        idle += 1
        if np.array_equal(search.stock, last):
            continue
        last, idle = search.stock, 0
        points.append((last, search.cost, search.calibrate().level))
        if direction > 0 and shortfall(measure, points[-1][2]) < enough:
            break
        if direction < 0 and not small and search.cost < 0.03 * solution.cost:
            break
    return points

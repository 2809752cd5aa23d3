"""The cost–availability curve: efficient plans from the cheapest to well past the goal."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metric.analysis.model import Model
from metric.fleet.measures import AVAILABILITY
from optimizer.marginal.shadow_prices import price_range, shortfall
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Ints

_DOUBLING_NODES, _MOST_GROWTH = 800, 0.14
"""Steps grow the faster, the more each point costs to evaluate."""
_EMPTY_TAILS = 1e-8
"""Where a large problem cuts its tails with the least stock, at which they are longest."""


@dataclass(frozen=True, eq=False)
class CurvePoint:
    cost: float
    availability: float
    """NaN where the size of the fleet is not known."""
    level: float
    """On the goal's own measure."""
    stock: Ints
    """[node]."""


def curve(solution: StockPlan) -> list[CurvePoint]:
    """Each point is evaluated by the true model, at the solution's priorities and servers."""
    problem, network, model = solution.problem, solution.problem.network, solution.model
    if not problem.small:
        # Tracing the curve is when a large plan takes most memory, and it needs none of this.
        network.memo.clear()
    sized, joint = model.fleet.size_known, model
    if sized and model.measure is not AVAILABILITY["joint"]:
        joint = Model(model.fleet, problem.shops, AVAILABILITY["joint"])

    def point(stock: Ints, cost: float, level: float) -> CurvePoint:
        availability = level if joint is model else joint.evaluate(stock).level
        return CurvePoint(cost, availability if sized else math.nan, level, stock)

    def height(point: CurvePoint) -> float:
        return point.availability if sized else point.level

    plan = point(solution.stock, solution.cost, solution.evaluation.level)
    rough = model if problem.small else model.coarsened(_EMPTY_TAILS)
    least = replace(solution, model=rough).with_stock(network.held(problem.limits.table))
    others = [point(least.stock, least.cost, least.evaluation.level)]
    del least  # In a large fleet, an evaluation holds much memory.
    for direction in (1, -1) if network.size else ():
        others += [point(*found) for found in _trace(solution, direction)]
    # The plan stays on the curve, also where floors hold it below the efficient plans.
    below = [p for p in others if p.cost < plan.cost and height(p) < height(plan)]
    rising: list[CurvePoint] = []
    for found in sorted(
        [*below, plan, *(p for p in others if p.cost > plan.cost)],
        key=lambda found: (found.cost, -height(found)),
    ):
        if not rising or height(found) > height(rising[-1]):
            rising.append(found)
    return rising


def _trace(solution: StockPlan, direction: int) -> list[tuple[Ints, float, float]]:
    """Raise or lower the price of availability until the curve has nothing more to show."""
    small = solution.problem.small
    search = solution.search(coarse=True)
    cheapest, dearest = price_range(search)
    measure, prices = search.model.measure, solution.prices
    if direction < 0:
        prices = replace(prices, floors=prices.floors * 0)
    start = float(shortfall(measure, solution.evaluation.level))
    enough = min(start / 8, 0.01) if small else start / 4
    points: list[tuple[Ints, float, float]] = []
    last, idle = solution.stock, 0
    growth = 1 + min(solution.problem.network.size / _DOUBLING_NODES, _MOST_GROWTH)
    while prices.fleet < dearest if direction > 0 else prices.fleet > cheapest:
        # Points are closest near the plan. Where nothing changes, hurry on.
        step = 0.1 * growth ** len(points) * (1 + idle // 8)
        step = step if small else 0.4 * 1.5 ** (len(points) + idle)
        prices = replace(prices, fleet=prices.fleet * math.exp(direction * step))
        (search.settle if direction > 0 else search.descend)(prices.weight(search))
        idle += 1
        if np.array_equal(search.stock, last):
            continue
        last, idle = search.stock, 0
        points.append((last, search.cost, search.calibrate(rough=not small).level))
        if direction > 0 and shortfall(measure, points[-1][2]) < enough:
            break
        if direction < 0 and not small and search.cost < 0.03 * solution.cost:
            break
    return points

"""Branch and bound on boxes of stock, for a handful of nodes on any model."""

import heapq
from collections.abc import Callable
from itertools import count

import numpy as np

from optimizer.bounds.columns import fixed_cost, stock_box
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Ints

MOST_NODES = 10


def branch(
    start: StockPlan, expired: Callable[[], bool] = lambda: False, most_evaluations: int = 6_000
) -> tuple[StockPlan | None, float | None]:
    """The best plan that meets the goal, if any is found, and a bound on its cost.

    It assumes only that more stock never hurts, so a box whose fullest corner fails is empty.
    """
    goal, limits, item = start.problem.goal, start.problem.limits, start.problem.network.item
    best = start if start.allowed else None
    unit_cost, fixed = start.model.fleet.unit_cost[item], fixed_cost(start)
    lowest, _, endless, _ = stock_box(start, start.cost if best else np.inf)
    same_item, order = item[:, None] == item, count()
    boxes: list[tuple[float, int, Ints, Ints]] = [(float(unit_cost @ lowest), 0, lowest, endless)]
    levels: dict[bytes, float] = {}
    while boxes and len(levels) < most_evaluations and not expired():
        spent, _, low, high = heapq.heappop(boxes)
        ceiling = best.cost * (1 - 1e-10) if best and not goal.has_budget else goal.ceiling
        left = ceiling - fixed - spent
        affordable = np.divide(left, unit_cost, out=np.full(len(low), np.inf), where=unit_cost > 0)
        room = np.minimum(np.floor(affordable), limits.most[item] - low @ same_item)
        high = np.minimum(high, low + np.maximum(room, -1).astype(np.int64))
        if left < 0 or (high < low).any() or (high @ same_item < limits.least[item]).any():
            continue
        fits = bool((high @ same_item <= limits.most[item]).all())
        if (key := high.tobytes()) not in levels:
            corner = start.with_stock(high)
            evaluation = corner.evaluation
            passes = goal.miss(evaluation.level, evaluation.floor_level, 0) == 0
            levels[key] = evaluation.level if passes else -np.inf
            if (
                passes
                and fits
                and corner.cost <= ceiling
                and (not best or corner.merit < best.merit)
            ):
                best = corner
        to_beat = best.evaluation.level + 1e-10 if best and goal.has_budget else -np.inf
        width = (high - low) * (unit_cost if fits else unit_cost + 1e-9)
        if levels[key] > to_beat and width.any():
            node = int(np.argmax(width))
            below, above = high.copy(), low.copy()
            below[node] = (low[node] + high[node]) // 2
            above[node] = below[node] + 1
            heapq.heappush(boxes, (spent, -next(order) - 1, low, below))
            heapq.heappush(boxes, (float(unit_cost @ above), -next(order) - 1, above, high))
    # Under a2, or where stock changes a queue, more can hurt a little, so nothing is proven.
    if best is None or start.model.batched or goal.measure.pairs_only:
        return best, None
    return best, min(boxes[0][0] + fixed, best.cost) if boxes else best.cost

"""Finding the price of availability at which marginal analysis just meets the goal."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metric.fleet.measures import Measure
from optimizer.marginal.descent import QUICK
from optimizer.marginal.search import Search
from optimizer.problem.goal import Goal
from queues.runtime.arrays import Floats, Ints

_CLOSE = math.log(1.05)
"""Plans this near in price are mixed; the cost of doing so is of second order."""
_FLOOR_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class ShadowPrices:
    """What one unit of level is worth in money: to the fleet, and at least at each site."""

    fleet: float
    sites: Floats

    def weight(self, search: Search) -> Floats:
        return np.maximum(self.fleet * search.slope, self.sites)


@dataclass(frozen=True, eq=False)
class _Point:
    log_price: float
    want: float
    """Roughly the log of the factor by which the price should rise."""
    stock: Ints
    value: Floats
    level: float
    cost: float


def first_prices(search: Search) -> ShadowPrices:
    price, fleet = search.shelves.price, search.model.fleet
    typical = float(np.median(price)) if len(price) else 1.0
    scale = fleet.assets.sum() if search.model.measure.per_asset else 1
    return ShadowPrices(typical * scale * (3 + math.sqrt(len(price))), np.zeros(len(fleet.sites)))


def price_range(search: Search) -> tuple[float, float]:
    """Below the first price nothing is worth buying; above the second, nothing more helps."""
    price = search.shelves.price
    return 1e-3 * float(price.min(initial=1e300)), 1e11 * float(price.max(initial=1e-300))


def shortfall(measure: Measure, level: float | Floats) -> Floats:
    """How far a level is from perfect. It falls roughly in inverse proportion to the price."""
    gap = -np.log(np.maximum(level, 1e-300)) if measure.multiplies else measure.base - level
    return np.asarray(np.maximum(gap, 1e-15))


def meet(search: Search, goal: Goal, prices: ShadowPrices, depth: int = QUICK) -> ShadowPrices:
    """Leave `search` at an efficient stock next to the goal, and return its prices."""
    floored = np.isfinite(goal.floors)
    for attempt in range(_FLOOR_ROUNDS):
        prices = _meet_fleet(search, goal, prices, depth)
        want = np.log(
            shortfall(goal.measure, search.site_level) / shortfall(goal.measure, goal.floors)
            + 1e-300
        )
        pushed = prices.sites > prices.fleet * search.slope
        off = floored & ((want > 0.01) | (pushed & (want < -0.03)))
        if not off.any() or attempt == _FLOOR_ROUNDS - 1:
            break
        # A price that buys nothing yet says nothing of the price that will.
        least = np.where(want > 0, np.maximum(prices.weight(search), search.shelves.price.min()), 0)
        moved = np.maximum(prices.sites, least) * np.exp(np.clip(want, -2, 3) * 0.9**attempt)
        prices = replace(prices, sites=np.where(off, moved, prices.sites))
    return prices


def _meet_fleet(search: Search, goal: Goal, prices: ShadowPrices, depth: int) -> ShadowPrices:
    cheapest, dearest = (math.log(price) for price in price_range(search))
    if goal.target == -np.inf and not goal.has_budget:
        prices = replace(prices, fleet=math.exp(cheapest))
    log_price, stride = math.log(prices.fleet), _CLOSE / 2
    low = high = None
    while True:
        search.settle(replace(prices, fleet=math.exp(log_price)).weight(search), depth)
        point = _point(search, goal, log_price)
        low, high = (point, high) if point.want > 0 else (low, point)
        if low and high:
            span = high.log_price - low.log_price
            if span <= _CLOSE:
                _mix(search, goal, low, high)
                return replace(prices, fleet=math.exp(low.log_price + span / 2))
            margin = min(max(0.8 * _CLOSE, span / 8), span / 2)
            guess = span * low.want / (low.want - high.want)
            log_price = low.log_price + min(max(guess, margin), span - margin)
        elif log_price >= dearest if low else log_price <= cheapest:
            search.richer = point.stock
            return replace(prices, fleet=math.exp(log_price))
        else:
            stride = min(max(abs(point.want), 1.8 * stride), 3.0)
            log_price += stride if low else -stride


def _point(search: Search, goal: Goal, log_price: float) -> _Point:
    level, cost = search.level, search.cost
    if goal.has_budget:
        want = 4 * math.log((goal.ceiling + 1e-300) / (cost + 1e-300))
        want = max(want, 1e-12) if cost <= goal.ceiling else want
    else:
        want = 1.2 * math.log(
            shortfall(goal.measure, level) / shortfall(goal.measure, goal.target) + 1e-300
        )
    want = min(max(want, -20), 20)
    return _Point(log_price, want, search.stock, search.shelves.value.copy(), level, cost)


def _mix(search: Search, goal: Goal, low: _Point, high: _Point) -> None:
    """Give families their richer stock one after another, stopping just short of the goal."""
    network = search.model.network
    if goal.has_budget:
        gain = search.unit_cost * (high.stock - low.stock)
        share = (goal.ceiling - low.cost) / (high.cost - low.cost)
    else:
        gain = search.slope[network.site] * (high.value - low.value)
        share = (goal.target - low.level) / max(high.level - low.level, 1e-300)
    reached = np.cumsum(np.add.reduceat(gain, network.family_start[:-1]))
    families = np.argmax(np.append(reached, np.inf) > share * reached[-1])
    family = network.family
    search.richer = np.where(family <= families, high.stock, low.stock)
    search.reset(np.where(family < families, high.stock, low.stock))

"""Finding the shadow prices (Lagrange multipliers) at which marginal analysis meets the goal."""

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
_BISECTIONS = 8


@dataclass(frozen=True, eq=False)
class ShadowPrices:
    """What one unit of level is worth in money: to the fleet, and at least under each floor."""

    fleet: float
    floors: Floats

    def weight(self, search: Search) -> Floats:
        """[row]."""
        slope, relative = search.slopes()
        weight, shares = self.fleet * slope, search.rows.floor_share
        if self.floors.any():
            price = np.repeat(self.floors, np.diff(shares.indptr)) * shares.data
            np.maximum.at(weight, shares.indices, price * relative[shares.indices])
        return weight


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
    return ShadowPrices(
        typical * scale * (3 + math.sqrt(len(price))), np.zeros(len(search.goal.floors))
    )


def price_range(search: Search) -> tuple[float, float]:
    """Below the first price nothing is worth buying; above the second, nothing more helps."""
    price = search.shelves.price
    return 1e-3 * float(price.min(initial=1e300)), 1e11 * float(price.max(initial=1e-300))


def shortfall(measure: Measure, level: float | Floats) -> Floats:
    """How far a level is from perfect. It falls roughly in inverse proportion to the price."""
    gap = -np.log(np.maximum(level, 1e-300)) if measure.multiplies else measure.base - level
    return np.asarray(np.maximum(gap, 1e-15))


def meet(search: Search, prices: ShadowPrices, depth: int = QUICK) -> ShadowPrices:
    """Leave `search` at an efficient stock next to its goal, and return the prices of that."""
    goal, rows = search.goal, search.rows
    of_assets = np.arange(len(goal.floors)) < rows.fleet_floors
    covers = rows.floor_share.astype(bool)
    for attempt in range(_FLOOR_ROUNDS):
        prices = _meet_fleet(search, goal, prices, depth)
        if attempt == 0 and not of_assets.all():
            prices = _meet_fleet(search, goal, _price_items(search, prices), depth)
        reached, asked = (
            shortfall(rows.availability, x) for x in (search.floor_level, goal.floors)
        )
        want = np.log(reached / asked + 1e-300)
        pushed = prices.floors > covers @ (prices.fleet * search.slopes()[0])
        off = of_assets & ((want > 0.01) | (pushed & (want < -0.03)))
        if not off.any() or attempt == _FLOOR_ROUNDS - 1:
            break
        # A price that buys nothing yet says nothing of the price that will.
        least = (want > 0) * np.maximum(covers @ prices.weight(search), search.shelves.price.min())
        moved = np.maximum(prices.floors, least) * np.exp(np.clip(want, -2, 3) * 0.9**attempt)
        prices = replace(prices, floors=np.where(off, moved, prices.floors))
    return prices


def _price_items(search: Search, prices: ShadowPrices) -> ShadowPrices:
    """Bisect every item's price of fill rate at once, to just short of its floor.

    Topping up then has little left to add. A floor that is met anyway keeps a price of 0.
    """
    first, rows = search.rows.fleet_floors, search.rows
    floors, mine = prices.floors.copy(), rows.terms.row >= rows.of_fleet
    unit = np.zeros(len(floors) - first)
    unit[rows.terms.row[mine] - rows.of_fleet] = search.shelves.price[rows.terms.node[mine]]
    short, low, width = 0 * unit, np.log(0.3 * unit), 14.0
    for _ in range(_BISECTIONS):
        width /= 2
        floors[first:] = np.exp(low + width)
        search.descend(replace(prices, floors=floors).weight(search))
        lacks = (search.floor_level < search.goal.floors)[first:]
        short, low = np.where(lacks, floors[first:], short), low + width * lacks
    floors[first:] = short
    return replace(prices, floors=floors)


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
    """Give trees their richer stock one after another, stopping just short of the goal."""
    network = search.model.network
    if goal.has_budget:
        gain = search.unit_cost * (high.stock - low.stock)
        share = (goal.ceiling - low.cost) / (high.cost - low.cost)
    else:
        node, row, _ = search.rows.terms
        gain = np.bincount(node, search.slopes()[0][row] * (high.value - low.value), network.size)
        share = (goal.target - low.level) / max(high.level - low.level, 1e-300)
    reached = np.cumsum(np.add.reduceat(gain, network.tree_start[:-1]))
    trees = np.argmax(np.append(reached, np.inf) > share * reached[-1])
    tree = network.tree
    search.richer = np.where(tree <= trees, high.stock, low.stock)
    search.reset(np.where(tree < trees, high.stock, low.stock))

"""Rotable beside a plain VARI-METRIC, on 1,002 items at 21 sites with unlimited shops.

The baseline is the textbook method (Sherbrooke 1986): two-moment pipelines from `scipy.stats`, and
a heap of each family's best next spare. It works on all bases at once with NumPy, and after a step
looks again only at the family that changed.
"""

import heapq
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

import rotable
from metric.fleet.flow import flow

SAMPLE = Path(__file__).parent / "samples" / "network-1k.xlsx"


def backorder_moments(mean, variance, stock):
    """E and Var of (X − s)⁺ for a negative binomial X, from its size-biased forms."""
    mean = np.maximum(mean, 1e-12)
    p = mean / np.maximum(variance, mean * (1 + 1e-7))
    r = mean * p / (1 - p)
    tail = stats.nbinom.sf(stock, r, p)
    first = mean * stats.nbinom.sf(stock - 1, r + 1, p)
    second = mean**2 * (1 + 1 / r) * stats.nbinom.sf(stock - 2, r + 2, p) + first
    expected = first - stock * tail
    return expected, second - 2 * stock * first + stock**2 * tail - expected**2


def share_of(share, mean, variance):
    return np.array([share * mean, share * (1 - share) * mean + share**2 * variance])


class Family:
    """An assembly (row 0) and its parts, at a depot (column 0) and its bases."""

    def __init__(self, fleet, rates, assembly):
        self.items = [assembly, *fleet.part[fleet.assembly == assembly]]
        self.fleet, self.demand = fleet, rates.demand[self.items]
        self.own = (rates.in_transit + rates.repairs * fleet.repair_time)[self.items]
        sent = self.demand[:, 1:] * (1 - fleet.repair_share[self.items, 1:])
        self.from_depot = sent / self.demand[:, :1]
        caused = np.outer(fleet.cause_share[fleet.assembly == assembly], rates.repairs[assembly])
        self.for_assembly = caused / np.maximum(self.demand[1:], 1e-300)
        self.stock = np.zeros(self.demand.shape, dtype=int)

    def backorders(self, row, stock, waiting):
        pipeline = self.own[row] + waiting
        depot = backorder_moments(*pipeline[:, 0], stock[row, 0])
        pipeline = pipeline[:, 1:] + share_of(self.from_depot[row], *depot)
        return np.c_[np.array(depot), np.array(backorder_moments(*pipeline, stock[row, 1:]))]

    def log_availability(self, stock):
        """By base."""
        waiting = nothing = np.zeros((2, stock.shape[1]))
        for row in range(1, len(self.items)):
            parts = self.backorders(row, stock, nothing)
            waiting = waiting + share_of(self.for_assembly[row - 1], *parts)
        quantity = self.fleet.quantity[self.items[0]]
        missing = self.backorders(0, stock, waiting)[0, 1:] / (self.fleet.assets[1:] * quantity)
        return quantity * np.log1p(-missing)

    def best_step(self):
        """Minus the gain per unit of money, the row and the site."""
        self.value = self.log_availability(self.stock)
        weight, steps = self.fleet.assets[1:], []
        for row, item in enumerate(self.items):
            depot, bases = self.stock.copy(), self.stock.copy()
            depot[row, 0] += 1
            bases[row, 1:] += 1
            gain = np.r_[
                weight @ (self.log_availability(depot) - self.value),
                weight * (self.log_availability(bases) - self.value),
            ]
            steps.append((-gain.max() / self.fleet.unit_cost[item], row, int(gain.argmax())))
        return min(steps)


def baseline(fleet, target):
    rates = flow(fleet)
    families = [Family(fleet, rates, assembly) for assembly in np.flatnonzero(fleet.fitted)]
    heap = [(*family.best_step(), index) for index, family in enumerate(families)]
    heapq.heapify(heap)
    total = sum(family.value for family in families)
    while np.average(np.exp(total), weights=fleet.assets[1:]) < target:
        _, row, site, index = heapq.heappop(heap)
        family = families[index]
        total = total - family.value
        family.stock[row, site] += 1
        heapq.heappush(heap, (*family.best_step(), index))
        total = total + family.value
    stock = np.zeros_like(fleet.stock)
    for family in families:
        stock[family.items] = family.stock
    return replace(fleet, stock=stock)


def main():
    fleet = rotable.load(SAMPLE)
    fleet = replace(fleet, shops=tuple(replace(shop, servers=None) for shop in fleet.shops))
    rotable.optimize(fleet, target=0.5)
    runs = {
        "plain VARI-METRIC": lambda: rotable.evaluate(baseline(fleet, 0.95)),
        "Rotable, same measure": lambda: rotable.optimize(fleet, measure="ample_capacity"),
        "Rotable": lambda: rotable.optimize(fleet),
    }
    print(f"{'':24}{'seconds':>8}{'speed':>8}{'cost':>13}{'VARI-METRIC':>13}{'joint':>9}")
    slowest = None
    for name, run in runs.items():
        start = time.perf_counter()
        plan = run()
        seconds = time.perf_counter() - start
        slowest = slowest or seconds
        print(
            f"{name:24}{seconds:8.2f}{slowest / seconds:7.0f}×{plan.cost:13,.0f}"
            f"{plan.measures['ample_capacity']:13.3%}{plan.availability:9.3%}"
        )


if __name__ == "__main__":
    main()

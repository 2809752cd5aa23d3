"""Exact pipelines under bursts and uncertain rates, for shelves that wait for nothing.

Of a geometric burst, the units still away at some age are again geometric, if there are any. So
the pipeline is compound Poisson (Feeney and Sherbrooke 1966), and with a gamma factor on the rate
compound negative binomial. Panjer's recursion (1981) gives both.
"""

from dataclasses import dataclass

import numpy as np

from metric.fleet.supply_graph import SupplyGraph, remembered
from metric.fleet.turnaround import turnaround
from metric.pipelines.counts import TINY
from metric.pipelines.shortage import MOST_UNITS
from queues.runtime.arrays import Bools, Floats, Ints
from queues.runtime.jit import lean_kernel


@dataclass(frozen=True, eq=False)
class ExactPipelines:
    """Tables from a count of 0 up, end to end. A node that has none has an empty stretch."""

    start: Ints
    chance: Floats
    """Of the pipeline."""
    unfilled_start: Ints
    unfilled: Floats
    """By stock: the share of units that the shelf does not meet."""


def stands_alone(network: SupplyGraph) -> Bools:
    """[node]: its units wait for no supplier and no server."""
    fleet, at = network.fleet, (network.item, network.site)
    limited = np.array([*(shop.servers is not None for shop in fleet.shops), False])
    queued = limited[fleet.shop[at]] & (fleet.repair_share[at] > 0)
    return np.asarray((np.diff(network.suppliers.indptr) == 0) & ~queued)


@remembered
def exact_pipelines(network: SupplyGraph) -> ExactPipelines:
    """For the nodes that stand alone, and whose demand is not Poisson."""
    nodes = np.flatnonzero(stands_alone(network) & ((network.vmr > 1) | (network.rate_cv > 0)))
    sizes = np.zeros((2, network.size + 1), dtype=np.int64)
    chances, tails = [np.zeros(0)], [np.zeros(0)]
    quadrature = turnaround(network).survival(nodes) if len(nodes) else ((), ())
    for node, weight, away in zip(nodes.tolist(), *quadrature, strict=True):
        used = weight * away > 0
        demand = network.demand[node], network.vmr[node], network.rate_cv[node]
        if tables := _tables(*demand, weight[used], away[used]):
            chances.append(tables[0])
            tails.append(tables[1])
            sizes[:, node + 1] = len(tables[0]), len(tables[1])
    start, tail_start = np.cumsum(sizes, axis=1)
    return ExactPipelines(start, np.concatenate(chances), tail_start, np.concatenate(tails))


def _tables(
    demand: float, vmr: float, rate_cv: float, weight: Floats, away: Floats
) -> tuple[Floats, Floats] | None:
    """The pipeline, and the unfilled share by stock. None if it is too long to list."""
    burst, spread = (vmr + 1) / 2, rate_cv**2
    left = 1 + away * (burst - 1)
    bursts, ratio = demand * weight * away / left, 1 - 1 / left
    mean = float(bursts @ left)
    room = int(mean + 10 * np.sqrt(mean * vmr) + 40 * (burst + spread * mean) + 20)
    if room > MOST_UNITS:
        return None
    scale = 1 + spread * bursts.sum()
    pipeline, seen = np.zeros((2, room))
    for out, slope in ((pipeline, 1 - spread), (seen, 1.0)):
        sums = np.zeros((2, len(ratio)))
        _panjer(bursts * (1 - ratio) / scale, ratio, spread, slope, mean, sums, out)
    # A unit is likelier to fail where the true rate is high, which adds one to the gamma's shape.
    # It also finds those ahead of it in its own burst, a geometric number.
    _add_geometric(seen, 1 - 1 / burst)
    unfilled = np.cumsum(seen[::-1])[::-1] / seen.sum()
    unfilled[0] = 1.0
    pipeline = np.trim_zeros(pipeline / pipeline.sum(), "b")
    return pipeline, np.append(unfilled[unfilled > TINY], 0.0)


@lean_kernel
def _add_geometric(chance: Floats, ratio: float) -> None:
    """Up to a factor, and in place."""
    for n in range(1, len(chance)):
        chance[n] += ratio * chance[n - 1]


@lean_kernel
def _panjer(
    rate: Floats, ratio: Floats, a: float, b: float, mean: float, sums: Floats, out: Floats
) -> None:
    """g(n) = Σ_j (a + b j / n) f(j) g(n − j), up to a factor, with f(j) = Σ_k rate_k ratio_k^(j−1).

    Each geometric part's two sums over j follow from those for n − 1, so the cost is linear in n.
    """
    out[0], total = 1.0, 1.0
    for n in range(1, len(out)):
        height = 0.0
        for k in range(len(rate)):
            sums[1, k] = out[n - 1] + ratio[k] * (sums[1, k] + sums[0, k])
            sums[0, k] = out[n - 1] + ratio[k] * sums[0, k]
            height += rate[k] * (a * sums[0, k] + b * sums[1, k] / n)
        out[n] = max(height, 0.0)
        total += height
        if n > mean and height < TINY * total:
            return
        if total > 1e250:
            total *= 1e-250
            for j in range(n + 1):
                out[j] *= 1e-250
            for k in range(len(rate)):
                sums[0, k] *= 1e-250
                sums[1, k] *= 1e-250

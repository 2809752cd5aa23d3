"""Compiled terms: what a node's pipeline and stock add to each row that it bears on."""

import math

from metric.fleet.measures import BACKORDERS, CLASSIC, DOWN, UNFILLED
from metric.pipelines import counts
from metric.pipelines.graph import Distributions, Graph, window
from queues.runtime.arrays import Floats
from queues.runtime.jit import inner_kernel, merged_kernel

LOG_HOPELESS = math.log(1e-9)
NO_GRACE = (0, 0)
_OVERDUE = 6
"""The row of scratch that `overdue` fills."""


@merged_kernel
def overdue(graph: Graph, pipes: Distributions, node: int, work: Floats) -> tuple[int, int]:
    """Prepare for `term_value`: the `low` and size of the part that is past its grace time."""
    found = graph.nodes[node]
    if found.in_grace == 0:
        return NO_GRACE
    chance, low = window(graph, pipes, node), pipes.low[node]
    out, row = work[_OVERDUE], work[3]
    return _overdue(chance, low, found.in_grace, found.variability, graph.tiny, out, row)


@merged_kernel
def term_value(
    graph: Graph,
    pipes: Distributions,
    node: int,
    at: int,
    stock: int,
    late: tuple[int, int],
    work: Floats,
) -> float:
    """The value of a node's term number `at`, with `late` from `overdue`. It is never above 0."""
    term = graph.terms[at]
    chance, over = window(graph, pipes, node), pipes.low[node] - stock
    if term.measure == UNFILLED:
        return float(-term.weight * unfilled(graph, pipes, node, stock))
    if term.measure == BACKORDERS:
        return float(-term.weight * counts.backorders(chance, over))
    down = 0.0
    if term.on_loan > 0:
        down = term.on_loan * counts.below(chance, over, graph.nodes[node].miss, 1.0, 0.0)
    if late[1] > 0:
        chance, over = work[_OVERDUE][: late[1]], late[0] - stock
    if term.measure == CLASSIC:
        missing = term.weight * counts.backorders(chance, over)
        down += _binomial_down(missing, term.quantity, term.needed)
    else:
        total = 0.0
        for j in range(max(1 - over, 0), len(chance)):
            total += chance[j] * graph.down_chance[min(term.first + over + j, term.end - 1)]
        down += term.weight * total
    if term.measure == DOWN:
        return -down
    if down > 1 - 1e-9:
        # Every asset is down. The slope tells a search that more stock still helps.
        return LOG_HOPELESS - counts.backorders(chance, over)
    # Most terms are this small, and the series is as exact there as the slower logarithm.
    return -down * (1 + down * (0.5 + down / 3)) if down < 1e-5 else math.log1p(-down)


@merged_kernel
def unfilled(graph: Graph, pipes: Distributions, node: int, stock: int) -> float:
    """The share of a node's demand that its shelf does not meet at once."""
    found = graph.nodes[node]
    if found.end_unfilled > found.first_unfilled:
        at = min(found.first_unfilled + max(stock, 0), found.end_unfilled - 1)
        return float(graph.unfilled[at])
    chance, low = window(graph, pipes, node), pipes.low[node]
    if found.miss == 0 and found.rate_variance == 0:
        return counts.empty_chance(chance, low - stock)
    return _unfilled(chance, low, stock, found.miss, found.rate_variance)


@inner_kernel
def _unfilled(chance: Floats, low: int, stock: int, miss: float, rate_variance: float) -> float:
    """Demand is weighted by the linear regression of the true rate on the pipeline."""
    mean, variance = counts.moments(chance, low)
    slope = min(rate_variance * mean / (variance + 1e-300), 1 / (mean + 1e-300))
    at_low = 1 + slope * (low - mean)
    total = counts.below(chance, low - stock, miss, at_low, slope)
    for j in range(max(stock - low, 0), len(chance)):
        total += chance[j] * (at_low + slope * j)
    return min(total, 1.0)


@inner_kernel
def _overdue(
    chance: Floats,
    low: int,
    in_grace: float,
    variability: float,
    tiny: float,
    out: Floats,
    row: Floats,
) -> tuple[int, int]:
    """Thin the pipeline to the orders that are older than the grace time g.

    With x on order, Robbins's formula x P(x) / (λ P(x − 1)) gives the turnaround time T. An order
    is then overdue with the chance E[(T − g)⁺] / E[T], with T lognormal. For a fixed time that is
    1 − g / T, and exact for a Poisson pipeline.
    """
    size, spread = low + len(chance), math.sqrt(2 * math.log1p(variability)) + 1e-12
    for k in range(size):
        out[k] = 0.0
    for j in range(len(chance)):
        count, pair = low + j, min(max(j, 1), len(chance) - 1)
        ratio = in_grace / max(low + pair, 1)
        if pair > 0:
            ratio *= (chance[pair - 1] + 1e-100) / (chance[pair] + 1e-100)
        score = math.log(ratio) / spread
        late = max(math.erfc(score - spread / 4) - ratio * math.erfc(score + spread / 4), 0.0) / 2
        first, cells = counts.from_moments(count * late, count * late * (1 - late), tiny, row)
        for k in range(cells):
            out[min(first + k, size - 1)] += chance[j] * row[k]
    return counts.store(out[:size], tiny, out)


@inner_kernel
def _binomial_down(missing: float, quantity: int, needed: int) -> float:
    """The chance that fewer than `needed` positions are filled, each empty on its own."""
    if missing >= 1:
        return 1.0
    if missing <= 0:
        return 0.0
    if needed == quantity:
        return -math.expm1(quantity * math.log1p(-missing))
    down = 0.0
    for filled in range(needed):
        ways = math.lgamma(quantity + 1) - math.lgamma(filled + 1)
        ways -= math.lgamma(quantity - filled + 1)
        down += math.exp(
            ways + filled * math.log1p(-missing) + (quantity - filled) * math.log(missing)
        )
    return down

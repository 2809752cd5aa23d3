"""Exchange steps: from the efficient plan nearest the goal to one that wastes nothing.

Marginal analysis overshoots by up to its last spare. Here single spares are added and removed
until the goal is just met; then each in turn is forced in or out, to see whether the plan that
grows back round it is better.
"""

import math

from metric.pipelines.graph import Graph
from optimizer.marginal.ledger import EFFORT, LEVEL, SHORT, SPENT, Ledger
from optimizer.marginal.moves import AS_IS, Shelves, downstream, keep, stock_range, trial, undo
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inlined, inner_kernel, lean_kernel

_USELESS = 1e-9
"""A budget is not spent on a spare that adds less than this."""
_TIE = 1 + 1e-7


@lean_kernel
def exchange(
    graph: Graph, shelves: Shelves, ledger: Ledger, perturbations: Ints, effort: float, work: Floats
) -> None:
    """Meet the goal, then try `perturbations` while `effort` lasts. With no effort, only add."""
    sums, nobody = ledger.sums, len(ledger.cost)
    _add_up(ledger)
    _repair(graph, shelves, ledger, nobody, effort > 0, work)
    place, quiet = 0, 0
    while quiet < len(perturbations) and sums[EFFORT] < effort:
        node = perturbations[place]
        place, quiet = (place + 1) % len(perturbations), quiet + 1
        for step in (-1, 1, -2, 2):
            lowest, highest = stock_range(shelves, node)
            if not lowest <= shelves.stock[node] + step <= highest:
                continue
            before = _miss(ledger), sums[SPENT], sums[LEVEL]
            for other in range(nobody):
                ledger.saved[other] = shelves.stock[other]
            _move(graph, shelves, ledger, node, step, work)
            for fixed in (node, nobody):
                _repair(graph, shelves, ledger, fixed, effort > 0, work)
            if _is_better(ledger, *before):
                quiet = 0
                continue
            for other in range(nobody):
                back = ledger.saved[other] - shelves.stock[other]
                if back != 0:
                    _move(graph, shelves, ledger, other, back, work)


@inner_kernel
def _miss(ledger: Ledger) -> float:
    sums = ledger.sums
    over = math.inf if sums[SPENT] > ledger.budget else 0.0
    return float(max(ledger.target - sums[LEVEL], 0.0) + sums[SHORT] + over)


@inner_kernel
def _is_better(ledger: Ledger, miss: float, spent: float, level: float) -> bool:
    if miss > 0 or _miss(ledger) > 0:
        return _miss(ledger) < miss - 1e-12
    higher = bool(ledger.sums[LEVEL] > level + _USELESS)
    if ledger.budget < math.inf or abs(ledger.sums[SPENT] - spent) <= 1e-11 * spent:
        return higher
    return bool(ledger.sums[SPENT] < spent)


@inner_kernel
def _repair(
    graph: Graph, shelves: Shelves, ledger: Ledger, fixed: int, trim: bool, work: Floats
) -> None:
    """Add and remove single spares, but none at `fixed`, until the goal is just met."""
    sums, has_budget = ledger.sums, ledger.budget < math.inf
    for phase in range(3):
        step = -1 if phase == 1 else 1
        while True:
            short = sums[SHORT] > 0 or sums[LEVEL] < ledger.target
            spare = sums[SPENT] > ledger.budget if has_budget else trim and not short
            if not (short, spare, has_budget)[phase]:
                break
            node = _choose(graph, shelves, ledger, step, phase == 0, fixed, work)
            if node < 0:
                break
            _move(graph, shelves, ledger, node, step, work)
            if phase == 1 and not has_budget and _miss(ledger) > 0:
                _move(graph, shelves, ledger, node, -step, work)
                break


@inner_kernel
def _choose(
    graph: Graph, shelves: Shelves, ledger: Ledger, step: int, short: bool, fixed: int, work: Floats
) -> int:
    """The node where `step` does most for the money, or −1. What overshoots does not count."""
    sums, side = ledger.sums, (step + 1) // 2
    gap, left = ledger.target - sums[LEVEL], ledger.budget - sums[SPENT]
    useless = _USELESS * abs(sums[LEVEL])
    sums[EFFORT] += len(graph.downstream)
    best, best_score = -1, 0.0
    for node in range(len(ledger.cost)):
        cost = ledger.cost[node]
        if node == fixed or (step > 0 and not short and cost > left) or (step < 0 and cost == 0):
            continue
        lowest, highest = stock_range(shelves, node)
        if not lowest <= shelves.stock[node] + step <= highest:
            continue
        if ledger.stale[side, node]:
            _try_one(graph, shelves, ledger, node, step, work)
        gain, relief = _worth(graph, ledger, node, side)
        if step < 0:
            saving = min(cost, -left) if left < 0 else cost
            score = saving / max(-gain, 1e-18) if gain >= gap and relief >= 0 else 0.0
        elif short:
            score = (min(gain, max(gap, 0.0)) + relief) / shelves.price[node]
        else:
            score = gain / shelves.price[node] if gain > useless else 0.0
        if score > best_score * _TIE:
            best, best_score = node, score
    return best


@inlined
def _worth(graph: Graph, ledger: Ledger, node: int, side: int) -> tuple[float, float]:
    """What a step adds to the level, and how much nearer it brings the plan to its floors."""
    links, gain, relief = ledger.links, 0.0, 0.0
    for entry in range(links.term_start[node], links.term_start[node + 1]):
        change = ledger.effect[side, entry]
        if change != 0:
            row = graph.terms[links.term[entry]].row
            if ledger.multiplies[row]:
                change *= max(ledger.row_level[row], 1e-12)
            gain += ledger.share[row] * change
            for at in range(links.floor_start[row], links.floor_start[row + 1]):
                ledger.change[links.floor[at]] += links.floor_share[at] * change
    for entry in range(
        links.term_start[node], links.term_start[node + 1] if len(links.floor) else 0
    ):
        row = graph.terms[links.term[entry]].row
        for floor in links.floor[links.floor_start[row] : links.floor_start[row + 1]]:
            lack = ledger.lack[floor]
            left = max(lack - ledger.change[floor], 0.0)
            relief += ledger.urgency[floor] * (max(lack, 0.0) - left)
            ledger.change[floor] = 0.0
    return gain, relief


@inlined
def _try_one(
    graph: Graph, shelves: Shelves, ledger: Ledger, node: int, step: int, work: Floats
) -> None:
    links, side = ledger.links, (step + 1) // 2
    trial(graph, shelves, node, step, AS_IS, work)
    for entry in range(links.term_start[node], links.term_start[node + 1]):
        term = links.term[entry]
        change = shelves.value[term] - shelves.kept_value[term]
        if abs(change) < 1e-14:
            change = 0.0
        elif ledger.multiplies[graph.terms[term].row]:
            change = math.expm1(min(change, 50.0))
        ledger.effect[side, entry] = change
    for below in downstream(graph, node):
        ledger.sums[EFFORT] += 10 * shelves.live.size[below]
    undo(graph, shelves, node)
    ledger.stale[side, node] = False


@inner_kernel
def _move(
    graph: Graph, shelves: Shelves, ledger: Ledger, node: int, step: int, work: Floats
) -> None:
    links = ledger.links
    trial(graph, shelves, node, step, AS_IS, work)
    for term in links.term[links.term_start[node] : links.term_start[node + 1]]:
        ledger.row_value[graph.terms[term].row] += shelves.value[term] - shelves.kept_value[term]
    for below in downstream(graph, node):
        if graph.term_start[below] < graph.term_start[below + 1]:
            for entry in range(links.upstream_start[below], links.upstream_start[below + 1]):
                above = links.upstream[entry]
                ledger.stale[0, above] = ledger.stale[1, above] = True
    keep(graph, shelves, node)
    ledger.sums[SPENT] += step * ledger.cost[node]
    _add_up(ledger)


@inner_kernel
def _add_up(ledger: Ledger) -> None:
    links = ledger.links
    ledger.sums[LEVEL] = ledger.sums[SHORT] = 0.0
    for floor in range(len(ledger.lack)):
        ledger.lack[floor] = ledger.least[floor]
    for row in range(len(ledger.share)):
        value = ledger.row_value[row]
        level = ledger.row_level[row] = math.exp(value) if ledger.multiplies[row] else value
        ledger.sums[LEVEL] += ledger.share[row] * level
        for at in range(links.floor_start[row], links.floor_start[row + 1]):
            ledger.lack[links.floor[at]] -= links.floor_share[at] * level
    for lack in ledger.lack:
        ledger.sums[SHORT] += max(lack, 0.0)

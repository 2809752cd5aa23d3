"""Topping up items to their least fill rate. No such floor reaches beyond one indenture tree."""

from metric.pipelines.graph import Graph
from optimizer.marginal.moves import AS_IS, TIE, Shelves, downstream, keep, stock_range, trial, undo
from queues.runtime.arrays import Floats, Ints
from queues.runtime.jit import inner_kernel, lean_kernel


@lean_kernel
def top_up(
    graph: Graph, shelves: Shelves, tree_start: Ints, lack: Floats, gain: Floats, work: Floats
) -> None:
    """Add the spares that do most for the money, until no `lack[row]` is above 0.

    Steps double, since the first spares of a long pipeline fill nothing. `gain[row]` is scratch.
    """
    for tree in range(len(tree_start) - 1):
        while True:
            best, best_step, best_score = -1, 0, 0.0
            for node in range(tree_start[tree], tree_start[tree + 1]):
                lacking = _lacking(graph, node, lack)
                useful = shelves.live.low[node] + shelves.live.size[node] + 1
                room, step = stock_range(shelves, node)[1] - shelves.stock[node], 1
                while lacking > 0 and step <= room:
                    cost = trial(graph, shelves, node, step, AS_IS, work)
                    relief, credit = _relief(graph, shelves, node, lack, gain)
                    undo(graph, shelves, node)
                    score = relief / max(cost + credit, TIE * shelves.price[node])
                    enough = relief >= lacking
                    if relief > 1e-14 and score > best_score * (1 + TIE):
                        # Half of a step that is enough cannot overshoot.
                        best, best_score = node, score
                        best_step = (step + 1) // 2 if enough else step
                    elif step > 1 and shelves.stock[node] + step > useful // 2:
                        break
                    if enough or shelves.stock[node] + step > useful:
                        break
                    step *= 2
            if best < 0:
                break
            trial(graph, shelves, best, best_step, AS_IS, work)
            for below in downstream(graph, best):
                for term in range(graph.term_start[below], graph.term_start[below + 1]):
                    if lack[graph.terms[term].row] > 0:
                        change = shelves.value[term] - shelves.kept_value[term]
                        lack[graph.terms[term].row] -= change
            keep(graph, shelves, best)


@inner_kernel
def _lacking(graph: Graph, node: int, lack: Floats) -> float:
    """The most that any row lacks which this node's stock bears on."""
    most = 0.0
    for below in downstream(graph, node):
        for term in range(graph.term_start[below], graph.term_start[below + 1]):
            most = max(most, lack[graph.terms[term].row])
    return most


@inner_kernel
def _relief(
    graph: Graph, shelves: Shelves, node: int, lack: Floats, gain: Floats
) -> tuple[float, float]:
    """How much of the lack a trial makes up, and what the trial credited for it in money."""
    relief, credit = 0.0, 0.0
    for adding in (True, False):
        for below in downstream(graph, node):
            for term in range(graph.term_start[below], graph.term_start[below + 1]):
                row = graph.terms[term].row
                if lack[row] > 0 and adding:
                    gain[row] += shelves.value[term] - shelves.kept_value[term]
                elif lack[row] > 0:
                    relief += min(gain[row], lack[row])
                    credit += shelves.weight[row] * gain[row]
                    gain[row] = 0.0
    return relief, credit

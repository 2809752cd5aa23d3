"""Searching past the greedy plan, and proving how far from the best it can be."""

import time
from dataclasses import dataclass

from metric.progress import Progress
from optimizer.bounds.branching import MOST_NODES, branch
from optimizer.bounds.columns import Columns, all_columns, is_linear
from optimizer.bounds.lower_bound import quick_bound
from optimizer.bounds.reduced_costs import ReducedCosts
from optimizer.marginal.stock import StockPlan, better, local_search
from optimizer.milp.finish import finish, recombined
from optimizer.milp.neighbours import near_columns
from optimizer.milp.program import Program
from optimizer.shops.choice import DecisionVariables, try_settings
from optimizer.shops.priorities import assignments

_ASSIGNMENTS = 256
_RUNNERS_UP = 3
_ROWS = 5_000
_CELLS = 7_500_000
_COLUMNS = 150_000
_NODES_TRIED = 200_000
_REFINEMENTS = 30


@dataclass
class _Clock:
    seconds: float
    progress: Progress
    stage: str = "Searching priorities"
    cut_short: bool = False

    def __post_init__(self) -> None:
        self._start = time.monotonic()

    def left(self) -> float:
        used = time.monotonic() - self._start
        self.progress(self.stage, min(used / max(self.seconds, 1e-9), 1))
        return self.seconds - used

    def deadline(self, kept_back: float) -> float:
        """For the solver, which can take a moment to stop."""
        return time.monotonic() + 0.9 * (self.left() - (kept_back and kept_back * self.seconds))

    def expired(self, kept_back: float = 0.0) -> bool:
        """`kept_back` is the share of the time that later stages need."""
        over = self.left() <= (kept_back * self.seconds if kept_back else 0)
        self.cut_short |= over
        return over


def improve(
    greedy: StockPlan, variables: DecisionVariables, seconds: float, progress: Progress
) -> tuple[StockPlan, float | None, tuple[str, ...]]:
    """A plan no worse than `greedy`, a bound at its priorities and servers, and any warnings.

    The `seconds` count from when the greedy plan is finished.
    """
    greedy = finish(greedy, variables)
    clock = _Clock(seconds, progress)
    first_bound = quick_bound(greedy)
    if not greedy.problem.network.size:
        return greedy, first_bound, ()
    best, *others = _rankings(greedy, variables, clock)
    clock.stage = "Solving the integer program"
    best, bound = _best_stock(best, clock)
    cut_short = clock.cut_short
    for other in others:
        other, other_bound = _best_stock(other, clock)
        if other.merit < best.merit:
            best, bound = other, other_bound
    if best.model is not greedy.model:
        first_bound = quick_bound(best, clock.expired)
    bounds = [each for each in (bound, first_bound) if each is not None]
    found = "the greedy plan" if best is greedy else "the best plan found by then"
    return (
        best,
        min(max(bounds), best.cost) if bounds and not best.problem.goal.has_budget else None,
        (f"The time limit ended before the search did. This is {found}.",) if cut_short else (),
    )


def _rankings(best: StockPlan, variables: DecisionVariables, clock: _Clock) -> list[StockPlan]:
    """Try every ranking of each shop with few items. Returns the best plan and its near rivals."""
    problem, tried = best.problem, [best]
    shops = [shop for shop in best.model.solved if variables.ranks(best.model.fleet, shop) > 1]
    settled = 0
    while settled < len(shops) and problem.small:
        shop = shops[0]
        shops, before = [*shops[1:], shop], best
        servers, now = problem.shops.in_force(best.model.fleet, shop)
        for rank in assignments(len(now), variables.ranks(best.model.fleet, shop), _ASSIGNMENTS):
            if clock.expired(0.5):
                break
            tried.append(try_settings(before, {shop: (servers, rank)}))
            best = better(best, tried[-1])
        settled = settled + 1 if best is before else 1
    rivals = {plan.model.fleet.priority.tobytes(): plan for plan in tried if _is_close(plan, best)}
    rivals.pop(best.model.fleet.priority.tobytes(), None)
    return [best, *sorted(rivals.values(), key=lambda plan: plan.merit)[:_RUNNERS_UP]]


def _is_close(plan: StockPlan, best: StockPlan) -> bool:
    if best.problem.goal.has_budget:
        return plan.allowed and plan.evaluation.level > best.evaluation.level - 0.002
    return plan.allowed and plan.cost <= 1.05 * best.cost


def _best_stock(best: StockPlan, clock: _Clock) -> tuple[StockPlan, float | None]:
    size = best.problem.network.size
    if clock.expired():
        return best, None
    best = recombined(best) if best.allowed and best.problem.small else best
    columns = all_columns(
        best, min(_ROWS, _CELLS // size), lambda: clock.left() < clock.seconds / 2
    )
    columns = columns and ReducedCosts(best, columns).possible()
    if columns is not None and len(columns.cost) <= _COLUMNS:
        if not (best.problem.small or is_linear(best)):
            best = _search_nearby(best, clock, 0.6)
        return _solve_in_full(best, columns, clock)
    best = _search_nearby(best, clock, 0.0)
    if size > MOST_NODES:
        return best, None
    found, bound = branch(best, clock.expired)
    return found or best, bound


def _solve_in_full(
    best: StockPlan, columns: Columns, clock: _Clock
) -> tuple[StockPlan, float | None]:
    """Solve the relaxation, rate its plan truly, tighten it there, and repeat."""
    goal, tree = best.problem.goal, best.problem.network.tree
    program, gap = Program(best, columns, near=False), 0.0 if is_linear(best) else 1e-3
    proven = None
    for _ in range(_REFINEMENTS):
        if clock.expired():
            break
        answer = program.solve(best, clock.deadline(0), gap)
        clock.cut_short |= not answer.finished
        if answer.bound is not None:
            proven = max(answer.bound, proven or 0.0)
        if answer.chosen is None:
            break
        found = best.with_stock(columns.stock(answer.chosen, tree))
        best = better(best, found if found.allowed or clock.expired() else local_search(found))
        if goal.has_budget:
            settled = answer.bound is None or best.evaluation.level >= answer.bound - 1e-6
        else:
            settled = found.allowed or (proven or 0.0) >= best.cost * (1 - 2 * gap - 1e-9)
        if settled or columns.open_ended[answer.chosen].any():
            break
        program.refine(answer.chosen)
    if proven is None:
        return best, None
    return best, best.cost if proven >= best.cost * (1 - 1e-9) else proven


def _search_nearby(best: StockPlan, clock: _Clock, kept_back: float) -> StockPlan:
    """Recombine the trees' neighbouring stocks, for as long as that helps."""
    for _ in range(4):
        moves = min(max(_NODES_TRIED // best.problem.network.size, 300), 2_000)
        columns = near_columns(best, moves, lambda: clock.expired(kept_back))
        if columns is None:
            break
        answer = Program(best, columns, near=True).solve(best, clock.deadline(kept_back), 1e-5)
        clock.cut_short |= not answer.finished
        if answer.chosen is None:
            break
        found = best.with_stock(columns.stock(answer.chosen, best.problem.network.tree))
        polished = found if clock.expired(kept_back) else local_search(found)
        before, best = best, better(best, found, polished)
        if best is before or not answer.finished:
            break
    return best

"""Analysis guides, simulation settles.

A plan is simulated, the analysis's target and floors are moved by the difference, and the stock is
chosen again. The rounds share their random numbers. The figures that are reported come from fresh
ones, so that the choice among the rounds does not flatter them.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from metric.fleet.measures import BACKORDERS, UNFILLED
from metric.progress import Progress, part_of
from metric.simulation import Effort, simulate
from metric.simulation.stopping import Figure
from optimizer.marginal.stock import StockPlan, choose_stock, local_search
from optimizer.milp.finish import recombined
from optimizer.planning.assess import PROMISE_FAILURES, PROMISE_PRECISION, SUBFLEET_PRECISION
from optimizer.planning.simulated_plan import SimulatedPlan
from optimizer.problem.goal import Goal
from optimizer.shops.choice import DecisionVariables, choose_shops
from queues.runtime.arrays import Floats

_ROUNDS, _MOST_ROUNDS, _FRESH_RUNS = 4, 8, 4
_MARGIN = 0.5
"""The rounds aim this many half-widths past the goal, so that the fresh run mostly confirms it."""
_FIRST_LOOK = 3
"""The first round's interval is this many times as wide, since its plan is seldom kept."""
_ROUND_EFFORT = 0.2
"""A round's cap, as a share of a promise's. Common random numbers make up for the rest."""
_WIDEST, _LONG_EFFORT = 2 * PROMISE_PRECISION, 8
"""A promise that its cap leaves wider than the first gets so many times the cap, to reach it."""
_WORTH_A_RUN = 0.005
"""The share of its cost that a plan must save, to be checked after one that met the goal."""
_NO_RESPONSE = 0.01
"""Far from the goal, an elasticity below this shows that stock is not what holds the fleet back."""
_NEW_PRIORITIES = 0.25
"""After a step this large, the shops are chosen again too."""
_FIGURES: dict[int, Figure] = {UNFILLED: "fill_rate", BACKORDERS: "backorders"}


class SimulationLoop:
    """A `rough` one, for a plan that is only to be compared with, has fewer and shorter rounds.

    One that is not `promised`, since only its cost is wanted, never goes past the cap on effort.
    """

    def __init__(
        self, goal: Goal, seed: int, *, rough: bool = False, promised: bool = True
    ) -> None:
        self._goal, self._seed, self._promised = goal, seed, promised
        self._coarseness, self._margin = (2.0, _MARGIN / 4) if rough else (1.0, _MARGIN)
        self._rounds, self._most_rounds = (2, 3) if rough else (_ROUNDS, _MOST_ROUNDS)
        self._settled = True

    def settle(
        self, plan: StockPlan, variables: DecisionVariables, progress: Progress
    ) -> SimulatedPlan:
        """The best plan of the rounds: the cheapest that met the goal, if any did."""
        last = self._simulate(plan, 0, _round(progress, 1), coarseness=_FIRST_LOOK)
        if not np.isfinite(last.asked).any():
            return last
        plan = self._plan_again(last, last.steps(self._margin / _FIRST_LOOK), variables)
        tried: list[SimulatedPlan] = []
        for number in count(2):
            effort = tried[0].figures.effort if tried else None
            tried.append(latest := self._simulate(plan, 0, _round(progress, number), effort))
            steps = latest.steps(self._margin + max(number - _ROUNDS, 0))
            response = _response(last, latest)
            steps[0] /= np.clip(response, 0.3, 2)
            met = any(not each.misses().any() for each in tried)
            if response < _NO_RESPONSE and steps[0] < -1 and not met:
                break
            if _is_close(latest, steps) or number >= (self._rounds if met else self._most_rounds):
                self._settled = any(_is_close(each, each.steps(self._margin) / 3) for each in tried)
                break
            last, plan = latest, self._plan_again(latest, steps, variables)
            if any(np.array_equal(plan.stock, each.plan.stock) for each in tried) and (
                met or not plan.allowed
            ):
                break
        return min(tried, key=lambda each: each.merit)

    def calibrated(self, best: SimulatedPlan) -> StockPlan:
        """The plan, under the goal for the analysis that its own simulation allows."""
        return _posed(best, np.maximum(best.steps(self._margin), 1e-9))

    def confirm(
        self, best: SimulatedPlan, finish: Callable[[StockPlan], StockPlan], progress: Progress
    ) -> SimulatedPlan:
        """Simulate afresh what `finish` makes of a plan, and choose again if that is far off."""
        plan, long, kept, least = best.plan, False, None, np.inf
        for run in range(1, _FRESH_RUNS + 1):
            stage = part_of(progress, 1 - 0.3 ** (run - 1), 1 - 0.3**run)
            stage = _named(stage, "Checking the plan" + " for longer" * long)
            fresh = self._simulate(finish(plan), run, stage, long=long)
            too_wide = not long and self._is_too_wide(fresh)
            short = fresh.misses()[0] or fresh.misses(1).any()
            if not (short or too_wide):
                kept, least = fresh, plan.cost
            if not (short or too_wide or _has_spare(fresh, best)) or run == _FRESH_RUNS:
                break
            long |= too_wide
            if self._goal.has_budget and not short:
                continue
            steps = fresh.steps(self._margin)
            steps = np.minimum(steps, 0) if short and not too_wide else steps
            again = self._plan_again(replace(fresh, plan=plan), steps, None)
            if again.allowed and again.cost < (1 - _WORTH_A_RUN) * least:
                plan = again
            elif not too_wide:
                break
        return kept or fresh

    def _is_too_wide(self, fresh: SimulatedPlan) -> bool:
        is_share = self._goal.measure.value != BACKORDERS
        return self._promised and is_share and bool(fresh.half_width[0] > _WIDEST)

    def warnings(self, final: SimulatedPlan) -> tuple[str, ...]:
        if final.misses()[0] or final.misses(1).any():
            return (
                "The last simulation puts this plan just short of the goal, though within its "
                "error. Ask for a little more to be sure.",
            )
        if not self._settled:
            return (
                "The rounds of simulation did not settle. This is the cheapest plan that "
                "simulation showed to meet the goal; a cheaper one may exist.",
            )
        return ()

    def _plan_again(
        self, last: SimulatedPlan, steps: Floats, variables: DecisionVariables | None
    ) -> StockPlan:
        start = _posed(last, steps)
        plan = choose_stock(start.problem, start.model.fleet, start)
        if not plan.problem.small:
            return plan
        plan = local_search(plan)
        if variables and np.isfinite(self._goal.target) and abs(steps[0]) > _NEW_PRIORITIES:
            plan = choose_shops(plan, variables)
        return recombined(plan) if plan.allowed else plan

    def _simulate(
        self,
        plan: StockPlan,
        run: int,
        progress: Progress,
        effort: Effort | None = None,
        coarseness: float = 1.0,
        *,
        long: bool = False,
    ) -> SimulatedPlan:
        goal, wider = self._goal, coarseness * self._coarseness
        # Near perfection, a tenth of a point would be most of what is at stake.
        precision = np.clip(0.05 * (goal.perfect - goal.target), 1e-4, PROMISE_PRECISION)
        if goal.measure.value == BACKORDERS:
            precision = 20 * PROMISE_PRECISION
        cap = PROMISE_FAILURES * (1 if run else _ROUND_EFFORT)
        if long:
            precision, cap = _WIDEST, _LONG_EFFORT * cap
        floored = plan.model.rows.fleet_floors > 0
        by_subfleet = wider * SUBFLEET_PRECISION * (0.5 if floored else 1)
        figures = simulate(
            plan.fleet,
            seed=self._seed * (_FRESH_RUNS + 2) + run + 1_000_003,
            precision=wider * float(precision),
            figure=_FIGURES.get(goal.measure.value, "availability"),
            subfleet_precision=by_subfleet if run or floored else None,
            max_failures=int(cap / wider),
            effort=effort,
            progress=progress,
        )
        return SimulatedPlan(goal, plan, figures)


def _posed(last: SimulatedPlan, steps: Floats) -> StockPlan:
    return last.plan.posed_as(replace(last.plan.problem, goal=last.moved_goal(steps)))


def _is_close(latest: SimulatedPlan, steps: Floats) -> bool:
    """Whether the plan meets the goal, and nothing that holds it up has much to spare."""
    wanted = latest.plan.problem.goal
    limit = np.append(wanted.perfect - wanted.target, 1 - wanted.floors)
    spare = latest.analysed * np.exp(steps) - limit
    binds = (latest.analysed > 0.9 * limit) & np.isfinite(limit)
    close = spare <= np.maximum(latest.half_width / 2, 0.005 * latest.analysed)
    return bool(close[binds].all() and not latest.misses().any())


def _has_spare(fresh: SimulatedPlan, best_round: SimulatedPlan) -> bool:
    """Whether a fresh run shows stock to spare that the rounds were too short to see."""
    spare, width = fresh.asked[0] - fresh.simulated[0], fresh.half_width[0]
    return bool(2 * width < min(spare, best_round.half_width[0]) and np.isfinite(spare))


def _response(before: SimulatedPlan, after: SimulatedPlan) -> float:
    """The elasticity of the simulated shortfall to the analysed one, by the secant."""
    moved = float(np.log(after.analysed[0] / before.analysed[0]))
    if abs(moved) < 0.15 or min(after.simulated[0], before.simulated[0]) <= 0:
        return 1.0
    return float(np.log(after.simulated[0] / before.simulated[0]) / moved)


def _round(progress: Progress, number: int) -> Progress:
    done = part_of(progress, 1 - 0.6 ** (number - 1), 1 - 0.6**number)
    return _named(done, f"Round {number}: simulating")


def _named(progress: Progress, stage: str) -> Progress:
    return lambda _, done: progress(stage, done)

"""The integer program: one column for each tree. Only this module knows PuLP and HiGHS.

Availability is a sum of exponentials of sums of columns. Chords over-estimate each exponential
and tangents each logarithm, so the program is a relaxation and its dual bound is a true bound.
Both are exact at their knots, and `refine` adds knots at a solution that flattered itself.
"""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

import highspy
import numpy as np
import pulp

from metric.analysis.factors import log_mean_exp
from optimizer.bounds.columns import Columns, Coupling
from optimizer.bounds.lower_bound import fixed_cost
from optimizer.marginal.shadow_prices import shortfall
from optimizer.marginal.stock import StockPlan
from queues.runtime.arrays import Floats, Ints

_DEEPEST = -12.0
"""Log availabilities are raised to this, which only relaxes the program."""
_SLACK = 2e-4
"""The error allowed to each first chord, as a share of the plan's unavailability."""


@dataclass(frozen=True, eq=False)
class Answer:
    chosen: Ints | None
    """A column for each tree, if the solver found a plan."""
    bound: float | None
    """On the cost or, under a budget, from above on the level."""
    finished: bool


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    """Solves in a thread of its own, because Ctrl-C cannot reach Python during a C++ call."""

    def callSolver(self, lp: Any) -> None:
        solver = lp.solverModel
        solver.HandleUserInterrupt = True
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.run)
            try:
                while not wait([running], 0.1).done:
                    pass
            except BaseException:
                solver.cancelSolve()
                raise
        running.result()


class Program:
    """With `near`, values are changes from the solution and the level is taken to be linear."""

    def __init__(self, solution: StockPlan, columns: Columns, *, near: bool) -> None:
        self._solution, self._columns, self._near = solution, columns, near
        self._unit = max(float(shortfall(solution.model.measure, solution.evaluation.level)), 1e-9)
        self._knots: dict[object, list[float]] = {}
        self._names = count()
        self._banned: list[Ints] = []
        self._centre: dict[object, float] = {}
        if not near:
            node_tree = solution.problem.network.tree
            first = solution.problem.network.tree_start[:-1]
            distance = np.add.reduceat(np.abs(columns.stocks - solution.stock), first, axis=1)
            order = np.lexsort((distance[columns.plan, columns.tree], columns.tree))
            nearest = order[np.searchsorted(columns.tree[order], np.unique(node_tree))]
            self._centre = self._points(nearest)

    def refine(self, chosen: Ints) -> None:
        """Make the program exact at `chosen`, and rule that plan out."""
        self._banned.append(chosen)
        for key, point in self._points(chosen).items():
            if key in self._knots and np.abs(np.array(self._knots[key]) - point).min() > 1e-4:
                self._knots[key].append(point)

    def solve(self, best: StockPlan, seconds: float, gap: float) -> Answer:
        columns, goal = self._columns, best.problem.goal
        self._problem = problem = pulp.LpProblem("stock", pulp.LpMinimize)
        self._pick = [self._variable(0, 1, "Integer") for _ in columns.cost]
        for tree in np.split(np.arange(len(self._pick)), np.flatnonzero(np.diff(columns.tree)) + 1):
            problem += pulp.lpSum(self._pick[column] for column in tree) == 1
        for banned in self._banned:
            problem += pulp.lpSum(self._pick[column] for column in banned) <= len(banned) - 1
        money = max(best.cost - fixed_cost(best), float(columns.cost.max()), 1e-300) / 1000
        cost, level = self._sum(columns.cost / money), self._level()
        ceiling = goal.ceiling if goal.has_budget else best.cost * (1 + 1e-9)
        problem += cost <= (ceiling - fixed_cost(best)) / money
        problem += -1000 * level if goal.has_budget else cost
        problem.solve(
            _Highs(
                msg=False,
                timeLimit=seconds,
                gapRel=gap,
                gapAbs=1e-7,
                mip_feasibility_tolerance=1e-7,
            )
        )
        status, info = problem.solverModel.getModelStatus(), problem.solverModel.getInfo()
        finished = status != highspy.HighsModelStatus.kTimeLimit
        trusted = status == highspy.HighsModelStatus.kOptimal or not finished
        chosen = bound = None
        if trusted and info.primal_solution_status == highspy.kSolutionStatusFeasible:
            chosen = np.flatnonzero([(pick.varValue or 0) > 0.5 for pick in self._pick])
        if trusted and math.isfinite(info.mip_dual_bound):
            dual = info.mip_dual_bound + problem.objective.constant
            bound = dual * money + fixed_cost(best)
            if goal.has_budget:
                bound = self._solution.evaluation.level - dual / 1000 * self._unit
        return Answer(chosen, bound, finished)

    def _level(self) -> Any:
        """Add the target and the floors. Returns the level less the solution's, in `_unit`s."""
        goal, evaluation = self._solution.problem.goal, self._solution.evaluation
        rows = self._solution.model.rows
        self._row_values: dict[int, Any] = {}
        self._row_levels: dict[int, Any] = {}
        for floor, shares in enumerate(rows.floor_share[: rows.fleet_floors].toarray()):
            self._require(shares, float(goal.floors[floor]), float(evaluation.floor_level[floor]))
        return self._require(rows.share, goal.target, evaluation.level)

    def _require(self, shares: Floats, least: float, now: float) -> Any:
        """Hold a weighted sum of levels at `least`. Returns its rise from `now`, in `_unit`s."""
        solution, columns = self._solution, self._columns
        rows, used = solution.model.rows, np.flatnonzero(shares).tolist()
        if not rows.multiplies[used].all():
            level = pulp.lpSum(shares[row] * self._value(row) for row in used)
        elif len(used) == 1:
            # One row's level rises with its logarithm, which needs no chords.
            level, now = self._value(used[0]), float(solution.evaluation.row_value[used[0]])
            least = math.log(least) if least > 0 else -math.inf
        elif self._near:
            slope = (shares * solution.evaluation.row_level)[: rows.of_fleet]
            level = self._sum(columns.value @ slope) + now
        else:
            for row in sorted(set(used) - set(self._row_levels)):
                self._row_levels[row] = self._exp(row, self._value(row), shares[row], -math.inf)
            level = pulp.lpSum(shares[row] * self._row_levels[row] for row in used)
        if least > -math.inf:
            self._problem += (level - least) / self._unit >= -1e-8
        return (level - now) / self._unit

    def _value(self, row: int) -> Any:
        if row not in self._row_values:
            solution, columns = self._solution, self._columns
            start = solution.evaluation.row_value if self._near else solution.model.rows.base
            couplings = [(at, c) for at, c in enumerate(columns.couplings) if c.row == row]
            plain = columns.value[:, row] - sum(coupling.alone for _, coupling in couplings)
            joint = (self._log_joint(at, coupling) for at, coupling in couplings)
            self._row_values[row] = self._sum(plain) + pulp.lpSum(joint) + float(start[row])
        return self._row_values[row]

    def _log_joint(self, at: int, coupling: Coupling) -> Any:
        """At most the log of a coupling's joint availability, or a little over."""
        first = np.flatnonzero(np.diff(self._columns.tree, prepend=-1))
        logs: list[Any] = [0.0] * len(coupling.probability)
        for rank, given in enumerate(coupling.given):
            value = np.maximum(coupling.value[rank], _DEEPEST)
            least = np.minimum.reduceat(value, first).sum(axis=0)
            up = [
                self._exp(("scenario", at, rank, n), self._sum(value[:, n]), chance, least[n])
                for n, chance in enumerate((coupling.probability @ given).tolist())
            ]
            for state, chances in enumerate(given.tolist()):
                logs[state] += self._log(("rank", at, rank, state), pulp.lpDot(chances, up))
        if len(logs) == 1:
            return logs[0]
        states = enumerate(zip(coupling.probability.tolist(), logs, strict=True))
        mean = pulp.lpSum(
            p * self._exp(("state", at, n), log, p, -math.inf) for n, (p, log) in states
        )
        return self._log(("joint", at), mean)

    def _log(self, key: object, argument: Any) -> Any:
        """At most the tangents of log(argument), for an argument up to 1."""
        mean, logarithm = self._variable(0, 1), self._variable(None, 0)
        self._problem += (argument - mean) / self._unit >= -1e-9
        centre = self._centre[key]
        steps = np.geomspace(0.05, 30, 8) * min(max(self._unit, -centre), 0.3)
        for knot in self._knots.setdefault(
            key, [0.0, centre, *(centre + steps), *(centre - steps)]
        ):
            if _DEEPEST <= knot <= 0:
                self._problem += logarithm - knot + 1 <= mean * math.exp(-knot)
        return logarithm

    def _exp(self, key: object, exponent: Any, weight: float, least: float) -> Any:
        """At most the chords of exp(exponent), for an exponent from `least` to 0."""
        if weight < 0.1 * _SLACK * self._unit:
            return 1.0
        if key not in self._knots:
            self._knots[key] = self._first_knots(self._centre[key], weight)
        floor = max(least, 50 * _DEEPEST)
        knots = [floor, *sorted(k for k in self._knots[key] if floor + 1e-4 < k < -1e-4), 0.0]
        if floor > -1e-9:
            return 1.0
        # Counted down from 0. Binaries keep the steep chords from being skipped for the flat ones.
        knots.reverse()
        used = [self._variable(0, 1) for _ in knots[1:]]
        for nearer, further in pairwise(used):
            gate = self._variable(0, 1, "Integer")
            self._problem += further <= gate
            self._problem += gate <= nearer
        self._problem += self._weighted(used, np.diff(knots)) <= exponent
        return 1 + self._weighted(used, np.diff(np.exp(knots)))

    def _first_knots(self, centre: float, weight: float) -> list[float]:
        """A chord of width h errs by h²/8; they widen away from the plan."""
        width = math.sqrt(8 * _SLACK * self._unit / (weight * math.exp(max(centre, _DEEPEST))))
        offsets = width * np.array([0.5, 2, 6, 20])
        return [knot for knot in [*(centre - offsets), *(centre + offsets)] if knot > _DEEPEST]

    def _points(self, chosen: Ints) -> dict[object, float]:
        """The argument of every exponential and logarithm, at a plan."""
        columns = self._columns
        row_value = columns.value[chosen].sum(axis=0)
        points: dict[object, float] = {}
        for at, coupling in enumerate(columns.couplings):
            states = np.zeros(len(coupling.probability))
            for rank, given in enumerate(coupling.given):
                sums = coupling.value[rank][chosen].sum(axis=0)
                logs = log_mean_exp(sums[:, None], given.T)
                points |= {("scenario", at, rank, n): x for n, x in enumerate(sums.tolist())}
                points |= {("rank", at, rank, n): x for n, x in enumerate(logs.tolist())}
                states += logs
            points |= {("state", at, n): x for n, x in enumerate(states.tolist())}
            points["joint", at] = float(log_mean_exp(states, coupling.probability))
            row_value[coupling.row] += points["joint", at] - coupling.alone[chosen].sum()
        return points | dict(enumerate(row_value.tolist()))

    def _variable(self, low: float | None, high: float, kind: str = "Continuous") -> Any:
        return self._problem.add_variable(f"x{next(self._names):08}", low, high, kind)

    def _sum(self, by_column: Floats) -> Any:
        return self._weighted(self._pick, by_column)

    @staticmethod
    def _weighted(variables: Iterable[Any], weights: Floats) -> Any:
        pairs = zip(variables, weights.tolist(), strict=True)
        return pulp.LpAffineExpression([pair for pair in pairs if pair[1]])

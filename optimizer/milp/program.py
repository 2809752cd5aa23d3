"""The integer program: one column for each tree.

Availability is a sum of exponentials of sums of columns. Chords over-estimate each exponential
and tangents each logarithm, so the program is a relaxation and its dual bound is a true bound.
Both are exact at their knots, and `refine` adds knots at a solution that flattered itself.
"""

import math
from dataclasses import dataclass

import numpy as np

from metric.analysis.factors import log_mean_exp
from optimizer.bounds.columns import Columns, Coupling, fixed_cost
from optimizer.marginal.shadow_prices import shortfall
from optimizer.marginal.stock import StockPlan
from optimizer.milp.solver import Linear, LinearProgram, total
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


class Program:
    """With `near`, values are changes from the solution and the level is taken to be linear."""

    def __init__(self, solution: StockPlan, columns: Columns, *, near: bool) -> None:
        self._solution, self._columns, self._near = solution, columns, near
        self._unit = max(float(shortfall(solution.model.measure, solution.evaluation.level)), 1e-9)
        self._knots: dict[object, list[float]] = {}
        self._banned: list[Ints] = []
        self._centre = self._points(columns.nearest(solution))

    def refine(self, chosen: Ints) -> None:
        """Make the program exact at `chosen`, and rule that plan out."""
        self._banned.append(chosen)
        for key, point in self._points(chosen).items():
            if key in self._knots and np.abs(np.array(self._knots[key]) - point).min() > 1e-4:
                self._knots[key].append(point)

    def solve(self, best: StockPlan, deadline: float, gap: float) -> Answer:
        """Start from `best`, and stop when `time.monotonic` reaches the `deadline`."""
        columns, goal, start = self._columns, best.problem.goal, np.zeros(len(self._columns.cost))
        start[columns.nearest(best)] = 1
        self._program = program = LinearProgram()
        self._pick = pick = program.variables(start, whole=True)
        for tree in np.split(np.arange(len(start)), columns.first[1:]):
            program.require(pick.total(tree), 1, 1)
        for banned in self._banned:
            if not start[banned].all():
                program.require(pick.total(banned), most=len(banned) - 1)
        money = max(best.cost - fixed_cost(best), float(columns.cost.max()), 1e-300) / 1000
        # Each tree's cheapest column is taken out, which leaves the solver small numbers.
        cheapest = np.minimum.reduceat(columns.cost, columns.first)
        cost = pick.weighted((columns.cost - cheapest[columns.tree]) / money)
        cost, level = cost + float(cheapest.sum() / money), self._level()
        ceiling = goal.ceiling if goal.has_budget else best.cost * (1 + 1e-9)
        program.require(cost, most=(ceiling - fixed_cost(best)) / money)
        objective = level * -1000 if goal.has_budget else cost
        found = program.minimise(objective, deadline, gap)
        chosen = None if found.values is None else np.flatnonzero(found.values[pick.index] > 0.5)
        if found.bound is None:
            bound = None
        elif goal.has_budget:
            bound = self._solution.evaluation.level - found.bound / 1000 * self._unit
        else:
            bound = found.bound * money + fixed_cost(best)
        return Answer(chosen, bound, found.finished)

    def _level(self) -> Linear:
        """Add the target and the floors. Returns the level less the solution's, in `_unit`s."""
        goal, evaluation = self._solution.problem.goal, self._solution.evaluation
        rows = self._solution.model.rows
        self._row_values: dict[int, Linear] = {}
        self._row_levels: dict[int, Linear] = {}
        for floor, shares in enumerate(rows.floor_share[: rows.fleet_floors].toarray()):
            self._require(shares, float(goal.floors[floor]), float(evaluation.floor_level[floor]))
        return self._require(rows.share, goal.target, evaluation.level)

    def _require(self, shares: Floats, least: float, now: float) -> Linear:
        """Hold a weighted sum of levels at `least`. Returns its rise from `now`, in `_unit`s."""
        solution, columns = self._solution, self._columns
        rows, used = solution.model.rows, np.flatnonzero(shares).tolist()
        if not rows.multiplies[used].all():
            level = total(self._value(row) * shares[row] for row in used)
        elif len(used) == 1:
            # One row's level rises with its logarithm, which needs no chords.
            level, now = self._value(used[0]), float(solution.evaluation.row_value[used[0]])
            least = math.log(least) if least > 0 else -math.inf
        elif self._near:
            slope = (shares * solution.evaluation.row_level)[: rows.of_fleet]
            level = self._pick.weighted(columns.value @ slope) + now
        else:
            for row in sorted(set(used) - set(self._row_levels)):
                self._row_levels[row] = self._exp(row, self._value(row), shares[row], -math.inf)
            level = total(self._row_levels[row] * shares[row] for row in used)
        if least > -math.inf:
            self._program.require((level - least) * (1 / self._unit), -1e-8)
        return (level - now) * (1 / self._unit)

    def _value(self, row: int) -> Linear:
        if row not in self._row_values:
            solution, columns = self._solution, self._columns
            start = solution.evaluation.row_value if self._near else solution.model.rows.base
            couplings = [(at, c) for at, c in enumerate(columns.couplings) if c.row == row]
            plain = columns.value[:, row] - sum(coupling.alone for _, coupling in couplings)
            joint = total(self._log_joint(at, coupling) for at, coupling in couplings)
            self._row_values[row] = self._pick.weighted(plain) + joint + float(start[row])
        return self._row_values[row]

    def _log_joint(self, at: int, coupling: Coupling) -> Linear:
        """At most the log of a coupling's joint availability, or a little over."""
        logs = [Linear()] * len(coupling.probability)
        for rank, given in enumerate(coupling.given):
            value = np.maximum(coupling.value[rank], _DEEPEST)
            least = np.minimum.reduceat(value, self._columns.first).sum(axis=0)
            up = [
                self._exp(("scenario", at, rank, n), self._pick.weighted(value[:, n]), p, least[n])
                for n, p in enumerate((coupling.probability @ given).tolist())
            ]
            for state, chances in enumerate(given.tolist()):
                mean = total(each * chance for each, chance in zip(up, chances, strict=True))
                logs[state] += self._log(("rank", at, rank, state), mean)
        if len(logs) == 1:
            return logs[0]
        states = enumerate(zip(coupling.probability.tolist(), logs, strict=True))
        mean = total(self._exp(("state", at, n), log, p, -math.inf) * p for n, (p, log) in states)
        return self._log(("joint", at), mean)

    def _log(self, key: object, argument: Linear) -> Linear:
        """At most the tangents of log(argument), for an argument up to 1."""
        program, centre = self._program, self._centre[key]
        mean = program.variable(min(argument.start, 1.0), 0, 1)
        program.require((argument - mean) * (1 / self._unit), -1e-9)
        steps = np.geomspace(0.05, 30, 8) * min(max(self._unit, -centre), 0.3)
        knots = self._knots.setdefault(key, [0.0, centre, *(centre + steps), *(centre - steps)])
        tangents = [mean * math.exp(-knot) + (knot - 1) for knot in knots if _DEEPEST <= knot <= 0]
        logarithm = program.variable(min(tangent.start for tangent in tangents), -math.inf, 0)
        for tangent in tangents:
            program.require(tangent - logarithm, 0)
        return logarithm

    def _exp(self, key: object, exponent: Linear, weight: float, least: float) -> Linear:
        """At most the chords of exp(exponent), for an exponent from `least` to 0."""
        floor, program = max(least, 50 * _DEEPEST), self._program
        if weight < 0.1 * _SLACK * self._unit or floor > -1e-9:
            return Linear(1.0, 1.0)
        if key not in self._knots:
            self._knots[key] = self._first_knots(self._centre[key], weight)
        inner = sorted(knot for knot in self._knots[key] if floor + 1e-4 < knot < -1e-4)
        # Counted down from 0. Binaries keep the steep chords from being skipped for the flat ones.
        knots = np.array([floor, *inner, 0.0])[::-1]
        used = program.variables(np.clip((exponent.start - knots[:-1]) / np.diff(knots), 0, 1))
        gates = program.variables(np.ceil(used.start[1:]), whole=True)
        for nearer in range(len(inner)):
            program.require(gates.total([nearer]) - used.total([nearer + 1]), 0)
            program.require(used.total([nearer]) - gates.total([nearer]), 0)
        program.require(exponent - used.weighted(np.diff(knots)), 0)
        return used.weighted(np.diff(np.exp(knots))) + 1.0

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

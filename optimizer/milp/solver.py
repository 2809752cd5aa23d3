"""A mixed-integer linear program, held in sparse arrays. Only this module knows HiGHS."""

import math
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import highspy
import numpy as np
from scipy import sparse

from queues.runtime.arrays import Floats, Ints

_MOST_TO_PRESOLVE = 3_000
"""Variables. HiGHS does not look at the clock during parts of its presolve."""


@dataclass(frozen=True, eq=False)
class Linear:
    """constant + Σ weight × variable. `start` is its value in the solver's first solution."""

    constant: float = 0.0
    start: float = 0.0
    variable: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    weight: Floats = field(default_factory=lambda: np.zeros(0))

    def __add__(self, other: "Linear | float") -> "Linear":
        return total([self, other if isinstance(other, Linear) else Linear(other, other)])

    def __sub__(self, other: "Linear | float") -> "Linear":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "Linear":
        return Linear(
            self.constant * factor, self.start * factor, self.variable, self.weight * factor
        )


def total(parts: Iterable[Linear]) -> Linear:
    every = [Linear(), *parts]
    return Linear(
        sum(part.constant for part in every),
        sum(part.start for part in every),
        np.concatenate([part.variable for part in every]),
        np.concatenate([part.weight for part in every]),
    )


@dataclass(frozen=True, eq=False)
class Variables:
    index: Ints
    start: Floats

    def weighted(self, weight: Floats) -> Linear:
        used = np.flatnonzero(weight)
        return Linear(0.0, float(weight @ self.start), self.index[used], weight[used])

    def total(self, which: Ints | list[int]) -> Linear:
        index = self.index[which]
        return Linear(0.0, float(self.start[which].sum()), index, np.ones(len(index)))


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats | None
    """[variable], if the solver has a solution. That may be the one it started from."""
    bound: float | None
    """No solution has a lower objective."""
    finished: bool


class LinearProgram:
    """Each variable is made with its first value, so the solver never starts empty-handed."""

    def __init__(self) -> None:
        self._size = 0
        self._variables: list[tuple[Floats, Floats, Floats, Floats]] = []
        self._rows: list[tuple[Linear, float, float]] = []

    def variables(
        self, start: Floats, low: float = 0.0, high: float = 1.0, *, whole: bool = False
    ) -> Variables:
        ones = np.ones(len(start))
        self._variables.append((start, low * ones, high * ones, whole * ones))
        self._size += len(start)
        return Variables(np.arange(self._size - len(start), self._size), start)

    def variable(self, start: float, low: float, high: float) -> Linear:
        return self.variables(np.array([start]), low, high).total([0])

    def require(self, value: Linear, least: float = -math.inf, most: float = math.inf) -> None:
        self._rows.append((value, least - value.constant, most - value.constant))

    def minimise(self, objective: Linear, deadline: float, gap: float) -> Solution:
        """Stops at the relative `gap`, or when `time.monotonic` reaches the `deadline`."""
        solver = self._loaded(objective)
        if (seconds := deadline - time.monotonic()) <= 0:
            return Solution(None, None, finished=False)
        options = {
            "time_limit": seconds,
            "mip_rel_gap": gap,
            "mip_abs_gap": 1e-7,
            "mip_feasibility_tolerance": 1e-7,
            "presolve": "choose" if self._size <= _MOST_TO_PRESOLVE else "off",
            "parallel": "off",
            # These look for a good solution, and take most of the time although there is one.
            "mip_heuristic_run_rins": False,
            "mip_heuristic_run_rens": False,
            "mip_heuristic_run_root_reduced_cost": False,
        }
        for name, value in options.items():
            solver.setOptionValue(name, value)
        _run(solver)
        status, info = solver.getModelStatus(), solver.getInfo()
        finished = status != highspy.HighsModelStatus.kTimeLimit
        if finished and status != highspy.HighsModelStatus.kOptimal:
            return Solution(None, None, finished)
        solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound = info.mip_dual_bound + objective.constant
        return Solution(
            np.array(solver.getSolution().col_value) if solved else None,
            bound if math.isfinite(bound) else None,
            finished,
        )

    def _loaded(self, objective: Linear) -> highspy.Highs:
        start, low, high, whole = map(np.concatenate, zip(*self._variables, strict=True))
        rows, least, most = zip(*self._rows, strict=True)
        entries, ends = total(rows), np.cumsum([0, *(len(row.variable) for row in rows)])
        matrix = sparse.csr_array((entries.weight, entries.variable, ends), (len(rows), self._size))
        matrix.sum_duplicates()
        solver, first = highspy.Highs(), highspy.HighsSolution()
        solver.setOptionValue("output_flag", False)
        solver.passModel(
            self._size,
            len(rows),
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            np.bincount(objective.variable, objective.weight, self._size),
            low,
            high,
            np.array(least),
            np.array(most),
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            whole.astype(np.int32),
        )
        first.col_value = start
        solver.setSolution(first)
        return solver


def _run(solver: highspy.Highs) -> None:
    """In a thread of its own, because Ctrl-C cannot reach Python during a C++ call."""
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

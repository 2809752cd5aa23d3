"""Independent replications on a pool of threads, and the totals that they measure.

A replication is a series of runs. Each run starts afresh, warms up, is measured and is thrown away,
so only the runs under way take up memory. No result depends on which thread does what.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import numba
import numpy as np

from metric.simulation.events import advance
from metric.simulation.state.records import (
    MEASURED,
    State,
    empty_state,
    forget_measurements,
    with_more_jobs,
)
from metric.simulation.state.tables import LEVELS, SimulationTables
from metric.threads import each
from queues.runtime.arrays import Floats, Ints, Records

SLICE_FAILURES = 100_000
"""Per replication between two reports of progress: short enough for Ctrl-C to be prompt."""
_RECORDS_AT_ONCE = 500_000

UNMET, HOLES, DOWN = 0, 1, slice(2, None)
"""Shortages: units unmet per unit of time, holes, and the share of each subfleet that is down."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """One simulated stretch of a fleet's life."""

    tables: SimulationTables
    streams: Records
    warm_up: float
    length: float
    failure_rate: float
    """Roughly: it only sizes the slices."""
    weight: float = 1.0
    """Beside the replication's other runs."""
    gauged_load: Floats = field(default_factory=lambda: np.zeros(0))
    """[gauge]."""
    control_weights: Floats = field(default_factory=lambda: np.zeros((0, LEVELS, 1)))
    """[gauge, level, control]."""


@dataclass(eq=False)
class Replication:
    """What its runs have measured so far."""

    stock: Ints
    """[shelf]."""
    failures: int = 0
    repairs: int = 0
    measured_time: float = 0.0
    weights: list[float] = field(default_factory=list)
    shortages: list[Floats] = field(default_factory=list)
    """For each run, by [third of its length, shortage]."""
    controls: list[Floats] = field(default_factory=list)
    """For each run, by [third, gauge, control]."""
    _sums: dict[tuple[str, str], Floats] = field(default_factory=dict)

    def rate(self, records: str, name: str) -> Floats:
        """The weighted mean over runs of a total in `MEASURED`, per unit of time."""
        return self._sums[records, name] / sum(self.weights)

    def work_through(self, runs: Iterable[Run]) -> Iterator[float]:
        """Make the runs, pausing after each slice to yield roughly how many failures it held."""
        done = 0.0
        for run in runs:
            for failures in self._make(run):
                done += failures
                if done >= SLICE_FAILURES:
                    yield done
                    done = 0.0
        yield done

    def _make(self, run: Run) -> Iterator[float]:
        tables = run.tables
        state = with_more_jobs(empty_state(tables, self.stock, run.streams))
        marks = [run.warm_up + run.length * third / 3 for third in range(4)]
        step = SLICE_FAILURES / run.failure_rate if run.failure_rate > 0 else math.inf
        now, shortages, surpluses = 0.0, [], []
        for third, mark in enumerate(marks):
            while now < mark:
                start, now = now, min(now + step, mark)
                while not advance(tables, state, now, now == marks[-1]):
                    state = with_more_jobs(state)
                yield (now - start) * run.failure_rate
            if third == 0:
                forget_measurements(state)
            shortages.append(_shortages(state))
            surpluses.append(state.levels["work"] - run.gauged_load[:, None] * state.levels["time"])
        self.shortages.append(np.diff(shortages, axis=0) * 3 / run.length)
        surplus = np.diff(surpluses, axis=0) * 3 / run.length
        self.controls.append(np.einsum("tgl,glc->tgc", surplus, run.control_weights))
        self._add(state, run)

    def _add(self, state: State, run: Run) -> None:
        self.failures += int(state.clock["failures"][0])
        self.repairs += int(state.clock["repairs"][0])
        self.measured_time += run.length
        self.weights.append(run.weight)
        for records, names in MEASURED.items():
            for name in names:
                total = getattr(state, records)[name] * (run.weight / run.length)
                self._sums[records, name] = total + self._sums.get((records, name), 0.0)


def _shortages(state: State) -> Floats:
    unmet = state.clock["demanded"] - state.clock["met"]
    holes = state.subfleets["hole_area"].sum(keepdims=True)
    return np.concatenate([unmet, holes, state.subfleets["down_area"]])


def work_together(
    tasks: Iterable[Iterator[float]], tables: SimulationTables, report: Callable[[float], None]
) -> None:
    """Take every task to its end, a slice at a time, and report the sum of what they yield."""
    followed = tables.subfleets["assets"].sum() * tables.items.size * tables.follows_assets
    size = int(tables.routes.size + followed // 10)
    at_once = max(numba.config.NUMBA_NUM_THREADS, _RECORDS_AT_ONCE // size)
    waiting, done = iter(tasks), 0.0
    active: list[Iterator[float]] = []
    while active := [*active, *islice(waiting, at_once - len(active))]:
        slices = each(lambda task: next(task, None), active, SLICE_FAILURES)
        active = [task for task, more in zip(active, slices, strict=True) if more is not None]
        done += sum(filter(None, slices))
        report(done)

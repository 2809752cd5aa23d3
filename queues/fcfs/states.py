"""State probabilities of a first-come-first-served shop with many classes."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from queues.fcfs.eigenmodes import Modes, solve_modes
from queues.model.errors import ConvergenceError
from queues.model.queue import Queue
from queues.model.result import WaitingTime
from queues.numerics.class_moments import check_loads, exact_repair_time
from queues.numerics.geometric import Stationary
from queues.numerics.levels import Level
from queues.numerics.linear import inverse
from queues.numerics.phase_type import PhaseType, mixture
from queues.numerics.qbd import solve_qbd
from queues.numerics.states import (
    finish_block,
    move_block,
    server_states,
    start_block,
    state_count,
    state_index,
)
from queues.runtime.arrays import Floats, Ints

_MOST_SERVERS = 100_000
_MOST_NUMBERS = 1e8
_MOST_STATES = 6000


@dataclass(frozen=True, eq=False)
class _Geometric:
    """A matrix-geometric tail, read in the same way as `Modes`."""

    solution: Stationary

    def tail_moments(self, order: int) -> Floats:
        return self.solution.tail_moments(order)

    def terms(self, readout: Floats) -> Floats:
        return self.solution.terms(readout)

    def thinned(self, share: float) -> "_Geometric":
        return _Geometric(self.solution.thinned(share))

    def wait_exceeds(self, time: float) -> float:
        from scipy.linalg import expm

        first, rate = self.solution.first, self.solution.rate
        fade = expm((np.eye(len(rate)) - inverse(rate)) * time)
        return float((first @ fade @ inverse(np.eye(len(rate)) - rate)).sum())


@dataclass(frozen=True, eq=False)
class FcfsStates:
    """Chances by `server_states` over the phases of each kind of repair time.

    Classes with the same repair time are of one kind. `free[n]` holds the chances with n jobs, for
    n below the number of servers, and `tail` those with every server busy.
    """

    kind: Ints
    """Of each class."""
    within: Floats
    """Each class's share of its kind."""
    phase_kind: Ints
    free: list[Floats]
    tail: Modes | _Geometric

    @cached_property
    def free_chances(self) -> Floats:
        """Those of `free`, one level after another."""
        return np.concatenate(self.free)

    @cached_property
    def tail_moments(self) -> Floats:
        """`[r, state]`: the factorial moments of the number waiting, for r to 2."""
        return self.tail.tail_moments(2)

    @cached_property
    def in_work(self) -> Ints:
        """`[state, kind]`: the numbers in work, over the states of `free` and then of `tail`."""
        return self._by_kind(*range(len(self.free) + 1))

    def by_class(self, busy: int) -> tuple[Ints, Floats]:
        """The mixes `[mix, class]` that can be in work, and their chances `[state, mix]`."""
        mixes, in_work = server_states(busy, len(self.kind)), self._by_kind(busy)
        kinds = mixes @ np.eye(in_work.shape[1], dtype=np.int64)[self.kind]
        ways = scipy.special.gammaln(kinds + 1).sum(axis=1) - scipy.special.gammaln(mixes + 1).sum(
            axis=1
        )
        matches = state_index(in_work)[:, None] == state_index(kinds)
        return mixes, matches * np.exp(ways + mixes @ np.log(self.within))

    def _by_kind(self, *busy: int) -> Ints:
        phases, kinds = len(self.phase_kind), self.phase_kind[-1] + 1
        states = np.concatenate([server_states(n, phases) for n in busy])
        return (
            states if phases == kinds else states @ np.eye(kinds, dtype=np.int64)[self.phase_kind]
        )


def waiting_time(tail: Modes | _Geometric, moments: Floats, pace: float) -> WaitingTime:
    """From the tail's `moments`, at `pace` arrivals per unit of time.

    A job's wait is when those behind it arrived.
    """
    chance, mean, pairs = moments.sum(axis=1).tolist()

    def exceeds(time: float) -> float:
        return min(max(tail.wait_exceeds(time * pace), 0.0), 1.0) if time >= 0 else 1.0

    return WaitingTime(chance, mean / pace, (pairs - mean**2) / pace**2, exceeds)


def fcfs_states(queue: Queue) -> FcfsStates:
    """By eigenmodes where repair times are exponential, else by the matrix-geometric method.

    The latter also takes over for very many classes on a server or two, where it is quicker, and
    within about 1e-5 of overload, where rounding spoils the modes.
    """
    first, kind = repair_kinds(queue)
    pace = queue.arrival_rate.sum()
    arrivals = np.bincount(kind, queue.arrival_rate)
    within, share = queue.arrival_rate / arrivals[kind], arrivals / pace
    by_modes, by_matrix = _seconds(queue.servers, len(first))
    if queue.exponential and by_modes < by_matrix:
        with suppress(ConvergenceError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            free, modes = solve_modes(queue.servers, share, 1 / (queue.mean_time[first] * pace))
            return FcfsStates(kind, within, np.arange(len(first)), free, modes)
    times = [exact_repair_time(queue, index).scaled(pace) for index in first]
    solution = _matrix_geometric(queue.servers, mixture(share, times))
    phase_kind = np.repeat(np.arange(len(first)), [time.phases for time in times])
    states = FcfsStates(kind, within, phase_kind, solution.boundary, _Geometric(solution))
    chances = np.concatenate([states.free_chances, states.tail_moments[0]])
    check_loads(queue, within * (chances @ states.in_work)[kind])
    return states


def states_seconds(queue: Queue) -> tuple[float, int]:
    """About how long `fcfs_states` takes, and the number of server states."""
    servers, first = queue.servers, repair_kinds(queue)[0]
    phases = len(first)
    if state_count(servers, phases) <= _MOST_STATES and not queue.exponential:
        phases = sum(exact_repair_time(queue, index).phases for index in first)
    states = state_count(servers, phases)
    if states > _MOST_STATES or servers > _MOST_SERVERS:
        return math.inf, states
    by_modes, by_matrix = _seconds(servers, phases)
    return min(by_modes, by_matrix) if queue.exponential else by_matrix, states


@lru_cache(maxsize=256)
def _seconds(servers: int, phases: int) -> tuple[float, float]:
    """By eigenmodes, and by the matrix-geometric method."""
    sizes = np.array([state_count(busy, phases) for busy in range(servers + 1)], dtype=float)
    states, squares, cubes = sizes[-1], sizes @ sizes, sizes**2 @ sizes
    if squares > _MOST_NUMBERS:
        return math.inf, math.inf
    roots = states * phases**2 * (8e-7 + 1e-8 * phases)
    by_modes = 1e-3 + 1e-4 * servers + roots + 3e-9 * states * phases * sizes.sum() + 7e-11 * cubes
    return by_modes, 3e-3 + 2e-4 * servers + 2.5e-9 * states**3 + 2e-10 * cubes + 3e-8 * squares


@lru_cache(maxsize=4)
def repair_kinds(queue: Queue) -> tuple[Ints, Ints]:
    """One class of each kind of repair time, and each class's kind."""
    marks = np.rint(1e12 * np.log(queue.mean_time / queue.mean_time.max())).tolist()
    if not queue.exponential:
        coxians = {time: mark for mark, time in enumerate(queue.service or ())}
        coxian = [coxians[time] for time in queue.service or ()] or [0] * queue.classes
        skewness = np.where(np.isnan(queue.skewness), 2 * np.sqrt(queue.scv), queue.skewness)
        marks = list(zip(marks, queue.scv.tolist(), skewness.tolist(), coxian, strict=True))
    first = {mark: index for index, mark in reversed(list(enumerate(marks)))}
    kind = {mark: number for number, mark in enumerate(sorted(first))}
    return np.array([first[mark] for mark in kind]), np.array([kind[mark] for mark in marks])


def _matrix_geometric(servers: int, time: PhaseType) -> Stationary:
    def level(busy: int) -> Level:
        local = move_block(busy, time.generator) - np.eye(state_count(busy, time.phases))
        down = finish_block(busy, time.exit) if busy else np.zeros((1, 0))
        return Level(down, local, start_block(busy, time.start))

    full = level(servers)
    restart = move_block(servers, np.outer(time.exit, time.start))
    repeating = Level(restart, full.local, np.eye(len(restart)))
    return solve_qbd([level(busy) for busy in range(servers)], repeating, full.down)

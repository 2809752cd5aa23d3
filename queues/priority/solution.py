"""The stationary chances of a priority shop, as a generating function of its queues."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from queues.model.errors import ConvergenceError
from queues.model.queue import Queue
from queues.numerics.class_moments import check_loads, exact_repair_time
from queues.numerics.decay_rates import DecayRates
from queues.numerics.geometric import MAX_COUNT, check_length
from queues.numerics.levels import stationary_vector
from queues.numerics.linear import identity, ones
from queues.priority.passage import SERIES_TAIL, Passage, solve_passage
from queues.priority.phases import Phases, shop_phases
from queues.runtime.arrays import Complexes, Floats, Ints

ONE = np.ones(1, dtype=complex)
_BLOCK = 32


@dataclass(frozen=True, eq=False)
class Solution:
    """Arguments `z` give one array for each rank but the last; they broadcast together."""

    phases: Phases
    passages: list[Passage]
    last: Floats
    """`[waiting, state]`: the chances of the last rank's queue, while no other has one."""

    @property
    def last_sum(self) -> Complexes:
        """`[1, state]`: the generating function of `last` at 1."""
        return np.asarray(ones(len(self.last)).dot(self.last), dtype=complex)[None]

    def transform(self, z: Sequence[Complexes], last: Complexes, first: int = 0) -> Complexes:
        """`[*point, state]`: the generating function, over states with no queue before `first`.

        `z` has one array for each rank from `first` on, and `last` is the last rank's function
        at the final one. Each better rank multiplies in a factor (Ramaswami's recursion,
        transformed).
        """
        values = last
        for offset in range(len(z) - 2, -1, -1):
            passage, y = self.passages[first + offset], self.later(z[offset + 1 :])
            states, stay = passage.rank.states, passage.stay(y)
            if len(passage.rank.entry):
                rise = passage.rise(z[offset], y).swapaxes(-1, -2)
                flow = rise @ values[..., states]
            else:
                # The first rank's queue grows by one job at a time.
                rate = passage.arrival_rate * z[offset][..., None, None]
                rise, flow = rate * identity(len(states)), rate * values[..., states]
            leaving = -rise - stay.swapaxes(-1, -2)
            waiting = flow / leaving if len(states) == 1 else np.linalg.solve(leaving, flow)
            values = np.broadcast_to(values, (*waiting.shape[:-2], values.shape[-1])).copy()
            values[..., states] += waiting
        return values

    def later(self, z: Sequence[Complexes]) -> Complexes:
        """The generating function of one arrival of the last `len(z)` ranks."""
        rates = [passage.arrival_rate for passage in self.passages[-len(z) :]]
        return np.asarray(
            sum(rate * part for rate, part in zip(rates, z, strict=True)) / sum(rates)
        )


def solve_shop(queue: Queue, reach: DecayRates, longest: float) -> tuple[Solution, Floats]:
    """The solution, and the chance of each state of the started jobs. See `solve_passage`."""
    pace = queue.arrival_rate.sum()
    phases = shop_phases(
        queue, [exact_repair_time(queue, index).scaled(pace) for index in range(queue.classes)]
    )
    rates = [float(queue.arrival_rate[members].sum() / pace) for members in queue.ranks]
    passages, better = [], np.zeros((2, 0, 0))
    for number, rank in enumerate(phases.ranks):
        later = sum(rates[number + 1 :])
        guess = reach.gathered(number, SERIES_TAIL)
        passages.append(solve_passage(rank, rates[number], later, better, guess, longest))
        better = passages[-1].through

    last, saturated = passages[-1], phases.ranks[-1].states[:, 0]
    empty = _without_queue(phases.generator, saturated, last.sojourn)
    levels = _levels(last, empty[saturated])
    table = np.zeros((len(levels), len(empty)))
    table[0], table[1:, saturated] = empty, levels[1:]

    solution = Solution(phases, passages, table)
    chances = solution.transform([ONE] * len(rates), solution.last_sum)[0].real
    table /= chances.sum()
    chances = chances / chances.sum()
    check_loads(queue, chances @ phases.in_work)
    return solution, chances


def _without_queue(generator: Floats, saturated: Ints, sojourn: Floats) -> Floats:
    """The chances of the states while no job waits, from those in which a job could start."""
    is_free = np.ones(len(generator), dtype=bool)
    is_free[saturated] = False
    free = is_free.nonzero()[0]
    rows = generator.take(free, 0)
    filling = rows.take(saturated, 1)
    edge = np.flatnonzero(filling.any(axis=1))
    stays, censored = filling[edge].dot(sojourn), rows.take(free, 1)
    censored[edge] += stays.dot(generator.take(free, 1).take(saturated, 0))
    chances = np.empty(len(generator))
    chances[free] = found = stationary_vector(censored)
    chances[saturated] = found[edge].dot(stays)
    return chances / float(chances.sum())


def _levels(passage: Passage, empty: Floats) -> Floats:
    """`[waiting, active]`: the last rank's queue, by Ramaswami's recursion (equation 29)."""
    rank, depth = passage.rank, len(passage.better) - 1
    (actives, frozen), entry = rank.entry.shape, rank.entry.ravel()
    sojourn = passage.sojourn
    # A level is filled from the one below it, and by better ranks' busy periods from earlier ones.
    fill = np.vstack([passage.arrival_rate * sojourn, sojourn[entry], sojourn[rank.landing]])
    jumps = passage.better[:0:-1].reshape(-1, actives).T.copy()
    onward = passage.onward[0, :0:-1].reshape(-1, len(rank.landing))
    sources = np.concatenate([empty, np.zeros(len(fill) - len(empty))])
    below, landed = sources[: len(empty)], sources[len(empty) + len(entry) :]
    entered = sources[len(empty) : len(empty) + len(entry)].reshape(actives, frozen)

    blocks, history = [empty[None]], np.zeros((depth + _BLOCK, len(entry)))
    recent = [history[first : first + depth] for first in range(1, _BLOCK + 1)]
    views = [(rows[-1], rows.reshape(-1, frozen), rows.ravel()) for rows in recent]
    mass = float(empty.sum())
    while len(blocks) * _BLOCK < MAX_COUNT:
        levels = np.empty((_BLOCK, len(empty)))
        for level, (newest, table, flat) in zip(levels, views, strict=True):
            below.take(entry, None, newest, "clip")
            jumps.dot(table, entered)
            flat.dot(onward, landed)
            below[:] = sources.dot(fill, level)
        history[:depth] = history[_BLOCK:]
        totals = np.abs(np.append(blocks[-1][-1].sum(), levels.sum(axis=1)))
        before, here = totals[:-1], totals[1:]
        # Levels fall off geometrically in the end, so their ratio tells how much is left.
        if not (going := here * before > 1e-16 * mass * (before - here)).all():
            return np.vstack([*blocks, levels[: going.argmin() + 1]])
        blocks.append(levels)
        mass += here.sum()
        if (rest := _geometric_rest(levels, mass)) is not None:
            return np.vstack([*blocks, rest])
    raise ConvergenceError("The last rank's queue did not die out.")


def _geometric_rest(levels: Floats, mass: float) -> Floats | None:
    """All further levels, once each of these is the one before times a ratio, but for rounding."""
    steps = len(levels) - 1
    ratio = float(levels[-1].sum() / levels[0].sum()) ** (1 / steps)
    miss = np.abs(levels[1:] - ratio * levels[:-1]).sum(axis=1).max()
    if not (ratio < 1 and miss < 1e-13 * mass * (1 - ratio) ** 2):
        return None
    count = math.log(1e-16 * mass * (1 - ratio) / levels[-1].sum()) / math.log(ratio)
    check_length(count)
    return np.outer(ratio ** np.arange(1, count + 1), levels[-1])

"""The finite part of a priority shop's state: the jobs that have started."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from queues.model.queue import Queue
from queues.numerics.phase_type import PhaseType, mixture
from queues.runtime.arrays import Floats, Ints

Counts = tuple[int, ...]
State = tuple[Counts, Counts]
"""Jobs in work and jobs preempted, by class and phase of the repair time."""


@dataclass(frozen=True, eq=False)
class Saturated:
    """The states in which a job of one rank has to wait.

    Preempted jobs of later ranks stay as they are meanwhile, so the states form a table
    `states[active, frozen]` and rates concern `active` alone. Column 0 has nothing frozen.
    """

    states: Ints
    local: Floats
    """Rates that leave the queues as they are; every arrival counts in the diagonal."""
    down: Floats
    """`[active, landing]`: rates of a finish that lets the rank's next job start."""
    landing: Ints
    entry: Ints
    """The previous rank's table, as far as only this rank is frozen, in this one's `active`."""


@dataclass(frozen=True, eq=False)
class Phases:
    """Time runs in mean times between arrivals."""

    in_work: Ints
    """`[state, class]`."""
    started: Ints
    """`[state, class]`: in work or preempted."""
    generator: Floats
    """Rates while no job waits, without the arrivals that would have to."""
    ranks: list[Saturated]


class _RankForm(NamedTuple):
    """A `Saturated` without its rates."""

    states: Ints
    landing: Ints
    entry: Ints
    freed: Ints
    """The states that a finish leads to, from which the rank's next job starts."""
    starts: Ints
    """Those starts, among the moves."""
    places: Ints
    """Of each start, in a flat `[freed, landing]`."""


class _Form(NamedTuple):
    """The states, as `[state, slot]`, and the moves between them."""

    working: Ints
    held: Ints
    places: Ints
    """Of each move, in a flat `[origin, target]`."""
    causes: Ints
    """Of each move, in a flat `_slot_rates`."""
    factors: Floats
    ranks: list[_RankForm]


def shop_phases(queue: Queue, times: Sequence[PhaseType]) -> Phases:
    """Every state that the shop can reach. `times` are the classes' repair times."""
    job = mixture(queue.arrival_rate / queue.arrival_rate.sum(), times)
    of_class = np.eye(queue.classes, dtype=np.int64).repeat([t.phases for t in times], axis=0)
    class_rank = np.empty(queue.classes, dtype=np.int64)
    for number, members in enumerate(queue.ranks):
        class_rank[members] = number
    rank, preemptive = of_class.dot(class_rank), queue.discipline == "preemptive"
    rates = _slot_rates(job)
    possible = tuple(tuple(row.nonzero()[0].tolist()) for row in rates > 0)
    form = _form(_Rules(queue.servers, preemptive, tuple(rank.tolist()), possible))
    size, flows = len(form.working), rates.take(form.causes) * form.factors
    generator = np.asarray(np.bincount(form.places, flows, size**2), float).reshape(size, size)
    generator.ravel()[:: size + 1] = form.working.dot(job.generator.diagonal()) - 1

    ranks = []
    for own, arrivals in zip(form.ranks, np.bincount(rank, job.start), strict=True):
        rows, cells = generator.take(own.states[:, 0], 0), len(own.freed) * len(own.landing)
        start = np.bincount(own.places, flows[own.starts] / arrivals, cells)
        down = rows.take(own.freed, 1).dot(start.reshape(len(own.freed), -1))
        local = rows.take(own.states[:, 0], 1)
        ranks.append(Saturated(own.states, local, down, own.landing, own.entry))
    return Phases(form.working @ of_class, (form.working + form.held) @ of_class, generator, ranks)


def _slot_rates(job: PhaseType) -> Floats:
    """`[from, to]`: one job's moves among the slots. The last index stands for outside the shop."""
    rates = np.zeros((job.phases + 1,) * 2)
    rates[:-1, :-1], rates[-1, :-1] = job.generator, job.start
    rates[:-1, -1] = job.exit * (job.exit > -1e-14 * job.generator.diagonal())
    return rates


@dataclass(frozen=True)
class _Rules:
    """Who starts, who is preempted and who resumes. A slot is one phase of one class."""

    servers: int
    preemptive: bool
    rank: tuple[int, ...]
    possible: tuple[tuple[int, ...], ...]
    """For each row of `_slot_rates`, the columns that are above 0."""

    def moves(self, state: State) -> Iterator[tuple[State, int, int, int, float]]:
        """Each next state, the rank whose arrival leads there (or -1), and the rate: a row and a
        column of `_slot_rates`, and a factor."""
        (working, held), outside = state, len(self.rank)
        busy = [slot for slot, count in enumerate(working) if count]
        last, free = max([0, *(self.rank[slot] for slot in busy)]), sum(working) < self.servers
        for slot in self.possible[outside]:
            rank = self.rank[slot]
            if free:
                yield (_moved(working, None, slot), held), rank, outside, slot, 1.0
            elif self.preemptive and rank < last:
                for victim, chance in self._draw(working, last):
                    after = _moved(working, victim, slot), _moved(held, None, victim)
                    yield after, rank, outside, slot, chance

        preempted = [self.rank[slot] for slot, count in enumerate(held) if count]
        resumed = self._draw(held, min(preempted)) if preempted else []
        for slot in busy:
            for to in self.possible[slot]:
                if to != outside:
                    yield (_moved(working, slot, to), held), -1, slot, to, working[slot]
                    continue
                for back, chance in resumed or [(None, 1.0)]:
                    after = _moved(working, slot, back), _moved(held, back, None)
                    yield after, -1, slot, to, working[slot] * chance

    def _draw(self, counts: Counts, rank: int) -> list[tuple[int | None, float]]:
        """A random one of this rank's jobs."""
        slots = [slot for slot, count in enumerate(counts) if count and self.rank[slot] == rank]
        total = sum(counts[slot] for slot in slots)
        return [(slot, counts[slot] / total) for slot in slots]


@lru_cache(maxsize=32)
def _form(rules: _Rules) -> _Form:
    """No rate enters, so shops of one form share the result."""
    states, moves = _explore(rules)
    (working, held), rank = states.transpose(1, 0, 2), np.array(rules.rank)
    origin, target, cause, slot, to = moves[:, :5].T.astype(np.int64)
    ranks: list[_RankForm] = []
    for number in range(rank.max() + 1):
        ahead = rank <= number if rules.preemptive else np.ones(len(rank), dtype=bool)
        full = np.flatnonzero(working[:, ahead].sum(axis=1) == rules.servers)
        keys = np.hstack([held[:, ~ahead], held[:, ahead], working])[full]
        by_keys = full[np.lexsort(keys.T[::-1])]
        table = by_keys.reshape(-1, np.count_nonzero(~held[full][:, ~ahead].any(axis=1))).T
        place = np.full(len(states), -1)
        place[table[:, 0]] = np.arange(len(table))

        starts = np.flatnonzero((cause == number) & (place[target] >= 0))
        freed, row = np.unique(origin[starts], return_inverse=True)
        landing, column = np.unique(place[target[starts]], return_inverse=True)
        entry = place[ranks[-1].states] if ranks else np.zeros((0, 1), dtype=np.int64)
        entry = entry[:, (entry >= 0).all(axis=0)]
        ranks.append(_RankForm(table, landing, entry, freed, starts, row * len(landing) + column))
    places, causes = origin * len(states) + target, slot * (len(rank) + 1) + to
    return _Form(working, held, places, causes, moves[:, 5].copy(), ranks)


def _explore(rules: _Rules) -> tuple[Ints, Floats]:
    """The states, the empty one first, and a row for each move: origin, target, and as `moves`."""
    nothing = (0,) * len(rules.rank)
    states: list[State] = [(nothing, nothing)]
    index = {states[0]: 0}
    moves: list[float] = []
    for origin, state in enumerate(states):
        for after, *move in rules.moves(state):
            if (target := index.setdefault(after, len(states))) == len(states):
                states.append(after)
            moves += origin, target, *move
    return np.array(states), np.fromiter(moves, float, len(moves)).reshape(-1, 6)


def _moved(counts: Counts, source: int | None, target: int | None) -> Counts:
    changed = list(counts)
    if source is not None:
        changed[source] -= 1
    if target is not None:
        changed[target] += 1
    return tuple(changed)

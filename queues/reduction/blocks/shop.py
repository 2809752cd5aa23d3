"""The first-come-first-served shop of a fitted repair time, as a quasi-birth-death process."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.geometric import Stationary
from queues.numerics.levels import Level
from queues.numerics.linear import identity
from queues.numerics.qbd import solve_qbd
from queues.reduction.blocks.counts import with_queue
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.krawtchouk import Expansion, richest_expansion
from queues.reduction.blocks.matrix_exponential import MatrixExponential, fit_repair_time
from queues.reduction.blocks.moments import Moments
from queues.runtime.arrays import Floats, Ints

Size = tuple[int, ...]
Solved = TypeVar("Solved")


def likely_counts(load: float, spread: float = 9.0) -> tuple[int, int]:
    """The range that a Poisson count with this mean leaves with a negligible chance."""
    reach = spread * math.sqrt(load)
    return max(math.floor(load - reach), 0), math.ceil(load + reach + spread**2 / 5)


def busy_counts(load: float, servers: int) -> Ints:
    """How many servers can be busy. Those that would never be used are left out."""
    fewest, most = likely_counts(load)
    return np.arange(fewest, min(most, servers) + 1)


def server_levels(job: MatrixExponential, expansion: Expansion, busy: Ints) -> list[Level]:
    """A level for each number of busy servers. Arrivals leave the last with the mix unchanged."""
    return expansion.levels(busy, job.starts.sum(axis=0), job.generator)


def restart(job: MatrixExponential, expansion: Expansion, busy: Ints, start: Floats) -> Floats:
    """The block in which a job ends in a full shop, and one from the stream `start` follows it."""
    return np.asarray(expansion.moves(busy[-1:], job.exit[:, None] * (start / start[0]))[0])


@dataclass(frozen=True, eq=False)
class Shop:
    """A solved shop, seen from the jobs of one queue.

    `spare[level, term]` are the chances of each of `busy` but the last. In the full shop, `queue`
    has a level for each number waiting, and `terms[phase, term]` reads the mix off its phases.
    """

    job: MatrixExponential
    expansion: Expansion
    busy: Ints
    spare: Floats
    queue: Stationary
    mass: Floats
    terms: Floats
    arrivals: float

    @cached_property
    def waiting(self) -> Floats:
        """`[r, phase]`: the rth moment of the wait, from the queue's factorial moments."""
        return self.queue.tail_moments(2) / self.arrivals ** np.arange(3)[:, None]

    @cached_property
    def wait(self) -> Floats:
        """The chance of waiting, and the wait's first two moments."""
        return self.waiting @ self.mass

    @cached_property
    def chances(self) -> Floats:
        """`[level, term]`, whatever the length of the queue."""
        return np.concatenate([self.spare, self.waiting[:1].dot(self.terms)])

    @cached_property
    def _pairs(self) -> Floats:
        return self.expansion.pairs(self.busy, self.chances)

    @cached_property
    def with_wait(self) -> Floats:
        """By mode, the mean of the number in work times the wait."""
        return self.in_full_shop(self.waiting[1].dot(self.terms))

    def moments(self, jobs: Jobs, shares: Floats) -> Moments:
        """The moments of the classes in the queue, which have these `shares`."""
        _, wait, wait_square = np.maximum(self.wait, 0)
        with_wait = shares.dot(self.with_wait)
        return Moments(jobs.rate, wait, wait_square, jobs.load, with_wait, shares, self._pairs)

    def products(self, others: Floats, shares: Floats, rate: Floats) -> Floats:
        """`[other, class]`: the mean of the other classes' jobs in work times the queue's jobs."""
        return np.asarray(others.dot(self._pairs.dot(shares.T) + self.with_wait[:, None] * rate))

    def in_full_shop(self, terms: Floats) -> Floats:
        """By mode, the mean number of jobs in work."""
        return self.expansion.singles(self.busy[-1:], terms[None]).ravel()

    def distribution(self, share: Floats, arrivals: float, more: Floats | None = None) -> Floats:
        """The count of the jobs that have this `share` of those in work, and these `arrivals`.

        `more[phase, count]` gives the started jobs in the phases that `terms` leaves out.
        """
        expansion, busy = self.expansion, self.busy
        most = min(int(busy[-1]), likely_counts(2 * share[0] * busy[-1])[1] + expansion.degree)
        width = most + 1 if more is None else max(most + 1, more.shape[1])
        started = np.zeros((len(self.mass), width))
        spare, by_term = expansion.count_distribution(busy, self.spare, share, most)
        started[:, : most + 1] = self.terms.dot(by_term)
        if more is not None:
            started[:, : more.shape[1]] += more
        chances = with_queue(self.queue, started, arrivals / self.arrivals)
        chances[: most + 1] += spare
        return chances

    def total(self) -> Floats:
        """The count of all jobs in a shop that has this queue only."""
        waiting = self.queue.level_distribution()
        return np.concatenate([np.zeros(self.busy[0]), self.spare[:, 0], waiting])

    def checked(self) -> "Shop":
        chance, wait, wait_square = self.wait * self.arrivals ** np.arange(3)
        working = self.spare[:, 0] @ self.busy[:-1] + chance * self.busy[-1]
        # An error in the work is as large an error in the waits as it is a share of idle servers.
        load = self.job.load
        if not abs(working - load) < 1e-3 * min(load, self.busy[-1] - load):
            raise ConvergenceError("The servers' work does not add up to the load.")
        if not (min(chance, wait, wait_square) > -1e-9 and wait**2 < chance * wait_square + 1e-9):
            raise ConvergenceError("The waiting time has impossible moments.")
        if not self.queue.dies_out():
            raise ConvergenceError("The queue's probabilities grow without end.")
        return self


def solve_shop(job: MatrixExponential, expansion: Expansion, servers: int) -> Shop:
    """All the jobs in one queue."""
    busy = busy_counts(job.load, servers)
    levels = server_levels(job, expansion, busy)
    start = job.starts.sum(axis=0)
    full = levels[-1]._replace(down=restart(job, expansion, busy, start))
    return solve_last_queue(
        job, expansion, busy, levels, full, expansion.mass, identity(len(expansion.mass))
    )


def solve_last_queue(
    job: MatrixExponential,
    expansion: Expansion,
    busy: Ints,
    levels: list[Level],
    full: Level,
    mass: Floats,
    terms: Floats,
) -> Shop:
    """The shop as the last queue in line sees it, which is empty whenever a server is free.

    `full` is a level of that queue. Its first phases are the terms of the last of `levels`.
    """
    widen = np.eye(len(expansion.mass), len(mass))
    boundary = [*levels[:-2], levels[-2]._replace(up=levels[-2].up @ widen)]
    solved = solve_qbd(boundary, full, widen.T @ levels[-1].down, mass)
    spare = expansion.padded(solved.boundary)
    solved.boundary.clear()
    return Shop(job, expansion, busy, spare, solved, mass, terms, float(full.up[0, 0])).checked()


def queue_level(phases: Floats, start: Floats, arrivals: float) -> Level:
    """A level of a queue whose jobs `start` from the first of the `phases` only."""
    down, up = np.zeros(phases.shape), arrivals * identity(len(phases))
    down[: len(start), : len(start)] = start
    return Level(down, phases - up, up)


def solve_fcfs(jobs: Jobs, servers: int) -> tuple[Shop, bool]:
    """The shop of these classes, first come first served, and whether it is only rough."""

    def attempt(modes: int, terms: int) -> Shop:
        job = fit_repair_time(jobs, modes)
        return solve_shop(job, richest_expansion(job.costs, servers, terms), servers)

    # Regular times need more modes than others.
    sizes = [(5, 56)] * bool(jobs.scv.min() < 0.5) + [(4, 35), (3, 28), (4, 15), (3, 10)]
    return first_that_converges(attempt, sizes, [(2, 10), (2, 3), (1, 1)])


def first_that_converges(
    attempt: Callable[..., Solved], sizes: Sequence[Size], rough: Sequence[Size]
) -> tuple[Solved, bool]:
    """A fit to regular times is no true distribution, so a smaller one may be needed."""
    for size in (*sizes, *rough):
        try:
            with np.errstate(all="ignore"):
                return attempt(*size), size not in sizes
        except ConvergenceError as error:
            failure = error
    raise failure

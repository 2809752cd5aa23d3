"""Two or three groups of jobs, in order of priority, that share servers without preemption.

While every server is busy, a finished job is followed by one of the first group that has any
waiting. So a group's queue is a quasi-birth-death process: its level is the number waiting, its
phases are the terms of the servers' expansion while no higher job waits, and then the phases of the
higher groups' reduced busy period. The level falls only from the former.
"""

import numpy as np
from scipy.special import gammaln

from queues.numerics.first_passage import first_passage
from queues.numerics.geometric import Stationary
from queues.numerics.levels import Level
from queues.numerics.linear import inverse, joined, solved
from queues.reduction.blocks.busy_period import ReducedBusyPeriod, reduce_busy_period
from queues.reduction.blocks.delay_cycle import delay_cycle_decay
from queues.reduction.blocks.jobs import Jobs
from queues.reduction.blocks.krawtchouk import richest_expansion
from queues.reduction.blocks.matrix_exponential import fit_group, fit_repair_time, mixture_of
from queues.reduction.blocks.shop import (
    Shop,
    busy_counts,
    queue_level,
    restart,
    server_levels,
    solve_last_queue,
)
from queues.reduction.blocks.two_class_busy_period import TwoClassBusyPeriod, two_class_busy_period
from queues.runtime.arrays import Floats

Period = ReducedBusyPeriod | TwoClassBusyPeriod


class Groups:
    """`waiting` is the mean number waiting of each class, to any scale."""

    def __init__(
        self, parts: list[Jobs], waiting: Floats, servers: int, modes: int, terms: int, ceiling: int
    ) -> None:
        self._parts, self._waiting, self._modes = parts, waiting, modes
        self._job = job = mixture_of([fit_group(part, modes) for part in parts])
        self._busy = busy_counts(job.load, servers)
        self._expansion = richest_expansion(job.costs, int(self._busy[-1]), terms, ceiling)
        self._levels = server_levels(job, self._expansion, self._busy)
        self._size = len(self._expansion.mass)
        self._importance = 0.5 ** self._expansion.order.astype(float)

    def under_one_queue(self, group: int) -> tuple[Level, ReducedBusyPeriod]:
        """A level of the group's queue, with all higher jobs in one queue, and their period."""
        above = self._higher_queue(group)
        period = reduce_busy_period(above, self._decay(group), self._importance)
        return self._level(group, above.local, above.up @ period.enter, period), period

    def last_shop(self, level: Level, ahead: Period) -> Shop:
        """The last group's queue is empty whenever a server is free, so it has the boundary."""
        shop = self._job, self._expansion, self._busy, self._levels
        return solve_last_queue(*shop, level, *self._readouts(ahead))

    def middle_and_last_shops(
        self, middle: Level, first: ReducedBusyPeriod, merged: bool
    ) -> list[Shop]:
        """If `merged`, the last group sees the other two as one queue, which is rougher."""
        both: Period
        if merged:
            level, both = self.under_one_queue(2)
        else:
            readout, decay = self._readouts(first)[1], self._decay(2)
            both = two_class_busy_period(middle, readout, decay, self._expansion, self._importance)
            both = both.leading()
            level = self._level(2, middle.local[: self._size, : self._size], both.enter, both)
        last = self.last_shop(level, both)
        return [self._middle_shop(middle, first, last), last]

    def first_shop(self, second: Shop, period: ReducedBusyPeriod) -> Shop:
        """The second group's leading phases give the chances x that no first job waits.

        Those of n waiting are then x Rⁿ, with the first queue's own R.
        """
        mass, empty = self._expansion.mass, second.waiting[0, : self._size]
        queue = Stationary([], empty, period.rate, mass)
        return self._shop(0, second.spare, queue, mass, np.eye(self._size))

    def _middle_shop(self, level: Level, first: ReducedBusyPeriod, last: Shop) -> Shop:
        """The chances of n middle jobs waiting are x Rⁿ, where R = λ (−U)⁻¹ and U = local + λG.

        With n = 0, a last job starts at the rates L, so x (U + L) = y L − f: the chances y, that
        no last job waits either, start none, and f is the flow from a shop with one server free.
        One of these equations is redundant. In its place, Σ x Rⁿ adds up to the chance of waiting.
        """
        size, arrivals = self._size, float(self._job.starts[1, 0])
        mass, readout = self._readouts(first)
        balance = level.local + arrivals * first_passage(level, mass)
        rate = arrivals * inverse(-balance)
        last_starts, filling = self._restart(self._job.starts[2]), self._levels[-2].up
        balance[:size, :size] += last_starts
        flow = np.zeros(len(balance))
        flow[:size] = last.queue.first[:size] @ last_starts
        flow[:size] -= last.spare[-1, : len(filling)] @ filling
        balance[:, 0], flow[0] = solved(np.eye(len(rate)) - rate, mass), last.wait[0]
        queue = Stationary([], solved(balance.T, flow), rate, mass)
        return self._shop(1, last.spare, queue, mass, readout)

    def _higher_queue(self, group: int) -> Level:
        """A level of the one queue of all the jobs above `group`.

        It is taken to hold a fixed blend of modes. An arrival that differs from that blend changes
        places with such a job in work, which keeps every bit of work.
        """
        job, servers, full = self._job, self._busy[-1], self._levels[-1]
        classes = sum(len(part.rate) for part in self._parts[:group])
        blend = job.blend(np.outer([1, 0], self._waiting[:classes]))
        start = job.starts[:group].sum(axis=0)
        scale = np.exp((gammaln(servers + 1) - gammaln(servers + 1 - self._expansion.order)) / 2)
        up = scale[:, None] * self._expansion.exchange(start, blend) / scale
        return Level(self._restart(blend), full.local + full.up - start[0] * np.eye(len(up)), up)

    def _level(self, group: int, local: Floats, enter: Floats, ahead: Period) -> Level:
        """A level of the group's queue, whose jobs start only outside the phases `ahead`."""
        phases = joined([local, enter], [ahead.leave, ahead.generator])
        start = self._job.starts[group]
        return queue_level(phases, self._restart(start), start[0])

    def _readouts(self, ahead: Period) -> tuple[Floats, Floats]:
        """The mass and the terms of such a level's phases."""
        mass = np.append(self._expansion.mass, np.eye(1, len(ahead.generator)))
        return mass, np.vstack([np.eye(self._size), ahead.terms])

    def _decay(self, groups: int) -> float:
        """Of the periods in which the first `groups` have jobs waiting."""
        higher = fit_repair_time(Jobs.joined(self._parts[:groups]), self._modes)
        return delay_cycle_decay(higher, int(self._busy[-1]), self._busy[-1] * self._job.decay)

    def _restart(self, start: Floats) -> Floats:
        return restart(self._job, self._expansion, self._busy, start)

    def _shop(
        self, group: int, spare: Floats, queue: Stationary, mass: Floats, terms: Floats
    ) -> Shop:
        shop = self._job, self._expansion, self._busy, spare
        return Shop(*shop, queue, mass, terms, float(self._job.starts[group, 0])).checked()

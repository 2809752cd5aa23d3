"""Pools: sites that lend spares to each other's assets (lateral transshipment).

A loan leaves every pipeline as it is: the borrower orders as usual, and repays from what it gets.
"""

import math

import numpy as np

from metric.fleet.rules import NO_POOL, Rules
from metric.simulation.state.jobs import join_line, new_job, schedule, take_first
from metric.simulation.state.records import FOR_ASSET, LOAN_ARRIVES, LOAN_REPAID, NO_JOB, State
from metric.simulation.state.streams import CHOICES, uniform
from metric.simulation.state.tables import SimulationTables
from queues.runtime.arrays import Ints
from queues.runtime.jit import inner_kernel, merged_kernel


def rings(rules: Rules) -> Ints:
    """[site]: the next site in its pool."""
    following = np.arange(rules.pool.size)
    for pool in set(rules.pool.tolist()) - {NO_POOL}:
        members = np.flatnonzero(rules.pool == pool)
        following[members] = np.roll(members, -1)
    return following


@merged_kernel
def is_pooled(tables: SimulationTables, state: State, shelf: int) -> bool:
    site = tables.routes[shelf].site
    pooled: bool = state.debts.size > 0 and tables.sites[site].next_in_pool != site
    return pooled


@inner_kernel
def borrow(tables: SimulationTables, state: State, shelf: int) -> bool:
    """Take a unit from the pool's fullest shelf for this empty one, if there is any."""
    lender, most, ties = 0, 1, 0
    other = _next_shelf(tables, shelf)
    while other != shelf:
        on_hand = state.shelves[other].on_hand
        if on_hand >= most:
            most, ties = on_hand, 1 if on_hand > most else ties + 1
            if uniform(state.streams[CHOICES]) * ties < 1:
                lender = other
        other = _next_shelf(tables, other)
    if ties == 0:
        return False
    state.shelves[lender].on_hand -= 1
    _record_loan(state, lender, shelf)
    return True


@merged_kernel
def loan_time(tables: SimulationTables, shelf: int) -> float:
    time: float = tables.sites[tables.routes[shelf].site].loan_time
    return time


@merged_kernel
def send_loan(tables: SimulationTables, state: State, demand: int) -> None:
    """The asset waits for this unit, and no longer for its own shelf."""
    job = state.jobs[demand]
    job.kind = LOAN_ARRIVES
    schedule(state, demand, state.clock[0].now + loan_time(tables, job.shelf))


@inner_kernel
def pass_on(tables: SimulationTables, state: State, shelf: int) -> bool:
    """With a unit that nothing here waits for, repay the oldest loan, or else lend it.

    It is lent to the asset that has waited longest in the pool. False means that none waits.
    """
    debt = take_first(state.jobs, state.debts[shelf])
    if debt != NO_JOB:
        schedule(state, debt, state.clock[0].now + loan_time(tables, shelf))
        return True

    demand, ahead, since = NO_JOB, NO_JOB, math.inf
    other = _next_shelf(tables, shelf)
    while other != shelf:
        previous, job = NO_JOB, state.shelves[other].head
        while job != NO_JOB and state.jobs[job].kind != FOR_ASSET:
            previous, job = job, state.jobs[job].next
        if job != NO_JOB and state.jobs[job].since < since:
            demand, ahead, since = job, previous, state.jobs[job].since
        other = _next_shelf(tables, other)
    if demand == NO_JOB:
        return False

    line = state.shelves[state.jobs[demand].shelf]
    if ahead == NO_JOB:
        line.head = state.jobs[demand].next
    else:
        state.jobs[ahead].next = state.jobs[demand].next
    if line.tail == demand:
        line.tail = ahead
    _record_loan(state, shelf, state.jobs[demand].shelf)
    send_loan(tables, state, demand)
    return True


@merged_kernel
def _record_loan(state: State, lender: int, borrower: int) -> None:
    state.clock[0].loans += 1
    join_line(state.jobs, state.debts[borrower], new_job(state, lender, LOAN_REPAID))


@merged_kernel
def _next_shelf(tables: SimulationTables, shelf: int) -> int:
    """The same item's shelf at the pool's next site."""
    site = tables.routes[shelf].site
    other: int = shelf - site + tables.sites[site].next_in_pool
    return other

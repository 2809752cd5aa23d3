"""Repair shops: who is in work, who waits, and who is preempted."""

from typing import Any

from numpy.random import Generator

from metric.simulation.state.jobs import join_line, new_job, schedule
from metric.simulation.state.records import CANCELLED, NO_JOB, REPAIRED, State
from metric.simulation.state.tables import NO_RANK, SimulationTables
from queues.runtime.jit import merged_kernel


@merged_kernel
def join_queue(network: SimulationTables, state: State, random: Generator, job: int) -> None:
    """A failed unit that has its part starts, preempts a lower rank, or waits."""
    now = state.clock[0].now
    unit = state.jobs[job]
    unit.kind = REPAIRED
    unit.time = now
    rank = network.routes[unit.shelf].rank
    if rank != NO_RANK:
        index = network.ranks[rank].shop
        shop = network.shops[index]
        if state.shops[index].busy < shop.servers:
            tally_shop(state.shops[index], now)
            state.shops[index].busy += 1
        elif not (shop.preemptive and _preempt(network, state, random, rank)):
            join_line(state.jobs, state.ranks[rank], job)
            return
    _start(network, state, random, job)


@merged_kernel
def leave_shop(network: SimulationTables, state: State, random: Generator, job: int) -> None:
    """Give a repaired unit's server to the first rank that can use it."""
    now = state.clock[0].now
    own = network.routes[state.jobs[job].shelf].rank
    if own == NO_RANK:
        return
    line = state.ranks[own]
    line.working -= 1
    last_working = network.ranks[own].first_seat + line.working
    _swap_seats(state, state.jobs[job].place, last_working)
    _swap_seats(state, last_working, last_working + line.preempted)

    index = network.ranks[own].shop
    for rank in range(network.shops[index].first_rank, network.shops[index].end_rank):
        line = state.ranks[rank]
        if line.preempted > 0:
            seat = network.ranks[rank].first_seat + line.working
            _swap_seats(state, seat, seat + int(random.random() * line.preempted))
            line.preempted -= 1
            line.working += 1
            resumed = state.seats[seat]
            state.jobs[resumed].time += now
            schedule(state, resumed, state.jobs[resumed].time)
            return
        if line.head != NO_JOB:
            first = line.head
            line.head = state.jobs[first].next
            _start(network, state, random, first)
            return
    tally_shop(state.shops[index], now)
    state.shops[index].busy -= 1


@merged_kernel
def tally_shop(shop: Any, now: float) -> None:
    shop.busy_area += shop.busy * (now - shop.changed)
    shop.changed = now


@merged_kernel
def _start(network: SimulationTables, state: State, random: Generator, job: int) -> None:
    """Begin a repair. Its rank has no preempted job, for those go first."""
    now = state.clock[0].now
    unit = state.jobs[job]
    route = network.routes[unit.shelf]
    if route.rank != NO_RANK:
        state.shelves[unit.shelf].waited += now - unit.time
        state.shelves[unit.shelf].started += 1
        unit.place = network.ranks[route.rank].first_seat + state.ranks[route.rank].working
        state.seats[unit.place] = job
        state.ranks[route.rank].working += 1
    work = route.repair_time
    if route.repair_scv > 1e-12:
        work *= route.repair_scv * random.standard_gamma(1 / route.repair_scv)
    unit.time = now + work
    schedule(state, job, unit.time)


@merged_kernel
def _preempt(network: SimulationTables, state: State, random: Generator, rank: int) -> bool:
    """Stop a random job of the lowest rank in work, if that is below `rank`."""
    for lowest in range(network.shops[network.ranks[rank].shop].end_rank - 1, rank, -1):
        line = state.ranks[lowest]
        if line.working > 0:
            first = network.ranks[lowest].first_seat
            seat = first + line.working - 1
            _swap_seats(state, seat, first + int(random.random() * line.working))
            line.working -= 1
            line.preempted += 1
            # A heap cannot drop an event cheaply, so the old job stays there and a copy goes on.
            stopped = state.jobs[state.seats[seat]]
            stopped.kind = CANCELLED
            copy = new_job(state, stopped.shelf)
            state.jobs[copy].kind = REPAIRED
            state.jobs[copy].time = stopped.time - state.clock[0].now
            state.jobs[copy].place = seat
            state.seats[seat] = copy
            return True
    return False


@merged_kernel
def _swap_seats(state: State, one: int, other: int) -> None:
    seats = state.seats
    seats[one], seats[other] = seats[other], seats[one]
    state.jobs[seats[one]].place = one
    state.jobs[seats[other]].place = other

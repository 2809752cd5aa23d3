"""Repair shops: who is in work, who waits, and who is preempted."""

from typing import Any

from metric.simulation.rules import by_need
from metric.simulation.state.gauges import count_work
from metric.simulation.state.jobs import join_line, new_job, schedule, take_first
from metric.simulation.state.records import CANCELLED, NO_JOB, REPAIRED, State
from metric.simulation.state.streams import CHOICES, exponential, gamma, uniform
from metric.simulation.state.tables import NO_RANK, SimulationTables
from queues.runtime.jit import merged_kernel


@merged_kernel
def join_queue(tables: SimulationTables, state: State, job: int) -> None:
    """A failed unit that has its part starts, preempts a lower rank, or waits."""
    now = state.clock[0].now
    unit = state.jobs[job]
    unit.kind, unit.since = REPAIRED, now
    rank = tables.routes[unit.shelf].rank
    if rank != NO_RANK:
        index = tables.ranks[rank].shop
        shop, floor = tables.shops[index], state.shops[index]
        floor.backlog += tables.routes[unit.shelf].repair_time * shop.time_scale
        if floor.busy < shop.servers:
            tally_shop(floor, now)
            floor.busy += 1
        elif shop.by_need:
            by_need.wait(state, shop, floor, job)
            return
        elif not (shop.preemptive and _preempt(tables, state, rank)):
            join_line(state.jobs, state.ranks[rank], job)
            return
    _start(tables, state, job)


@merged_kernel
def leave_shop(tables: SimulationTables, state: State, job: int) -> None:
    """Give a repaired unit's server to the first rank that can use it."""
    unit = state.jobs[job]
    own = tables.routes[unit.shelf].rank
    if own == NO_RANK:
        return
    line = state.ranks[own]
    line.working -= 1
    last_working = tables.ranks[own].first_seat + line.working
    _swap_seats(state, unit.seat, last_working)
    _swap_seats(state, last_working, last_working + line.preempted)

    index = tables.ranks[own].shop
    shop, floor = tables.shops[index], state.shops[index]
    floor.backlog -= tables.routes[unit.shelf].repair_time * shop.time_scale
    following = NO_JOB
    if shop.by_need:
        state.benches[unit.shelf].in_work -= 1
        following = by_need.take_most_needed(tables, state, shop, floor)
    rank = shop.first_rank
    while following == NO_JOB and rank < shop.end_rank:
        if state.ranks[rank].preempted > 0:
            _resume(tables, state, rank)
            return
        following = take_first(state.jobs, state.ranks[rank])
        rank += 1
    if following != NO_JOB:
        _start(tables, state, following)
    else:
        tally_shop(floor, state.clock[0].now)
        floor.busy -= 1


@merged_kernel
def tally_shop(floor: Any, now: float) -> None:
    floor.busy_area += floor.busy * (now - floor.changed)
    floor.changed = now


@merged_kernel
def _start(tables: SimulationTables, state: State, job: int) -> None:
    """Begin a repair. Its rank has no preempted job, for those go first."""
    now = state.clock[0].now
    unit = state.jobs[job]
    route = tables.routes[unit.shelf]
    work = route.repair_time
    if route.repair_scv == 1:
        work *= exponential(unit)
    elif route.repair_scv > 1e-12:
        work *= route.repair_scv * gamma(unit, 1 / route.repair_scv)
    if route.rank != NO_RANK:
        rank = tables.ranks[route.rank]
        work *= tables.shops[rank.shop].time_scale
        count_work(state, tables.shops[rank.shop], unit, work)
        state.shelves[unit.shelf].waited += now - unit.since
        state.shelves[unit.shelf].started += 1
        unit.seat = rank.first_seat + state.ranks[route.rank].working
        state.seats[unit.seat] = job
        state.ranks[route.rank].working += 1
        if tables.shops[rank.shop].by_need:
            state.benches[unit.shelf].in_work += 1
    unit.due = now + work
    schedule(state, job, unit.due)


@merged_kernel
def _preempt(tables: SimulationTables, state: State, rank: int) -> bool:
    """Stop a random job of the lowest rank in work, if that is below `rank`."""
    for lowest in range(tables.shops[tables.ranks[rank].shop].end_rank - 1, rank, -1):
        line = state.ranks[lowest]
        if line.working > 0:
            first = tables.ranks[lowest].first_seat
            seat = first + line.working - 1
            _swap_seats(state, seat, first + int(uniform(state.streams[CHOICES]) * line.working))
            line.working -= 1
            line.preempted += 1
            # A heap cannot drop an event cheaply, so the old job stays there and a copy goes on.
            stopped = state.jobs[state.seats[seat]]
            stopped.kind = CANCELLED
            copy = new_job(state, stopped.shelf, REPAIRED)
            state.jobs[copy].work_left = stopped.due - state.clock[0].now
            state.jobs[copy].seat = seat
            state.seats[seat] = copy
            return True
    return False


@merged_kernel
def _resume(tables: SimulationTables, state: State, rank: int) -> None:
    """Go on with a random one of the rank's preempted jobs."""
    line = state.ranks[rank]
    seat = tables.ranks[rank].first_seat + line.working
    _swap_seats(state, seat, seat + int(uniform(state.streams[CHOICES]) * line.preempted))
    line.preempted -= 1
    line.working += 1
    unit = state.jobs[state.seats[seat]]
    unit.due = state.clock[0].now + unit.work_left
    schedule(state, state.seats[seat], unit.due)


@merged_kernel
def _swap_seats(state: State, one: int, other: int) -> None:
    seats = state.seats
    seats[one], seats[other] = seats[other], seats[one]
    state.jobs[seats[one]].seat = one
    state.jobs[seats[other]].seat = other

"""The event loop. It says which rule each event calls on; the rules themselves are in `rules/`."""

import math

from metric.simulation.rules import assets, failures, idling, lending, shops, supply
from metric.simulation.state.gauges import BURSTS_PER_READING, read_gauges
from metric.simulation.state.jobs import end_job, join_line, take_first, take_next_event
from metric.simulation.state.records import (
    FOR_ASSEMBLY,
    FOR_ASSET,
    GRACE_ENDS,
    JOINS_QUEUE,
    LOAN_ARRIVES,
    LOAN_REPAID,
    NO_JOB,
    REACHES_SHELF,
    REACHES_SITE,
    REPAIRED,
    State,
)
from metric.simulation.state.tables import SimulationTables
from queues.runtime.jit import lean_kernel, merged_kernel


@lean_kernel
def advance(tables: SimulationTables, state: State, until: float, tally: bool) -> bool:
    """Run up to the time `until`. False means that it stopped short, to be given more jobs.

    Every area is then up to date, but for the shelves', which are so only with `tally`.
    """
    clock = state.clock[0]
    if clock.next_burst == 0 and clock.bursts == 0:
        failures.time_next_burst(tables, state)
    # One event makes at most a demand, an order at every site, a loan and a timer.
    while clock.free_jobs >= tables.sites.size + 3:
        if clock.burst_left > 0:
            _fail(tables, state)
            if clock.burst_left == 0 and clock.bursts % BURSTS_PER_READING == 0:
                read_gauges(tables, state)
            continue
        next_event = state.calendar[0].time if clock.events > 0 else math.inf
        if min(next_event, clock.next_burst) >= until:
            clock.now = until
            _tally(tables, state, tally)
            return True
        if clock.next_burst < next_event:
            failures.start_burst(tables, state)
            continue

        job = take_next_event(state)
        unit = state.jobs[job]
        if unit.kind == REACHES_SITE:
            part = supply.causing_part(tables, unit)
            if part != supply.NO_PART:
                unit.kind = FOR_ASSEMBLY
                supply.request_spare(tables, state, part, job)
                supply.order_replacement(tables, state, part, unit)
                continue
            unit.kind = JOINS_QUEUE
        if unit.kind == JOINS_QUEUE:
            shops.join_queue(tables, state, job)
            continue

        served = job if unit.kind == LOAN_ARRIVES else NO_JOB
        if unit.kind in (REPAIRED, REACHES_SHELF, LOAN_REPAID):
            served = _receive(tables, state, unit.shelf, unit.kind != LOAN_REPAID)
        elif unit.kind == GRACE_ENDS:
            assets.end_grace(tables, state, job)
        if served != NO_JOB:
            _serve(tables, state, served)
        # The unit is on its shelf by now, so a shop that repairs by need counts it as cover.
        if unit.kind == REPAIRED:
            clock.repairs += 1
            shops.leave_shop(tables, state, job)
        if job != served:
            end_job(state, job)
    return False


@merged_kernel
def _fail(tables: SimulationTables, state: State) -> None:
    """One unit fails on an asset, which takes a spare, borrows one, or waits."""
    clock = state.clock[0]
    demand = failures.next_failure(tables, state)
    job = state.jobs[demand]
    if tables.idle_when_down and not idling.is_running(tables, state, job):
        end_job(state, demand)
        return
    here = state.shelves[job.shelf]
    met = supply.take_spare(state, job.shelf)
    if not met:
        pooled = lending.is_pooled(tables, state, job.shelf)
        if not (pooled and lending.borrow(tables, state, job.shelf)):
            join_line(state.jobs, here, demand)
        elif lending.loan_time(tables, job.shelf) > 0:
            lending.send_loan(tables, state, demand)
        else:  # a loan that takes no time is as good as the site's own shelf
            met = True
            here.backorders -= 1
            here.met += 1
    supply.order_replacement(tables, state, job.shelf, job)
    clock.failures += 1
    clock.demanded += 1
    if met:
        clock.met += 1
        end_job(state, demand)
    else:
        assets.open_hole(tables, state, demand)


@merged_kernel
def _receive(tables: SimulationTables, state: State, shelf: int, ordered: bool) -> int:
    """A good unit goes to what has waited longest at its site. Returns that, if an asset."""
    here = state.shelves[shelf]
    supply.tally_shelf(here, state.clock[0].now)
    here.pipeline -= ordered
    demand = take_first(state.jobs, here)
    if demand == NO_JOB:
        pooled = lending.is_pooled(tables, state, shelf)
        if not (pooled and lending.pass_on(tables, state, shelf)):
            here.on_hand += 1
    elif state.jobs[demand].kind != FOR_ASSET:
        here.backorders -= 1
        supply.issue(tables, state, demand)
        return NO_JOB
    return demand


@merged_kernel
def _serve(tables: SimulationTables, state: State, demand: int) -> None:
    """A unit reaches the asset that waited for it."""
    assets.fill_hole(tables, state, demand)
    state.shelves[state.jobs[demand].shelf].backorders -= 1
    end_job(state, demand)


@merged_kernel
def _tally(tables: SimulationTables, state: State, shelves: bool) -> None:
    now = state.clock[0].now
    for subfleet in range(state.subfleets.size):
        assets.tally_subfleet(state.subfleets[subfleet], now)
    for shop in range(state.shops.size):
        shops.tally_shop(state.shops[shop], now)
    read_gauges(tables, state)
    if shelves:
        for shelf in range(state.shelves.size):
            supply.tally_shelf(state.shelves[shelf], now)

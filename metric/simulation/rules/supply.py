"""Shelves, and the orders that replace what is taken from them, one for one."""

from typing import Any

from metric.simulation.state.jobs import join_line, new_job, schedule
from metric.simulation.state.records import (
    FOR_ASSEMBLY,
    FOR_LOWER_SITE,
    JOINS_QUEUE,
    REACHES_SHELF,
    REACHES_SITE,
    State,
)
from metric.simulation.state.streams import fork, uniform
from metric.simulation.state.tables import SimulationTables
from queues.runtime.jit import merged_kernel

NO_PART = -1


@merged_kernel
def take_spare(state: State, shelf: int) -> bool:
    """Book a demand and its replacement. False means that the shelf is empty: a backorder."""
    here = state.shelves[shelf]
    tally_shelf(here, state.clock[0].now)
    here.pipeline += 1
    here.demanded += 1
    if here.on_hand == 0:
        here.backorders += 1
        return False
    here.on_hand -= 1
    here.met += 1
    return True


@merged_kernel
def request_spare(tables: SimulationTables, state: State, shelf: int, demand: int) -> None:
    """A lower site or an assembly gets a spare, or waits for one."""
    if take_spare(state, shelf):
        issue(tables, state, demand)
    else:
        join_line(state.jobs, state.shelves[shelf], demand)


@merged_kernel
def issue(tables: SimulationTables, state: State, demand: int) -> None:
    """Ship a spare to a lower site, or hand it to an assembly."""
    job, time = state.jobs[demand], state.clock[0].now
    if job.kind == FOR_ASSEMBLY:
        job.kind = JOINS_QUEUE
    else:
        job.kind = REACHES_SHELF
        time += tables.routes[job.shelf].ship_time
    schedule(state, demand, time)


@merged_kernel
def order_replacement(tables: SimulationTables, state: State, shelf: int, cause: Any) -> None:
    """Order at once from site to site, up to the one that will repair or scrap the failed unit.

    `cause` is the job of the asset or the assembly that it came from.
    """
    arrival, stream = state.clock[0].now, fork(cause)
    while True:
        route = tables.routes[shelf]
        site = tables.sites[route.site]
        job = new_job(state, shelf, REACHES_SITE)
        order = state.jobs[job]
        order.stream, order.readings = stream, cause.readings
        if route.repair_share >= 1 or uniform(order) < route.repair_share:
            break
        if site.parent < 0:
            order.kind = REACHES_SHELF
            arrival += tables.items[route.item].lead_time
            break
        order.kind, stream = FOR_LOWER_SITE, order.stream
        arrival += site.return_time
        shelf += site.parent - route.site
        request_spare(tables, state, shelf, job)
    schedule(state, job, arrival)


@merged_kernel
def causing_part(tables: SimulationTables, unit: Any) -> int:
    """Draw the part that caused an assembly's failure, and return its shelf at the same site."""
    route = tables.routes[unit.shelf]
    item = tables.items[route.item]
    low, high = item.first_cause, item.end_cause
    if low == high:
        return NO_PART
    draw = uniform(unit)
    while low < high:
        middle = (low + high) >> 1
        if tables.causes[middle].cumulative_share <= draw:
            low = middle + 1
        else:
            high = middle
    if low == item.end_cause:
        return NO_PART
    part: int = tables.causes[low].part * tables.sites.size + route.site
    return part


@merged_kernel
def tally_shelf(here: Any, now: float) -> None:
    elapsed = now - here.changed
    here.changed = now
    here.pipeline_area += elapsed * here.pipeline
    here.square_area += elapsed * here.pipeline * here.pipeline
    here.backorder_area += elapsed * here.backorders
    here.down_area += elapsed * here.assets_down

"""The event loop: failures, the orders that they set off, and units reaching shelves."""

import math

from numpy.random import Generator

from metric.simulation.rules.assets import (
    NO_FAILURE,
    change_missing,
    curve_entry,
    failing_asset,
    tally_site,
)
from metric.simulation.rules.shops import join_queue, leave_shop, tally_shop
from metric.simulation.state.jobs import end_job, join_line, new_job, schedule, take_next_event
from metric.simulation.state.records import (
    FOR_ASSEMBLY,
    FOR_ASSET,
    FOR_LOWER_SITE,
    JOINS_QUEUE,
    NO_JOB,
    REACHES_SHELF,
    REACHES_SITE,
    REPAIRED,
    State,
)
from metric.simulation.state.tables import SimulationTables
from queues.runtime.jit import lean_kernel, merged_kernel

NO_PART = -1


@lean_kernel
def advance(network: SimulationTables, state: State, random: Generator, until: float) -> bool:
    """Run to the time `until`. False means that it stopped short, to be given more jobs."""
    clock = state.clock[0]
    # One event makes at most a demand at every site, a failed unit and a preempted copy.
    while clock.free_jobs >= network.sites.size + 2:
        next_event = state.calendar[0].time if clock.events > 0 else math.inf
        if min(next_event, clock.next_failure) > until:
            clock.now = until
            for site in range(state.sites.size):
                tally_site(state.sites[site], until)
            return True
        if clock.next_failure < next_event:
            clock.now = clock.next_failure
            clock.next_failure += random.standard_exponential() / network.failure_rate
            _fail(network, state, random)
            continue

        job = take_next_event(state)
        unit = state.jobs[job]
        if unit.kind == REACHES_SITE:
            part = _causing_part(network, random, unit.shelf)
            if part != NO_PART:
                unit.kind = FOR_ASSEMBLY
                _replace(network, state, random, part, job)
                continue
            unit.kind = JOINS_QUEUE
        if unit.kind == JOINS_QUEUE:
            join_queue(network, state, random, job)
            continue
        if unit.kind == REPAIRED:
            clock.repairs += 1
            leave_shop(network, state, random, job)
            unit.kind = REACHES_SHELF
        if unit.kind == REACHES_SHELF:
            _receive(network, state, unit.shelf)
        end_job(state, job)
    return False


@lean_kernel
def tally_all(network: SimulationTables, state: State) -> None:
    """Bring every shelf's and shop's areas up to now. `advance` does so for the sites."""
    for shelf in range(state.shelves.size):
        _tally_shelf(network, state, shelf)
    for shop in range(state.shops.size):
        tally_shop(state.shops[shop], state.clock[0].now)


@merged_kernel
def _fail(network: SimulationTables, state: State, random: Generator) -> None:
    """The next failure in the whole fleet."""
    sources, clock = network.sources, state.clock[0]
    draw = random.random()
    source = sources[int(draw * sources.size)].guide
    while sources[source].cumulative_share <= draw:
        source += 1
    shelf = sources[source].shelf
    asset = failing_asset(network, state, random, shelf) if network.idle_when_down else 0
    if asset == NO_FAILURE:
        return
    clock.failures += 1
    clock.demands += 1
    clock.filled += state.shelves[shelf].pipeline < network.routes[shelf].stock
    demand = new_job(state, shelf)
    state.jobs[demand].kind = FOR_ASSET
    state.jobs[demand].place = asset
    _replace(network, state, random, shelf, demand)


@merged_kernel
def _replace(
    network: SimulationTables, state: State, random: Generator, shelf: int, demand: int
) -> None:
    """Demand a spare, and at once order its replacement from site to site up the network."""
    arrival = state.clock[0].now
    while True:
        route, here = network.routes[shelf], state.shelves[shelf]
        _tally_shelf(network, state, shelf)
        here.pipeline += 1
        if here.pipeline <= route.stock:
            _issue(network, state, demand)
        else:
            join_line(state.jobs, here, demand)
            if state.jobs[demand].kind == FOR_ASSET:
                change_missing(network, state, shelf, state.jobs[demand].place, 1)

        site = network.sites[route.site]
        order = new_job(state, shelf)
        if route.repair_share >= 1 or random.random() < route.repair_share:
            state.jobs[order].kind = REACHES_SITE
            break
        if site.parent < 0:
            state.jobs[order].kind = REACHES_SHELF
            arrival += network.items[route.item].lead_time
            break
        state.jobs[order].kind = FOR_LOWER_SITE
        arrival += site.return_time
        shelf, demand = shelf + site.parent - route.site, order
    schedule(state, order, arrival)


@merged_kernel
def _receive(network: SimulationTables, state: State, shelf: int) -> None:
    """A good unit reaches a shelf, and goes to the demand that has waited longest, if any."""
    here = state.shelves[shelf]
    _tally_shelf(network, state, shelf)
    here.pipeline -= 1
    demand = here.head
    if demand != NO_JOB:
        here.head = state.jobs[demand].next
        if state.jobs[demand].kind == FOR_ASSET:
            change_missing(network, state, shelf, state.jobs[demand].place, -1)
        _issue(network, state, demand)


@merged_kernel
def _issue(network: SimulationTables, state: State, demand: int) -> None:
    """Hand a spare to an asset, a lower site or an assembly."""
    job, time = state.jobs[demand], state.clock[0].now
    if job.kind == FOR_ASSET:
        end_job(state, demand)
        return
    if job.kind == FOR_LOWER_SITE:
        job.kind = REACHES_SHELF
        time += network.routes[job.shelf].ship_time
    else:
        job.kind = JOINS_QUEUE
    schedule(state, demand, time)


@merged_kernel
def _causing_part(network: SimulationTables, random: Generator, shelf: int) -> int:
    """Draw the part that caused an assembly's failure, and return its shelf at the same site."""
    route = network.routes[shelf]
    item = network.items[route.item]
    low, high = item.first_cause, item.end_cause
    if low == high:
        return NO_PART
    draw = random.random()
    while low < high:
        middle = (low + high) >> 1
        if network.causes[middle].cumulative_share <= draw:
            low = middle + 1
        else:
            high = middle
    if low == item.end_cause:
        return NO_PART
    part: int = network.causes[low].part * network.sites.size + route.site
    return part


@merged_kernel
def _tally_shelf(network: SimulationTables, state: State, shelf: int) -> None:
    here, now = state.shelves[shelf], state.clock[0].now
    elapsed = now - here.changed
    here.changed = now
    here.pipeline_area += elapsed * here.pipeline
    here.square_area += elapsed * here.pipeline * here.pipeline
    short = here.pipeline - network.routes[shelf].stock
    if short >= 0:
        here.empty_area += elapsed
        here.backorder_area += elapsed * short
        here.down_area += elapsed * network.down[curve_entry(network, state, shelf)]

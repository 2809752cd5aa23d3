"""Failures: a compound Poisson process of bursts, or a record of them that is replayed."""

import math
from typing import Any

import numpy as np

from metric.fleet.fleet import Fleet
from metric.simulation.state.jobs import new_job
from metric.simulation.state.records import FOR_ASSET, NO_JOB, State
from metric.simulation.state.streams import FAILURES, exponential, fork, uniform
from metric.simulation.state.tables import SOURCE, SimulationTables
from queues.runtime.arrays import Floats, Records
from queues.runtime.jit import merged_kernel


def burst_rates(fleet: Fleet) -> Floats:
    """[item]. Geometric bursts of mean size (vmr + 1) / 2 give the variance-to-mean ratio vmr."""
    rates: Floats = fleet.failure_rate.sum(axis=1) * 2 / (fleet.vmr + 1)
    return rates


def sources(rates: Floats) -> Records:
    """The items' shares of all bursts, with a guide table to draw one in constant time."""
    table = np.zeros(rates.size, SOURCE)
    table["cumulative_share"] = cumulative = cumulative_shares(rates)
    table["guide"] = np.searchsorted(cumulative, np.arange(rates.size) / rates.size)
    return table


def cumulative_shares(*weights: Floats) -> Floats:
    """Along the last axis, ending in 1. Where weights are all zero, the next ones stand in."""
    running = np.cumsum(weights[0], axis=-1, dtype=float)
    for other in (*weights[1:], np.ones(running.shape[-1])):
        np.copyto(running, np.cumsum(other, axis=-1), where=running[..., -1:] == 0)
    return np.ascontiguousarray(running / running[..., -1:])


@merged_kernel
def time_next_burst(tables: SimulationTables, state: State) -> None:
    clock = state.clock[0]
    if clock.bursts < tables.recorded.size:
        clock.next_burst = tables.recorded[clock.bursts].time
    elif tables.burst_rate > 0:
        clock.next_burst = clock.now + exponential(state.streams[FAILURES]) / tables.burst_rate
    else:
        clock.next_burst = math.inf


@merged_kernel
def start_burst(tables: SimulationTables, state: State) -> None:
    """Move the clock to the next burst, and settle its item, site and size."""
    clock, stream = state.clock[0], state.streams[FAILURES]
    clock.now = clock.next_burst
    if clock.bursts < tables.recorded.size:
        burst = tables.recorded[clock.bursts]
        clock.burst_shelf, clock.burst_left = burst.shelf, burst.units
    else:
        draw = uniform(stream)
        item = tables.sources[int(draw * tables.sources.size)].guide
        while tables.sources[item].cumulative_share <= draw:
            item += 1
        clock.burst_shelf, clock.burst_left = item * tables.sites.size, 1
        clock.burst_shelf += _pick(tables.site_shares[item], stream)
        goes_on = tables.items[item].burst_goes_on
        if goes_on > 0:
            clock.burst_left += int(math.log(uniform(stream)) / math.log(goes_on))
    clock.bursts += 1
    time_next_burst(tables, state)


@merged_kernel
def next_failure(tables: SimulationTables, state: State) -> int:
    """The demand for one unit of the burst under way. Each falls on a type of asset by itself."""
    clock = state.clock[0]
    clock.burst_left -= 1
    job = new_job(state, clock.burst_shelf, FOR_ASSET)
    demand = state.jobs[job]
    demand.stream, demand.readings = fork(state.streams[FAILURES]), clock.readings
    demand.since, demand.grace_timer = clock.now, NO_JOB
    demand.asset_type = _pick(tables.type_shares[demand.shelf], demand)
    return job


@merged_kernel
def _pick(cumulative: Floats, owner: Any) -> int:
    """Draw an index by cumulative shares. Counting has no branch to mispredict, so it is quick."""
    if cumulative.size == 1:
        return 0
    index, draw = 0, uniform(owner)
    for share in cumulative:
        index += share <= draw
    return index

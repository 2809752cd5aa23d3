"""`grace_time`: a hole counts against availability only once the asset has waited that long."""

from typing import Any

from metric.simulation.rules.idling import NO_ASSET
from metric.simulation.state.jobs import new_job, schedule
from metric.simulation.state.records import CANCELLED, GRACE_ENDS, NO_JOB, State
from metric.simulation.state.tables import SimulationTables
from queues.runtime.jit import merged_kernel


@merged_kernel
def begins(tables: SimulationTables, state: State, demand: int) -> bool:
    """Start a new hole's timer, if its item has a grace time."""
    job = state.jobs[demand]
    allowed = tables.items[tables.routes[job.shelf].item].grace_time
    if allowed == 0:
        return False
    job.grace_timer = new_job(state, job.shelf, GRACE_ENDS)
    state.jobs[job.grace_timer].timed_demand = demand
    schedule(state, job.grace_timer, state.clock[0].now + allowed)
    _count(tables, state, job, 1)
    return True


@merged_kernel
def end(tables: SimulationTables, state: State, job: Any) -> None:
    """The time is up, or the unit has come."""
    state.jobs[job.grace_timer].kind = CANCELLED
    job.grace_timer = NO_JOB
    _count(tables, state, job, -1)


@merged_kernel
def _count(tables: SimulationTables, state: State, job: Any, change: int) -> None:
    """The asset works on, but nothing can fail in the empty position."""
    if tables.idle_when_down and job.asset != NO_ASSET:
        state.positions[job.asset, tables.routes[job.shelf].item].in_grace += change

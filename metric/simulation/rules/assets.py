"""Holes in assets, and what they do to the availability of each type at each site."""

from typing import Any

from metric.simulation.rules import cannibalisation, grace, idling, positions, random_spread
from metric.simulation.rules.supply import tally_shelf
from metric.simulation.state.records import NO_JOB, State
from metric.simulation.state.tables import SimulationTables, fit_of, subfleet_of
from queues.runtime.jit import inner_kernel, merged_kernel


@merged_kernel
def open_hole(tables: SimulationTables, state: State, demand: int) -> None:
    """An asset begins to wait for a unit."""
    job = state.jobs[demand]
    _tallied(tables, state, job).holes += 1
    if not grace.begins(tables, state, demand):
        _change_overdue(tables, state, job, 1)


@merged_kernel
def end_grace(tables: SimulationTables, state: State, timer: int) -> None:
    """An asset has waited for as long as it may keep working."""
    job = state.jobs[state.jobs[timer].timed_demand]
    _tallied(tables, state, job)
    grace.end(tables, state, job)
    _change_overdue(tables, state, job, 1)


@merged_kernel
def fill_hole(tables: SimulationTables, state: State, demand: int) -> None:
    """An asset gets the unit that it waited for."""
    job = state.jobs[demand]
    subfleet = _tallied(tables, state, job)
    subfleet.holes -= 1
    if job.grace_timer != NO_JOB:
        grace.end(tables, state, job)
    else:
        _change_overdue(tables, state, job, -1)
    if subfleet.holes == 0:
        subfleet.log_up = subfleet.unavailability = 0.0  # sheds the rounding error


@merged_kernel
def tally_subfleet(subfleet: Any, now: float) -> None:
    elapsed = now - subfleet.changed
    subfleet.changed = now
    subfleet.down_area += subfleet.unavailability * elapsed
    subfleet.hole_area += subfleet.holes * elapsed


@merged_kernel
def _tallied(tables: SimulationTables, state: State, job: Any) -> Any:
    """The job's subfleet, with its areas and its shelf's brought up to now."""
    subfleet = state.subfleets[subfleet_of(tables, job)]
    tally_subfleet(subfleet, state.clock[0].now)
    tally_shelf(state.shelves[job.shelf], state.clock[0].now)
    return subfleet


@merged_kernel
def _change_overdue(tables: SimulationTables, state: State, job: Any, change: int) -> None:
    before = state.overdue[job.shelf, job.asset_type]
    after = before + change
    state.overdue[job.shelf, job.asset_type] = after
    assets = tables.subfleets[subfleet_of(tables, job)].assets
    # Unless assets idle, failures go on after every position is empty.
    if max(before, after) > assets * fit_of(tables, job).quantity:
        return
    if tables.follows_assets:
        _follow(tables, state, job, after, change)
    else:
        random_spread.change_holes(tables, state, job, before, after)


@inner_kernel
def _follow(tables: SimulationTables, state: State, job: Any, holes: int, change: int) -> None:
    """Put one more overdue hole (+1) on a particular asset, or take one off (-1)."""
    index, fit = subfleet_of(tables, job), fit_of(tables, job)
    subfleet, members = state.subfleets[index], tables.subfleets[index]
    item = tables.routes[job.shelf].item
    if fit.movable and change < 0:
        asset = cannibalisation.best_use(state.assets, state.positions, members, fit, item)
    elif tables.idle_when_down and idling.is_on_its_asset(state.positions, job, fit, item, change):
        asset = job.asset
    else:
        asset = positions.at_random(
            state.positions, state.streams, members, fit, item, holes, change
        )
    kept_down = positions.change(state.assets, state.positions, subfleet, asset, fit, item, change)
    if fit.movable:
        kept_down = cannibalisation.recount(state.gathered, subfleet, members, fit, holes, change)
    state.shelves[job.shelf].assets_down += kept_down
    state.clock[0].cannibalisations += cannibalisation.gather(
        state.assets, state.positions, subfleet, members, tables.fits, job.asset_type
    )
    subfleet.unavailability = subfleet.down / members.assets

"""`idle_when_down`: a unit fails only while it is installed in an asset that is up."""

from typing import Any

from metric.simulation.rules.positions import is_down
from metric.simulation.state.records import State
from metric.simulation.state.streams import uniform
from metric.simulation.state.tables import SimulationTables, fit_of, subfleet_of
from queues.runtime.arrays import Records
from queues.runtime.jit import merged_kernel

NO_ASSET = -1


@merged_kernel
def is_running(tables: SimulationTables, state: State, job: Any) -> bool:
    """Draw the position that a failure falls on, and say whether a unit is running there.

    Dropping the other failures thins their stream to exactly the running units' rate.
    """
    members, fit = tables.subfleets[subfleet_of(tables, job)], fit_of(tables, job)
    if members.assets * fit.quantity == 0:  # a recorded demand, where no asset has the item
        job.asset = NO_ASSET
        return True
    job.asset = members.first_asset + int(uniform(job) * members.assets)
    position = uniform(job) * fit.quantity
    if is_down(state.assets[job.asset]):
        return False
    holes = state.positions[job.asset, tables.routes[job.shelf].item]
    running: bool = position >= holes.in_grace + holes.overdue
    return running


@merged_kernel
def is_on_its_asset(positions: Records, job: Any, fit: Any, item: int, step: int) -> bool:
    """A hole stays where the unit failed, unless that asset was stripped during the grace time."""
    stays: bool = step < 0 or positions[job.asset, item].overdue < fit.quantity
    return stays

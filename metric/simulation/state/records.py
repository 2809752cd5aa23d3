"""What one replication knows at an instant, and what it has measured so far.

All zeros is the start: full shelves, empty shops and every asset up. A field whose name ends in
`_area` is the integral of a quantity over time, up to the record's `changed`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metric.simulation.state.tables import Records, SimulationTables, record
from queues.runtime.arrays import Bools, Ints

NO_JOB = 0
"""Job 0 is never used, so that zero ends a linked list."""

# What a job waits for in a shelf's line ...
FOR_ASSET, FOR_LOWER_SITE, FOR_ASSEMBLY = 0, 1, 2
# ... or what happens to it at its time in the calendar.
REACHES_SITE, JOINS_QUEUE, REPAIRED, REACHES_SHELF, CANCELLED = 3, 4, 5, 6, 7

JOB = record(
    time="f8",  # waiting: when it joined; in work: when it will end; preempted: the work left
    shelf="i8",
    kind="i8",
    next="i8",
    place="i8",  # its seat in a shop, or the asset that it is missing from
)
EVENT = record(time="f8", job="i8")
SHELF = record(
    pipeline="i4",
    missing="i4",  # from this site's assets; with idle_when_down, the assets that it keeps down
    head="i8",
    tail="i8",
    changed="f8",
    pipeline_area="f8",
    square_area="f8",
    backorder_area="f8",
    empty_area="f8",
    down_area="f8",
    waited="f8",
    started="f8",
)
SITE_STATE = record(
    unavailability="f8",
    log_up="f8",  # of the items that leave an asset any chance
    grounding="i8",  # items that leave none; with idle_when_down, the assets that are down
    missing="i8",
    changed="f8",
    down_area="f8",
    missing_area="f8",
)
SHOP_STATE = record(busy="i8", changed="f8", busy_area="f8")
RANK_STATE = record(working="i8", preempted="i8", head="i8", tail="i8")
CLOCK = record(
    now="f8",
    next_failure="f8",
    events="i8",
    free_job="i8",
    free_jobs="i8",
    failures="i8",
    repairs="i8",
    demands="i8",  # failures since the warm-up ...
    filled="i8",  # ... and those met from the shelf
)


class State(NamedTuple):
    """One replication. `clock` has one record."""

    clock: Records
    jobs: Records
    calendar: Records
    shelves: Records
    sites: Records
    shops: Records
    ranks: Records
    seats: Ints
    """For each rank, its jobs in work and then its preempted ones: never more than the servers."""
    asset_down: Bools
    holes: NDArray[np.int32]
    """Empty positions by [redundant item, asset], flattened."""


def empty_state(network: SimulationTables) -> State:
    """A replication at time zero, with no jobs to use yet."""
    followed = network.assets if network.idle_when_down else 0
    return State(
        clock=np.zeros(1, CLOCK),
        jobs=np.zeros(1, JOB),
        calendar=np.zeros(1, EVENT),
        shelves=np.zeros(network.routes.size, SHELF),
        sites=np.zeros(network.sites.size, SITE_STATE),
        shops=np.zeros(network.shops.size, SHOP_STATE),
        ranks=np.zeros(network.ranks.size, RANK_STATE),
        seats=np.zeros(network.shops["servers"][network.ranks["shop"]].sum(), np.int64),
        asset_down=np.zeros(followed, np.bool_),
        holes=np.zeros(followed * np.count_nonzero(network.items["tolerated"]), np.int32),
    )


def with_more_jobs(state: State) -> State:
    """The same state with at least twice the room for jobs, and for their events."""
    size = state.jobs.size
    added = max(size, 256)
    jobs = np.concatenate([state.jobs, np.zeros(added, JOB)], dtype=JOB)
    jobs["next"][size:] = np.arange(size + 1, size + added + 1)
    jobs["next"][-1] = state.clock["free_job"][0]
    state.clock["free_job"] = size
    state.clock["free_jobs"] += added
    calendar = np.concatenate([state.calendar, np.zeros(added, EVENT)], dtype=EVENT)
    return state._replace(jobs=jobs, calendar=calendar)


def forget_measurements(state: State) -> None:
    """Measure from now on: what came before was the warm-up."""
    for records in (state.shelves, state.sites, state.shops):
        records["changed"] = state.clock["now"][0]
        for name in records.dtype.names or ():
            if name.endswith("_area"):
                records[name] = 0
    state.shelves["waited"] = state.shelves["started"] = 0
    state.clock["demands"] = state.clock["filled"] = 0

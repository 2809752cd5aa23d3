"""What one run knows at an instant, and what it has measured so far.

A run starts with full shelves, empty shops and every asset up. A field whose name ends in `_area`
is the integral of a quantity over time, up to the record's `changed`. A hole is a position on an
asset that waits for a unit. It is overdue, and counts against availability, once its grace time is
over.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metric.simulation.state.tables import LEVELS, SimulationTables
from queues.runtime.arrays import Ints, Records, record

NO_JOB = 0
"""Job 0 is never used, so that zero ends a linked list."""

# What a job waits for in a line ...
FOR_ASSET, FOR_LOWER_SITE, FOR_ASSEMBLY = 0, 1, 2
# ... or what happens to it at its time in the calendar.
REACHES_SITE, JOINS_QUEUE, REPAIRED, REACHES_SHELF = 3, 4, 5, 6
GRACE_ENDS, LOAN_ARRIVES, LOAN_REPAID, CANCELLED = 7, 8, 9, 10

MEASURED = {
    "clock": ("demanded", "met", "loans", "cannibalisations"),
    "shelves": (
        *("pipeline_area", "square_area", "backorder_area", "down_area"),
        *("demanded", "met", "waited", "started"),
    ),
    "subfleets": ("down_area", "hole_area"),
    "shops": ("busy_area",),
}
"""The running totals in each of a state's arrays."""


def _totals(name: str) -> dict[str, str]:
    return dict.fromkeys(MEASURED[name], "f8")


JOB = record(
    since="f8",  # when it began to wait
    stream="u8",  # not first, or Numba takes a job for a STREAM and warns
    due="f8",  # in work: when the repair will end
    work_left="f8",  # preempted
    shelf="i4",
    kind="i2",
    asset_type="i2",
    next="i4",
    seat="i4",
    readings="i4",  # of the gauges, when it failed
    asset="i4",  # with idle_when_down: the one that it failed on
    grace_timer="i4",
    timed_demand="i4",  # of a grace timer
)
EVENT = record(time="f8", job="i8")
LINE = record(head="i4", tail="i4")
SHELF = record(
    on_hand="i8",
    pipeline="i4",
    backorders="i4",
    head="i4",
    tail="i4",
    assets_down="f8",  # that this item keeps down; an expected value unless assets are followed
    changed="f8",
    **_totals("shelves"),
)
SUBFLEET_STATE = record(
    unavailability="f8",
    holes="i8",
    # Holes spread at random
    log_up="f8",  # of the items that leave an asset any chance
    grounding="i8",  # items that leave none
    # Assets followed
    down="i8",
    lacking_unmovable="i8",
    most_gathered="i8",  # assets that the worst movable item keeps down
    changed="f8",
    **_totals("subfleets"),
)
ASSET = record(movable_short="i4", unmovable_short="i4")
POSITIONS = record(in_grace="i4", overdue="i4")
SHOP_STATE = record(
    busy="i8",
    items_waiting="i8",
    backlog="f8",  # the mean repair times of its jobs
    changed="f8",
    **_totals("shops"),
)
LEVEL = record(time="f8", work="f8")
RANK_STATE = record(working="i8", preempted="i8", head="i4", tail="i4")
BENCH = record(in_work="i4", head="i4", tail="i4")
STREAM = record(stream="u8")
CLOCK = record(
    now="f8",
    next_burst="f8",
    bursts="i8",
    burst_shelf="i8",
    burst_left="i8",
    readings="i8",  # of the gauges
    read_at="f8",
    events="i8",
    free_job="i8",
    free_jobs="i8",
    failures="i8",
    repairs="i8",
    **_totals("clock"),
)


class State(NamedTuple):
    """One run. `clock` has one record. The arrays of a rule that is not in use are empty."""

    clock: Records
    streams: Records
    jobs: Records
    calendar: Records
    shelves: Records
    subfleets: Records
    overdue: NDArray[np.int32]
    """[shelf, type]: holes."""
    shops: Records
    ranks: Records
    seats: Ints
    """For each rank, its jobs in work and then its preempted ones: never more than the servers."""
    levels: Records
    """[gauge, level]: the time spent there, and the work that failures brought meanwhile."""

    # Assets followed
    assets: Records
    """The units that each lacks, beyond those that it can do without."""
    positions: Records
    """[asset, item]: holes."""
    gathered: Ints
    """[a subfleet's `first_asset` + n]: its movable items that keep more than n assets down."""

    # Lending
    debts: Records
    """[shelf]: a line of the loans that it has yet to repay."""

    # Repair by need
    benches: Records
    """[shelf]: its units in work in the shop, and a line of those that wait."""
    waiting_shelves: Ints
    """For each shop, the shelves that have a unit waiting."""


def empty_state(tables: SimulationTables, stock: Ints, streams: Records) -> State:
    """A run at time zero, with `stock[shelf]` on hand and no jobs to use yet."""
    shelves = np.zeros(stock.size, SHELF)
    shelves["on_hand"] = stock
    assets = tables.subfleets["assets"].sum() if tables.follows_assets else 0
    pooled = (tables.sites["next_in_pool"] != np.arange(tables.sites.size)).any()
    benches = stock.size if tables.scores.size else 0
    return State(
        clock=np.zeros(1, CLOCK),
        streams=streams,
        jobs=np.zeros(1, JOB),
        calendar=np.zeros(1, EVENT),
        shelves=shelves,
        subfleets=np.zeros(tables.subfleets.size, SUBFLEET_STATE),
        overdue=np.zeros(tables.type_shares.shape, np.int32),
        shops=np.zeros(tables.shops.size, SHOP_STATE),
        ranks=np.zeros(tables.ranks.size, RANK_STATE),
        seats=np.zeros(tables.shops["servers"][tables.ranks["shop"]].sum(), np.int64),
        levels=np.zeros((tables.gauged_shops.size, LEVELS), LEVEL),
        assets=np.zeros(assets, ASSET),
        positions=np.zeros((assets, tables.items.size), POSITIONS),
        gathered=np.zeros(assets, np.int64),
        debts=np.zeros(stock.size if pooled else 0, LINE),
        benches=np.zeros(benches, BENCH),
        waiting_shelves=np.zeros(benches, np.int64),
    )


def with_more_jobs(state: State) -> State:
    """The same state with at least twice the room for jobs, and for their events."""
    size = state.jobs.size
    added = max(size, 512)
    jobs, calendar = np.zeros(size + added, JOB), np.zeros(size + added, EVENT)
    jobs[:size], calendar[:size] = state.jobs, state.calendar
    jobs["next"][size:] = np.arange(size + 1, size + added + 1)
    jobs["next"][-1] = state.clock["free_job"][0]
    state.clock["free_job"] = size
    state.clock["free_jobs"] += added
    return state._replace(jobs=jobs, calendar=calendar)


def forget_measurements(state: State) -> None:
    """Measure from now on: what came before was the warm-up."""
    for records in (state.shelves, state.subfleets, state.shops):
        records["changed"] = state.clock["now"][0]
    for name, fields in MEASURED.items():
        for field in fields:
            getattr(state, name)[field] = 0

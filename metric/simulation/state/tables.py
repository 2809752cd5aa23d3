"""The read-only tables that describe a fleet to the kernels. `layout.py` fills them.

A shelf is one item at one site, numbered `item * sites + site`. A subfleet is one type of asset at
one site, numbered `type * sites + site`. A rank is one priority in one shop.
"""

from typing import Any, NamedTuple

from queues.runtime.arrays import Floats, Ints, Records, record
from queues.runtime.jit import merged_kernel

NO_RANK = -1
"""In a route: the repair never waits for a server."""
NO_GAUGE = -1
LEVEL_BITS = 4
LEVELS = 2**LEVEL_BITS
"""That a gauge tells apart: see `gauges.py`."""

ROUTE = record(
    repair_share="f8",
    repair_time="f8",
    repair_scv="f8",
    ship_time="f8",
    item="i4",
    site="i4",
    rank="i4",
)
ITEM = record(
    lead_time="f8",
    grace_time="f8",
    burst_goes_on="f8",  # the chance that a failure in a burst is followed by another
    first_cause="i4",
    end_cause="i4",
    name_order="i4",
)
FIT = record(
    quantity="i8",
    needed="i8",
    curves="i4",  # its row in `curve_start`
    movable="?",
)
SITE = record(
    return_time="f8",
    loan_time="f8",
    parent="i4",
    next_in_pool="i4",  # a pool's sites form a ring; a site in no pool is its own next
)
SUBFLEET = record(assets="i8", first_asset="i8")
SHOP = record(
    servers="i8",
    time_scale="f8",  # below 1 with overtime
    lowest_level="f8",
    levels_per_work="f8",
    gauge="i4",
    first_rank="i4",
    end_rank="i4",
    first_waiting="i4",  # where its list starts in `State.waiting_shelves`
    preemptive="?",
    by_need="?",
)
RANK = record(shop="i8", first_seat="i8")
CAUSE = record(cumulative_share="f8", part="i8")
SOURCE = record(cumulative_share="f8", guide="i8")
BURST = record(time="f8", shelf="i8", units="i8")


class SimulationTables(NamedTuple):
    """What does not change during a run."""

    routes: Records
    """[shelf]."""
    items: Records
    fits: Records
    """[item, type]."""
    sites: Records
    subfleets: Records
    shops: Records
    ranks: Records
    causes: Records
    gauged_shops: Ints

    # Failures
    burst_rate: float
    """Of the whole fleet. A lone failure is a burst of one."""
    sources: Records
    """[item]: the shares of `burst_rate`."""
    site_shares: Floats
    """[item, site]: the cumulative share of the item's failures."""
    type_shares: Floats
    """[shelf, type]: the cumulative share of the shelf's failures."""
    recorded: Records
    """Bursts to replay in place of random ones, in order of time."""

    # Assets
    idle_when_down: bool
    follows_assets: bool
    """Whether each hole is on a known asset. If not, holes are taken as spread at random."""
    curve_start: Ints
    """[a fit's `curves`, subfleet]: where its entries start in `chance_up` and `log_up`."""
    chance_up: Floats
    log_up: Floats

    # Repair by need
    score_start: Ints
    """[shelf + 1]: where its entries start in `scores`. Empty if no shop repairs by need."""
    scores: Floats
    """By cover, from -1 up."""


@merged_kernel
def subfleet_of(tables: SimulationTables, job: Any) -> int:
    """The subfleet that an asset's demand comes from."""
    subfleet: int = job.asset_type * tables.sites.size + tables.routes[job.shelf].site
    return subfleet


@merged_kernel
def fit_of(tables: SimulationTables, job: Any) -> Any:
    """How the item of an asset's demand is fitted to that type of asset."""
    return tables.fits[tables.routes[job.shelf].item, job.asset_type]

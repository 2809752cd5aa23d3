"""Replaying recorded demands against a plan, as a back-test does."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from metric.demand.history import ANY_SITE
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from metric.progress import Progress, silent
from metric.simulation.checks import fleet_problems, seed_problems
from metric.simulation.estimates import Simulated, summarise
from metric.simulation.headlines import Headlines
from metric.simulation.layout import lay_out
from metric.simulation.replications import Replication, Run, work_together
from metric.simulation.state.streams import new_streams
from metric.simulation.state.tables import BURST, SimulationTables
from queues.runtime.arrays import Floats, Ints, Records


@dataclass(frozen=True, eq=False, kw_only=True)
class Demands:
    """Failures on assets, by [demand], in any order. Times are in the fleet's unit."""

    item: Ints
    site: Ints
    """ANY_SITE draws one, by the sites' shares of the item's failure rate."""
    start: Floats
    length: Floats
    """The units all come at one random time in this long from `start`."""
    units: Ints


def replay(
    fleet: Fleet,
    demands: Demands,
    *,
    begin: float,
    end: float,
    lead_in: float = 0.0,
    seed: int = 0,
    replications: int = 32,
    progress: Progress = silent,
) -> Simulated:
    """What the fleet's stock would have delivered against recorded demands.

    They take the place of the fleet's random failures, and every other rule holds. Demands of no
    units are left out. So are those for an assembly's parts, which follow from its repairs.

    Parameters
    ----------
    begin, end
        The time that is measured, without `end` itself.
    lead_in
        Shelves are full this long before `begin`, and earlier demands are left out.
    replications
        Each draws its own times within periods, sites, routes and repair times. The half-widths
        cover that chance alone: the demands are the same in all.

    Raises
    ------
    InputError
        For an argument out of range.
    """
    problems = [*seed_problems(seed), *fleet_problems(fleet)]
    if not (begin < end and lead_in >= 0):
        problems.append("Give a replay a begin before its end, and a lead_in of 0 or more.")
    if replications < 2:
        problems.append(f"replications is {replications}. Give at least 2.")
    sites_known = (demands.site >= ANY_SITE) & (demands.site < len(fleet.sites))
    if not np.all(sites_known & (demands.item >= 0) & (demands.item < len(fleet.items))):
        problems.append("A demand to replay is for an item or a site that the fleet does not have.")
    if problems:
        raise InputError(problems)

    tables = lay_out(fleet, flow(fleet), demands.units.max(initial=1))._replace(burst_rate=0.0)
    units = max(float(np.maximum(demands.units, 0).sum()), 1.0)

    def one_run(index: int) -> Iterator[Run]:
        random = np.random.default_rng([seed, index])
        yield Run(
            tables=tables._replace(
                recorded=_bursts(fleet, tables, demands, begin - lead_in, random)
            ),
            streams=new_streams(random),
            warm_up=float(lead_in),
            length=float(end - begin),
            failure_rate=units / (lead_in + end - begin),
        )

    measured = [Replication(fleet.stock.ravel()) for _ in range(replications)]
    tasks = (each.work_through(one_run(index)) for index, each in enumerate(measured))
    total = units * replications
    work_together(tasks, tables, lambda done: progress("Replaying", min(done / total, 1.0)))
    return summarise(fleet, tables, measured, Headlines(fleet, measured))


def _bursts(
    fleet: Fleet, tables: SimulationTables, demands: Demands, origin: float, random: Generator
) -> Records:
    """Give each demand a time from `origin` and a site, and put them in order."""
    time = demands.start - origin + demands.length * random.random(demands.item.size)
    site, unplaced = np.array(demands.site), np.flatnonzero(demands.site == ANY_SITE)
    shares = tables.site_shares[demands.item[unplaced]]
    site[unplaced] = (shares <= random.random((unplaced.size, 1))).sum(axis=1)
    kept = np.flatnonzero((time >= 0) & (demands.units > 0) & fleet.fitted[demands.item])
    kept = kept[np.argsort(time[kept], kind="stable")]
    bursts = np.zeros(kept.size, BURST)
    bursts["time"], bursts["units"] = time[kept], demands.units[kept]
    bursts["shelf"] = demands.item[kept] * len(fleet.sites) + site[kept]
    return bursts

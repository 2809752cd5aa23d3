"""How long a run remembers: what sizes its warm-up, and its least length."""

import math

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import Flow, echelons, indentures
from metric.simulation.true_rates import Draws
from metric.simulation.workload import Workload
from queues.runtime.arrays import Floats


class Horizon:
    """Time scales, in the fleet's unit."""

    def __init__(self, fleet: Fleet, rates: Flow, work: Workload) -> None:
        travel, lead_time = _longest_delays(fleet, rates)
        scale = fleet.repair_time * np.maximum(fleet.repair_scv, 1)
        repair = float(scale[rates.repairs > 0].max(initial=0))
        self.delay = max(travel + lead_time, repair)
        """About the longest that one unit is away, if it meets no queue."""
        # The empty start fades as exp(-time / repair). It takes longer to drop out of sight behind
        # a large pipeline, and where repairs wait for one another's parts.
        depth = int(indentures(fleet).max())
        largest = float((rates.repairs * fleet.repair_time).sum(axis=1).max())
        fading = (6 + 2 * depth + math.log1p(largest)) * repair
        self._filling = lead_time + (1 + depth) * travel + fading
        self._relaxations = 4 + depth
        self._servers = work.servers
        self._room = _most_backlog(fleet, rates, work) if fleet.rules.idle_when_down else math.inf

    def jam(self, draws: Draws) -> Floats:
        """[draw]: the slowest queue's relaxation time.

        A busy shop's backlog of work moves like reflected Brownian motion, whatever the discipline,
        and relaxes in 2 × variance / drift². Idle assets add a second barrier, at the most backlog
        that there can be.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._slowest(draws, 2 * draws.variance / (self._servers - draws.load) ** 2)

    def warm_up(self, draws: Draws) -> Floats:
        """[draw]. After four relaxation times, a mean backlog is within 0.1% of its limit.

        An overloaded shop must also draw every spare into its queue before assets go idle.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = draws.load - self._servers
            draining = self._slowest(draws, np.where(excess > 0, self._room / excess, 0))
        return self._filling + self._relaxations * (self.jam(draws) + draining)

    def _slowest(self, draws: Draws, time: Floats) -> Floats:
        """The most of `time[draw, shop]`, or of the time to wander between the barriers if less."""
        time = np.minimum(time, 2 * self._room**2 / (math.pi**2 * draws.variance))
        slowest: Floats = np.where(draws.variance > 0, time, 0).max(axis=1, initial=0)
        return slowest


def _longest_delays(fleet: Fleet, rates: Flow) -> tuple[float, float]:
    """Bounds on the time to return a unit, ship it down again and lend it, and to buy one."""
    passed_on = (rates.demand > 0) & (fleet.repair_share < 1)
    legs = np.where(passed_on, fleet.ship_time + fleet.return_time, 0).max(axis=0)
    level = echelons(fleet)
    travel = sum(legs[level == below].max() for below in range(1, level.max() + 1))
    lead_time = fleet.lead_time[passed_on[:, fleet.top_site]].max(initial=0)
    return float(travel + 2 * fleet.rules.loan_time.max()), float(lead_time)


def _most_backlog(fleet: Fleet, rates: Flow, work: Workload) -> Floats:
    """[shop]: roughly the work waiting when enough assets have gone idle to stop its growth.

    By then the spares of its items are all in the queue, with a unit from each idle asset. Where
    one hole need not down an asset, a share of all the positions is there too.
    """
    types = fleet.types
    lenient = fleet.rules.cannibalise | (fleet.grace_time > 0)
    tolerant = np.where(lenient[:, None] | (types.needed < types.quantity), types.quantity, 0)
    feeds = work.jobs.toarray() > 0
    item, site = np.nonzero((rates.repairs > 0) & (fleet.shop >= 0))
    feeds[item, fleet.shop[item, site]] = True
    idle_share = np.maximum(1 - work.servers / np.maximum(rates.load, 1e-300), 0.1)
    positions = tolerant @ types.assets.sum(axis=1) @ feeds
    units = fleet.stock.sum(axis=1) @ feeds + fleet.assets.sum() + idle_share * positions
    backlog: Floats = units * rates.load / np.maximum(work.jobs.sum(axis=0), 1e-300)
    return backlog

"""How long a replication must run before it has forgotten its empty start."""

import math
from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import Flow, echelons, indentures


@dataclass(frozen=True)
class Horizon:
    """Times in the fleet's unit."""

    memory: float
    """About how long the slowest kind of shortage lasts."""
    warm_up: float


def horizon(fleet: Fleet, rates: Flow) -> Horizon:
    """Size the run from the longest fixed delays and the slowest repair or queue."""
    fixed, fading = _longest_delay(fleet, rates), _slowest_repair(fleet, rates)
    # The empty start fades as exp(-time / fading). It takes longer to drop out of sight behind a
    # large pipeline, and where repairs wait for one another's parts.
    largest = float((rates.repairs * fleet.repair_time).sum(axis=1).max())
    spans = 8 + 2 * int(indentures(fleet).max()) + math.log1p(largest)
    return Horizon(memory=max(fixed, fading), warm_up=2 * fixed + spans * fading)


def _longest_delay(fleet: Fleet, rates: Flow) -> float:
    """A bound on the time to return a unit, buy it anew and ship it down again."""
    passed_on = (rates.demand > 0) & (fleet.repair_share < 1)
    legs = np.where(passed_on, fleet.ship_time + fleet.return_time, 0).max(axis=0)
    level = echelons(fleet)
    travel = sum(legs[level == below].max() for below in range(1, level.max() + 1))
    return float(travel + fleet.lead_time[passed_on[:, fleet.top_site]].max(initial=0))


def _slowest_repair(fleet: Fleet, rates: Flow) -> float:
    """The longest repair's time scale, plus the slowest queue's.

    A busy shop's backlog of work moves like reflected Brownian motion, whose relaxation time is
    2 × variance / drift², whatever the discipline.
    """
    scale = fleet.repair_time * np.maximum(fleet.repair_scv, 1)
    named = fleet.shop != NO_SHOP
    squares = rates.repairs * fleet.repair_time**2 * (1 + fleet.repair_scv)
    variance = np.bincount(fleet.shop[named], squares[named], minlength=len(fleet.shops))
    drift = np.array([shop.servers or math.inf for shop in fleet.shops]) - rates.load
    return float(scale[rates.repairs > 0].max(initial=0) + (2 * variance / drift**2).max(initial=0))

"""From the replications' measurements to figures with confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.simulation.state.records import State
from metric.simulation.state.tables import NO_RANK, SimulationTables
from queues.runtime.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulated(Figures):
    """Simulated figures. Each half-width is that of a 95% confidence interval."""

    half_width: float
    site_half_width: Floats
    """[site]; NaN where there are no assets."""
    backorders_half_width: float
    pipeline_half_width: Floats
    """[item, site]: of `pipeline_mean`."""
    failures: int
    """Failures on assets that were simulated, the warm-up included."""
    repairs: int
    """Repairs of items and their parts that were finished, the warm-up included."""


def half_width(samples: Floats) -> Floats:
    """The 95% half-width for the mean of independent samples, none negative, along axis 0.

    Shortages come in rare, long spells, so a run that finds too little also finds too small a
    variance. Student's interval is therefore taken for the mean's logarithm, and this is its wider
    side. It tends to the usual half-width as that becomes small beside the mean.
    """
    count, mean = len(samples), samples.mean(axis=0)
    usual = stdtrit(count - 1, 0.975) * samples.std(axis=0, ddof=1) / np.sqrt(count)
    width: Floats = mean * np.expm1(usual / np.where(mean > 0, mean, 1))
    return width


def fleet_unavailability(fleet: Fleet, states: Sequence[State], length: float) -> Floats:
    """[replication]: the mean share of assets down over the `length` of time measured."""
    down = np.array([state.sites["down_area"] for state in states])
    share: Floats = (down * fleet.assets).sum(axis=1) / (fleet.assets.sum() * length)
    return share


def summarise(
    fleet: Fleet, network: SimulationTables, states: Sequence[State], length: float
) -> Simulated:
    """Pool replications that have each been measured for `length`."""
    shape, total_time = fleet.stock.shape, length * len(states)

    def shelf_mean(field: str) -> Floats:
        return np.reshape(_total(states, field), shape) / total_time

    def count(field: str) -> int:
        return sum(int(state.clock[field][0]) for state in states)

    down = fleet_unavailability(fleet, states, length)
    site_down = np.array([state.sites["down_area"] for state in states]) / length
    site_down[:, fleet.assets == 0] = np.nan
    missing = np.array([state.sites["missing_area"].sum() for state in states]) / length
    pipelines = np.array([state.shelves["pipeline_area"] for state in states]) / length
    pipeline_mean = shelf_mean("pipeline_area")
    busy = np.sum([state.shops["busy_area"] for state in states], axis=0) / total_time
    return Simulated(
        basis="simulation",
        subfleet_availability=np.clip(1 - site_down.mean(axis=0), 0, 1)[None],
        availability=float(np.clip(1 - down.mean(), 0, 1)),
        half_width=float(half_width(down)),
        backorders=float(missing.mean()),
        backorders_half_width=float(half_width(missing)),
        fill_rate=count("filled") / count("demands") if count("demands") else 1.0,
        site_availability=np.clip(1 - site_down.mean(axis=0), 0, 1),
        site_half_width=half_width(site_down),
        pipeline_mean=pipeline_mean,
        pipeline_half_width=half_width(pipelines).reshape(shape),
        pipeline_variance=np.maximum(shelf_mean("square_area") - pipeline_mean**2, 0),
        item_backorders=shelf_mean("backorder_area"),
        item_fill_rate=np.where(fleet.stock > 0, np.maximum(1 - shelf_mean("empty_area"), 0), 0),
        unavailability=np.minimum(shelf_mean("down_area"), 1),
        wait=_waits(network, states).reshape(shape),
        utilisation=busy / _servers(fleet),
        failures=count("failures"),
        repairs=count("repairs"),
    )


def without_failures(fleet: Fleet) -> Simulated:
    """The figures of a fleet in which nothing ever fails."""
    nothing = np.zeros(fleet.stock.shape)
    by_site = np.where(fleet.assets > 0, 0.0, np.nan)
    return Simulated(
        basis="simulation",
        subfleet_availability=1 - by_site[None],
        availability=1.0,
        half_width=0.0,
        backorders=0.0,
        backorders_half_width=0.0,
        fill_rate=1.0,
        site_availability=1 - by_site,
        site_half_width=by_site,
        pipeline_mean=nothing,
        pipeline_half_width=nothing,
        pipeline_variance=nothing,
        item_backorders=nothing,
        item_fill_rate=(fleet.stock > 0).astype(float),
        unavailability=nothing,
        wait=nothing,
        utilisation=0 / _servers(fleet),
        failures=0,
        repairs=0,
    )


def _servers(fleet: Fleet) -> Floats:
    return np.array([shop.servers or np.nan for shop in fleet.shops], dtype=float)


def _total(states: Sequence[State], field: str) -> Floats:
    return sum((state.shelves[field] for state in states), np.zeros(states[0].shelves.size))


def _waits(network: SimulationTables, states: Sequence[State]) -> Floats:
    """[shelf]: the mean wait. An item too rare to have been repaired gets its rank's."""
    waited, started = _total(states, "waited"), _total(states, "started")
    rank = network.routes["rank"] - NO_RANK
    by_rank = np.bincount(rank, waited) / np.maximum(np.bincount(rank, started), 1)
    return np.where(started > 0, waited / np.maximum(started, 1), by_rank[rank])

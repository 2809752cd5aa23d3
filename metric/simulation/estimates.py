"""From the replications' measurements to figures with confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from metric.fleet.rules import NO_POOL
from metric.simulation.experiment import Effort
from metric.simulation.headlines import Headlines, Interval, interval
from metric.simulation.replications import Replication
from metric.simulation.state.tables import NO_RANK, SimulationTables
from queues.runtime.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulated(Figures):
    """Simulated figures. Each half-width is that of a 95% confidence interval.

    Availabilities and their half-widths are NaN where there are no assets, or an unknown number.
    """

    half_width: float
    fill_rate_half_width: float
    backorders_half_width: float
    site_half_width: Floats
    """[site]."""
    subfleet_half_width: Floats
    """[type, site]."""
    type_availability: Floats
    """[type]."""
    type_half_width: Floats
    pipeline_half_width: Floats
    """[item, site]: of `pipeline_mean`."""
    item_half_width: Floats
    """[item]: of its fill rate over all sites, weighted by their removals."""
    failures: int
    """Failures on assets that were simulated, the warm-up included."""
    repairs: int
    """Repairs of items and their parts that were finished, the warm-up included."""
    effort: Effort

    @property
    def capped(self) -> bool:
        """Whether the cap on effort ended the simulation before it reached its precision."""
        return self.effort.capped


def summarise(
    fleet: Fleet, tables: SimulationTables, replications: Sequence[Replication], found: Headlines
) -> Simulated:
    """Pool the replications."""

    def mean(records: str, name: str) -> Floats:
        total = sum((each.rate(records, name) for each in replications), np.zeros(1))
        return total / len(replications)

    def by_shelf(name: str) -> Floats:
        return mean("shelves", name).reshape(fleet.stock.shape)

    def up(down: Interval) -> Floats:
        return np.clip(1 - down.mean, 0, 1)

    pipeline = interval(np.array([each.rate("shelves", "pipeline_area") for each in replications]))
    pipeline_mean, demanded = by_shelf("pipeline_area"), by_shelf("demanded")
    stocked = (fleet.stock > 0).astype(float)
    servers = np.array([shop.servers or np.nan for shop in fleet.shops], dtype=float)
    pooled, movable = (fleet.rules.pool != NO_POOL).any(), tables.fits["movable"].any()
    return Simulated(
        basis="simulation",
        availability=float(up(found.down)),
        half_width=float(found.down.width),
        site_availability=up(found.site_down),
        site_half_width=found.site_down.width,
        type_availability=up(found.type_down),
        type_half_width=found.type_down.width,
        subfleet_availability=up(found.subfleet_down),
        subfleet_half_width=found.subfleet_down.width,
        backorders=max(float(found.backorders.mean), 0.0),
        backorders_half_width=float(found.backorders.width),
        fill_rate=float(up(found.unmet)),
        fill_rate_half_width=float(found.unmet.width),
        pipeline_mean=pipeline_mean,
        pipeline_half_width=pipeline.width.reshape(fleet.stock.shape),
        pipeline_variance=np.maximum(by_shelf("square_area") - pipeline_mean**2, 0),
        item_backorders=by_shelf("backorder_area"),
        item_fill_rate=np.divide(by_shelf("met"), demanded, out=stocked, where=demanded > 0),
        item_half_width=_item_half_width(fleet, replications, by_shelf("met"), demanded),
        unavailability=np.clip(by_shelf("down_area") / np.maximum(fleet.assets, 1), 0, 1),
        wait=_waits(tables, by_shelf("waited"), by_shelf("started")),
        utilisation=mean("shops", "busy_area") / servers,
        loans=mean("clock", "loans").item() if pooled else None,
        cannibalisations=mean("clock", "cannibalisations").item() if movable else None,
        failures=sum(each.failures for each in replications),
        repairs=sum(each.repairs for each in replications),
        effort=Effort(()),
    )


def _item_half_width(
    fleet: Fleet, replications: Sequence[Replication], met: Floats, demanded: Floats
) -> Floats:
    """By the delta method; and by the rule of three, never less than 3 over the units seen."""
    removals = flow(fleet).removals
    weight = removals / np.maximum(removals.sum(axis=1, keepdims=True), 1e-300)
    mean = np.where(demanded > 0, demanded, 1)
    unmet = (weight * (demanded - met) / mean).sum(axis=1)

    def error(each: Replication) -> Floats:
        own_met, own = (each.rate("shelves", n).reshape(met.shape) for n in ("met", "demanded"))
        return np.asarray((weight / mean * (own * met / mean - own_met)).sum(axis=1))

    seen = removals.sum(axis=1) * sum(each.measured_time for each in replications)
    width = interval(unmet + np.array([error(each) for each in replications])).width
    return np.asarray(np.clip(width, 3 / np.maximum(seen, 3), 1))


def _waits(tables: SimulationTables, waited: Floats, started: Floats) -> Floats:
    """The mean wait. An item too rare to have been repaired gets its rank's."""
    rank = tables.routes["rank"] - NO_RANK
    in_rank = np.bincount(rank, started.ravel())
    by_rank = np.bincount(rank, waited.ravel()) / np.where(in_rank > 0, in_rank, 1)
    waits: Floats = by_rank[rank].reshape(waited.shape)
    np.divide(waited, started, out=waits, where=started > 0)
    return waits

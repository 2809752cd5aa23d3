"""From the replications' measurements to figures with confidence intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.rules import NO_POOL
from metric.simulation.experiment import Effort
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
    failures: int
    """Failures on assets that were simulated, the warm-up included."""
    repairs: int
    """Repairs of items and their parts that were finished, the warm-up included."""
    effort: Effort

    @property
    def capped(self) -> bool:
        """Whether the cap on effort ended the simulation before it reached its precision."""
        return self.effort.capped


class Interval(NamedTuple):
    mean: Floats
    width: Floats
    """The 95% half-width."""


def interval(samples: Floats) -> Interval:
    """For the mean of independent samples of a shortage, along axis 0.

    Shortages come in rare, long spells, so a run that finds too little also finds too small a
    variance. Student's interval is therefore taken for the mean's logarithm, and the half-width is
    its wider side. It tends to the usual half-width as that becomes small beside the mean.
    """
    count, mean = len(samples), samples.mean(axis=0)
    usual = stdtrit(count - 1, 0.975) * samples.std(axis=0, ddof=1) / np.sqrt(count)
    return Interval(mean, mean * np.expm1(usual / np.where(mean > 0, mean, 1)))


class Headlines:
    """The figures of a whole fleet and its subfleets, each as a shortage."""

    def __init__(self, fleet: Fleet, replications: Sequence[Replication]) -> None:
        assets = fleet.types.assets * fleet.size_known
        down = _each(replications, "subfleets", "down_area").reshape(-1, *assets.shape) * assets

        def share_down(*over: int) -> Interval:
            total = assets.sum(axis=over)
            summed = down.sum(axis=tuple(axis + 1 for axis in over))
            return interval(summed / np.where(total > 0, total, np.nan))

        self.down, self.subfleet_down = share_down(0, 1), share_down()
        self.site_down, self.type_down = share_down(0), share_down(1)
        self.backorders = interval(_each(replications, "subfleets", "hole_area").sum(axis=1))

        # A ratio of two means: its error is that of these residuals (the delta method).
        demanded = _each(replications, "clock", "demanded")[:, 0]
        unmet = demanded - _each(replications, "clock", "met")[:, 0]
        mean = demanded.mean() or 1.0
        share = unmet.mean() / mean
        self.unmet = interval(share + (unmet - share * demanded) / mean)


def summarise(
    fleet: Fleet, tables: SimulationTables, replications: Sequence[Replication]
) -> Simulated:
    """Pool the replications."""

    def mean(records: str, name: str) -> Floats:
        total = sum((each.rate(records, name) for each in replications), np.zeros(1))
        return total / len(replications)

    def by_shelf(name: str) -> Floats:
        return mean("shelves", name).reshape(fleet.stock.shape)

    def up(down: Interval) -> Floats:
        return np.clip(1 - down.mean, 0, 1)

    found = Headlines(fleet, replications)
    pipeline = interval(_each(replications, "shelves", "pipeline_area"))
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
        backorders=float(found.backorders.mean),
        backorders_half_width=float(found.backorders.width),
        fill_rate=float(up(found.unmet)),
        fill_rate_half_width=float(found.unmet.width),
        pipeline_mean=pipeline_mean,
        pipeline_half_width=pipeline.width.reshape(fleet.stock.shape),
        pipeline_variance=np.maximum(by_shelf("square_area") - pipeline_mean**2, 0),
        item_backorders=by_shelf("backorder_area"),
        item_fill_rate=np.divide(by_shelf("met"), demanded, out=stocked, where=demanded > 0),
        unavailability=np.clip(by_shelf("down_area") / np.maximum(fleet.assets, 1), 0, 1),
        wait=_waits(tables, by_shelf("waited"), by_shelf("started")),
        utilisation=mean("shops", "busy_area") / servers,
        loans=mean("clock", "loans").item() if pooled else None,
        cannibalisations=mean("clock", "cannibalisations").item() if movable else None,
        failures=sum(each.failures for each in replications),
        repairs=sum(each.repairs for each in replications),
        effort=Effort(()),
    )


def _each(replications: Sequence[Replication], records: str, name: str) -> Floats:
    return np.array([replication.rate(records, name) for replication in replications])


def _waits(tables: SimulationTables, waited: Floats, started: Floats) -> Floats:
    """The mean wait. An item too rare to have been repaired gets its rank's."""
    rank = tables.routes["rank"] - NO_RANK
    in_rank = np.bincount(rank, started.ravel())
    by_rank = np.bincount(rank, waited.ravel()) / np.where(in_rank > 0, in_rank, 1)
    waits: Floats = by_rank[rank].reshape(waited.shape)
    np.divide(waited, started, out=waits, where=started > 0)
    return waits

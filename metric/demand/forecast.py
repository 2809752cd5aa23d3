"""From units by period to each item's rate, burstiness and uncertainty."""

from dataclasses import dataclass, replace

import numpy as np

from metric.demand.bursts import Bursts, fit_bursts
from metric.demand.changes import Shift, item_shifts
from metric.demand.drift import Drift, fit_drift
from metric.demand.periods import Counts
from metric.demand.shrinkage import fit_rate_prior, fit_stated_prior
from queues.runtime.arrays import Bools, Floats

_NONE_SEEN = 0.5
"""The bursts that an item with none is given when it stands alone: Jeffreys's prior."""
FEWEST_TO_POOL = 4
"""Shrinking toward a mean that is itself estimated pays from four items on (Efron and Morris)."""
_MOST_RATE_CV = 1.5
"""Beyond this a gamma factor is mostly near 0, and more doubt would buy less stock."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Known:
    """What the workbook says of each item. NaN stands for a value that it does not state."""

    rate: Floats
    """Units a day."""
    vmr: Floats
    rate_cv: Floats
    covariates: Floats
    """[item, covariate]."""
    unit_cost: Floats
    resupply_time: Floats
    """Mean days from a failure until its replacement is on the shelf, with no queue."""

    def of(self, chosen: Bools) -> "Known":
        return Known(**{name: values[chosen] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Forecast:
    # [item]
    rate: Floats
    """Units a day, for the fleet as it runs now."""
    vmr: Floats
    rate_cv: Floats

    shifts: dict[int, Shift]
    drift: Drift

    def widened(self, factor: float, known: Known) -> "Forecast":
        """With each estimated `vmr` − 1 times `factor`."""
        wider = 1 + factor * (self.vmr - 1)
        return replace(self, vmr=np.where(np.isnan(known.vmr), wider, known.vmr))


def bursts_of(counts: Counts, known: Known) -> Bursts:
    return fit_bursts(counts, known.covariates, (known.vmr + 1) / 2)


def forecast(counts: Counts, known: Known, bursts: Bursts | None = None) -> Forecast:
    """An item that has clearly changed is estimated from the periods since."""
    bursts = bursts or bursts_of(counts, known)
    if shifts := item_shifts(counts, bursts.in_cell):
        first = counts.first.copy()
        last_third = min(counts.period_at(np.array([2 / 3]))[0], np.flatnonzero(counts.running)[-1])
        for item, shift in shifts.items():
            first[item] = shift.period if shift.kind == "jump" else max(shift.period, last_third)
        counts = counts.since(first)
        bursts = bursts_of(counts, known)
    drift = fit_drift(counts, bursts.in_cell, known.covariates)
    rate, vmr, cv_squared = _posterior(counts, bursts, known, drift.weight(counts))
    rate_cv = np.sqrt(((1 + cv_squared) * (1 + drift.cv**2) - 1).clip(0, _MOST_RATE_CV**2))
    rate_cv = np.where(np.isnan(known.rate_cv), rate_cv, known.rate_cv)
    vmr = np.where(np.isnan(known.vmr), np.maximum(vmr, 1.0), known.vmr)
    return Forecast(rate, vmr, rate_cv, shifts, drift)


def _posterior(
    counts: Counts, bursts: Bursts, known: Known, weight: Floats
) -> tuple[Floats, Floats, Floats]:
    """[item]: the rate, `vmr` and `rate_cv`² that give demand its predictive mean and variance."""
    exposure, in_cell = counts.exposure(weight), bursts.in_cell
    recent = counts.total(in_cell * weight[counts.period]) / np.maximum(counts.total(in_cell), 1)
    bursts = replace(bursts, number=bursts.number * recent[:, None])
    mean, square = _frequency(bursts, exposure, known)
    rate = bursts.mean(mean * bursts.size)
    # Doubt about the size raises this above the 2 × size − 1 of a known one.
    vmr = 2 * bursts.mean(mean * bursts.size**2) / rate - 1
    cv_squared = bursts.mean(square * bursts.size**2) / rate**2 - 1

    # A prior fitted to a few items is itself uncertain, so their own means keep some weight.
    free = np.isnan(known.rate)
    own = free * min((FEWEST_TO_POOL - 1) / max(free.sum(), 1), 1.0)
    units = counts.total(counts.units * weight[counts.period])
    own_rate = np.where(units > 0, units, _NONE_SEEN * bursts.mean(bursts.size)) / exposure
    own_cv_squared = 1 / np.maximum(np.where(units > 0, units / vmr, 0), _NONE_SEEN)
    return rate + own * (own_rate - rate), vmr, cv_squared + own * (own_cv_squared - cv_squared)


def _frequency(bursts: Bursts, exposure: Floats, known: Known) -> tuple[Floats, Floats]:
    """[item, node]: the posterior mean of bursts a day, and of its square.

    The prior is an item's stated rate or, without one, the rates of the other items with none.
    """
    mean, square = np.empty_like(bursts.number), np.empty_like(bursts.number)
    number, nodes = bursts.mean(bursts.number), range(bursts.size.shape[1])
    if (free := np.isnan(known.rate)).any():
        prior = fit_rate_prior(number[free], exposure[free], known.covariates[free])
        for node in nodes:
            found = prior.posterior(bursts.number[free, node], exposure[free])
            mean[free, node], square[free, node] = found
    if (told := ~free).any():
        stated = known.rate[:, None] / bursts.size
        prior = fit_stated_prior(
            number[told], exposure[told], bursts.mean(stated)[told], known.rate_cv[told]
        )
        for node in nodes:
            about = replace(prior, mean=stated[told, node, None])
            found = about.posterior(bursts.number[told, node], exposure[told])
            mean[told, node], square[told, node] = found
    return mean, square

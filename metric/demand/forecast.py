"""From units by period to each item's rate, burstiness and uncertainty."""

from dataclasses import dataclass

import numpy as np

from metric.demand.bursts import Bursts
from metric.demand.periods import Counts
from metric.demand.shrinkage import fit_rate_prior, fit_stated_shape
from queues.runtime.arrays import Bools, Floats

_NONE_SEEN = 0.5
"""The bursts that an item with none is given when it stands alone: Jeffreys's prior."""
FEWEST_TO_POOL = 4
"""Shrinking toward a mean that is itself estimated pays from four items on (Efron and Morris)."""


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
    """[item]."""

    rate: Floats
    """Units a day, for the fleet as it runs now."""
    vmr: Floats
    rate_cv: Floats


def forecast(counts: Counts, bursts: Bursts, known: Known, weight: Floats) -> Forecast:
    """The posterior, in the model's terms. `weight[period]` is how much each period counts."""
    exposure = counts.exposure(weight)
    in_cell = bursts.in_cell
    recent = counts.total(in_cell * weight[counts.period]) / np.maximum(counts.total(in_cell), 1)
    number = bursts.number * recent[:, None]
    size = bursts.mean(bursts.size)
    mean, square = np.empty_like(number), np.empty_like(number)
    if (free := np.isnan(known.rate)).any():
        prior = fit_rate_prior(bursts.mean(number)[free], exposure[free], known.covariates[free])
        for node in range(number.shape[1]):
            mean[free, node], square[free, node] = prior.posterior(
                number[free, node], exposure[free]
            )
    if (stated := ~free).any():
        expected = np.maximum(known.rate[stated], 1e-12) / size[stated]
        fitted = fit_stated_shape(bursts.mean(number)[stated], expected * exposure[stated])
        cv = known.rate_cv[stated]
        shape = np.where(np.isnan(cv), fitted, 1 / np.maximum(cv, 1e-6) ** 2)[:, None]
        days = shape * bursts.size[stated] / (expected * size[stated])[:, None]
        days += exposure[stated, None]
        mean[stated] = (shape + number[stated]) / days
        square[stated] = mean[stated] * (shape + number[stated] + 1) / days
    rate = bursts.mean(mean * bursts.size)
    vmr = 2 * bursts.mean(mean * bursts.size**2) / rate - 1
    cv_squared = bursts.mean(square * bursts.size**2) / rate**2 - 1

    # A prior fitted to a few items is itself uncertain, so their own means keep some weight.
    own = np.where(free, min((FEWEST_TO_POOL - 1) / max(free.sum(), 1), 1.0), 0.0)
    units = counts.total(counts.units * weight[counts.period])
    own_rate = np.where(units > 0, units, _NONE_SEEN * size) / exposure
    own_cv_squared = 1 / np.maximum(units / vmr, np.maximum(bursts.mean(number), _NONE_SEEN))
    return Forecast(
        rate + own * (own_rate - rate),
        np.maximum(vmr, 1.0),
        np.sqrt(np.maximum(cv_squared + own * (own_cv_squared - cv_squared), 0.0)),
    )

"""Give a fleet the rates, bursts and uncertainty that its history shows."""

from dataclasses import replace

import numpy as np

from metric.demand.bursts import fit_bursts
from metric.demand.estimates import Estimates
from metric.demand.forecast import Known, forecast
from metric.demand.history import DAYS, History
from metric.demand.periods import count
from metric.demand.priors import standard_covariates
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow


def estimate_demand(fleet: Fleet, history: History) -> tuple[Fleet, Estimates]:
    """The fleet with `failure_rate`, `vmr` and `rate_cv` filled in, and how they were found."""
    days = DAYS[fleet.time_unit]
    counts = count(history)
    if not counts.running.sum() > 0:
        raise InputError(
            "The fleet did not run in the time that the history covers, so it gives no rates. "
            "Check Exposure, history_from and history_to."
        )
    known = _known(fleet, history)
    fitted = history.site_share.sum(axis=1) > 0
    estimated = fitted & (~history.rate_stated | (history.learn_rates & (known.rate > 0)))
    rate, vmr, rate_cv = np.nan_to_num(known.rate), fleet.vmr.copy(), fleet.rate_cv.copy()
    if estimated.any():
        own, told = counts.of(estimated), known.of(estimated)
        bursts = fit_bursts(own, told.covariates, (told.vmr + 1) / 2)
        found = forecast(own, bursts, told, np.ones(counts.periods))
        rate[estimated], vmr[estimated], rate_cv[estimated] = found.rate, found.vmr, found.rate_cv
    filled = replace(
        fleet,
        failure_rate=np.where(
            estimated[:, None], days * rate[:, None] * history.site_share, fleet.failure_rate
        ),
        vmr=np.where(history.vmr_stated, fleet.vmr, vmr),
        rate_cv=np.where(history.rate_cv_stated, fleet.rate_cv, rate_cv),
    )
    removals = counts.total(counts.units)
    return filled, Estimates(
        history=history,
        removals=removals.astype(np.int64),
        mean_rate=days * removals / counts.running.sum(),
        stated_rate=days * known.rate,
        estimated=estimated,
        demand_rate=days * rate,
        vmr=filled.vmr,
        rate_cv=filled.rate_cv,
        changes={},
    )


def _known(fleet: Fleet, history: History) -> Known:
    days = DAYS[fleet.time_unit]
    flows = flow(replace(fleet, failure_rate=history.site_share))
    pipeline = (flows.in_transit + flows.repairs * fleet.repair_time).sum(axis=1)
    return Known(
        rate=np.where(history.rate_stated, fleet.failure_rate.sum(axis=1) / days, np.nan),
        vmr=np.where(history.vmr_stated, fleet.vmr, np.nan),
        rate_cv=np.where(history.rate_cv_stated, fleet.rate_cv, np.nan),
        covariates=standard_covariates(fleet.unit_cost, fleet.quantity.astype(float)),
        unit_cost=fleet.unit_cost,
        resupply_time=days * pipeline,
    )

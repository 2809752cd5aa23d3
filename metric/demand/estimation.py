"""Give a fleet the rates, bursts and uncertainty that its history shows."""

from dataclasses import replace

import numpy as np

from metric.demand.calibration import Calibration, calibrate
from metric.demand.changes import Shift, fleet_shift
from metric.demand.drift import Drift
from metric.demand.estimates import Change, Estimates
from metric.demand.forecast import Forecast, Known, bursts_of, forecast
from metric.demand.history import DAYS, History
from metric.demand.periods import Counts, count, with_month_stamps_spread
from metric.demand.priors import sample, standard_covariates
from metric.demand.remarks import doubts, method_notes
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from metric.threads import one_blas_thread
from queues.runtime.arrays import Bools, Floats


def estimate_demand(fleet: Fleet, history: History) -> tuple[Fleet, Estimates]:
    """The fleet with `failure_rate`, `vmr` and `rate_cv` filled in, and how they were found.

    Of `fleet`'s own values, only those that `history` marks as stated are read.
    """
    history = with_month_stamps_spread(history)
    counts, known = count(history), _known(fleet, history)
    if not counts.running.sum() > 0:
        raise InputError(
            "The fleet did not run in the time that the history covers, so it gives no rates. "
            "Check Exposure, history_from and history_to."
        )
    failing = (history.site_share.sum(axis=1) > 0) & (known.rate != 0)
    estimated = failing & (~history.rate_stated | history.learn_rates)
    with one_blas_thread():
        found, shift, tested = _fit(counts.of(failing), known.of(failing), estimated[failing])

    def of_all(values: Floats, otherwise: Floats) -> Floats:
        merged = otherwise.copy()
        merged[failing] = values
        return merged

    days, items = DAYS[fleet.time_unit], np.flatnonzero(failing)
    rate, vmr = days * of_all(found.rate, known.rate), of_all(found.vmr, fleet.vmr)
    filled = replace(
        fleet,
        failure_rate=np.where(
            estimated[:, None], rate[:, None] * history.site_share, fleet.failure_rate
        ),
        vmr=np.where(estimated, vmr, fleet.vmr),
        rate_cv=np.where(estimated, of_all(found.rate_cv, fleet.rate_cv), fleet.rate_cv),
    )
    removals, planned = counts.total(counts.units), _removal_rate(filled)
    estimates = Estimates(
        history=history,
        running=float(counts.running.sum()),
        removals=removals.astype(np.int64),
        mean_rate=days * removals / counts.running.sum(),
        stated_rate=np.where(fleet.fitted, days * known.rate, planned),
        estimated=estimated,
        demand_rate=planned,
        vmr=filled.vmr,
        rate_cv=filled.rate_cv,
        changes=_changes(counts, {int(items[at]): each for at, each in found.shifts.items()}),
        fleet_change=_change(counts, shift, slice(None)) if shift else None,
        drift=found.drift,
        calibration=tested,
    )
    notes, warnings = method_notes(estimates), doubts(filled, estimates, vmr)
    return filled, replace(estimates, notes=notes, warnings=warnings)


def _fit(
    counts: Counts, known: Known, estimated: Bools
) -> tuple[Forecast, Shift | None, Calibration | None]:
    if not counts.items:
        return Forecast(np.empty(0), np.empty(0), np.empty(0), {}, Drift()), None, None
    bursts = bursts_of(counts, known)
    if shift := fleet_shift(counts, bursts.in_cell):
        # A period at half today's level tells as much as half a period now.
        counts = replace(counts, running=counts.running * shift.level)
        bursts = bursts_of(counts, known)
    found = forecast(counts, known, bursts)
    tried = np.isin(np.arange(counts.items), sample(np.flatnonzero(estimated)))
    tested = calibrate(counts.of(tried), bursts.in_cell[tried[counts.item]], known.of(tried))
    return found.widened(tested.factor, known) if tested else found, shift, tested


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


def _removal_rate(fleet: Fleet) -> Floats:
    """[item]: from the assets, or from assemblies in repair."""
    caused = flow(fleet).repairs.sum(axis=1)[fleet.assembly] * fleet.cause_share
    from_assemblies = np.bincount(fleet.part, caused, len(fleet.items))
    return np.asarray(fleet.failure_rate.sum(axis=1) + from_assemblies)


def _changes(counts: Counts, shifts: dict[int, Shift]) -> dict[int, Change]:
    starts = np.searchsorted(counts.item, np.arange(counts.items + 1))
    return {
        item: _change(counts, shift, slice(starts[item], starts[item + 1]))
        for item, shift in shifts.items()
    }


def _change(counts: Counts, shift: Shift, cells: slice) -> Change:
    units, later = counts.units[cells], counts.period[cells] >= shift.period
    return Change(
        shift.kind,
        float(counts.edges[shift.period]),
        float(units[~later].sum() / counts.running[: shift.period].sum()),
        float(units[later].sum() / counts.running[shift.period :].sum()),
    )

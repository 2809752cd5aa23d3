"""What the user is told of the estimates: how they were made, and what to check."""

from collections.abc import Sequence

import numpy as np

from metric.demand.calibration import FEWEST_BURSTS, FEWEST_ITEMS, FEWEST_PERIODS
from metric.demand.checks import disagree, odd_sites
from metric.demand.estimates import Change, Estimates
from metric.demand.forecast import FEWEST_TO_POOL
from metric.demand.history import DAYS, date_text
from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Floats

_NAMED = 5
_WORST_SHORTFALL = 0.03
_SHORT_HISTORY = 90.0
"""Days."""


def method_notes(found: Estimates) -> tuple[str, ...]:
    history, estimated = found.history, int(found.estimated.sum())
    notes = [
        f"The history has {_counted(int(found.removals.sum()), 'removal')} from "
        f"{date_text(history.start)} to {date_text(history.last_day)}. It gives the demand of "
        f"{estimated:,} of {_counted(len(found.estimated), 'item')}."
    ]
    if not estimated:
        return (*notes, "Stated rates stand. Use --learn-rates to let the history update them.")
    if returned := round(-history.quantity[history.quantity < 0].sum()):
        notes.append(f"{_counted(returned, 'unit')} came back: each cancels the removal before it.")
    if unseen := int((found.estimated & (found.removals == 0)).sum()):
        notes.append(f"{_counted(unseen, 'item')} had no removal, and got a small rate.")
    if found.drift.half_life is not None:
        notes.append(
            "Recent removals predict better, so a removal's weight halves every "
            f"{found.drift.half_life / DAYS['month']:.2g} months."
        )
    if found.drift.cv:
        notes.append(f"Rates wander by about {found.drift.cv:.0%}, which rate_cv includes.")
    if tested := found.calibration:
        notes.append(
            "Plans tried inside the history needed wider bursts to keep their promise: each "
            f"estimated vmr's excess over 1 is multiplied by {tested.factor:.2f}."
            if tested.factor > 1
            else "Plans were tried inside the history, and gave no reason to widen the bursts."
        )
    return tuple(notes)


def doubts(fleet: Fleet, found: Estimates, shown_vmr: Floats) -> tuple[str, ...]:
    """`shown_vmr[item]` is what the history shows, also of the items that keep their rates."""
    return (
        *_thin_history(found),
        *_changes(fleet, found),
        *_stated_rates(fleet, found, shown_vmr),
        *_sites(fleet, found, shown_vmr),
    )


def describe(change: Change) -> str:
    """Such as "jumped from 2 to 9 a year about 2024-03-01"."""
    rise, date = change.after > change.before, date_text(change.day)
    before, after = _yearly(change.before), _yearly(change.after)
    if change.kind == "jump":
        return f"{'jumped' if rise else 'dropped'} from {before} to {after} a year about {date}"
    trend = "rising" if rise else "falling"
    return f"has a {trend} trend, from {before} a year before {date} to {after} since"


def _thin_history(found: Estimates) -> list[str]:
    if not found.estimated.any():
        return []
    doubts, days = [], found.history.end - found.history.start
    if (tested := found.calibration) is None:
        pooled = found.estimated.sum() >= FEWEST_TO_POOL
        source = "the items' own removals" + (" and each other's" if pooled else "")
        doubts.append(
            "The history is too short, or has too few items, to calibrate on: that takes "
            f"{FEWEST_ITEMS} items, {FEWEST_PERIODS} periods and {FEWEST_BURSTS} separate "
            f"removals. Assumed instead: rates follow {source} and stay steady, and units fail "
            "singly unless the history shows bursts."
        )
    elif tested.shortfall > max(_WORST_SHORTFALL, 2 * tested.error):
        doubts.append(
            f"Plans tried inside the history fell {100 * tested.shortfall:.0f} points short of "
            "their fill rate, even with wider bursts. Its past predicts its future badly: run "
            "rotable backtest before you trust a promise."
        )
    if days < _SHORT_HISTORY:
        doubts.append(
            f"The history covers only {_counted(int(np.ceil(days)), 'day')}. If removals were "
            "recorded for longer, the rates are too high: set history_from and history_to."
        )
    return doubts


def _changes(fleet: Fleet, found: Estimates) -> list[str]:
    doubts = []
    if found.fleet_change:
        doubts.append(
            f"The whole fleet's demand {describe(found.fleet_change)}. Estimated rates are for the "
            "latest level. If the fleet ran more or less, add an Exposure sheet; if records are "
            "missing, set history_from or history_to."
        )
    for estimated, outcome in (
        (True, "Only the later removals count toward the estimate."),
        (False, "The stated rate stands."),
    ):
        if named := [
            f"{fleet.items[item]} {describe(change)}"
            for item, change in found.changes.items()
            if found.estimated[item] == estimated
        ]:
            doubts.append(
                f"Demand changed clearly for {_counted(len(named), 'item')}: {_listed(named)}. "
                + outcome
            )
    return doubts


def _stated_rates(fleet: Fleet, found: Estimates, shown_vmr: Floats) -> list[str]:
    doubts, days = [], DAYS[fleet.time_unit]
    # A log of what comes off the assets need not hold the parts inside them.
    stated = ~np.isnan(found.stated_rate) & (fleet.fitted | (found.removals > 0))
    for learnt, outcome in (
        (False, "The stated rates stand. Correct them, clear them, or use --learn-rates."),
        (True, "The history has updated them."),
    ):
        items = np.flatnonzero(stated & (found.estimated == learnt))
        expected = found.stated_rate[items] * found.running / days
        rate_cv = (fleet.rate_cv * found.history.rate_cv_stated)[items]
        odd = disagree(found.removals[items].astype(float), expected, shown_vmr[items], rate_cv)
        items = items[odd]
        money = np.abs(found.mean_rate - found.stated_rate)[items] * fleet.unit_cost[items]
        if named := [
            f"{fleet.items[item]} is stated at {_yearly(found.stated_rate[item] / days)} a year "
            f"and had {_yearly(found.mean_rate[item] / days)}"
            for item in items[np.argsort(-money, kind="stable")]
        ]:
            doubts.append(
                f"The history disagrees with the stated rate of {_counted(len(named), 'item')}: "
                f"{_listed(named)}. {outcome}"
            )
    bursty = np.flatnonzero(~found.estimated & (found.removals > 2) & (shown_vmr > 2 * fleet.vmr))
    if named := [
        f"{fleet.items[item]} (vmr {shown_vmr[item]:,.1f})"
        for item in bursty[np.argsort(-fleet.unit_cost[bursty], kind="stable")]
    ]:
        doubts.append(
            f"The history shows bursts for {_counted(len(named), 'item')} planned without them: "
            f"{_listed(named)}. State a vmr, or use --learn-rates."
        )
    return doubts


def _sites(fleet: Fleet, found: Estimates, shown_vmr: Floats) -> list[str]:
    named = [
        f"{fleet.sites[site]} had {seen:.0%} of "
        f"{'all' if item is None else f'those of {fleet.items[item]}'}, not {due:.0%}"
        for item, site, seen, due in odd_sites(found.history, shown_vmr)
    ]
    if not named:
        return []
    return [
        f"Removals do not fall on the sites as their assets and usage would have it: "
        f"{_listed(named)}. The plan spreads demand by assets × usage, so check those in Sites."
    ]


def _yearly(daily: float) -> str:
    rate = daily * DAYS["year"]
    return f"{rate:,.0f}" if rate >= 9.95 else f"{rate:.2g}"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _listed(named: Sequence[str]) -> str:
    more = len(named) - _NAMED
    return "; ".join(named[:_NAMED]) + (f"; and {more:,} more" if more > 0 else "")

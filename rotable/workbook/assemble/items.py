"""Each item's failures, and the checks within one row of Items."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.assemble.fitted import Carried
from rotable.workbook.assemble.sites import SiteTree
from rotable.workbook.base.findings import quoted
from rotable.workbook.parse.table import Table

RATE_COLUMNS = ("failure_rate", "mtbf", "demand_rate")
_ROUNDING = 0.01
"""Two ways of giving one rate agree if rounding to three figures could explain the gap."""


@dataclass(frozen=True, eq=False)
class Failures:
    total: Floats
    """[item]: in the whole fleet, per unit of calendar time; NaN where no rate is stated."""
    rate: Floats
    """[item, site]: the same by site; 0 where no rate is stated."""
    site_share: Floats
    """[item, site]: where the item's failures happen, whether or not it has a rate."""
    type_share: Floats
    """[item, type, site]: each type's share of a site's failures."""


def failures(
    items: Table, fitted: Bools, network: SiteTree, carried: Carried, *, has_history: bool
) -> Failures:
    """A demand_rate is spread by the units that operate. With a history, a rate may be blank."""
    operating = network.subfleets.operating
    of_type = operating.sum(axis=1, keepdims=True)
    units = carried.quantity * of_type.T
    unit_share = _shares(units, axis=1)
    by_type = {
        "failure_rate": items.number("failure_rate")[:, None] * units,
        "mtbf": units / items.number("mtbf")[:, None],
        "demand_rate": items.number("demand_rate")[:, None] * unit_share,
    }
    own = ~np.isnan(carried.unit_rate)
    from_types = own.any(axis=1) & (own | (carried.quantity == 0)).all(axis=1)
    _check_given(items, fitted, from_types | (has_history & ~own.any(axis=1)))
    _check_operating(items, fitted, network, units, own)
    for one, other in combinations(RATE_COLUMNS, 2):
        _check_agreement(items, fitted, {name: by_type[name].sum(axis=1) for name in (one, other)})
    rate = carried.unit_rate * units
    for name in RATE_COLUMNS:
        rate = np.where(np.isnan(rate), by_type[name], rate)
    unstated = fitted & np.isnan(rate).all(axis=1)
    rate = np.where(fitted[:, None], np.nan_to_num(rate), 0)
    where = _shares(operating, axis=1)
    weight = np.where(rate.any(axis=1, keepdims=True), _shares(rate, axis=1), unit_share)
    return Failures(
        np.where(unstated, np.nan, rate.sum(axis=1)),
        rate @ where,
        weight @ where,
        _shares(weight[:, :, None] * where, axis=1)
        if len(where) > 1
        else np.broadcast_to(1.0, (len(items), *where.shape)),
    )


def _shares(amounts: Floats, axis: int) -> Floats:
    total = amounts.sum(axis=axis, keepdims=True)
    return np.asarray(amounts / np.where(total > 0, total, 1))


def _check_operating(
    items: Table, fitted: Bools, network: SiteTree, units: Floats, own_rate: Bools
) -> None:
    problems = items.findings.problems
    per_unit = (items.number("failure_rate") > 0) | (items.number("mtbf") > 0)
    if not network.size_known and (fitted & per_unit).any():
        problems.append(
            "The size of the fleet is not given. Add assets to the Settings sheet, "
            "or pass --assets N."
        )
    demanded = fitted & (items.number("demand_rate") > 0)
    if network.subfleets.operating.any():
        items.refuse(
            demanded & ~units.any(axis=1),
            lambda _: "it has a demand_rate, but no asset that operates carries it. Check Fitted.",
        )
    elif network.subfleets.assets.any():
        problems.append(
            "No asset ever operates: usage is 0 wherever there are assets. Enter a share "
            "above 0, or leave it blank for assets that always operate."
        )
    items.warn(
        demanded & own_rate.any(axis=1),
        lambda _: (
            f"{items.header('demand_rate')} is the whole fleet's, but a type with a rate of its "
            "own in Fitted takes that in place of its share."
        ),
    )


def _check_given(items: Table, fitted: Bools, given_elsewhere: Bools) -> None:
    present = [name for name in RATE_COLUMNS if name in items.headers]
    missing = fitted & np.logical_and.reduce([items.blank(name) for name in RATE_COLUMNS])
    missing &= ~given_elsewhere
    if missing.any() and not present:
        items.findings.problems.append(
            f"{items.title}: no column says how often items fail. Add failure_rate, mtbf or "
            'demand_rate, name yours with --column "Their header=mtbf" for a time between failures '
            'or "Their header=demand_rate" for the removals of the whole fleet, or give a history '
            "of removals with --history."
        )
        return
    headers = " or ".join(items.header(name) for name in present)
    never = "; an item that never fails has a failure_rate or demand_rate of 0"
    items.refuse(missing, lambda _: f"{headers} is blank. Enter how often it fails{never}.")
    items.warn(
        ~fitted & np.logical_or.reduce([items.number(name) > 0 for name in RATE_COLUMNS]),
        lambda _: (
            f"{headers} is not used. The item has a parent, so its demand comes from its "
            "cause_share."
        ),
    )


def _check_agreement(items: Table, fitted: Bools, rates: dict[str, Floats]) -> None:
    (one, first), (other, second) = rates.items()
    items.refuse(
        fitted & (np.abs(first - second) > _ROUNDING * np.maximum(first, second)),
        lambda row: (
            f"{items.header(one)} and {items.header(other)} disagree: they mean "
            f"{first[row]:.4g} and {second[row]:.4g} failures in the fleet per unit of time. "
            "Keep the one that is right."
        ),
    )


def settle_bought_new(items: Table, assemblies: Ints) -> None:
    """An item with a lead time, and nothing that speaks of repair, is scrapped when it fails."""
    repair_times = not items.blank("repair_time").all()
    lead_time = items.number("lead_time")
    bought = (lead_time > 0) if repair_times else ~items.blank("lead_time")
    for name in ("repair_time", "scrap_share", "shop"):
        bought &= items.blank(name)
    bought[assemblies] = False
    items.numbers["scrap_share"] = np.where(bought, 1, items.number("scrap_share"))
    said = f"{quoted(items.header('lead_time'))} and no repair time"
    if bought.all():
        items.findings.guess(
            f"{items.title}: the items have {said}, so they are taken as bought new, "
            "never repaired."
        )
    else:
        items.guess(
            bought, lambda _: f"it has {said}, so it is taken as bought new, never repaired."
        )


def check_rows(items: Table) -> None:
    """Check the columns of a row against each other."""
    _refuse_above(items, "needed", "quantity", items.number("quantity", 1))
    _refuse_above(items, "min_stock", "max_stock", items.number("max_stock"))
    items.warn(
        (items.number("scrap_share") > 0) & items.blank("lead_time"),
        lambda _: "some are scrapped, but there is no lead_time, so new units arrive at once.",
    )


def _refuse_above(items: Table, name: str, bound: str, limit: Floats) -> None:
    values = items.number(name)
    items.refuse(
        (values > limit) & ~items.is_faulty(bound),
        lambda row: (
            f"{items.header(name)} is {values[row]:.0f}, above {items.header(bound)}, "
            f"which is {limit[row]:.0f}. Change one of them."
        ),
    )

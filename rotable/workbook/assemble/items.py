"""Each item's failures, and the checks within one row of Items."""

from itertools import combinations

import numpy as np

from queues.runtime.arrays import Bools, Floats
from rotable.workbook.assemble.sites import SiteTree
from rotable.workbook.parse.table import Table

RATE_COLUMNS = ("failure_rate", "mtbf", "demand_rate")
_ROUNDING = 0.01
"""Two ways of giving one rate agree if rounding to three figures could explain the gap."""


def failure_rates(items: Table, fitted: Bools, network: SiteTree) -> Floats:
    """[item, site]: failures on all of the site's assets, per unit of calendar time."""
    operating = network.assets * network.usage
    total = operating.sum()
    units = items.number("quantity", 1) * total
    fleet_rate = {
        "failure_rate": items.number("failure_rate") * units,
        "mtbf": units / items.number("mtbf"),
        "demand_rate": items.number("demand_rate"),
    }
    _check_given(items, fitted)
    if total == 0:
        if network.assets.any():
            items.findings.problems.append(
                "No asset ever operates: usage is 0 wherever there are assets. Enter a share "
                "above 0, or leave it blank for assets that always operate."
            )
        return np.zeros((len(items), len(operating)))
    for one, other in combinations(RATE_COLUMNS, 2):
        _check_agreement(items, fitted, {name: fleet_rate[name] for name in (one, other)})
    rate = np.zeros(len(items))
    for name in reversed(RATE_COLUMNS):
        rate = np.where(fitted & ~np.isnan(fleet_rate[name]), fleet_rate[name], rate)
    return np.outer(rate, operating / total)


def _check_given(items: Table, fitted: Bools) -> None:
    present = [name for name in RATE_COLUMNS if name in items.headers]
    missing = fitted & np.logical_and.reduce([items.blank(name) for name in RATE_COLUMNS])
    if missing.any() and not present:
        items.findings.problems.append(
            f"{items.title}: no column says how often items fail. Add failure_rate, mtbf or "
            'demand_rate, or name yours with --column "Their header=mtbf".'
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
            "Keep one of them."
        ),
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

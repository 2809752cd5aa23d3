"""What each site, each type of asset and each item with a floor gets."""

import numpy as np

from rotable.cli.listing import Listing
from rotable.cli.summary.cells import counts, cut, shown_of
from rotable.results.floors import floors, half_width_at, is_met, subfleets
from rotable.results.indicators import FILL_RATE
from rotable.results.plan_result import PlanResult
from rotable.results.wording import margin

_SITES, _SUBFLEETS, _ITEMS = (12, 5), (20, 10), (5, 3)
_SHORT = "below its floor"


def sites(result: PlanResult) -> Listing | None:
    """If there are too many, those below their floor and then the least available."""
    fleet, reached = result.fleet, result.figures.site_availability
    floor, listed = fleet.min_availability, np.flatnonzero(fleet.assets).tolist()
    if not fleet.size_known or (len(listed) == 1 and not floor.any()):
        return None
    error = {site: half_width_at(result.figures.site_half_width, site) for site in listed}
    met = {site: is_met(floor[site], reached[site], error[site]) for site in listed}
    shown = listed
    if (length := shown_of(len(listed), _SITES)) < len(listed):
        shown = sorted(listed, key=lambda site: (met[site], reached[site]))[:length]
    listing = Listing(
        "Sites" if shown is listed else "The least available sites",
        [("Site", [fleet.sites[site] for site in shown])],
        [
            ("Assets", counts(fleet.assets[shown])),
            ("Availability", [result.percent(reached[site]) for site in shown]),
            ("", [_error(error[site]) for site in shown]),
            ("Floor", [result.percent(floor[site]) if floor[site] else "" for site in shown]),
            ("", ["" if met[site] else _SHORT for site in shown]),
        ],
    )
    return cut(listing, len(listed) - len(shown), "more site")


def asset_types(result: PlanResult) -> Listing | None:
    """If there are too many rows, the whole types, then those below their floor, then the worst."""
    if not (listed := subfleets(result)):
        return None
    worst = sorted(listed, key=lambda row: (row.site is not None, not row.short, row.availability))
    shown = sorted(worst[: shown_of(len(listed), _SUBFLEETS)], key=listed.index)
    whole = "all" if len(result.fleet.sites) > 1 else ""
    listing = Listing(
        "Types of asset",
        [
            ("Type", [row.asset_type if row.site is None else "" for row in shown]),
            ("Site", [row.site or whole for row in shown]),
        ],
        [
            ("Assets", counts(row.assets for row in shown)),
            ("Availability", [result.percent(row.availability) for row in shown]),
            ("", [_error(row.half_width) for row in shown]),
            ("Floor", [result.percent(row.floor) if row.floor else "" for row in shown]),
            ("", [_SHORT if row.short else "" for row in shown]),
        ],
    )
    return cut(listing, len(listed) - len(shown), "more row")


def item_floors(result: PlanResult) -> Listing | None:
    """Those that are missed, then those with the least to spare."""
    if not (listed := [each for each in floors(result) if each.indicator == FILL_RATE]):
        return None
    listed.sort(key=lambda each: each.reached - each.asked)
    shown = listed[: shown_of(len(listed), _ITEMS)]
    missed = sum(not each.met for each in listed)
    listing = Listing(
        f"Floors on fill rates: {f'{missed:,} missed' if missed else 'all met'}",
        [("Item", [each.name for each in shown])],
        [
            ("Fill rate", [result.percent(each.reached) for each in shown]),
            ("Floor", [result.percent(each.asked) for each in shown]),
            ("", ["" if each.met else _SHORT for each in shown]),
        ],
    )
    return cut(listing, len(listed) - len(shown), "more item")


def _error(half_width: float | None) -> str:
    return "" if half_width is None else margin(half_width)

"""How many assets of each type operate at each site, and how much."""

from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Floats, Ints
from rotable.workbook.assemble.names import (
    BLANK,
    UNKNOWN,
    Names,
    first_alike,
    names_in,
    refuse_repeats,
)
from rotable.workbook.base.settings import HOURS_PER_YEAR
from rotable.workbook.parse.table import Table


@dataclass(frozen=True, eq=False)
class Subfleets:
    types: Names
    assets: Ints
    """[type, site], as are `usage` and `floor`."""
    usage: Floats
    floor: Floats
    type_floor: Floats

    @classmethod
    def single(cls, assets: Ints, usage: Floats) -> "Subfleets":
        """One type with no name, from `assets[site]` and `usage[site]`."""
        types = Names([""], "asset type", "an Assets sheet")
        return cls(types, assets[None], usage[None], np.zeros((1, len(assets))), np.zeros(1))

    @property
    def operating(self) -> Floats:
        """[type, site]: the mean number of assets at work."""
        return self.assets * self.usage


def read_subfleets(table: Table, sites: Names, site_usage: Floats) -> Subfleets:
    """From an Assets sheet that has rows."""
    types = names_in(table, "asset_type", "asset type")
    kind = types.look_up(table, "asset_type")
    kind[kind == BLANK] = UNKNOWN
    site = sites.look_up(table, "site")
    unplaced = (site == BLANK) & ~table.blank("assets")
    if len(sites) > 1:
        table.refuse(unplaced, lambda _: "site is blank. Name the site where these assets operate.")
    site[unplaced] = 0 if len(sites) == 1 else UNKNOWN
    refuse_repeats(table, first_alike(kind, site), "this type and site")
    placed, whole = (kind >= 0) & (site >= 0), (kind >= 0) & (site == BLANK)

    def by_subfleet(values: Floats, default: float | Floats) -> Floats:
        spread = np.full((max(len(types), 1), len(sites)), np.nan)
        spread[kind[placed], site[placed]] = values[placed]
        return np.where(np.isnan(spread), default, spread)

    def by_type(values: Floats) -> Floats:
        spread = np.full(max(len(types), 1), np.nan)
        spread[kind[whole]] = values[whole]
        return spread

    usage, floor = usage_in(table, np.nan), table.number("min_availability", 0)
    type_usage = by_type(usage)[:, None]
    _check_assets(table, kind, site)
    return Subfleets(
        types,
        by_subfleet(table.number("assets"), 0).astype(np.int64),
        by_subfleet(usage, np.where(np.isnan(type_usage), site_usage, type_usage)),
        by_subfleet(floor, 0),
        np.nan_to_num(by_type(floor)),
    )


def _check_assets(table: Table, kind: Ints, site: Ints) -> None:
    some = (table.number("assets", 0) > 0) | table.is_faulty("assets")
    absent = (kind >= 0) & ~np.isin(kind, kind[some])
    table.refuse(
        absent,
        lambda _: "this type has no assets. Enter how many operate, or delete the type's rows.",
    )
    table.refuse(
        (table.number("min_availability", 0) > 0) & (site >= 0) & ~some & ~absent,
        lambda _: (
            f"{table.header('min_availability')} is set, but the type has no assets at this site. "
            "Clear it, or enter the assets."
        ),
    )


def usage_in(table: Table, default: float) -> Floats:
    """Each row's share of time at work, however it is given."""
    usage = table.number("usage")
    hours = table.number("operating_hours_per_year")
    table.refuse(
        np.abs(usage * HOURS_PER_YEAR - hours) > 0.01 * hours,
        lambda row: (
            f"{table.header('usage')} means {usage[row] * HOURS_PER_YEAR:.0f} hours a year, "
            f"but {table.header('operating_hours_per_year')} means {hours[row]:.0f}. "
            "Keep one of them."
        ),
    )
    return table.number("usage", np.where(np.isnan(hours), default, hours / HOURS_PER_YEAR))

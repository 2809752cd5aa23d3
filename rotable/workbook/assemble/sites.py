"""The tree of sites and the assets at each."""

from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Floats, Ints
from rotable.workbook.assemble.graph import loops, too_deep
from rotable.workbook.assemble.names import BLANK, Names, defined_names
from rotable.workbook.base import limits
from rotable.workbook.base.findings import brief, row_list, series
from rotable.workbook.base.settings import HOURS_PER_YEAR, Settings
from rotable.workbook.parse.table import Table


@dataclass(frozen=True, eq=False)
class SiteTree:
    names: Names
    parent: Ints
    assets: Ints
    usage: Floats
    ship_time: Floats
    return_time: Floats
    min_availability: Floats
    sound: bool
    """The sites form one tree."""

    @property
    def top(self) -> int:
        return int(np.argmax(self.parent == BLANK))

    @property
    def lower(self) -> Ints:
        return np.flatnonzero(np.arange(len(self.names)) != self.top)


def network(table: Table, settings: Settings) -> SiteTree:
    if not len(table):
        return _one_site(table, settings)
    names = defined_names(table, "site")
    parent = names.look_up(table, "parent")
    sound = _check_tree(table, parent)
    top = parent == BLANK
    assets = _assets(table, settings)
    floor = table.number("min_availability", 0)
    table.refuse(
        (floor > 0) & (assets == 0) & ~table.is_faulty("assets"),
        lambda _: (
            f"{table.header('min_availability')} is set, but the site has no assets. "
            "Clear it, or enter the assets."
        ),
    )
    ship_time, return_time = table.number("ship_time", 0), table.number("return_time", 0)
    table.warn(
        top & (ship_time + return_time > 0) & sound,
        lambda _: "the top site has no parent, so its ship and return times are not used.",
    )
    return SiteTree(
        names,
        parent,
        assets,
        _usage(table, settings),
        np.where(top, 0, ship_time),
        np.where(top, 0, return_time),
        floor,
        sound,
    )


def _one_site(table: Table, settings: Settings) -> SiteTree:
    if settings.lacks("assets"):
        table.findings.problems.append(
            "The size of the fleet is not given. Add assets to the Settings sheet, "
            "or pass --assets N."
        )
    names = Names(["Main"], "site", 'a Sites sheet, and without one the only site is "Main"')
    assets = np.array([settings.number("assets") or 0], dtype=np.int64)
    zero = np.zeros(1)
    return SiteTree(
        names, np.array([BLANK]), assets, np.array([settings.usage]), zero, zero, zero, True
    )


def _check_tree(table: Table, parent: Ints) -> bool:
    problems = table.findings.problems
    names = [brief(name) for name in table.text("site")]
    tops = np.flatnonzero((parent == BLANK) & ~table.blank("site"))
    if len(tops) > 1:
        problems.append(
            f"{table.title}, {row_list([table.rows[site] for site in tops])}: "
            f"{series([names[site] for site in tops[:12]])} have no parent, but there must be one "
            "top site. Give all but one a parent."
        )
    below = np.flatnonzero(parent >= 0)
    deep = too_deep(parent[below], below, len(table))
    found = loops(parent[below], below, deep)
    for loop in found:
        sites = below[loop]
        problems.append(
            f"{table.title}, {row_list(sorted(table.rows[site] for site in sites))}: the parents "
            f"form a loop, {' → '.join(names[site] for site in [*sites[:12], sites[0]])}. "
            "Leave the top site's parent blank."
        )
    if len(deep) and not found:
        problems.append(
            f"{table.place(below[deep[0]])}: the sites are more than {limits.DEPTH} levels deep, "
            "which is the limit."
        )
    return len(below) == len(table) - 1 and len(tops) == 1 and not len(deep)


def _assets(table: Table, settings: Settings) -> Ints:
    assets = table.number("assets", 0).astype(np.int64)
    stated = settings.number("assets")
    if stated and len(table) == 1 and (not assets[0] or "assets" in settings.overridden):
        return np.array([stated], dtype=np.int64)
    if table.is_faulty("assets").any():
        return assets
    if not assets.any():
        table.findings.problems.append(
            f"{table.title}, {row_list(table.rows)}: no site has any assets. Enter how many "
            "operate at each site in the assets column."
        )
    elif stated and stated != assets.sum():
        difference = f"{stated:.0f}, but the sites in {table.title} have {assets.sum()}"
        if "assets" in settings.overridden:
            table.findings.problems.append(
                f"--assets is {difference}. Change the assets of each site there instead."
            )
        else:
            table.findings.warnings.append(f"The setting assets is {difference}, which is used.")
    return assets


def _usage(table: Table, settings: Settings) -> Floats:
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
    return table.number("usage", np.where(np.isnan(hours), settings.usage, hours / HOURS_PER_YEAR))

"""The tree of sites and the assets at each."""

from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Floats, Ints
from rotable.workbook.assemble.graph import loops, too_deep
from rotable.workbook.assemble.names import BLANK, Names, defined_names
from rotable.workbook.assemble.subfleets import Subfleets, read_subfleets, usage_in
from rotable.workbook.base import limits
from rotable.workbook.base.findings import brief, row_list, series
from rotable.workbook.base.settings import Settings
from rotable.workbook.parse.table import Table
from rotable.workbook.values.words import key_of


@dataclass(frozen=True, eq=False)
class SiteTree:
    names: Names
    parent: Ints
    subfleets: Subfleets
    size_known: bool
    """If not, `subfleets` holds one asset in place of the fleet."""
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


def network(table: Table, by_type: Table, settings: Settings) -> SiteTree:
    """From Sites and Assets, either of which may be empty."""
    if not len(table):
        return _one_site(by_type, settings)
    names = defined_names(table, "site")
    parent = names.look_up(table, "parent")
    sound = _check_tree(table, parent)
    top = parent == BLANK
    usage = usage_in(table, settings.usage)
    floor = table.number("min_availability", 0)
    known = len(table) > 1 or not (
        table.blank("assets")[0] and settings.lacks("assets") and not floor[0] and not len(by_type)
    )
    if len(by_type):
        subfleets = _typed(by_type, names, usage, settings)
        _check_agreement(table, by_type, names, subfleets)
    else:
        subfleets = Subfleets.single(_assets(table, settings) if known else np.array([1]), usage)
    table.refuse(
        (floor > 0) & ~subfleets.assets.any(axis=0) & ~table.is_faulty("assets"),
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
    ship_time, return_time = np.where(top, 0, ship_time), np.where(top, 0, return_time)
    return SiteTree(names, parent, subfleets, known, ship_time, return_time, floor, sound)


def _one_site(by_type: Table, settings: Settings) -> SiteTree:
    names = Names(["Main"], "site", 'a Sites sheet, and without one the only site is "Main"')
    usage = np.array([settings.usage])
    known = bool(len(by_type)) or not settings.lacks("assets")
    if len(by_type):
        subfleets = _typed(by_type, names, usage, settings)
    else:
        assets = np.array([settings.number("assets") or 0], dtype=np.int64)
        subfleets = Subfleets.single(assets if known else np.array([1]), usage)
    zero = np.zeros(1)
    return SiteTree(names, np.array([BLANK]), subfleets, known, zero, zero, zero, True)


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
    if assets.any():
        _check_total(table, "site", int(assets.sum()), settings)
    elif not table.is_faulty("assets").any():
        table.findings.problems.append(
            f"{table.title}, {row_list(table.rows)}: no site has any assets. Enter how many "
            "operate at each site in the assets column."
        )
    return assets


def _typed(by_type: Table, sites: Names, usage: Floats, settings: Settings) -> Subfleets:
    subfleets = read_subfleets(by_type, sites, usage)
    _check_total(by_type, "type", int(subfleets.assets.sum()), settings)
    return subfleets


def _check_total(table: Table, noun: str, total: int, settings: Settings) -> None:
    stated = settings.number("assets")
    if not stated or stated == total or table.is_faulty("assets").any():
        return
    difference = f"{stated:.0f}, but the {noun}s in {table.title} have {total}"
    if "assets" in settings.overridden:
        table.findings.problems.append(
            f"--assets is {difference}. Change the assets of each {noun} there instead."
        )
    elif key_of(table.header("asset_type")) != key_of("asset_type"):
        # Under other headers, the sheet may count something else than this fleet.
        table.findings.problems.append(f"The setting assets is {difference}. Make them agree.")
    else:
        table.findings.warnings.append(f"The setting assets is {difference}, which is used.")


def _check_agreement(table: Table, by_type: Table, sites: Names, subfleets: Subfleets) -> None:
    stated, total = table.number("assets"), subfleets.assets.sum(axis=0)

    def cause(site: int) -> str:
        rows = [
            row
            for row, name in zip(by_type.rows, by_type.text("site"), strict=True)
            if len(sites) == 1 or sites.find(name) == site
        ]
        there = f"{total[site]} in {row_list(rows)}" if rows else "no row for this site"
        return (
            f"{table.header('assets')} is {stated[site]:.0f}, but {by_type.title} has {there}. "
            "Make them agree, or clear this cell."
        )

    table.refuse(~np.isnan(stated) & (stated != total) & ~by_type.is_faulty("assets").any(), cause)

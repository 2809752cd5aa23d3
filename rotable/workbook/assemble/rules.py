"""The operating rules, from Settings, Items and Sites."""

import numpy as np

from metric.fleet.rules import NO_POOL, Rules
from queues.runtime.arrays import Ints
from rotable.workbook.assemble.names import names_in
from rotable.workbook.assemble.sites import SiteTree
from rotable.workbook.base.findings import brief, quoted
from rotable.workbook.base.settings import Settings
from rotable.workbook.parse.table import Table


def operating_rules(items: Table, sites: Table, network: SiteTree, settings: Settings) -> Rules:
    for_all = settings.says_yes("cannibalise")
    movable = [text == "yes" if text else for_all for text in items.text("cannibalise")]
    pools, pool = _pools(sites, network)
    return Rules(
        idle_when_down=settings.says_yes("idle_when_down"),
        cannibalise=np.array(movable, dtype=bool),
        pools=pools,
        pool=pool,
        loan_time=np.where(pool == NO_POOL, 0.0, sites.number("loan_time", 0) if pools else 0.0),
    )


def _pools(sites: Table, network: SiteTree) -> tuple[tuple[str, ...], Ints]:
    """The pools of two sites or more, and each site's."""
    if not len(sites):
        return (), np.array([NO_POOL])
    names = names_in(sites, "pool", "pool")
    named = names.look_up(sites, "pool")
    shared = np.flatnonzero(np.bincount(named[named >= 0]) > 1)
    pool = np.where(np.isin(named, shared), np.searchsorted(shared, named), NO_POOL)
    sites.warn(
        (named >= 0) & (pool == NO_POOL),
        lambda row: (
            f"no other site is in the pool {quoted(sites.text('pool')[row])}, so nothing is lent."
        ),
    )
    sites.warn(
        (sites.number("loan_time") > 0) & sites.blank("pool"),
        lambda _: f"{sites.header('loan_time')} is not used, because the site is in no pool.",
    )
    timed = (pool != NO_POOL) & (sites.number("loan_time") > 0)
    sites.guess(
        (pool != NO_POOL) & sites.blank("loan_time") & timed.any(),
        f"{sites.header('loan_time')} is blank, so a loan reaches this site at once.",
    )
    if network.sound and len(shared):
        _refuse_suppliers(sites, network.parent, pool)
    return tuple(names.names[index] for index in shared), pool


def _refuse_suppliers(sites: Table, parent: Ints, pool: Ints) -> None:
    supplier = np.full(len(pool), -1)
    above = parent
    while (above >= 0).any():
        found = (above >= 0) & (pool != NO_POOL) & (pool[above] == pool) & (supplier < 0)
        supplier[found] = above[found]
        above = np.where(above >= 0, parent[above], -1)
    sites.refuse(
        supplier >= 0,
        lambda row: (
            f"the pool {quoted(sites.text('pool')[row])} also holds "
            f"{brief(sites.text('site')[supplier[row]])} (row {sites.rows[supplier[row]]}), which "
            "supplies this site. Take the supplier out of the pool."
        ),
    )

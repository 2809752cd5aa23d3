"""Put the parts together into a fleet."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metric.fleet.asset_types import AssetTypes
from metric.fleet.fleet import NO_LIMIT, Fleet
from metric.fleet.flow import Flow, flow
from queues.runtime.arrays import Floats, Ints
from rotable.workbook.assemble.fitted import carried
from rotable.workbook.assemble.items import Failures, check_rows, failures, settle_bought_new
from rotable.workbook.assemble.names import Names, defined_names
from rotable.workbook.assemble.placement import NO_ROW, Repairing, repairing, stocking
from rotable.workbook.assemble.rules import operating_rules
from rotable.workbook.assemble.shops import directory
from rotable.workbook.assemble.sites import SiteTree, network
from rotable.workbook.assemble.structure import links
from rotable.workbook.base import limits
from rotable.workbook.base.settings import Settings
from rotable.workbook.parse.table import Table


@dataclass(frozen=True, eq=False)
class Assembled:
    """The fleet as the workbook states it, with what its history and its checks need."""

    fleet: Fleet
    names: Names
    sites: SiteTree
    failures: Failures
    repairs: Repairing
    sound: bool
    """No loop stands in the way of its flow."""


def assemble(tables: Mapping[str, Table], settings: Settings, *, has_history: bool) -> Assembled:
    """An item whose rate is left to the history never fails in this fleet.

    Problems go to the tables' findings. Faulty cells count as blank, so the fleet is then good
    only for finding further problems.
    """
    items = tables["Items"]
    names = defined_names(items, "item")
    check_rows(items)
    sites = network(tables["Sites"], tables["Assets"], settings)
    subfleets = sites.subfleets
    structure = links(items, tables["Structure"], names)
    fits = carried(items, tables["Fitted"], names, subfleets.types, structure.fitted)
    failing = failures(items, structure.fitted, sites, fits, has_history=has_history)
    settle_bought_new(items, structure.assembly)
    shops = directory(tables["Shops"], sites)
    repairs = repairing(items, tables["Repairs"], names, sites, shops)
    stock, priority = stocking(items, tables["Stock"], names, sites, shops, repairs.shop)

    def whole(name: str, default: float) -> Ints:
        return items.number(name, default).astype(np.int64)

    def or_setting(name: str, default: float) -> Floats:
        return items.number(name, settings.number(name) or default)

    fleet = Fleet(
        items=names.names,
        descriptions=tuple(items.text("description")),
        sites=sites.names.names,
        shops=shops.shops,
        types=AssetTypes(
            names=subfleets.types.names or ("",),
            assets=subfleets.assets,
            quantity=fits.quantity,
            needed=fits.needed,
            failure_share=failing.type_share,
            subfleet_floor=subfleets.floor,
            type_floor=subfleets.type_floor,
        ),
        rules=operating_rules(items, tables["Sites"], sites, settings),
        unit_cost=items.number("unit_cost", 0),
        lead_time=items.number("lead_time", 0),
        min_stock=whole("min_stock", 0),
        max_stock=whole("max_stock", NO_LIMIT),
        vmr=or_setting("vmr", 1),
        rate_cv=or_setting("rate_cv", 0),
        grace_time=items.number("grace_time", 0),
        min_fill_rate=or_setting("min_fill_rate", 0),
        parent_site=sites.parent,
        return_time=sites.return_time,
        min_availability=sites.min_availability,
        failure_rate=failing.rate,
        repair_share=repairs.share,
        repair_time=np.nan_to_num(repairs.time),
        repair_scv=repairs.scv,
        ship_time=repairs.ship_time,
        shop=repairs.shop,
        stock=stock,
        priority=priority,
        assembly=structure.assembly,
        part=structure.part,
        cause_share=structure.cause_share,
        size_known=sites.size_known,
        time_unit=settings.time_unit,
        currency=str(settings.values.get("currency", "")),
        target_availability=settings.number("target_availability"),
        budget=settings.number("budget"),
    )
    return Assembled(fleet, names, sites, failing, repairs, sites.sound and structure.sound)


def checked_flow(fleet: Fleet, parts: Assembled, items: Table) -> Flow | None:
    """The flow of the fleet with all its rates, after the checks that need it."""
    flows = flow(fleet) if parts.sound else None
    _check_repair_times(items, parts.repairs, parts.sites.top, flows)
    if flows is not None:
        pipeline = (flows.repairs * fleet.repair_time + flows.in_transit).max(axis=1)
        items.refuse(
            pipeline > limits.PIPELINE,
            lambda row: (
                f"about {pipeline[row]:.3g} units would be in repair or on the way, above "
                f"the limit of {limits.PIPELINE:,}. Check the units of its rate and its times."
            ),
        )
    return flows


def _check_repair_times(items: Table, repairs: Repairing, top: int, flows: Flow | None) -> None:
    """A repair time may be left out only where nothing would be repaired in that time."""
    untimed = np.isnan(repairs.time) & (repairs.share > 0)
    if flows is not None:
        repaired_below = (repairs.row != NO_ROW).any(axis=1) & (flows.demand[:, top] == 0)
        untimed[repaired_below, top] = False
    missing = untimed.any(axis=1) & items.blank("repair_time") & ~items.is_faulty("scrap_share")
    if missing.any() and "repair_time" not in items.headers:
        items.findings.problems.append(
            f"{items.title}: there is no repair_time column. Add one, or name yours with "
            '--column "Their header=repair_time". If the parts are bought new and never repaired, '
            "give a lead_time column instead."
        )
    else:
        items.refuse(
            missing,
            lambda _: (
                f"{items.header('repair_time')} is blank. Enter the mean time in work, or a "
                "scrap_share of 1 for an item that is never repaired."
            ),
        )

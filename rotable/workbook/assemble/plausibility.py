"""Warnings about figures that are allowed, but are more often a slip than meant."""

from collections.abc import Mapping

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import Flow
from queues.runtime.arrays import Bools
from rotable.workbook.base.findings import Findings, brief, quoted, series
from rotable.workbook.base.settings import HOURS_PER_YEAR, Settings
from rotable.workbook.parse.table import Table
from rotable.workbook.values.units import HOURS

_LONGEST_YEARS = {"repair_time": 2, "lead_time": 5, "ship_time": 0.5, "return_time": 0.5}
_CHECK = "Check its unit."


def warn_of_slips(
    fleet: Fleet, flows: Flow, tables: Mapping[str, Table], settings: Settings, findings: Findings
) -> None:
    year = float(HOURS["year"] / HOURS[fleet.time_unit])
    for table in tables.values():
        for name in _LONGEST_YEARS:
            _long_times(table, name, year)
    items = tables["Items"]
    _rates(fleet, flows, items, year)
    _odd_repair_times(items, fleet.time_unit)
    _usage(tables, settings, findings)
    _turnaround(fleet, flows, tables, findings)
    _unused_priorities(fleet, tables["Shops"])
    for index, shop in enumerate(fleet.shops):
        if shop.servers and flows.load[index] > 6 * shop.servers:
            findings.warnings.append(
                f"{fleet.shop_label(index)} gets {flows.load[index] / shop.servers:,.0f} times "
                "the work that it can do. Check the units of the rates and repair times."
            )
            break


def _long_times(table: Table, name: str, year: float) -> None:
    years = table.number(name) / year
    table.warn(
        years > _LONGEST_YEARS[name],
        lambda row: f"{table.header(name)} comes to {years[row]:,.1f} years. {_CHECK}",
    )


def _rates(fleet: Fleet, flows: Flow, items: Table, year: float) -> None:
    installed = np.maximum(fleet.types.quantity @ fleet.types.assets.sum(axis=1), 1)
    in_work = (flows.repairs * fleet.repair_time).sum(axis=1) / installed
    items.warn(
        fleet.fitted & (in_work > 1) & fleet.size_known,
        lambda row: (
            f"on average {in_work[row] * installed[row]:,.1f} units are in repair, more than the "
            f"{installed[row]:,} that are fitted. Check the units of its rate and its repair time."
        ),
    )
    warnings = items.findings.warnings
    mtbf = items.number("mtbf")[fleet.fitted]
    mtbf = mtbf[~np.isnan(mtbf)]
    unstated = any(not unit.period for unit in items.units.get("mtbf", ()))
    if unstated and len(mtbf) and fleet.time_unit != "hour" and np.median(mtbf) > 8 * year:
        header = items.header("mtbf")
        warnings.append(
            f"{items.title}: {quoted(header)} is read in {fleet.time_unit}s, which makes a "
            f"typical one {np.median(mtbf) / year:,.0f} years. If it is in hours, "
            f"write {quoted(header + ' (h)')}."
        )
    elif 0 < (failures := fleet.failure_rate.sum() * year) < 0.1:
        warnings.append(
            f"{items.title}: the whole fleet has only {failures:.2g} failures a year. "
            "Check the unit of the rates."
        )


def _odd_repair_times(items: Table, time_unit: str) -> None:
    times = items.number("repair_time", 0)
    if not times.any():
        return
    typical = float(np.median(times[times > 0]))
    header = items.header("repair_time")
    if typical * float(HOURS[time_unit]) < 0.1:
        items.findings.warnings.append(
            f"{items.title}: a typical {header} comes to "
            f"{typical * 60 * float(HOURS[time_unit]):.2g} minutes. {_CHECK}"
        )
    items.warn(
        times > 100 * typical,
        lambda row: f"{header} is {times[row] / typical:,.0f} times the typical one. {_CHECK}",
    )


def _usage(tables: Mapping[str, Table], settings: Settings, findings: Findings) -> None:
    sites, items = tables["Sites"], tables["Items"]
    hours = (
        sites.number("usage", sites.number("operating_hours_per_year") / HOURS_PER_YEAR)
        * HOURS_PER_YEAR
    )
    sites.warn(
        (hours > 0) & (hours <= 24),
        lambda row: f"an asset operates only {hours[row]:.3g} hours a year. {_CHECK}",
    )
    if 0 < settings.usage * HOURS_PER_YEAR <= 24:
        findings.warnings.append(
            f"Settings: an asset operates only {settings.usage * HOURS_PER_YEAR:.3g} hours a "
            f"year. {_CHECK}"
        )
    if (
        settings.lacks("usage")
        and settings.lacks("operating_hours_per_year")
        and np.isnan(hours).all()
        and tables["Assets"].blank("usage").all()
        and tables["Assets"].blank("operating_hours_per_year").all()
    ):
        guesses = [
            f"{items.title}: {quoted(items.header(name))} counts operating hours, but nothing "
            "says how much an asset operates, so it is taken to run round the clock. "
            "Add operating_hours_per_year to Settings."
            for name, units in items.units.items()
            if any(unit.operating for unit in units)
        ]
        findings.guess(*guesses)


def _is_turnaround(table: Table) -> bool:
    return "repair_time" in table.matches and table.matches["repair_time"].is_turnaround


def _turnaround(fleet: Fleet, flows: Flow, tables: Mapping[str, Table], findings: Findings) -> None:
    if not any(map(_is_turnaround, tables.values())):
        return
    # The extra entry serves NO_SHOP, which is -1.
    finite = np.array([shop.servers is not None for shop in fleet.shops] + [False])
    queued = finite[fleet.shop] & (flows.repairs > 0)
    below = np.arange(len(fleet.sites)) != fleet.top_site
    inherited = fleet.repair_time == fleet.repair_time[:, [fleet.top_site]]
    where: dict[str, Bools] = {"Items": queued & inherited, "Repairs": queued & below}
    for name, mask in where.items():
        table = tables[name]
        if _is_turnaround(table) and mask.any():
            shops = list(
                dict.fromkeys(brief(fleet.shops[shop].name) for shop in np.unique(fleet.shop[mask]))
            )
            findings.warnings.append(
                f"{table.title}: {quoted(table.header('repair_time'))} is a turnaround time, "
                "which already holds the waiting. Rotable works out the waiting in "
                f"{series(shops[:5])} itself, so it would count twice. Give the time in work only."
            )


def _unused_priorities(fleet: Fleet, shops: Table) -> None:
    ranked = (fleet.shop != NO_SHOP) & (fleet.priority == 1)
    names = {
        fleet.shops[shop].name.casefold()
        for shop in np.unique(fleet.shop[ranked])
        if fleet.shops[shop].ranks > 1 and fleet.shops[shop].discipline == "fcfs"
    }
    shops.warn(
        np.array([name.casefold() in names for name in shops.text("shop")], dtype=bool)
        & shops.blank("discipline")
        & ~shops.blank("servers"),
        lambda _: (
            "its items have priorities, but it has no discipline, "
            "so it works first come first served. Enter preemptive or non-preemptive to use them."
        ),
    )

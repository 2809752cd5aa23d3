"""Read a workbook into a fleet: cells, sheets, tables, then the fleet and its checks."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import Flow, overloads
from queues.runtime.arrays import Floats
from rotable.workbook.assemble.consistency import check_time_units, check_titles, settle_currency
from rotable.workbook.assemble.fleet import assemble
from rotable.workbook.assemble.plausibility import warn_of_slips
from rotable.workbook.base import limits
from rotable.workbook.base.findings import Findings
from rotable.workbook.base.grid import Grid
from rotable.workbook.base.settings import Settings
from rotable.workbook.base.source import LoadedFleet, SheetReading, Source
from rotable.workbook.exported import without_additions
from rotable.workbook.formats import read_grids
from rotable.workbook.formats.frames import is_frame
from rotable.workbook.parse.filling import fill_table
from rotable.workbook.parse.settings_sheet import read_settings
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.local_shares import move_local_shares
from rotable.workbook.recognise.roles import Roles, assign_roles
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, SITES, TABLES

Input = str | os.PathLike[str] | Mapping[str, Any]

_BEAR_ON_LOAD = {
    "time_unit",
    "usage",
    "operating_hours_per_year",
    "scrap_share",
    "share",
    "parent",
    "assets",
}
"""With a fault in one of these, a shop could look busier than it is."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A workbook as far as it could be understood."""

    source: Source
    problems: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    fleet: Fleet | None = None
    """With problems, it lacks the faulty cells and is not fit to plan with."""
    load: Floats | None = None
    """[shop], where the problems leave it meaningful."""

    @property
    def overloads(self) -> tuple[str, ...]:
        if self.fleet is None or self.load is None:
            return ()
        return tuple(overloads(self.fleet, self.load).values())


def load(
    source: Input,
    *,
    assets: int | None = None,
    time_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    history: Input | None = None,
    learn_rates: bool = False,
    idle_when_down: bool = False,
    cannibalise: bool = False,
) -> LoadedFleet:
    """Read and check a workbook, a CSV file, a folder of them, or a dict of tables by sheet name.

    A table is a DataFrame or a list of row dicts. `assets` and `time_unit` override the settings.
    `columns` maps headers of your own to Rotable's columns, such as `{"Life": "mtbf (h)"}`, or to
    `"ignore"`.

    Raises InputError with every problem found. An overloaded shop alone is not one, because a
    plan may add servers to it.
    """
    reading = read(
        source,
        assets=assets,
        time_unit=time_unit,
        columns=columns,
        history=history,
        learn_rates=learn_rates,
        idle_when_down=idle_when_down,
        cannibalise=cannibalise,
    )
    if reading.problems or reading.fleet is None:
        raise InputError(reading.problems + reading.overloads)
    values = {field.name: getattr(reading.fleet, field.name) for field in fields(Fleet)}
    values["warnings"] = reading.warnings
    return LoadedFleet(**values, source=reading.source)


def read(
    source: Input,
    *,
    assets: int | None = None,
    time_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    history: Input | None = None,
    learn_rates: bool = False,
    idle_when_down: bool = False,
    cannibalise: bool = False,
) -> Reading:
    """As `load`, but problems are returned beside what was understood."""
    if is_frame(source):
        source = {ITEMS.name: source}
    place = source if isinstance(source, Mapping) else Path(source)
    origin = (
        Source(place.absolute().name, place.absolute()) if isinstance(place, Path) else Source()
    )
    try:
        vocabulary = Vocabulary(columns or {})
        overrides: dict[str, object] = {
            "time_unit": time_unit,
            "assets": assets,
            "learn_rates": learn_rates or None,
            "idle_when_down": idle_when_down or None,
            "cannibalise": cannibalise or None,
        }
        return _understand(read_grids(place), origin, vocabulary, overrides)
    except InputError as error:
        return Reading(origin, error.problems)
    except MemoryError:
        return Reading(
            origin,
            (
                f"{origin.name or 'The input'} is too large for the memory that is free. "
                "Delete stray cells and sheets that are not needed.",
            ),
        )


def _understand(
    grids: list[Grid], origin: Source, vocabulary: Vocabulary, overrides: dict[str, object]
) -> Reading:
    findings = Findings()
    roles = assign_roles(without_additions(grids), vocabulary, findings)
    findings.warnings += [warning for grid in roles.ours.values() for warning in grid.warnings]
    settings = read_settings(roles.ours.get("Settings"), vocabulary, overrides, findings)
    tables, readings = _read_tables(roles, vocabulary, settings, findings)
    check_time_units(tables, settings, findings)
    settle_currency(tables, readings, settings, findings)
    fleet, flows = _build(tables, settings, findings) if ITEMS.name in roles.ours else (None, None)
    if fleet and fleet.size_known and len(tables[SITES.name]) == 1:
        # A lone site may have got its assets from the setting or from the command.
        clean = {**readings[SITES.name].clean, "assets": fleet.assets.tolist()}
        readings[SITES.name] = replace(readings[SITES.name], clean=clean)
    source = replace(
        origin,
        settings={"time_unit": settings.time_unit} | settings.values,
        taken_settings=settings.taken,
        own_settings=settings.own,
        setting_remarks=settings.remarks,
        sheets=readings,
        own_sheets={grid.name: grid.from_a1() for grid in roles.own},
        own_grids={grid.name: grid for grid in roles.own},
        hidden_sheets=[grid.name for grid in grids if grid.hidden],
    )
    problems, warnings = (
        tuple(dict.fromkeys(found)) for found in (findings.problems, findings.warnings)
    )
    return Reading(source, problems, warnings, fleet, flows.load if flows else None)


def _read_tables(
    roles: Roles, vocabulary: Vocabulary, settings: Settings, findings: Findings
) -> tuple[dict[str, Table], dict[str, SheetReading]]:
    layouts = {
        sheet.name: find_layout(roles.ours[sheet.name], sheet, vocabulary)
        for sheet in TABLES
        if sheet.name in roles.ours
    }
    headers = [header for layout in layouts.values() for header in layout.headers]
    _check_size(layouts)
    move_local_shares(layouts, vocabulary, findings)
    tables = {sheet.name: Table(sheet, sheet.name, findings) for sheet in TABLES}
    readings = {}
    for name, layout in layouts.items():
        tables[name], readings[name] = fill_table(layout, vocabulary, settings.time_unit, findings)
        check_titles(layout, tables[name], settings, findings)
    findings.problems += vocabulary.unused(headers)
    return tables, readings


def _check_size(layouts: dict[str, Layout]) -> None:
    items, sites = (layouts[name].length if name in layouts else 0 for name in ("Items", "Sites"))
    for size, limit, what in (
        (items, limits.ITEMS, "items"),
        (sites, limits.SITES, "sites"),
        (items * sites, limits.ITEM_SITES, "pairs of item and site"),
    ):
        if size > limit:
            raise InputError(
                f"There are {size:,} {what}, above the limit of {limit:,}. Plan the fleet in parts."
            )


def _build(
    tables: dict[str, Table], settings: Settings, findings: Findings
) -> tuple[Fleet | None, Flow | None]:
    items = tables[ITEMS.name]
    if not len(items):
        findings.problems.append(
            f"{items.title}: there are no items. It needs a header, with columns such as item, "
            "unit_cost, demand_rate and repair_time, and a row for each part."
        )
        return None, None
    try:
        fleet, flows = assemble(tables, settings)
    except InputError as error:
        findings.problems += error.problems
        return None, None
    faulty = settings.faulty | {
        name for table in tables.values() for name, mask in table.faulty.items() if mask.any()
    }
    if flows is None or faulty & _BEAR_ON_LOAD:
        return fleet, None
    if fleet.assets.any():
        warn_of_slips(fleet, flows, tables, settings, findings)
    return fleet, flows

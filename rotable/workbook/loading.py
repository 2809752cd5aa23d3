"""Read a workbook into a fleet: cells, sheets, tables, then the fleet and its checks."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from metric.demand.estimates import Estimates
from metric.demand.history import History
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import Flow, overloads
from queues.runtime.arrays import Floats
from rotable.workbook.assemble.consistency import check_time_units
from rotable.workbook.assemble.currency import settle_currency
from rotable.workbook.assemble.fleet import assemble, checked_flow
from rotable.workbook.assemble.plausibility import warn_of_slips
from rotable.workbook.assemble.unknowns import warn_of_unknowns
from rotable.workbook.base.findings import Findings, series
from rotable.workbook.base.grid import Grid
from rotable.workbook.base.settings import Settings
from rotable.workbook.base.source import LoadedFleet, SheetReading, Source, Value
from rotable.workbook.caveat import closing_line, ignored_figures
from rotable.workbook.earlier_meaning import doubtful_names, left_alone
from rotable.workbook.exported import without_additions
from rotable.workbook.formats import read_grids
from rotable.workbook.formats.frames import is_frame
from rotable.workbook.history.across import as_log
from rotable.workbook.history.estimating import with_estimates
from rotable.workbook.history.finding import suggest_history
from rotable.workbook.history.records import Records
from rotable.workbook.history.separate import use_separate
from rotable.workbook.parse.settings_sheet import read_settings
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.newer_names import is_called
from rotable.workbook.recognise.roles import assign_roles
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import EXPOSURE, ITEMS, REMOVALS, SITES
from rotable.workbook.tables import read_tables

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
_NOTHING = (None, None, None)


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
    estimates: Estimates | None = None

    @property
    def history(self) -> History | None:
        return self.estimates.history if self.estimates else None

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
    history: Any = None,
    learn_rates: bool = False,
    idle_when_down: bool = False,
    cannibalise: bool = False,
) -> LoadedFleet:
    """Read and check a workbook, a CSV file, a folder of them, or a dict of tables by sheet name.

    Parameters
    ----------
    source : str, path or dict
        A path, or by sheet name a DataFrame or a list of row dicts.
    assets : int, optional
        The size of the fleet, in place of the setting.
    time_unit : {"hour", "day", "week", "month", "year"}, optional
        The unit of times and rates whose header names none, in place of the setting.
    columns : dict, optional
        Maps headers of your own to Rotable's columns, such as `{"Life": "mtbf (h)"}`, or to
        `"ignore"`.
    history : path, DataFrame or list of dict, optional
        A file or a table of removals, in place of the workbook's own.
    learn_rates, idle_when_down, cannibalise : bool
        True turns that setting on.

    Returns
    -------
    Fleet
        Its `warnings` say what was doubtful, and `check` says how it was read.

    Raises
    ------
    InputError
        With every problem found. An overloaded shop alone is not one, because a plan may add
        servers to it.

    Examples
    --------
    >>> pump = {"P/N": "00731", "Price": 900, "Life": 9000, "TAT (days)": 30}
    >>> fleet = rotable.load({"Items": [pump]}, assets=20, columns={"Life": "mtbf (h)"})
    >>> fleet.items, fleet.sites
    (('00731',), ('Main',))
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
    return LoadedFleet(**values, source=reading.source, estimates=reading.estimates)


def read(
    source: Input,
    *,
    assets: int | None = None,
    time_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    history: Any = None,
    learn_rates: bool = False,
    idle_when_down: bool = False,
    cannibalise: bool = False,
) -> Reading:
    """As `load`, but problems are returned beside what was understood."""
    place = _place(source, ITEMS.name)
    separate = None if history is None else _place(history, "History")
    origin = Source(history_path=separate.absolute() if isinstance(separate, Path) else None)
    if isinstance(place, Path):
        origin = replace(origin, name=place.absolute().name, path=place.absolute())
    flags = {
        "learn_rates": learn_rates,
        "idle_when_down": idle_when_down,
        "cannibalise": cannibalise,
    }
    overrides: dict[str, object] = {"time_unit": time_unit, "assets": assets}
    overrides |= {name: "yes" for name, given in flags.items() if given}
    try:
        vocabulary = Vocabulary(columns or {})
        grids, version = without_additions(read_grids(place))
        given = _Given(
            replace(origin, version=version),
            grids,
            None if separate is None else read_grids(separate),
            overrides,
        )
        vocabulary.version = version or vocabulary.version
        reading = _or_as_before(_understand(given, vocabulary), given, columns or {})
        return replace(reading, warnings=reading.warnings + left_alone(reading.source))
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


def _place(source: Any, name: str) -> Path | Mapping[str, Any]:
    """A path, or tables by sheet name. A lone table is given `name`."""
    if isinstance(source, str | os.PathLike):
        return Path(source)
    if name == ITEMS.name and not is_frame(source):
        return source if isinstance(source, Mapping) else Path(source)
    named = isinstance(source, Mapping) and any(is_called(str(key), REMOVALS) for key in source)
    return source if named else {name: source}


@dataclass(frozen=True, eq=False)
class _Given:
    origin: Source
    grids: list[Grid]
    history: list[Grid] | None
    overrides: dict[str, object]


def _or_as_before(reading: Reading, given: _Given, columns: Mapping[str, str]) -> Reading:
    """If newer names that may be the user's own give problems, do without them."""
    names = doubtful_names(reading.source) if reading.problems else []
    if not names or reading.source.settings.get("learn_rates") == "yes":
        return reading
    try:
        before = _understand(given, Vocabulary(columns, version=1))
    except InputError:
        return reading
    said = (
        f"Rotable ignores {series(names)} as your own. Taken as Rotable's, there is a problem: "
        f"{reading.problems[0]}"
    )
    return reading if before.problems else replace(before, warnings=(said, *before.warnings))


def _understand(given: _Given, vocabulary: Vocabulary) -> Reading:
    findings = Findings()
    vocabulary.exported = given.origin.version is not None
    grids = []
    for grid in given.grids:
        is_history = vocabulary.version >= REMOVALS.since and is_called(grid.name, REMOVALS)
        grids += as_log(grid, given.grids, vocabulary) if is_history else [grid]
    roles = assign_roles(grids, vocabulary, findings)
    if given.history is not None:
        history = [as_log(grid, grids, vocabulary)[0] for grid in given.history]
        use_separate(history, roles, vocabulary, findings)
    findings.guess(*(warning for grid in roles.ours.values() for warning in grid.warnings))
    settings = read_settings(roles.ours.get("Settings"), vocabulary, given.overrides, findings)
    found = read_tables(roles, vocabulary, settings, findings)
    tables, readings, records = found.by_name, found.readings, found.records
    check_time_units(tables, settings, findings)
    settle_currency(tables, readings, settings, findings)
    fleet, flows, estimates = (
        _build(tables, records, settings, findings) if ITEMS.name in roles.ours else _NOTHING
    )
    if fleet and findings.problems and not records and not fleet.failure_rate.any():
        suggest_history(roles, vocabulary, findings)
    if fleet and fleet.size_known and len(tables[SITES.name]) == 1:
        # A lone site may have got its assets from the setting or from the command.
        _restate(readings, SITES.name, "assets", fleet.assets.tolist())
    if EXPOSURE.name in readings:
        _restate(readings, EXPOSURE.name, "date", tables[EXPOSURE.name].text("date"))
    if records:
        readings[REMOVALS.name] = records.reading
    ignored = ignored_figures(readings)
    source = replace(
        given.origin,
        settings={"time_unit": settings.time_unit} | settings.values,
        taken_settings=settings.taken,
        own_settings=settings.own,
        setting_remarks=settings.remarks,
        sheets=readings,
        own_sheets={grid.name: grid.from_a1() for grid in roles.own},
        own_grids={grid.name: grid for grid in roles.own},
        hidden_sheets=[grid.name for grid in given.grids if grid.hidden],
        ignored_figures=ignored,
        guesses=list(dict.fromkeys(findings.guesses)),
        caveat=closing_line(ignored, findings),
    )
    problems, warnings = (
        tuple(dict.fromkeys(found)) for found in (findings.problems, findings.warnings)
    )
    return Reading(source, problems, warnings, fleet, flows.load if flows else None, estimates)


def _restate(
    readings: dict[str, SheetReading], sheet: str, name: str, values: Sequence[Value]
) -> None:
    readings[sheet] = replace(readings[sheet], clean={**readings[sheet].clean, name: values})


def _build(
    tables: dict[str, Table], records: Records | None, settings: Settings, findings: Findings
) -> tuple[Fleet | None, Flow | None, Estimates | None]:
    items = tables[ITEMS.name]
    if not len(items):
        findings.problems.append(
            f"{items.title}: there are no items. It needs a header, with columns such as item, "
            "unit_cost, demand_rate and repair_time, and a row for each part."
        )
        return _NOTHING
    try:
        parts = assemble(tables, settings, has_history=records is not None)
        fleet, estimates = with_estimates(records, parts, tables, settings)
    except InputError as error:
        findings.problems += error.problems
        return _NOTHING
    flows = checked_flow(fleet, parts, items)
    faulty = settings.faulty | {
        name for table in tables.values() for name, mask in table.faulty.items() if mask.any()
    }
    if flows is None or faulty & _BEAR_ON_LOAD or (records and not estimates):
        return fleet, None, None
    if fleet.assets.any():
        warn_of_slips(fleet, flows, tables, settings, findings)
        warn_of_unknowns(fleet, flows, tables)
    return fleet, flows, estimates

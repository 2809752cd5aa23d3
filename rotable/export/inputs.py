"""Our input sheets in clean form, with the plan's stock, priorities and servers in force."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from metric.fleet.fleet import Fleet, Shop
from rotable.results.tables import ranked
from rotable.workbook.assemble.names import Names
from rotable.workbook.base.source import SheetReading, Source
from rotable.workbook.exported import RESULT_SHEETS
from rotable.workbook.recognise.headers import IGNORED, match
from rotable.workbook.recognise.layout import find_layout
from rotable.workbook.recognise.near_misses import misspelt
from rotable.workbook.recognise.newer_names import is_called, why_not, why_own
from rotable.workbook.recognise.periods import periods_among, undated_periods
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import EXPOSURE, ITEMS, REMOVALS, SHEETS, SHOPS, STOCK, TABLES
from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.styling import NUMBER_FORMATS, Field
from rotable.workbook.values.words import UNIT_WORDS, key_of, words

Columns = dict[str, Sequence[object]]
Rows = Sequence[int | None]
"""For each row written, the row that was read, whose own columns go with it; None for a new one."""

_PLANNED = ("stock", "priority")


def input_tables(fleet: Fleet, source: Source, *, planned: bool = True) -> dict[str, list[Field]]:
    """By sheet name. Stock and priorities stand in one place: Items for one site, else Stock.

    Unless `planned`, they and the servers stay as they were given.
    """
    writers = {ITEMS: _items, SHOPS: _shops, STOCK: _stock} if planned else {}
    tables = {}
    for sheet in (*TABLES, REMOVALS):
        if sheet.name in source.sheets or (planned and sheet is STOCK and len(fleet.sites) > 1):
            reading = source.sheets.get(sheet.name, SheetReading(sheet.name))
            columns, rows = writers.get(sheet, _unchanged)(fleet, reading)
            tables[sheet.name] = _fields(sheet, columns, reading, rows, fleet.time_unit)
    return tables


def own_title(title: str, source: Source) -> str:
    """The name under which one of the user's own sheets stays their own."""
    grid = source.own_grids[title]
    awaits_history = source.version != 1 and REMOVALS.name not in source.sheets
    claimed = any(
        is_called(title, sheet)
        and (sheet.name in source.sheets or not why_not(find_layout(grid, sheet, Vocabulary({}))))
        for sheet in SHEETS
        if sheet.since > 1 and not (sheet is EXPOSURE and awaits_history)
    )
    # Excel keeps the name History for itself.
    reserved = key_of(title) in map(key_of, (*RESULT_SHEETS, "History"))
    return f"{title[:23]} (yours)" if claimed or reserved else title


def own_header(
    header: str, sheet: Sheet, spoken_for: Collection[str], values: Sequence[object]
) -> str:
    """The user's header, marked if it would be read as ours next time.

    That is so for a newer name that was not taken, and for the columns that are `spoken_for`: those
    that the plan empties, and newer ones that are written too.
    """
    found = match(header, sheet)
    if found and found.column.since > 1:
        cells = ["" if value is None else value for value in values]
        return (
            header
            if why_own(found, cells) and found.column.name not in spoken_for
            else header + IGNORED
        )
    column = found.column if found else misspelt(header, sheet)
    # Times had their units in their headers, which a clean sheet leaves to Settings.
    *about, last = words(header) or [""]
    timed = match(" ".join(about), sheet)
    gives_unit = last in UNIT_WORDS and (
        about == ["time"] or (timed is not None and timed.column.is_timed)
    )
    return header + IGNORED if gives_unit or (column and column.name in spoken_for) else header


def _fields(
    sheet: Sheet, columns: Columns, reading: SheetReading, rows: Rows, time_unit: str
) -> list[Field]:
    spoken_for = [name for name in _PLANNED if all(cell is None for cell in columns.get(name, ()))]
    spoken_for += [name for name in columns if sheet.by_name[name].since > 1]
    ours = [
        _field(column, columns.get(column.name, ()), time_unit)
        for column in sheet.columns
        if column.name in columns or column.required
    ]
    own = [
        Field(
            own_header(column.header, sheet, spoken_for, column.values), _pick(column.values, rows)
        )
        for column in reading.own_columns
    ]
    if sheet is ITEMS or reading.periods:
        # These were not read as a history, so they must not become one.
        headers = [field.header for field in own]
        for index in periods_among(headers) or undated_periods(headers, None):
            own[index] = replace(own[index], header=own[index].header + IGNORED)
    return ours + own + [Field(column.header, column.values) for column in reading.periods]


def _field(column: Column, values: Sequence[object], time_unit: str) -> Field:
    unit = {"time": f" In {time_unit}s.", "rate": f" Per {time_unit}."}.get(column.kind, "")
    # People take a bare MTBF for hours.
    header = (
        f"mtbf ({time_unit}s)" if column.name == "mtbf" and time_unit != "hour" else column.name
    )
    return Field(header, values, NUMBER_FORMATS[column.kind], column.help + unit)


def _pick(values: Sequence[object], rows: Rows) -> list[object]:
    return [None if row is None else values[row] for row in rows]


def _unchanged(_: Fleet, reading: SheetReading) -> tuple[Columns, Rows]:
    return dict(reading.clean), range(len(reading.rows))


def _without_plan(reading: SheetReading) -> Mapping[str, Sequence[object]]:
    return {name: values for name, values in reading.clean.items() if name not in _PLANNED}


def _items(fleet: Fleet, reading: SheetReading) -> tuple[Columns, Rows]:
    columns = dict(_without_plan(reading))
    if len(fleet.sites) == 1:
        columns["stock"] = fleet.stock[:, 0].tolist()
        ranks = (fleet.priority * ranked(fleet))[:, 0]
        if ranks.any():
            columns["priority"] = [rank or None for rank in ranks.tolist()]
    return columns, range(len(reading.rows))


def _stock(fleet: Fleet, reading: SheetReading) -> tuple[Columns, Rows]:
    """A row for each place with stock or a rank, and for each row with cells of the user's own."""
    annotated = [
        row
        for row in range(len(reading.rows))
        if any(column.values[row] is not None for column in reading.own_columns)
    ]
    given = _without_plan(reading)
    if len(fleet.sites) == 1:
        return {name: _pick(values, annotated) for name, values in given.items()}, annotated
    items, sites = Names(fleet.items, "item", ""), Names(fleet.sites, "site", "")
    ranks = fleet.priority * ranked(fleet)
    wanted = (fleet.stock > 0) | (ranks > 0)
    starred: list[int] = []
    row_at: dict[tuple[int, ...], int] = {}
    for row in annotated:
        item, site = str(given["item"][row]), str(given["site"][row])
        if "*" in (item, site):
            starred.append(row)
        else:
            place = items.find(item), sites.find(site)
            row_at[place], wanted[place] = row, True
    places = np.argwhere(wanted).tolist()
    # A * row stays for the user's own cells alone. Left blank, it sets nothing.
    blanks = [None] * len(starred)
    columns: Columns = {
        "item": [fleet.items[item] for item, _ in places] + _pick(given.get("item", ()), starred),
        "site": [fleet.sites[site] for _, site in places] + _pick(given.get("site", ()), starred),
        "stock": fleet.stock[wanted].tolist() + blanks,
        "priority": [rank or None for rank in ranks[wanted].tolist()] + blanks,
    }
    return columns, [*(row_at.get(tuple(place)) for place in places), *starred]


def _shops(fleet: Fleet, reading: SheetReading) -> tuple[Columns, Rows]:
    """A * row becomes a row for each of its sites where their servers now differ."""
    blank = [None] * len(reading.rows)
    names = [str(name).casefold() for name in reading.clean.get("shop", ())]
    places = reading.clean.get("site", blank)
    sites = Names(fleet.sites, "site", "")
    unclaimed: dict[str, dict[int, int]] = {}
    for index, shop in enumerate(fleet.shops):
        unclaimed.setdefault(shop.name.casefold(), {})[shop.site] = index
    named = {
        row: unclaimed[names[row]].pop(sites.find(str(place)) if place else fleet.top_site)
        for row, place in enumerate(places)
        if place != "*"
    }
    rows: list[int] = []
    changes: list[dict[str, object]] = []
    for row in range(len(places)):
        indices = [named[row]] if row in named else unclaimed.get(names[row], {}).values()
        staffed = _staffing(fleet, [fleet.shops[index] for index in indices])
        rows += [row] * len(staffed)
        changes += staffed
    columns: Columns = {name: _pick(values, rows) for name, values in reading.clean.items()}
    for name in ("site", "servers", "added_servers"):
        before = _pick(reading.clean.get(name, blank), rows)
        after = [change.get(name, value) for change, value in zip(changes, before, strict=True)]
        if name in columns or any(after):
            columns[name] = after
    return columns, rows


def _staffing(fleet: Fleet, shops: list[Shop]) -> list[dict[str, object]]:
    """The cells to change in each row that is written for the shops of one row."""
    cells: list[dict[str, object]] = [
        {"servers": shop.servers, "added_servers": shop.added_servers or None} for shop in shops
    ]
    if all(each == cells[0] for each in cells):
        return cells[:1] or [{}]
    return [
        each | {"site": fleet.sites[shop.site]} for each, shop in zip(cells, shops, strict=True)
    ]

"""From the sheets that are ours to the tables that a fleet is built from."""

from dataclasses import dataclass, replace

from metric.errors import InputError
from rotable.workbook.assemble.titles import check_titles
from rotable.workbook.base import limits
from rotable.workbook.base.findings import Findings
from rotable.workbook.base.settings import Settings
from rotable.workbook.base.source import SheetReading
from rotable.workbook.combine.sheets import further_parts, further_stock
from rotable.workbook.combine.steps import combine
from rotable.workbook.history.building import with_successors
from rotable.workbook.history.finding import find_records
from rotable.workbook.history.records import Records
from rotable.workbook.parse.essentiality import apply_codes, with_codes
from rotable.workbook.parse.filling import fill_table
from rotable.workbook.parse.readings import reading_of
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.local_shares import move_local_shares
from rotable.workbook.recognise.newer_names import without_own_use
from rotable.workbook.recognise.roles import AS_GIVEN, Roles
from rotable.workbook.recognise.type_columns import move_type_columns
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, SITES, STOCK, TABLES


@dataclass(frozen=True, eq=False)
class Tables:
    by_name: dict[str, Table]
    """Every one of our sheets; those that the workbook lacks are empty."""
    readings: dict[str, SheetReading]
    records: Records | None


def read_tables(
    roles: Roles, vocabulary: Vocabulary, settings: Settings, findings: Findings
) -> Tables:
    layouts = {
        sheet.name: without_own_use(
            find_layout(roles.ours[sheet.name], sheet, vocabulary), findings
        )
        for sheet in TABLES
        if sheet.name in roles.ours
    }
    headers = [header for layout in layouts.values() for header in layout.headers]
    if ITEMS.name in layouts:
        layouts[ITEMS.name] = with_codes(layouts[ITEMS.name], vocabulary, findings)
    records = find_records(roles, layouts, vocabulary, settings, findings)
    _check_size(*(layouts[name].length if name in layouts else 0 for name in ("Items", "Sites")))
    move_type_columns(layouts, vocabulary, findings)
    move_local_shares(layouts, vocabulary, findings)

    def fill(layout: Layout, found: Findings) -> Table:
        table = fill_table(layout, vocabulary, settings.time_unit, found)
        check_titles(layout, table, settings, found)
        return table

    tables = {sheet.name: Table(sheet, sheet.name, findings) for sheet in TABLES}
    # Other sheets may have a column to a site.
    for name in sorted(layouts, key=lambda name: name != SITES.name):
        tables[name] = fill(layouts[name], findings)
        vocabulary.sites = tuple(filter(None, tables[SITES.name].text("site")))
    further = further_stock(tables[STOCK.name], roles, vocabulary, fill)
    if ITEMS.name in layouts:
        further += further_parts(tables[ITEMS.name], layouts[ITEMS.name], roles, vocabulary, fill)
    findings.warnings += [doubt for doubts in roles.doubts.values() for doubt in doubts]
    findings.problems += vocabulary.unused(headers)
    replaced = combine(tables, further, settings)
    _check_size(len(tables[ITEMS.name]), len(tables[SITES.name]))
    apply_codes(tables[ITEMS.name], settings.time_unit)
    _keep_as_given(tables, roles)
    readings = {
        name: reading_of(table) for name, table in tables.items() if name in layouts or len(table)
    }
    return Tables(tables, readings, records and with_successors(records, replaced))


def _keep_as_given(tables: dict[str, Table], roles: Roles) -> None:
    """An export writes the tables, so it needs a copy of each sheet that they do not hold whole."""
    reshaped = [
        grid for name, grid in roles.ours.items() if name in tables and tables[name].reshaped
    ]
    for grid in reshaped + roles.further:
        taken = {own.name.casefold() for own in roles.own}
        stem = grid.name.rsplit(".", 1)[0] if grid.delimiter else grid.name
        names = (
            f"{stem[:20]}{AS_GIVEN}",
            *(f"{stem[:16]} {n}{AS_GIVEN}" for n in range(2, len(taken) + 3)),
        )
        roles.own.append(replace(grid, name=next(n for n in names if n.casefold() not in taken)))


def _check_size(items: int, sites: int) -> None:
    for size, limit, what in (
        (items, limits.ITEMS, "items"),
        (sites, limits.SITES, "sites"),
        (items * sites, limits.ITEM_SITES, "pairs of item and site"),
    ):
        if size > limit:
            raise InputError(
                f"There are {size:,} {what}, above the limit of {limit:,}. Plan the fleet in parts."
            )

"""Find the history: on a sheet of its own, or in the parts list."""

from dataclasses import replace

from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.base.grid import cell_at, is_blank
from rotable.workbook.base.settings import Settings
from rotable.workbook.history.flat import is_log, item_columns, parts_list
from rotable.workbook.history.records import Records
from rotable.workbook.history.separate import warn_of_more
from rotable.workbook.history.table import open_table, read_records
from rotable.workbook.recognise.body import read_body
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.newer_names import why_not
from rotable.workbook.recognise.periods import period_headers
from rotable.workbook.recognise.roles import Roles
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import EXPOSURE, ITEMS, REMOVALS
from rotable.workbook.values.dates import parse_dates
from rotable.workbook.values.periods import Period

_TELLING_PERIODS = 6
"""Beside stated rates, fewer columns such as 2023 and 2024 may hold anything."""


def find_records(
    roles: Roles,
    layouts: dict[str, Layout],
    vocabulary: Vocabulary,
    settings: Settings,
    findings: Findings,
) -> Records | None:
    """The history, if there is one. Where the parts list holds it, that layout loses it.

    Without a history, an Exposure sheet is left to the user.
    """
    records = _records(roles, layouts, vocabulary, settings, findings)
    if records is None and EXPOSURE.name in layouts and layouts[EXPOSURE.name].length:
        roles.own.append(layouts.pop(EXPOSURE.name).grid)
        findings.warnings.append(
            f"The sheet {quoted(roles.own[-1].name)} is ignored, because there is no history."
        )
    return records


def _records(
    roles: Roles,
    layouts: dict[str, Layout],
    vocabulary: Vocabulary,
    settings: Settings,
    findings: Findings,
) -> Records | None:
    items, grid = layouts.get(ITEMS.name), roles.ours.get(REMOVALS.name)
    if items is None:
        return None
    (first,) = parse_dates([settings.values.get("history_from", "")]).periods
    may_hold = bool(items.length) and vocabulary.version >= REMOVALS.since
    periods = period_headers(items, first) if may_hold else {}

    def is_needed() -> bool:
        return settings.says_yes("learn_rates") or not _states_rates(items)

    if 0 < len(periods) < _TELLING_PERIODS and not is_needed():
        periods = {}
    if grid and (layout := find_layout(grid, REMOVALS, vocabulary)).length:
        if periods:
            findings.warnings.append(
                f"{items.grid.name}: its columns for periods are ignored, and the history in "
                f"{quoted(grid.name)} is used."
            )
        records = _from_sheet(layout, first, vocabulary, findings)
        warn_of_more(layout, roles.own, vocabulary, findings)
        if records and not _is_bare(layout, records) and not is_needed():
            # The plan does not rest on it, so the user may keep it for another purpose.
            roles.own.append(replace(grid, name=f"{grid.name[:20]} (as given)"))
        return records
    if periods:
        layouts[ITEMS.name], records = _from_columns(items, periods, vocabulary, findings)
        return records
    if not may_hold or not is_log(items, log := find_layout(items.grid, REMOVALS, vocabulary)):
        return None
    cells, taken = open_table(log, vocabulary, findings, item_columns(items, log))
    if records := read_records(cells, taken, {}):
        layouts[ITEMS.name] = parts_list(items, cells, taken, records, findings)
    return records


def _from_sheet(
    layout: Layout, first: Period | None, vocabulary: Vocabulary, findings: Findings
) -> Records | None:
    periods = period_headers(layout, first)
    if "date" in layout.names and len(periods) < _TELLING_PERIODS:
        periods = {}
    cells, taken = open_table(layout, vocabulary, findings, periods)
    return read_records(cells, taken, periods)


def _from_columns(
    items: Layout, periods: dict[int, Period | str], vocabulary: Vocabulary, findings: Findings
) -> tuple[Layout, Records | None]:
    matches = [None if index in periods else found for index, found in enumerate(items.matches)]
    items = replace(items, matches=matches, moved=items.moved | set(periods))
    # What is wrong with Items is reported when Items itself is read.
    cells, taken = open_table(items, vocabulary, Findings(), periods, read_body(items, Findings()))
    cells = replace(cells, findings=findings)
    return items, read_records(cells, taken, periods, whole_sheet=False)


def _is_bare(layout: Layout, records: Records) -> bool:
    """Whether an export writes it much as it stands."""
    rows = len(layout.grid.rows) - 1
    return layout.grid.name == REMOVALS.name and len(records.reading.rows) == rows


def _states_rates(items: Layout) -> bool:
    """Whether each row has a rate, or a parent that gives it one."""
    names = {"parent", *ITEMS.alternatives(ITEMS.by_name["mtbf"])}
    periods = period_headers(items)
    columns = [
        index
        for index, found in enumerate(items.matches)
        if found and found.column.name in names and index not in periods
    ]
    rows = read_body(items, Findings()).rows
    return all(any(not is_blank(cell_at(row, index)) for index in columns) for row in rows)


def suggest_history(roles: Roles, vocabulary: Vocabulary, findings: Findings) -> None:
    """Where rates are missing, point to a sheet that would give them under another name."""
    names = [quoted(g.name) for g in roles.own if not why_not(find_layout(g, REMOVALS, vocabulary))]
    if len(names) == 1:
        findings.problems.append(
            f"If the sheet {names[0]} is a history of removals, name it Removals, and the rates "
            "are estimated from it."
        )
    elif names:
        findings.problems.append(
            f"If any of the sheets {series(names[:12])} list removals, put all of those rows on "
            "one sheet named Removals, and the rates are estimated from it."
        )

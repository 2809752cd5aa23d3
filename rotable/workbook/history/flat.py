"""A log that is its own parts list: each row repeats its part's price and times."""

import re
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

from rotable.workbook.base.findings import Findings, brief, quoted, series
from rotable.workbook.base.grid import Formatted, Grid, cell_at, is_blank, text_of
from rotable.workbook.history.columns import Cells, Coded
from rotable.workbook.history.records import Records
from rotable.workbook.recognise.headers import SPELLED
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.schema import ITEMS

_SAMPLE = 100_000
_PLAIN = re.compile(r"\d+(?:[.,]\d\d?)?")


def is_log(items: Layout, log: Layout) -> bool:
    """Whether the parts list, laid out both ways, has a row to a removal."""
    dates = [found for found in log.matches if found and found.column.name == "date"]
    if not dates or not {"item"} <= log.names or log.main != items.main:
        return False
    of_removal = any(found.sureness >= SPELLED and found.spelling != "date" for found in dates)
    rates = any(
        found and found.column.group == "failures" and not counts
        for found, counts in zip(items.matches, log.matches, strict=True)
    )
    if of_removal and not items.names & ITEMS.alternatives(ITEMS.by_name["mtbf"]):
        return True
    _, key = max(
        (found.sureness, -index)
        for index, found in enumerate(log.matches)
        if found and found.column.name == "item"
    )
    rows = log.grid.rows[log.body : log.body + _SAMPLE]
    names = [name for row in rows if (name := text_of(cell_at(row, -key)))]
    return len(set(names)) < len(names) and (of_removal or not rates)


def item_columns(items: Layout, log: Layout) -> list[int]:
    """The columns that describe the part, not the removal."""
    return [
        index
        for index, (found, logged) in enumerate(zip(items.matches, log.matches, strict=True))
        if found and not logged
    ]


def _mean_times(column: Coded[object], pairs: list[tuple[int, int]]) -> dict[int, float]:
    """By part, since each repair takes its own time. Empty unless all are plain figures."""
    figures = {}
    for code in {code for _, code in pairs}:
        cell = column.values[code]
        if isinstance(cell, Formatted) or not (
            isinstance(cell, float) or _PLAIN.fullmatch(text_of(cell))
        ):
            return {}
        figures[code] = float(text_of(cell).replace(",", "."))
    times: dict[int, list[float]] = {}
    for name, code in pairs:
        times.setdefault(name, []).append(figures[code])
    return {name: fmean(each) for name, each in times.items()}


def parts_list(
    items: Layout, cells: Cells, taken: Mapping[str, int], records: Records, findings: Findings
) -> Layout:
    """A row to a part, with its mean times and the latest of what else the log says of it."""
    key, date = taken["item"], taken["date"]
    columns = [key, *item_columns(items, cells.layout)]
    names = records.items.map(str.casefold)
    dated = dict(zip(records.row.tolist(), records.start.tolist(), strict=True))
    order = sorted(range(len(names.codes)), key=lambda row: dated.get(row, 0))
    codes = names.codes[order].tolist()
    latest = dict(zip(codes, order, strict=True))
    values = []
    for index in columns:
        column = cells.column(index)
        held = column.codes[order].tolist()
        blank = [is_blank(cell) for cell in column.values]
        pairs = [(name, code) for name, code in zip(codes, held, strict=True) if not blank[code]]
        last = dict(pairs)
        values.append({name: column.values[code] for name, code in last.items()})
        differing = sorted({name for name, code in set(pairs) if last[name] != code})
        found = items.matches[index]
        if differing and found and found.column.name not in ("item", "description"):
            means = _mean_times(column, pairs) if found.column.kind == "time" else {}
            values[-1] |= means
            shown = [brief(text_of(values[0].get(name, ""))) for name in differing[:5]]
            findings.guess(
                f"{cells.title}: {quoted(items.headers[index])} differs between the rows of "
                f"{series(shown + ['others'] * (len(differing) > 5))}. "
                f"The {'mean' if means else 'latest'} is used."
            )
    headers = [items.headers[index] for index in columns]
    grid = Grid(cells.title, delimiter=items.grid.delimiter)
    grid.add(items.grid.numbers[items.main], [*headers])
    for name in sorted(latest):
        if names.values[name]:
            grid.add(cells.body.numbers[latest[name]], [each.get(name, "") for each in values])
    findings.warnings.append(
        f"{cells.title} is read as a log of removals, by {quoted(cells.layout.headers[date])}, and "
        "as its own parts list. A part that was never removed is not in it, and is not planned."
    )
    matches = [items.matches[index] for index in columns]
    return replace(items, grid=grid, headers=headers, matches=matches, top=0, main=0, body=1)

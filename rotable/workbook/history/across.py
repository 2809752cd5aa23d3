"""A history with a row to a period and a column to a part."""

from collections.abc import Sequence
from dataclasses import replace

from rotable.workbook.base.findings import Findings
from rotable.workbook.base.grid import Grid, is_blank, text_of
from rotable.workbook.recognise.body import read_body
from rotable.workbook.recognise.layout import find_layout
from rotable.workbook.recognise.roles import AS_GIVEN
from rotable.workbook.recognise.row_kinds import says_total
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import REMOVALS


def as_log(grid: Grid, workbook: Sequence[Grid], vocabulary: Vocabulary) -> list[Grid]:
    """If its headers are names from another sheet: its log, and itself set aside. Else itself."""
    layout = find_layout(grid, REMOVALS, vocabulary) if grid.rows else None
    if layout is None or layout.names != {"date"}:
        return [grid]
    dates = list(layout.giving("date"))
    parts = {
        index: header
        for index, header in enumerate(layout.headers)
        if header and index not in dates and not says_total(header)
    }
    known = {text_of(cell) for g in workbook if g is not grid for row in g.rows[1:] for cell in row}
    if 2 * len(known.intersection(parts.values())) <= len(parts):
        return [grid]
    log = Grid(grid.name if grid.delimiter else REMOVALS.name, delimiter=grid.delimiter)
    log.add(grid.numbers[layout.main], [*(layout.headers[n] for n in dates), "item", "quantity"])
    body = read_body(layout, Findings())
    for number, row in zip(body.numbers, body.rows, strict=True):
        when = [row[index] for index in dates]
        if not says_total(text_of(when[0])):
            for index, name in parts.items():
                log.add(number, [*when, name, 0 if is_blank(row[index]) else row[index]])
    return [log, replace(grid, name=f"{grid.name[:20]}{AS_GIVEN}")]

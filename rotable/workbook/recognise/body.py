"""Which rows under a header are data: not headings, notes, totals or the header again."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from rotable.workbook.base.findings import Findings, messages, quoted, row_list
from rotable.workbook.base.grid import cell_at, is_blank
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.row_kinds import EMPTY, HEADING, Sorter

_DITTOS = frozenset(
    ['"', "''", "〃", "″", "”", "“", "„", '-"-', "ditto", "Ditto", "do.", "dto.", "idem"]
)


@dataclass(eq=False)
class Body:
    numbers: list[int]
    rows: list[list[object]]
    """All as wide as the header, with merged cells filled in."""
    notes: list[str]
    headings: dict[int, list[list[object]]] = field(default_factory=dict)
    """By row index, the rows just above it that were left out as headings."""

    def column(self, index: int) -> list[object]:
        return [row[index] for row in self.rows]


def read_body(layout: Layout, findings: Findings) -> Body:
    grid = layout.grid
    _check_lengths(layout, findings)
    width = len(layout.headers)
    rows = [row + [""] * (width - len(row)) for row in grid.rows]
    sorter = Sorter(layout, rows, banners=_fill_merges(layout, rows))
    body = Body([], [], [])
    left_out: dict[str, list[int]] = {}
    for index in range(layout.body, len(rows)):
        if reason := sorter.reason_to_skip(index):
            left_out.setdefault(reason, []).append(grid.numbers[index])
            if reason == HEADING:
                body.headings.setdefault(len(body.rows), []).append(rows[index])
        else:
            body.numbers.append(grid.numbers[index])
            body.rows.append(rows[index])
    left_out.pop(EMPTY, None)
    body.notes = [
        f"Left out as {reason}: {row_list(numbers)}." for reason, numbers in left_out.items()
    ]
    _fill_dittos(body)
    doubts = sorter.doubts
    lines = messages(
        grid.name,
        [number for number, _ in doubts],
        lambda n: f"{grid.name}, row {doubts[n][0]}: {doubts[n][1]}",
        most=3,
    )
    findings.guess(*lines[:1], more=lines[1:])
    return body


def _fill_dittos(body: Body) -> None:
    """A ditto mark stands for the cell above it."""
    numbers = []
    for number, (above, row) in zip(body.numbers[1:], pairwise(body.rows), strict=True):
        if not _DITTOS.isdisjoint(row):
            row[:] = [old if new in _DITTOS else new for old, new in zip(above, row, strict=True)]
            numbers.append(number)
    if numbers:
        body.notes.append(f"A ditto mark is read as the cell above it: {row_list(numbers)}.")


def _check_lengths(layout: Layout, findings: Findings) -> None:
    """In a text file, a delimiter inside a value moves the rest of its row under other headers."""
    grid = layout.grid
    if not grid.delimiter:
        return
    width = max(map(len, grid.rows[layout.top : layout.body]))
    below = range(layout.body, len(grid.rows))
    usual = Counter(len(grid.rows[index]) for index in below).most_common(1)
    long = [index for index in below if len(grid.rows[index]) > width]
    shifted = {index for index in long if not all(map(is_blank, grid.rows[index][width:]))}
    suspect = {index for index in long if len(grid.rows[index]) > usual[0][0]} - shifted
    sign = "a tab" if grid.delimiter == "\t" else quoted(grid.delimiter)
    for found, indices in (
        (findings.problems, sorted(shifted)),
        (findings.warnings, sorted(suspect)),
    ):
        numbers = [grid.numbers[index] for index in indices]
        texts = [
            f"{grid.name}, row {grid.numbers[index]}: it has {len(grid.rows[index])} cells, "
            f"and the header has {width}. "
            f"If a value holds {sign}, put that value in quotation marks."
            for index in indices
        ]
        found += messages(grid.name, numbers, texts.__getitem__)


def _fill_merges(layout: Layout, rows: list[list[object]]) -> set[int]:
    """Copy each merged value to all its cells. Returns the rows that are one heading across."""
    grid = layout.grid
    numeric = [
        column for column, found in enumerate(layout.matches) if found and not found.column.is_text
    ]
    banners = set()
    for merge in grid.merges:
        span = grid.span(merge)
        if not span or span[0] < layout.body:
            continue
        value = cell_at(rows[span[0]], merge.left)
        alone = sum(not is_blank(cell) for cell in rows[span[0]]) == 1
        if (
            alone
            and isinstance(value, str)
            and any(merge.left < column <= merge.right for column in numeric)
        ):
            banners.add(span[0])
            continue
        for index in span:
            for column in range(merge.left, min(merge.right + 1, len(rows[index]))):
                if rows[index][column] == "":
                    rows[index][column] = value
    return banners

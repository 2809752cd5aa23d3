"""What a person sees in a sheet and its values do not say: struck-out and hidden rows."""

import numpy as np

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import Grid
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.binding import Binding
from rotable.workbook.recognise.body import Body
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.schema import ITEMS

STRUCK, HIDDEN = "struck out", "hidden"
"""Flags of a table's rows."""


def _indents(grid: Grid, body: Body, index: int) -> list[int]:
    """By spaces, by the dots of a parts catalogue, or by the cell's format."""
    texts = [cell if isinstance(cell, str) else "" for cell in body.column(index)]
    if len({len(text) for text in texts}) == 1 and not grid.indents:
        return []  # A listing pads its cells to one width.
    return [
        len(text) - len(text.lstrip(" \u00a0.•·")) + grid.indents.get((number, index), 0)
        for number, text in zip(body.numbers, texts, strict=True)
    ]


def note_looks(table: Table, layout: Layout, body: Body, binding: Binding) -> None:
    grid = layout.grid
    taken = {index: name for name, indices in binding.taken.items() for index in indices}
    if grid.hidden_rows:
        table.flags[HIDDEN] = np.isin(table.rows, list(grid.hidden_rows))
    for index in sorted(grid.hidden_columns & set(taken)):
        if not table.blank(taken[index]).all():
            table.decide(f"the column {quoted(layout.headers[index])} is hidden, and is read.")
    for name in ("item", "description") if table.sheet is ITEMS else ():
        for index in binding.taken.get(name, [])[:1]:
            table.indents[name] = _indents(grid, body, index)
    if not grid.struck or not taken:
        return
    struck = np.array(
        [[(number, index) in grid.struck for index in taken] for number in table.rows], dtype=bool
    ).reshape(len(table), len(taken))
    filled = np.array(
        [[row[index] != "" for index in taken] for row in body.rows], dtype=bool
    ).reshape(struck.shape)
    named = struck[:, [name in (*table.sheet.keys, "description") for name in taken.values()]]
    # An old number or an old price may be struck out in a row that still counts.
    whole = named.any(axis=1) & (2 * struck.sum(axis=1) > filled.sum(axis=1))
    whole |= (named.sum(axis=1) > 1) & named.all(axis=1)
    table.flags[STRUCK] = whole
    headers = [layout.headers[index] for index in taken]
    table.guess(
        struck.any(axis=1) & ~whole,
        lambda row: (
            f"{headers[struck[row].argmax()]} is struck out, and is read all the same. "
            "If the row does not count, strike out all of it."
        ),
    )

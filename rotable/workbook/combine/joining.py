"""Put the rows of one table under those of another."""

from dataclasses import replace

import numpy as np

from rotable.workbook.parse.table import Table


def extend(table: Table, more: Table) -> None:
    """A column that only one of them has is blank in the rows of the other."""
    start, added = len(table), len(more)
    table.texts = {name: table.text(name) + more.text(name) for name in table.texts | more.texts}
    table.numbers = {
        name: np.append(table.number(name), more.number(name))
        for name in table.numbers | more.numbers
    }
    table.faulty = {
        name: np.append(table.is_faulty(name), more.is_faulty(name))
        for name in table.faulty | more.faulty
    }
    table.flags = {
        name: np.append(table.flag(name), more.flag(name)) for name in table.flags | more.flags
    }
    table.origins = [*map(table.title_of, range(start)), *map(more.title_of, range(added))]
    table.rows = table.rows + more.rows
    _extend_own(table, more, start)
    table.headers, table.matches = more.headers | table.headers, more.matches | table.matches
    for name, units in more.units.items():
        table.units[name] = table.units.get(name, set()) | units
    table.taken += [taken for taken in more.taken if taken not in table.taken]
    table.notes += [f"{more.title}: {note}" for note in more.notes]
    table.lists_stock |= more.lists_stock
    table.reshaped = True
    if more.held:
        table.held = (table.held or []) + [(start + at, release) for at, release in more.held]


def _extend_own(table: Table, more: Table, start: int) -> None:
    unmatched = list(table.own)
    for column in more.own:
        ours = next((own for own in unmatched if own.header == column.header), None)
        if ours is None:
            table.own.append(ours := replace(column, values=[None] * start, headings={}))
        else:
            unmatched.remove(ours)
        ours.values = ours.values + column.values
        ours.headings |= {start + row: cells for row, cells in column.headings.items()}
        ours.used, ours.applied = ours.used or column.used, ours.applied or column.applied
    for column in unmatched:
        column.values = column.values + [None] * len(more)

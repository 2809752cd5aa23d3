"""What is owned: not what is scrapped or lost, but also what is away for repair."""

import re

import numpy as np

from queues.runtime.arrays import Bools, Floats
from rotable.workbook.base.findings import mapping, quoted, series
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema import STOCK
from rotable.workbook.schema.common import STOCK_LEVEL
from rotable.workbook.schema.qualifiers import BIN, CONDITION, IN_REPAIR, LOCATION, SERIAL
from rotable.workbook.values.amounts import AmountColumn, Amounts
from rotable.workbook.values.conditions import condition_of
from rotable.workbook.values.units import NO_UNIT

_YES = re.compile(r"y|yes|true|x|ja|oui|sí", re.IGNORECASE)


def settle_owned(table: Table) -> None:
    """For a table of Items or of Stock."""
    _count_serial_numbers(table)
    if "stock" in table.headers:
        _add_those_away(table)
        _discount_those_gone(table)
    elif table.sheet is STOCK and (
        others := [c for c in table.own if c.holds_figures and not c.ignored]
    ):
        table.decide(
            f"no column is read as stock, so it counts no spares. If {quoted(others[0].header)} "
            f"is all the spares in a row, pass {mapping(others[0].header, 'stock')}."
        )


def _count_serial_numbers(table: Table) -> None:
    if not table.lists_stock:
        return
    for column in table.qualifiers(SERIAL)[:1]:
        single = table.blank("stock") & ~column.blank
        if single.any():
            table.put("stock", np.where(single, 1, table.number("stock")))
            column.used = column.applied = True
            table.decide(f"a row with a {quoted(column.header)} and no quantity is one spare.")


def _add_those_away(table: Table) -> None:
    columns = [column for column in table.qualifiers(IN_REPAIR) if column.holds_figures]
    counts = [np.nan_to_num(counts_in(table, column)) for column in columns]
    away, stock = np.sum(counts, axis=0), table.number("stock", 0)
    if not away.any():
        return
    header, names = table.header("stock"), series([quoted(column.header) for column in columns])
    if _says_all_owned(table) and (away <= stock).all():
        table.decide(
            f"{quoted(header)} is taken to include {names}. If it is only what is on the shelf, "
            f"pass {mapping(header, 'on hand')}."
        )
    elif _is_in_stock_already(table, away):
        table.decide(f"{quoted(header)} adds up as if it includes {names}, which is not added.")
    else:
        table.put("stock", np.where(away > 0, stock + away, table.number("stock")))
        table.decide(
            f"{names} {'is' if len(columns) == 1 else 'are'} added to {quoted(header)}, because "
            f"stock counts every spare that is owned. If {quoted(header)} includes them, pass "
            f"{' '.join(mapping(column.header, 'ignore') for column in columns)}."
        )
        table.reshaped = True
        for column in columns:
            column.used = column.applied = True


def _says_all_owned(table: Table) -> bool:
    """Our own name for the column means all that is owned."""
    header = table.header("stock")
    shelf = "stock" in table.matches and table.matches["stock"].spelling == "onhand"
    return not shelf and (header == "stock" or bool(re.search("(?i)owned|total", header)))


def _read_counts(table: Table, column: UserColumn) -> Amounts:
    cells = ["" if value is None else value for value in column.values]
    return AmountColumn(cells, STOCK_LEVEL, NO_UNIT).read(table.context)


def counts_in(table: Table, column: UserColumn) -> Floats:
    """The numbers of spares in one of the user's columns. A cell that holds none is NaN."""
    counts = _read_counts(table, column)
    table.warn(
        table.mask(counts.causes),
        lambda row: f"{column.header} {counts.causes[row]} It is not counted.",
    )
    return counts.values


def _is_in_stock_already(table: Table, away: Floats) -> bool:
    """Whether a column such as Serviceable makes up the rest of the stock in every row."""
    rest = table.number("stock", 0) - away
    return bool(rest.any()) and any(
        np.array_equal(np.nan_to_num(_read_counts(table, column).values), rest)
        for column in table.own
        if column.role is None and column.holds_figures
    )


def _discount_those_gone(table: Table) -> None:
    for column in table.own:
        if column.role is CONDITION:
            _apply_conditions(table, column)
        elif column.role is None and not column.ignored and condition_of(column.header) == "gone":
            flagged = np.array([bool(_YES.fullmatch(text)) for text in column.texts], dtype=bool)
            _discount(table, column, flagged & table.lists_stock)
        elif table.sheet is STOCK and column.role in (None, BIN, LOCATION) and not column.ignored:
            _warn_of_remarks(table, column)


def _warn_of_remarks(table: Table, column: UserColumn) -> None:
    texts = column.texts
    table.guess(
        np.array([condition_of(text) == "gone" for text in texts], dtype=bool)
        & (table.number("stock") > 0),
        lambda row: (
            f"{column.header} is {quoted(texts[row])}, but these spares count as owned. If they "
            "are gone, set their stock to 0."
        ),
    )


def _apply_conditions(table: Table, column: UserColumn) -> None:
    texts = column.texts
    meant = np.array([condition_of(text) if text else "" for text in texts])
    if not table.lists_stock:
        return  # It is the status of the part number, and not of the spares.
    _discount(table, column, meant == "gone")
    table.guess(
        (meant == "unknown") & (table.number("stock") > 0),
        lambda row: (
            f"{column.header} {quoted(texts[row])} is not understood, so these spares count as "
            "owned. If they are scrapped or lost, write that."
        ),
    )


def _discount(table: Table, column: UserColumn, gone: Bools) -> None:
    stock, texts = table.number("stock"), column.texts
    gone = gone & (stock > 0)
    if gone.any():
        table.guess(
            gone,
            lambda row: (
                f"{column.header} is {quoted(texts[row])}, so its stock of {stock[row]:.0f} "
                "does not count."
            ),
        )
        table.put("stock", np.where(gone, 0, stock))
        column.used = column.applied = table.reshaped = True

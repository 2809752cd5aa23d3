"""Stock with a column to a site, as rows of Stock."""

from dataclasses import replace

import numpy as np

from queues.runtime.arrays import Floats
from rotable.workbook.base.findings import quoted, series
from rotable.workbook.combine.owned import counts_in
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema import STOCK
from rotable.workbook.schema.qualifiers import IN_REPAIR


def stock_by_site(table: Table) -> Table | None:
    """A row for each filled cell under a site's name. `table` is Items or Stock."""
    columns = [column for column in table.own if column.site and column.holds_figures]
    if not columns:
        return None
    counts = np.stack([counts_in(table, column) for column in columns], axis=1)
    rows, places = np.nonzero(~np.isnan(counts))
    for column in columns:
        column.used = column.applied = table.reshaped = True
    names = series([quoted(column.header) for column in columns[:12]])
    table.decide(f"the stock at each site is read from {names}.")
    _check_total(table, np.nansum(counts, axis=1))
    _warn_of_others(table, columns)
    stock = Table(STOCK, table.title, table.findings, [table.rows[row] for row in rows])
    items = table.text("item")
    stock.put("item", [items[row] for row in rows])
    stock.put("site", [columns[place].site for place in places])
    stock.put("stock", counts[rows, places])
    stock.flags = {name: flag[rows] for name, flag in table.flags.items() if table.sheet is STOCK}
    stock.origins = [table.title_of(row) for row in rows.tolist()]
    if table.sheet is STOCK:
        if "priority" in table.numbers:
            stock.put("priority", table.number("priority")[rows])
        stock.own = [
            replace(own, values=[own.values[row] for row in rows])
            for own in table.own
            if own not in columns
        ]
    return stock


def _check_total(table: Table, total: Floats) -> None:
    stated = table.number("stock")
    differs = ~np.isnan(stated) & (stated != total)
    if table.sheet is STOCK or not differs.any():
        table.warn(
            differs,
            lambda row: (
                f"{table.header('stock')} is {stated[row]:.0f}, but the sites' columns add up to "
                f"{total[row]:.0f}, which is used."
            ),
        )
        table.numbers.pop("stock", None)
    else:
        table.decide(
            f"{quoted(table.header('stock'))} is not the sum of the sites' columns, so it is taken "
            "as the top site's stock, unless that has a column too."
        )


def _warn_of_others(table: Table, columns: list[UserColumn]) -> None:
    """Spares in repair have no site here, so they cannot be added."""
    for column in table.own:
        counts = column.role is IN_REPAIR or (table.sheet is STOCK and not column.is_total)
        if counts and column not in columns and column.holds_figures and not column.ignored:
            column.role = None
            table.decide(
                f"{quoted(column.header)} is not a site, and is ignored. If it counts spares, add "
                "them to the column of the site that owns them."
            )

"""What tells apart the rows that name one item: a position, a bin, a serial number, a sheet."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rotable.workbook.base.findings import mapping, quoted
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema import STOCK
from rotable.workbook.schema.qualifiers import LOCATION, OF_STOCK, POSITION, SERIAL
from rotable.workbook.values.words import words

_SAMPLE = 50
_VERSIONS = re.compile(
    r"date|datum|fecha|as (?:of|at)|period|month|year|week|rev|version|snapshot|scenario|plan\b",
    re.IGNORECASE,
)
"""Rows that differ in such a column may be the same units, counted twice."""
_NOT_SPARES = re.compile(r"(?i)\b(?:on order|reorder|min(?:imum)?|max(?:imum)?|safety|target)\b")
"""So may rows of which one is a level to hold, or an order."""
_NO_POSITIONS = re.compile(
    r"plant|werk|site|base|station|supplier|vendor|aircraft|a/c|tail|asset|fleet|type|model",
    re.IGNORECASE,
)
"""Rows that differ in such a column alone do not add up on one asset."""
_OTHER_ASSETS = re.compile(
    r"\b(?:aircraft|a / c|tail|registration|fleet|model|variant|config\w*|effectivity|applicability"
    r"|rev|revision|version|scenario)\b"
)
"""Nor do those that differ in one of these, whatever their positions."""
_PLACE = re.compile(
    r"\b(?:where|place\w*|area|mount\w*|left|right|[lr]h|front|rear|fwd|aft|port|starboard|upper"
    r"|lower|inboard|outboard|nose|wing|wo|links|rechts|vorne|hinten)\b"
)


@dataclass(frozen=True)
class Distinction:
    of_stock: bool
    """The rows are spares, and not positions on the asset."""
    by: Sequence[UserColumn]
    is_clear: bool
    """Each row counts other units."""
    unknown: Sequence[UserColumn] = ()
    """Other columns in which the rows differ."""

    @property
    def question(self) -> str:
        what, total = (
            ("other spares", "stock")
            if self.of_stock
            else ("another position on the asset", "quantities")
        )
        apart = [column.header for column in self.unknown if _parts_assets(column)]
        if apart and self.by and not self.of_stock:
            return (
                f"They differ in {quoted(apart[0])}, so they may not be on the same asset. Keep "
                "one version of the list, and give each type of asset a quantity column of its "
                f"own. If one asset carries them all, pass {mapping(apart[0], 'ignore')}."
            )
        if not self.of_stock and any(_NO_POSITIONS.search(each.header) for each in self.unknown):
            return (
                "Give each item one row, with the units on one asset and the whole fleet's demand. "
                "Stock by site goes on a Stock sheet, and quantities by type on a Fitted sheet."
            )
        named = [column.header for column in self.unknown if _names_places(column)]
        flag = f", or pass {mapping(named[0], 'position')}" if named and not self.of_stock else ""
        return (
            f"If each row is {what}, add up their {total} in one row{flag}. "
            "Delete a row only if it counts the same units again."
        )


def tell_apart(table: Table, texts: Mapping[UserColumn, list[str]], rows: list[int]) -> Distinction:
    """`texts` holds the cells of the user's own columns."""
    differing = [column for column, cells in texts.items() if len({cells[n] for n in rows}) > 1]
    in_store = [column for column in differing if column.role in OF_STOCK]
    placed = [column for column in differing if column.role in (POSITION, LOCATION)]
    versions = [column for column in differing if _marks_versions(column, rows)]
    unknown = [column for column in differing if column not in in_store + placed + versions]
    sheets = {table.title_of(row) for row in rows}
    if table.sheet is STOCK:
        of_stock = True
        by = in_store + placed or [c for c in unknown if not versions and not c.holds_figures]
    else:
        counts_spares = table.lists_stock and "stock" in table.headers
        of_stock = counts_spares and bool(in_store or not (placed or len(sheets) > 1))
        by = in_store if of_stock else placed
        # With a serial number to each position, the rows may be those of several assets.
        numbered = any(column.role is SERIAL for column in in_store)
        if (of_stock or numbered) and any(column.role is POSITION for column in placed):
            return Distinction(of_stock, by, is_clear=False)
        if not of_stock and by and (apart := [c for c in versions + unknown if _parts_assets(c)]):
            return Distinction(of_stock, by, False, apart)
    marks = {(table.title_of(row), *(texts[column][row] for column in by)) for row in rows}
    # One bin may hold two deliveries, but one position holds its units once.
    is_clear = len(marks) == len(rows) or bool(of_stock and by and not versions)
    return Distinction(of_stock, by, is_clear, unknown)


def _parts_assets(column: UserColumn) -> bool:
    return bool(_OTHER_ASSETS.search(" ".join(words(column.header))))


def _names_places(column: UserColumn) -> bool:
    """A remark, a source or a figure may differ as well, and is no reason to add rows up."""
    texts = [text for text in column.texts[:_SAMPLE] if text]
    said = [bool(_PLACE.search(" ".join(words(text[:60])))) for text in (column.header, *texts)]
    return not column.holds_figures and (said[0] or 2 * sum(said) > len(texts))


def _marks_versions(column: UserColumn, rows: list[int]) -> bool:
    dated = any(isinstance(column.values[row], datetime.date) for row in rows)
    targets = any(_NOT_SPARES.search(str(column.values[row])) for row in rows)
    return column.role is None and (dated or targets or bool(_VERSIONS.search(column.header)))

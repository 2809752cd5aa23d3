"""Which row of a bill of materials stands under which, however the file shows that."""

import re
from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.assemble.graph import too_deep
from rotable.workbook.assemble.items import RATE_COLUMNS
from rotable.workbook.assemble.names import Names
from rotable.workbook.base import limits
from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import text_of
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema.qualifiers import LEVEL
from rotable.workbook.values.levels import depths_of
from rotable.workbook.values.words import key_of

TOP = -1
_PLAIN = re.compile(r"bom|indent|explosion|structure|assembly|stückliste|auflösung|bau")
"""Without such a word, a level may also be one of maintenance, or of criticality."""
_LEVEL_COLUMN = re.compile(r"(?:level|lvl|l|stufe|ebene|niveau|nivel)\d")
_PER_ASSET = re.compile(r"aircraft|ac$|asset|system|vehicle|shipset|qpei|total")


@dataclass(frozen=True, eq=False)
class Bill:
    """By row."""

    above: Ints
    """The row of the assembly that holds it, or TOP."""
    inner: list[int]
    """The rows that are not at the top, each after its assembly."""
    heading: Bools
    """It only names a group, or the asset itself."""
    fitted: Floats
    """Units on one asset."""
    column: UserColumn
    """What gives the levels."""
    is_plain: bool
    """That can mean nothing else."""

    def with_parts(self, rows: Bools) -> Bools:
        rows = rows.copy()
        for row in self.inner:
            rows[row] |= rows[self.above[row]]
        return rows


def read_bill(items: Table) -> Bill | None:
    """None if the list has no levels, or gives its parents and their shares itself."""
    named = not items.blank("parent").all()
    column = UserColumn(items.header("parent"), []) if named else _level_column(items)
    if column is None:
        return None
    above = _parents(items) if named else _rows_above(items, column)
    if above is None:
        return None
    rated = np.logical_or.reduce([~items.blank(name) for name in RATE_COLUMNS])
    heading = np.isin(np.arange(len(items)), above) & items.blank("repair_time")
    heading &= items.blank("lead_time") & (items.blank("unit_cost") | ~rated)
    fitted = items.number("quantity", 1)
    per_parent = not _PER_ASSET.search(key_of(items.header("quantity")))
    order = _top_down(above)
    for row in order:
        fitted[row] *= fitted[above[row]] if per_parent else 1
        if heading[above[row]]:
            above[row] = above[above[row]]
    is_plain = named or column.mapped or bool(_PLAIN.search(key_of(column.header)))
    return Bill(above, [n for n in order if above[n] != TOP], heading, fitted, column, is_plain)


def _top_down(above: Ints) -> list[int]:
    order: list[int] = []
    level = np.flatnonzero(above == TOP)
    while len(level := np.flatnonzero(np.isin(above, level))):
        order += level.tolist()
    return order


def _parents(items: Table) -> Ints | None:
    """From a parent column with rates beside it. An assembly in several rows is the last one."""
    # Under Rotable's own name for the column, the manual asks for the shares.
    if "cause_share" in items.headers or items.header("parent") == "parent":
        return None
    names = Names(items.text("item"), "item", "")
    latest: dict[int, int] = {}
    above = np.full(len(items), TOP)
    for row, (name, parent) in enumerate(
        zip(items.text("item"), items.text("parent"), strict=True)
    ):
        above[row] = latest.get(found := names.find(parent), found)
        latest[names.find(name)] = row
    parts = np.flatnonzero(above >= 0)
    return None if (above < TOP).any() or len(too_deep(above[parts], parts, len(items))) else above


def _level_column(items: Table) -> UserColumn | None:
    """A column of levels, a mark in a column to each level, or names that are indented."""
    for column in items.qualifiers(LEVEL):
        return column
    marks = [c for c in items.own if _LEVEL_COLUMN.fullmatch(key_of(c.header)) and not c.ignored]
    filled = np.array([~column.blank for column in marks]).reshape(len(marks), len(items))
    if len(marks) > 1 and (filled.sum(axis=0) == 1).all():
        return UserColumn(marks[0].header, filled.argmax(axis=0).tolist())
    for name, indents in items.indents.items():
        steps = {indent: step for step, indent in enumerate(sorted(set(indents)))}
        # One stray space is no level.
        deep = max(indents, default=0) - min(indents, default=0) > 1 or any(
            text[:1] in ".•·" for text in items.text(name) if text
        )
        if len(indents) == len(items) and len(steps) > 1 and deep and not steps[indents[0]]:
            return UserColumn(f"{items.header(name)}, as indented", [steps[n] for n in indents])
    return None


def _rows_above(items: Table, column: UserColumn) -> Ints | None:
    """A heading with a level and no part number is no row of the table, but it ends a branch."""
    lines: list[tuple[int, str]] = []
    for row, text in enumerate(column.texts):
        lines += [(TOP, text_of(cell)) for cell in column.headings.get(row, ())] + [(row, text)]
    letters = column.mapped or bool(_PLAIN.search(key_of(column.header)))
    depths = depths_of([text for _, text in lines], letters=letters)
    if depths is None:
        odd = [
            row
            for row, text in enumerate(column.texts)
            if depths_of([text], letters=letters) is None
        ]
        if 0 < 2 * len(odd) <= len(items):
            leave_flat(
                items, column, f"row {items.rows[odd[0]]} has {quoted(column.texts[odd[0]])}"
            )
    if depths is None or not 1 < len(set(depths)) <= limits.DEPTH:
        return None
    above, least = np.full(len(items), TOP), min(depths)
    branch: list[tuple[int, int]] = []
    for (row, _), depth in zip(lines, depths, strict=True):
        while branch and branch[-1][1] >= depth:
            branch.pop()
        if depth > (branch[-1][1] + 1 if branch else least):
            leave_flat(items, column, f"row {items.rows[row]} has no assembly one level above it")
            return None
        if row != TOP and branch:
            above[row] = branch[-1][0]
        branch.append((row, depth))
    return above if (above != TOP).any() else None


def leave_flat(items: Table, column: UserColumn, why: str) -> None:
    items.decide(
        f"{quoted(column.header)} is not read as the levels of a bill of materials, because {why}. "
        "Every item is taken as fitted to the asset itself. For parts of assemblies, give parent "
        "and cause_share."
    )

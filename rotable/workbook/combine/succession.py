"""Part numbers that have given way to others."""

import re
from collections.abc import Mapping

import numpy as np

from queues.runtime.arrays import Bools
from rotable.workbook.assemble.items import RATE_COLUMNS
from rotable.workbook.assemble.names import UNKNOWN, Names
from rotable.workbook.base.findings import brief, mapping, quoted, row_list
from rotable.workbook.parse.table import Table
from rotable.workbook.schema.qualifiers import REPLACES

_SAMPLE = 200


def take_predecessors(items: Table) -> dict[str, str]:
    """A column of each item's old number says what replaced_by does, from the other end.

    Returns the successor of each old number that has no row, and that only one item claims.
    """
    unlisted: dict[str, set[str]] = {}
    for column in items.qualifiers(REPLACES):
        names, successors = Names(items.text("item"), "item", ""), list(items.text("replaced_by"))
        for row, text in enumerate(column.texts):
            for number in [text, *re.split(r"\s*[,;]\s*", text)]:
                old = names.find(number)
                if old == UNKNOWN:
                    unlisted.setdefault(number, set()).add(names.names[row])
                elif old >= 0 and old != row and not successors[old]:
                    successors[old], column.used = names.names[row], True
        if column.used:
            items.put("replaced_by", successors)
    return {old: new.pop() for old, new in unlisted.items() if len(new) == 1}


def superseded(items: Table, structure: Table, replaced: Mapping[str, str], gone: Bools) -> Bools:
    """The rows of old part numbers. A successor with no parts takes over the old one's."""
    names = items.text("item")
    in_use = {name for name, out in zip(names, gone, strict=True) if not out}
    old: Bools = np.array([replaced.get(name) in in_use for name in names], dtype=bool) & ~gone
    counts = [items.number(name) > 0 for name in (*RATE_COLUMNS, "cause_share", "stock")]
    telling = old & np.logical_or.reduce(counts)
    for row in np.flatnonzero(telling)[:3].tolist():
        items.findings.guess(
            f"{items.place(row)}: it is replaced by {brief(replaced[names[row]])}, and so left "
            "out. Its own rate is not added, nor is its stock."
        )
    items.name_rows(telling & (telling.cumsum() > 3), "replaced too, and so left out.")
    if old.any():
        rows = [items.rows[row] for row in np.flatnonzero(old)]
        items.notes.append(f"Left out as replaced by another item: {row_list(rows)}.")
    assemblies = {*items.text("parent"), *structure.text("parent")}
    heirs = {
        new: name
        for name, new in replaced.items()
        if name in assemblies and new in in_use - assemblies
    }
    renamed = {name: new for new, name in heirs.items()}
    for table in (items, structure):
        if not renamed.keys().isdisjoint(table.text("parent")):
            table.put("parent", [renamed.get(name, name) for name in table.text("parent")])
            table.reshaped = True
    return old


def warn_of_references(items: Table) -> None:
    """A column that names other rows may give successors, alternates or assemblies."""
    columns = [c for c in items.own if not (c.ignored or c.used or c.holds_figures)]
    texts = items.text("item")
    names = Names(texts if columns else [], "item", "")
    for column in columns:
        cells = [(row, text) for row, text in enumerate(column.texts) if text][:_SAMPLE]
        others = sum(0 <= names.find(text) != row for row, text in cells)
        if others and 2 * others >= len(cells):
            items.decide(
                f"{quoted(column.header)} names other items, and is ignored, so each row is "
                "planned "
                f"on its own. If it is the number that replaces the row's, pass "
                f"{mapping(column.header, 'replaced_by')}. Alternates that share their positions "
                "need one row between them."
            )

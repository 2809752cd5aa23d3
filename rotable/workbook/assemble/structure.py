"""Which items are parts of which, from Items and Structure."""

from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.assemble.graph import loops, too_deep
from rotable.workbook.assemble.names import BLANK, Names, first_alike, refuse_repeats
from rotable.workbook.base import limits
from rotable.workbook.base.findings import SPELLED_OUT, brief, row_list
from rotable.workbook.parse.table import Table

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Links:
    assembly: Ints
    part: Ints
    cause_share: Floats
    fitted: Bools
    """[item]: no row gives it a parent, known or not."""
    sound: bool
    """There is no loop."""


def links(items: Table, structure: Table, names: Names) -> Links:
    own_parent = names.look_up(items, "parent")
    items.refuse(
        (own_parent != BLANK) & items.blank("cause_share") & ~items.is_faulty("parent"),
        lambda _: (
            "it has a parent but no cause_share. Enter the share of the parent's repairs "
            "that it causes: its failures divided by the parent's."
        ),
    )
    items.warn(
        (own_parent == BLANK) & (items.number("cause_share") > 0),
        lambda _: f"{items.header('cause_share')} is not used, because the row names no parent.",
    )
    listed_parent, listed_part = (
        names.look_up(structure, "parent"),
        names.look_up(structure, "item"),
    )
    refuse_repeats(structure, first_alike(listed_parent, listed_part), "this pair")

    # Items' rows come first, so link n < len(items) is row n of Items.
    assembly = np.concatenate([own_parent, listed_parent])
    part = np.concatenate([np.arange(len(items)), listed_part])
    share = np.concatenate([items.number("cause_share", 0), structure.number("cause_share", 0)])
    fitted = np.bincount(part[(part >= 0) & (assembly != BLANK)], minlength=len(items)) == 0
    first = first_alike(assembly, part)
    structure.refuse(
        ((first < len(items)) & (assembly >= 0) & ~np.isclose(share, share[first]))[len(items) :],
        lambda row: (
            f"{items.place(first[len(items) + row])} gives this pair another cause_share. "
            "Keep one of them."
        ),
    )
    kept = np.flatnonzero((assembly >= 0) & (part >= 0) & (first == np.arange(len(first))))
    assembly, part, share = assembly[kept], part[kept], share[kept]

    def place(which: Ints) -> str:
        origin = np.sort(kept[which])
        by_sheet = (
            (items, origin[origin < len(items)]),
            (structure, origin[origin >= len(items)] - len(items)),
        )
        return "; ".join(
            f"{table.title}, {row_list([table.rows[row] for row in rows])}"
            for table, rows in by_sheet
            if len(rows)
        )

    problems = items.findings.problems
    total = np.bincount(assembly, weights=share, minlength=len(items))
    problems += [
        f"{place(np.flatnonzero(assembly == item))}: the cause shares of "
        f"{brief(names.names[item])} "
        f"add up to {total[item]:.6g}. They may add up to 1 at most."
        for item in np.flatnonzero(total > 1 + _ROUNDING)[:SPELLED_OUT]
    ]
    deep = too_deep(assembly, part, len(items))
    found = loops(assembly, part, deep)
    for loop in found[:SPELLED_OUT]:
        chain = " → ".join(brief(names.names[item]) for item in part[[*loop[:12], loop[0]]])
        problems.append(
            f"{place(np.array(loop))}: the parents form a loop, {chain}. "
            "An item cannot be part of itself."
        )
    if len(deep) and not found:
        problems.append(
            f"{place(deep[:1])}: the parts are more than {limits.DEPTH} levels deep, "
            "which is the limit."
        )
    return Links(assembly, part, share / np.maximum(total[assembly], 1), fitted, not len(deep))

"""Put the links of an indented bill where a clean workbook has them."""

from collections import Counter

import numpy as np

from rotable.workbook.combine.joining import extend
from rotable.workbook.combine.levels import Link
from rotable.workbook.parse.table import Table


def place_links(links: list[Link], items: Table, structure: Table) -> None:
    """In Items; but in Structure for a part that several assemblies share."""
    if not links:
        return
    holders = Counter(part for _, part, _ in links)
    names = items.text("item")
    row_of = {name: row for row, name in enumerate(names)}
    parents, shares = [""] * len(items), items.number("cause_share")
    shared = []
    for assembly, part, share in links:
        if holders[part] == 1 or np.isnan(share):
            parents[row_of[part]], shares[row_of[part]] = assembly, share
        else:
            shared.append((assembly, part, share))
    items.put("parent", parents)
    items.put("cause_share", shares)
    if shared:
        rows = [items.rows[row_of[part]] for _, part, _ in shared]
        more = Table(structure.sheet, items.title, items.findings, rows)
        more.put("parent", [assembly for assembly, _, _ in shared])
        more.put("item", [part for _, part, _ in shared])
        more.put("cause_share", np.array([share for _, _, share in shared]))
        extend(structure, more)

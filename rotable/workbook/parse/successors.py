"""Which part number has taken the place of which."""

import numpy as np

from rotable.workbook.base.findings import brief, did_you_mean, quoted, row_list
from rotable.workbook.parse.table import Table


def successors(items: Table) -> dict[str, str]:
    """For each item that is replaced, the item at the end of its chain."""
    if "replaced_by" not in items.headers:
        return {}
    names, texts = items.text("item"), items.text("replaced_by")
    rows = {name.casefold(): row for row, name in enumerate(names) if name}
    rows |= {name: row for row, name in enumerate(names) if name}
    following = [rows.get(text, rows.get(text.casefold(), -1)) for text in texts]
    items.warn(
        (np.array(following) < 0) & ~items.blank("replaced_by") & ~items.is_faulty("replaced_by"),
        lambda row: (
            f"{items.header('replaced_by')} {quoted(texts[row])} is not in {items.title}, so this "
            f"item is planned as it stands.{did_you_mean(texts[row], names)}"
        ),
    )
    last: dict[int, int] = {}
    for start in range(len(names)):
        chain, row = dict[int, None](), start
        while row not in last and row not in chain and following[row] not in (-1, row):
            chain[row] = None
            row = following[row]
        if row in chain:
            _refuse_loop(items, list(chain)[list(chain).index(row) :])
            last |= {each: each for each in chain}
        else:
            last |= dict.fromkeys(chain, last.get(row, row))
    return {names[old]: names[new] for old, new in last.items() if names[old] != names[new]}


def _refuse_loop(items: Table, loop: list[int]) -> None:
    chain = " → ".join(brief(items.text("item")[row]) for row in [*loop[:12], loop[0]])
    items.findings.problems.append(
        f"{items.title}, {row_list(sorted(items.rows[row] for row in loop))}: "
        f"{items.header('replaced_by')} forms a loop, {chain}. Clear it for the number in use."
    )

"""What each type of asset carries, from Items and Fitted."""

from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.assemble.names import BLANK, UNKNOWN, Names, first_alike, refuse_repeats
from rotable.workbook.parse.table import Table


@dataclass(frozen=True, eq=False)
class Carried:
    """All by [item, type]."""

    quantity: Ints
    needed: Ints
    unit_rate: Floats
    """Failures of one installed unit, where Fitted gives them; else NaN."""


def carried(items: Table, table: Table, names: Names, types: Names, on_asset: Bools) -> Carried:
    item, kind = names.look_up(table, "item"), types.look_up(table, "asset_type")
    item[item == BLANK], kind[kind == BLANK] = UNKNOWN, UNKNOWN
    refuse_repeats(table, first_alike(item, kind), "this type and item")
    inner = (item >= 0) & ~on_asset[np.maximum(item, 0)]
    table.warn(
        inner,
        "the item has a parent and goes where that goes, so this is not used. If its cause_share "
        "comes from its rate, give the units in one assembly as its own quantity.",
    )
    used = (item >= 0) & (kind >= 0) & ~inner

    def or_items(name: str, default: float | Floats) -> Floats:
        own = table.number(name, items.number(name)[np.maximum(item, 0)])
        return np.where(np.isnan(own), default, own)

    def spread(rows: Floats, unlisted: Floats, elsewhere: float) -> Floats:
        values = np.repeat(unlisted[:, None], max(len(types), 1), axis=1)
        values[item[used]] = elsewhere
        values[item[used], kind[used]] = rows[used]
        return values

    quantity = or_items("quantity", 1)
    needed = or_items("needed", quantity)
    table.refuse(
        used & (needed > quantity) & (quantity > 0) & ~table.is_faulty("quantity"),
        lambda row: (
            f"{table.header('needed')} is {needed[row]:.0f}"
            f"{f' in {items.title}' * bool(table.blank('needed')[row])}, above "
            f"{table.header('quantity')}, which is {quantity[row]:.0f}. Change one of them."
        ),
    )
    table.warn(
        used & ~np.isin(item, item[used & (quantity > 0)]),
        lambda _: (
            "no type carries this item, so it gets no spares. If one does, give it a row of its "
            "own, with its quantity."
        ),
    )
    each = items.number("quantity", 1)
    return Carried(
        spread(quantity, each, 0).astype(np.int64),
        spread(np.minimum(needed, quantity), items.number("needed", each), 0).astype(np.int64),
        spread(_unit_rates(table), np.full(len(items), np.nan), np.nan),
    )


def _unit_rates(table: Table) -> Floats:
    rate, from_mtbf = table.number("failure_rate"), 1 / table.number("mtbf")
    table.refuse(
        np.abs(rate - from_mtbf) > 0.01 * np.maximum(rate, from_mtbf),
        lambda _: (
            f"{table.header('failure_rate')} and {table.header('mtbf')} disagree. Keep one of them."
        ),
    )
    return table.number("failure_rate", from_mtbf)

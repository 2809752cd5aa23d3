"""The cause shares of a bill of materials, from the rates of its parts and their assemblies."""

from collections import defaultdict

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.assemble.items import RATE_COLUMNS
from rotable.workbook.base.findings import brief, mapping, quoted
from rotable.workbook.combine.bills import TOP, Bill, leave_flat
from rotable.workbook.parse.table import Table
from rotable.workbook.schema.qualifiers import LEVEL

INNER = "part of an assembly"
"""The flag of the rows that have an assembly above them."""
_ROUNDING = 1.02

Link = tuple[str, str, float]
"""An assembly, one of its parts, and that part's cause share."""


def apply_bill(items: Table, bill: Bill, kept: Bools) -> list[Link]:
    """Give the parts their parents in place of their rates. The links are by name."""
    names = items.text("item")
    parts = np.array([row for row in bill.inner if kept[row]], dtype=np.int64)
    per_unit = items.number("failure_rate", 1 / items.number("mtbf")) * bill.fitted
    in_all = np.isnan(per_unit[kept]).all()
    failures = items.number("demand_rate") if in_all else per_unit
    stated = items.number("cause_share")
    if (
        np.isnan(failures[parts])
        & np.isnan(stated[parts])
        & (items.number("demand_rate")[parts] > 0)
    ).any():
        leave_flat(items, bill.column, "its rates are not all of one kind")
        return []
    if len(parts) and np.isnan(failures[kept]).all() and np.isnan(stated).all():
        if items.blank("parent").all():
            leave_flat(items, bill.column, "no rates give the shares of an assembly's parts")
        return []
    caused = np.zeros(len(items))
    unrated = np.isnan(failures)
    for row in parts[::-1].tolist():
        if unrated[row] and caused[row]:
            failures[row] = caused[row]
        caused[bill.above[row]] += np.nan_to_num(failures[row])
    failures = np.where(unrated & (caused > 0), caused, failures)
    excess = kept & (caused > _ROUNDING * failures)
    if excess.any() and not bill.is_plain:
        why = f"the parts under {brief(names[int(excess.argmax())])} would fail more often than it"
        leave_flat(items, bill.column, why)
        return []
    items.guess(excess, "its parts fail more often than it does, so their rates are scaled down.")
    summed = unrated & (caused > 0) & (bill.above == TOP)
    if summed.any():
        name = "demand_rate" if in_all else "failure_rate"
        items.put(
            name,
            np.where(
                summed, caused / (1 if in_all else np.fmax(bill.fitted, 1)), items.number(name)
            ),
        )
        items.guess(summed, "it has no rate, so it fails as often as its parts do together.")
    whole = np.fmax(failures, caused)
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = np.where(failures == 0, 0, failures / whole[bill.above])
    links = _links(names, parts, bill.above, np.where(np.isnan(stated), shares, stated), whole)
    _rewrite(items, bill, parts)
    return links


def _links(
    names: list[str], parts: Ints, above: Ints, shares: Floats, failures: Floats
) -> list[Link]:
    """An assembly that is broken down in several places gets the mean, weighted by its failures."""
    weight = np.where(failures > 0, failures, 1e-300)
    total: defaultdict[str, float] = defaultdict(float)
    for row in np.unique(above[parts]).tolist():
        total[names[row]] += weight[row]
    links: defaultdict[tuple[str, str], float] = defaultdict(float)
    for row, assembly in zip(parts.tolist(), above[parts].tolist(), strict=True):
        links[names[assembly], names[row]] += shares[row] * (
            weight[assembly] / total[names[assembly]]
        )
    return [(assembly, part, share) for (assembly, part), share in links.items()]


def _rewrite(items: Table, bill: Bill, parts: Ints) -> None:
    inner = np.isin(np.arange(len(items)), parts)
    for name in (*RATE_COLUMNS, "cause_share", "needed"):
        if name in items.numbers:
            items.numbers[name] = np.where(inner, np.nan, items.numbers[name])
    items.put("quantity", np.where(inner, items.number("quantity"), bill.fitted))
    items.texts.pop("parent", None)
    items.flags[INNER] = inner
    bill.column.used = items.reshaped = True
    header = bill.column.header
    items.decide(
        f"{quoted(header)} is read as the levels of a bill of materials: a part belongs to its "
        "assembly, and its rate gives its share of that assembly's repairs."
        + f" If that is wrong, pass {mapping(header, 'ignore')}."
        * (bill.column.role is LEVEL)
    )

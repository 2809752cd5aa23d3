"""An indented bill of materials: its levels give the parents, and its rates the cause shares."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from queues.runtime.arrays import Bools, Floats, Ints
from rotable.workbook.base import limits
from rotable.workbook.base.findings import brief, mapping, quoted
from rotable.workbook.base.grid import text_of
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema import ITEMS
from rotable.workbook.schema.qualifiers import LEVEL
from rotable.workbook.values.words import key_of

TOP = -1
INNER = "part of an assembly"
"""The flag of the rows that have an assembly above them."""
_RATES = tuple(ITEMS.alternatives(ITEMS.by_name["mtbf"]))
_ROUNDING = 1.02
_VAGUE = {"level", "lvl", "lev", "lv", "depth", "stufe", "ebene", "niveau", "nivel", "livello"}
"""Such a header may also be a level of maintenance, or of criticality."""
_NAMED_LEVELS = {"LRU": 1, "SRU": 2, "SSRU": 3}
_COUNTED = re.compile(r"(?:[.*+_>·… -]+|0[.,]|L|Level )?(\d\d?)", re.IGNORECASE)
_OUTLINE = re.compile(r"\d+(?:\.\d+)*\.?")
_DOTS = re.compile(r"(?:[.•·] ?)*(?!\d)")
_PER_ASSET = re.compile(r"aircraft|ac$|asset|system|vehicle|shipset|qpei|total")

Link = tuple[str, str, float]
"""An assembly, one of its parts, and that part's cause share."""


@dataclass(frozen=True, eq=False)
class Bill:
    """By row."""

    above: Ints
    """The row of the assembly that holds it, or TOP."""
    heading: Bools
    """It only names a group, or the asset itself."""
    fitted: Floats
    """Units on one asset."""
    column: UserColumn

    def with_parts(self, rows: Bools) -> Bools:
        rows = rows.copy()
        for row, above in enumerate(self.above.tolist()):
            rows[row] |= above != TOP and rows[above]
        return rows


def read_bill(items: Table) -> Bill | None:
    """None if the list has no levels, or names its parents."""
    column = next(iter(items.qualifiers(LEVEL)), None) or _dotted(items)
    if column is None or not items.blank("parent").all():
        return None
    above = _rows_above(items, column)
    if above is None:
        return None
    rated = np.logical_or.reduce([~items.blank(name) for name in _RATES])
    heading = np.isin(np.arange(len(items)), above) & items.blank("repair_time")
    heading &= items.blank("lead_time") & (items.blank("unit_cost") | ~rated)
    fitted = items.number("quantity", 1)
    per_parent = not _PER_ASSET.search(key_of(items.header("quantity")))
    for row in np.flatnonzero(above != TOP).tolist():
        fitted[row] *= fitted[above[row]] if per_parent else 1
        if heading[above[row]]:
            above[row] = above[above[row]]
    return Bill(above, heading, fitted, column)


def _dotted(items: Table) -> UserColumn | None:
    """A parts catalogue puts a dot before the name for each level."""
    texts = items.text("description")
    if not any(text.startswith((".", "•", "·")) for text in texts):
        return None
    dots = (_DOTS.match(text) for text in texts)
    levels: list[object] = [len(found[0].replace(" ", "")) if found else 0 for found in dots]
    return UserColumn(items.header("description"), levels)


def _depths(texts: list[str], vague: bool) -> list[int] | None:
    filled = set(texts) - {""}
    if all(counted := [_COUNTED.fullmatch(text) for text in filled]):
        depth = {found[0]: int(found[1]) for found in counted if found}
    elif all(map(_OUTLINE.fullmatch, filled)):
        depth = {text: re.sub(r"(\.0)*\.?$", "", text).count(".") for text in filled}
    elif {text.upper() for text in filled} <= set(_NAMED_LEVELS):
        depth = {text: _NAMED_LEVELS[text.upper()] for text in filled}
    elif not vague and all(re.fullmatch("[A-H]", text) for text in filled):
        depth = {text: ord(text) for text in filled}
    else:
        return None
    return [depth.get(text, min(depth.values(), default=0)) for text in texts]


def _rows_above(items: Table, column: UserColumn) -> Ints | None:
    """A heading with a level and no part number is no row of the table, but it ends a branch."""
    lines: list[tuple[int, str]] = []
    for row, text in enumerate(column.texts):
        lines += [(TOP, text_of(cell)) for cell in column.headings.get(row, ())] + [(row, text)]
    depths = _depths([text for _, text in lines], _is_vague(column))
    if depths is None or len(set(depths)) < 2:
        return None
    above = np.full(len(items), TOP)
    branch: list[tuple[int, int]] = []
    for (row, _), depth in zip(lines, depths, strict=True):
        while branch and branch[-1][1] >= depth:
            branch.pop()
        if depth > (branch[-1][1] + 1 if branch else min(depths) + 1) or (
            not branch and row == 0 and depth > min(depths)
        ):
            _leave_flat(items, column, f"row {items.rows[row]} has no assembly one level above it")
            return None
        if row != TOP and branch:
            above[row] = branch[-1][0]
        branch.append((row, depth))
    return above if (above != TOP).any() and len(set(depths)) <= limits.DEPTH else None


def _is_vague(column: UserColumn) -> bool:
    return key_of(column.header) in _VAGUE and not column.mapped


def _leave_flat(items: Table, column: UserColumn, why: str) -> None:
    items.decide(
        f"{quoted(column.header)} is not read as the levels of a bill of materials, because {why}. "
        "Every item is taken as fitted to the asset itself. For parts of assemblies, give parent "
        "and cause_share."
    )


def apply_bill(items: Table, bill: Bill, kept: Bools) -> list[Link]:
    """Give the parts their parents in place of their rates. The links are by name."""
    names = items.text("item")
    parts = np.flatnonzero(kept & (bill.above != TOP))
    per_unit = items.number("failure_rate", 1 / items.number("mtbf")) * bill.fitted
    in_all = np.isnan(per_unit[kept]).all()
    failures = items.number("demand_rate") if in_all else per_unit
    stated = items.number("cause_share")
    if (
        np.isnan(failures[parts])
        & np.isnan(stated[parts])
        & (items.number("demand_rate")[parts] > 0)
    ).any():
        _leave_flat(items, bill.column, "its rates are not all of one kind")
        return []
    caused = np.zeros(len(items))
    unrated = np.isnan(failures)
    for row in parts[::-1].tolist():
        if unrated[row] and caused[row]:
            failures[row] = caused[row]
        caused[bill.above[row]] += np.nan_to_num(failures[row])
    failures = np.where(unrated & (caused > 0), caused, failures)
    excess = kept & (caused > _ROUNDING * failures)
    if excess.any() and _is_vague(bill.column):
        why = f"the parts under {brief(names[int(excess.argmax())])} would fail more often than it"
        _leave_flat(items, bill.column, why)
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
    for name in (*_RATES, "cause_share", "needed"):
        if name in items.numbers:
            items.numbers[name] = np.where(inner, np.nan, items.numbers[name])
    items.put("quantity", np.where(inner, items.number("quantity"), bill.fitted))
    items.flags[INNER] = inner
    bill.column.used = items.reshaped = True
    header = bill.column.header
    items.decide(
        f"{quoted(header)} is read as the levels of a bill of materials: a part belongs to the "
        "assembly above it, and its rate gives its share of that assembly's repairs."
        + f" If that is wrong, pass {mapping(header, 'ignore')}."
        * (bill.column.role is LEVEL)
    )

"""Figures whose basis stands elsewhere: a price for 100 units, a rate for a whole asset."""

import re

import numpy as np

from queues.runtime.arrays import Floats
from rotable.workbook.assemble.names import Names
from rotable.workbook.base.findings import mapping, quoted
from rotable.workbook.base.grid import text_of
from rotable.workbook.parse.filling import per_asset
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.schema.column import Column
from rotable.workbook.schema.qualifiers import PACK, PRICE_UNIT
from rotable.workbook.values.amounts import AmountColumn
from rotable.workbook.values.units import NO_UNIT, parse_unit
from rotable.workbook.values.words import words

_PER = re.compile(r"^(?:per|pro|je|par|por|/) ?", re.IGNORECASE)
_OF_PRICE = re.compile(
    r"(?:unit|qty|quantity)s? (?:per|of|for) price|price (?:per |base )?q", re.IGNORECASE
)
_PACKS = {"E": 1, "C": 100, "H": 100, "M": 1000, "K": 1000}
"""The letters of wholesalers' price lists."""
_PACK_WORDS = {"dozen": 12, "doz": 12, "pair": 2, "hundred": 100, "thousand": 1000}
_USUAL = [2, 3, 4, 6, 8, 12, 24, 144, *(n * 10**k for n in (5, 10, 20, 25) for k in range(6))]
"""Under a header such as "Price basis" there may also be a year, or another price."""
_COUNT = Column(PRICE_UNIT.name, "count", "")


def price_each(items: Table) -> None:
    """Divide each price by the number of units that it is for."""
    header = quoted(items.header("unit_cost"))
    for column in items.qualifiers(PRICE_UNIT)[:1]:
        per = _units_priced(items, column)
        if (per > 1).any():
            items.numbers["unit_cost"] = items.number("unit_cost") / np.fmax(per, 1)
            column.used = column.applied = items.reshaped = True
            items.decide(f"{header} is divided by {quoted(column.header)}, to give the price each.")
            items.warn(column.blank, f"{column.header} is blank, so the price is that of one unit.")
    if any(unit.pack > 1 for unit in items.units.get("unit_cost", ())):
        items.decide(f"{header} is for several units, and is divided to give the price each.")
    for column in items.own:
        if _may_be_price_unit(column):
            items.findings.warnings.append(
                f"{items.title}: {quoted(column.header)} is ignored, so {header} is the price "
                "of one "
                "unit. If it is the price of that many, pass "
                f"{mapping(column.header, 'price_unit')}."
            )


def _units_priced(items: Table, column: UserColumn) -> Floats:
    texts = [_PER.sub("", text) for text in column.texts]
    if any(map(str.isdecimal, texts)):
        # Beside 1 and 100, which have no decimals, 1.000 is a thousand.
        texts = [re.sub(r"(?<=\d)[.,](?=000\b)", "", text) for text in texts]
    cells: list[object] = [
        _PACKS.get(text, _PACK_WORDS.get(text.casefold(), text)) for text in texts
    ]
    amounts = AmountColumn(cells, _COUNT, NO_UNIT).read(items.context)
    unusual = (amounts.values > 1) & ~np.isin(amounts.values, _USUAL) & (not column.mapped)
    if unusual.any():
        items.decide(
            f"{quoted(column.header)} is ignored, because a price is seldom for "
            f"{amounts.values[unusual][0]:.0f} units. If it is here, pass "
            f"{mapping(column.header, 'price_unit')}."
        )
        return np.ones(len(items))
    units = {row: parse_unit(words(texts[row]), "money") for row in amounts.causes}
    # 1.000 may be one or a thousand, and kEUR is the unit of the price itself.
    serious = items.mask(
        row
        for row, unit in units.items()
        if (unit and unit.multiple > 1) or re.fullmatch(r"\d+[.,]000", texts[row])
    )

    def said(row: int) -> str:
        return f"{column.header} is {quoted(column.values[row])}"

    items.refuse(serious, lambda row: f"{said(row)}. Enter how many units the price is for.")
    items.guess(
        items.mask(row for row, unit in units.items() if unit is None) & ~serious,
        lambda row: f"{said(row)}, which is no count, so the price is taken as that of one unit.",
    )
    return amounts.values


def _may_be_price_unit(column: UserColumn) -> bool:
    if column.role not in (None, PACK) or column.ignored:
        return False
    values = {text_of(value) for value in set(column.values) if value is not None}
    if column.role is PACK or (_OF_PRICE.search(column.header) and all(map(str.isdecimal, values))):
        return not values <= {"1"}
    return {"1"} < values <= {"1", "10", "100", "1000", "10000"} and values != {"1", "10"}


def hand_down_rates(items: Table, fitted: Table) -> None:
    """Each type shares an item's rate per asset among the units that it carries."""
    names = Names(items.text("item") if len(fitted) else [], "item", "")
    item = np.array([names.find(text) for text in fitted.text("item")], dtype=np.int64)
    unrated = (item >= 0) & fitted.blank("failure_rate") & fitted.blank("mtbf")
    for name in ("failure_rate", "mtbf"):
        rows = unrated & items.flag(per_asset(name))[np.maximum(item, 0)] if len(items) else unrated
        if rows.any():
            fitted.put(
                name, np.where(rows, items.number(name)[np.maximum(item, 0)], fitted.number(name))
            )
            fitted.flags[per_asset(name)] = fitted.flag(per_asset(name)) | rows
            fitted.reshaped = True


def rates_per_unit(table: Table, fitted: Floats, assets: float) -> None:
    """Turn what is given per asset into what our columns mean. `fitted` is units per asset."""
    for name in ("failure_rate", "mtbf", "demand_rate"):
        if name in table.matches and table.matches[name].is_total:
            (unit, *_) = (each.unit for each in table.taken if each.column == name)
            table.decide(f"{quoted(table.header(name))} is read as {name} {unit}.")
        rows = table.flag(per_asset(name))
        if not rows.any():
            continue
        header = quoted(table.header(name))
        if name == "demand_rate":
            factor, way = np.full(len(table), assets), f"multiplied by the {assets:,.0f} assets"
            if not assets:
                table.findings.problems.append(
                    f"{table.title}: {header} is per asset, but the size of the fleet is not "
                    "given. "
                    "Add assets to the Settings sheet, or pass --assets N."
                )
        else:
            factor = np.fmax(fitted, 1) ** (1 if name == "mtbf" else -1)
            way = "shared among the units that are fitted"
        table.numbers[name] = table.number(name) * np.where(rows, factor, 1)
        table.decide(f"{header} is per asset, so its failures are {way}.")

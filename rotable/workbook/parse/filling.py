"""Fill one of our tables from a sheet's cells."""

from collections.abc import Sequence

import numpy as np

from rotable.workbook.base.findings import Findings, mapping, quoted
from rotable.workbook.base.grid import Flaw, is_blank, plain, text_of
from rotable.workbook.base.source import TakenColumn
from rotable.workbook.parse.looks import note_looks
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.recognise.binding import Binding, bind
from rotable.workbook.recognise.body import Body, read_body
from rotable.workbook.recognise.headers import Match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.recognise.meanings import with_meanings
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import STOCK
from rotable.workbook.values.amounts import AmountColumn
from rotable.workbook.values.marks import Context
from rotable.workbook.values.texts import DASHES, NO_VALUE, is_rounded, parse_texts
from rotable.workbook.values.units import Unit

_NO_POOL = ("0", "no", "none", "n/a", "false")
_ROUNDING = 0.005
"""Two columns in different units agree if rounding could explain the gap."""


class Offer:
    """One of the user's columns, or one setting, that is taken for one of ours."""

    def __init__(
        self, header: str, match: Match, cells: list[object], unit_header: str = ""
    ) -> None:
        self.header, self.match, self.cells = header, match, cells
        self.column, self.unit = match.column, match.unit or Unit()
        self.amounts = (
            None
            if self.column.is_text
            else AmountColumn(cells, self.column, self.unit, unit_header)
        )


def context_of(offers: Sequence[Offer], time_unit: str, delimiter: str) -> Context:
    marks = frozenset(mark for offer in offers if offer.amounts for mark in offer.amounts.marks)
    return Context(time_unit, marks, delimiter)


def fill_table(layout: Layout, vocabulary: Vocabulary, time_unit: str, findings: Findings) -> Table:
    """What is wrong with its rows is held until `Table.keep` says which of them count."""
    layout = with_meanings(layout, vocabulary, findings)
    body = read_body(layout, findings)
    binding = bind(layout, body, vocabulary, findings)
    table = Table(layout.sheet, layout.grid.name, findings, body.numbers, notes=body.notes, held=[])
    table.lists_stock = layout.lists_stock or layout.sheet is STOCK
    unit_headers = {index: layout.headers[unit] for index, unit in binding.units.items()}
    offers = [
        Offer(
            layout.headers[index], found, _cells(body, binding, index), unit_headers.get(index, "")
        )
        for indices in binding.taken.values()
        for index in indices
        if (found := layout.matches[index])
    ]
    table.context = context = context_of(offers, time_unit, layout.grid.delimiter)
    # Names come first, because every message about a row quotes them.
    ordered = sorted(offers, key=lambda offer: offer.column.name not in layout.sheet.keys)
    taken = {offer: take(table, offer, context) for offer in ordered}
    _warn_of_blank_units(table, layout, body, binding)
    for name in binding.refused:
        table.faulty[name] = np.ones(len(table), dtype=bool)
    table.taken = [taken[offer] for offer in offers]
    table.own = [
        _user_column(layout, body, index, kept, vocabulary) for index, kept in binding.own.items()
    ]
    note_looks(table, layout, body, binding)
    if vocabulary.exported:
        table.indents.clear()
    return table


def _user_column(
    layout: Layout, body: Body, index: int, kept_as: str, vocabulary: Vocabulary
) -> UserColumn:
    header = layout.headers[index] or kept_as
    return UserColumn(
        header,
        [plain(cell) for cell in body.column(index)],
        layout.qualifiers.get(index),
        layout.sites.get(index, ""),
        kept_as,
        mapped=vocabulary.maps(header),
        ignored=vocabulary.ignores(header) or (vocabulary.exported and not vocabulary.maps(header)),
        dismissed=vocabulary.ignores(header),
        headings={
            row: [cells[index] for cells in headings if not is_blank(cells[index])]
            for row, headings in body.headings.items()
        },
    )


def _cells(body: Body, binding: Binding, index: int) -> list[object]:
    cells = body.column(index)
    if index not in binding.units:
        return cells
    return [
        cell
        if is_blank(cell) or is_blank(unit) or isinstance(cell, Flaw)
        else f"{_spelled(cell)} {text_of(unit)}"
        for cell, unit in zip(cells, body.column(binding.units[index]), strict=True)
    ]


def _warn_of_blank_units(table: Table, layout: Layout, body: Body, binding: Binding) -> None:
    """A unit typed in the first row alone may be meant for all of them."""
    for index, unit in binding.units.items():
        found = layout.matches[index]
        blank = np.array([is_blank(cell) for cell in body.column(unit)], dtype=bool)
        if found and found.unit and not found.unit.period and not blank.all():
            text = (
                f"{layout.headers[unit]} is blank, so {layout.headers[index]} does not get the "
                "unit of other rows. Fill it in."
            )
            given = table.number(found.column.name) > 0
            table.warn(blank & given, text)


def _spelled(cell: object) -> str:
    """A number as text that reads the same with either decimal mark."""
    if not isinstance(cell, float) or cell.is_integer() or not np.isfinite(cell):
        return text_of(cell)
    mantissa, exponent = f"{cell:.16e}".split("e")
    return f"{mantissa.replace('.', '')}e{int(exponent) - 16}"


def refuse_blanks(table: Table) -> None:
    for name in (column.name for column in table.sheet.columns if column.required):
        blank = table.blank(name)
        table.refuse(blank, f"{table.header(name)} is blank. Fill it in.")
        table.faulty[name] = table.is_faulty(name) | blank


def take(table: Table, offer: Offer, context: Context) -> TakenColumn:
    """Parse the offer into the table. If the table has that column already, the two must agree."""
    name = offer.column.name
    if offer.amounts is None:
        texts, causes = parse_texts(offer.cells, offer.column)
        if name in ("parent", "shop", "pool", "replaced_by") and not offer.column.required:
            texts = ["" if text in DASHES + NO_VALUE else text for text in texts]
        if name == "pool":
            texts = ["" if text.casefold() in _NO_POOL else text for text in texts]
        if name == "item":
            rounded = np.array([is_rounded(text) for text in texts], dtype=bool)
            table.warn(
                rounded,
                f"a spreadsheet seems to have rounded this {offer.header}. Export the column "
                "again as text.",
            )
        earlier = table.texts.get(name, texts)
        table.texts[name] = [one or other for one, other in zip(earlier, texts, strict=True)]
        differs = np.array(
            [
                bool(one and other and one != other)
                for one, other in zip(earlier, texts, strict=True)
            ],
            dtype=bool,
        )
        unit = ""
    else:
        amounts = offer.amounts.read(context)
        causes, values = amounts.causes, amounts.values
        if offer.match.is_complement:
            values = np.round(1 - values, 15)
        before = table.numbers.get(name, values)
        table.numbers[name] = np.where(np.isnan(before), values, before)
        converted = (
            offer.match.is_complement or table.units.get(name, amounts.units) != amounts.units
        )
        differs = np.abs(before - values) > (_ROUNDING if converted else 1e-9) * np.fmax(
            before, values
        )
        table.units[name] = table.units.get(name, set()) | amounts.units
        table.flags[per_asset(name)] = np.where(
            np.isnan(before), amounts.per_asset, table.flags.get(per_asset(name), amounts.per_asset)
        )
        table.guess(table.mask(amounts.doubts), lambda row: f"{offer.header} {amounts.doubts[row]}")
        described = {
            each.describe(offer.column.kind, context.time_unit)
            for each in amounts.units or {offer.unit}
        }
        unit = ", ".join(
            sorted(described - {""}) + ["one minus the figure"] * offer.match.is_complement
        )
    # A column of which nothing can be read is probably not ours at all, such as Priority: High.
    foreign = len(causes) == len(table) > 2 and not offer.column.required
    foreign &= not (offer.amounts and offer.amounts.unit_header)
    foreign &= offer.column.kind in ("count", "choice", "number") and name != "quantity"
    hint = f" If the column is your own, pass {mapping(offer.header, 'ignore')}." if foreign else ""
    table.refuse(table.mask(causes), lambda row: f"{offer.header} {causes[row]}{hint}")
    first = table.headers.setdefault(name, offer.header)
    table.refuse(differs, lambda row: _disagreement(first, offer, row), most=3)
    table.faulty[name] = table.is_faulty(name) | table.mask(causes)
    table.matches.setdefault(name, offer.match)
    return TakenColumn(offer.header, name, unit)


def _disagreement(first: str, offer: Offer, row: int) -> str:
    name = offer.column.name
    way_out = (
        f"Remove the one that is not {name}"
        if first == offer.header
        else f"Choose with {mapping(first, name)} or {mapping(offer.header, name)}"
    )
    return (
        f"{quoted(first)} and {quoted(offer.header)} both mean {name}, "
        f"and disagree: the second is {quoted(offer.cells[row])}. {way_out}."
    )


def per_asset(name: str) -> str:
    """The flag of the rows in which this column counts the failures of a whole asset."""
    return f"{name} per asset"

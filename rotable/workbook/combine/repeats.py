"""One thing in several rows: positions on the asset add their quantities, and bins their stock."""

from collections.abc import Hashable, Iterable

import numpy as np

from queues.runtime.arrays import Floats
from rotable.workbook.base.findings import quoted, series
from rotable.workbook.base.grid import text_of
from rotable.workbook.combine.identity import tell_apart
from rotable.workbook.combine.levels import INNER
from rotable.workbook.parse.table import Table
from rotable.workbook.parse.user_column import UserColumn
from rotable.workbook.recognise.row_kinds import says_total
from rotable.workbook.schema.qualifiers import SERIAL
from rotable.workbook.values.texts import is_rounded

Group = list[int]

_BLANK_COUNTS = ("parent", "grace_time", "essentiality", "mel_category")
"""A blank in one of these says something of its own, and does not repeat another row."""


def add_up_repeats(table: Table, keys: Iterable[Hashable | None]) -> None:
    """Make one row of the rows that have the same key. A key of None stands alone."""
    groups: dict[Hashable, Group] = {}
    for row, key in enumerate(keys):
        groups.setdefault((None, row) if key is None else key, []).append(row)
    repeated = [rows for rows in groups.values() if len(rows) > 1]
    if not repeated:
        return
    adder = _Adder(table)
    for rows in repeated:
        adder.combine(rows)
    adder.report()
    table.select([rows[0] for rows in groups.values()])


class _Adder:
    """Writes what a group of rows comes to into its first row."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.texts = {column: column.texts for column in table.own if not column.ignored}
        self.inner = table.flag(INNER)
        self.causes: dict[int, str] = {}
        self.doubts: dict[int, str] = {}
        self.added: dict[str, Group] = {}
        """By what was done, the rows that it was done to."""

    def combine(self, rows: Group) -> None:
        table = self.table
        inner = self.inner[rows]
        if inner.any() and not inner.all():
            self._refuse(
                rows,
                "It cannot be both fitted to the asset and part of an assembly. Give it another "
                "name for one of the two uses.",
            )
        elif inner.all():
            self._agree(rows, free={"quantity"})
        else:
            self._add(rows)
        for column in table.own:
            column.values[rows[0]] = _joined(column, rows)

    def _add(self, rows: Group) -> None:
        table = self.table
        found = tell_apart(table, self.texts, rows)
        if is_rounded(table.text("item")[rows[0]]):
            self._refuse(
                rows, "A spreadsheet has rounded the part numbers. Export them again as text."
            )
        elif any(
            _stands_twice(texts, rows)
            for column, texts in self.texts.items()
            if column.role is SERIAL
        ):
            self._refuse(rows, "So is its serial number. Keep the row that is up to date.")
        elif not found.is_clear:
            self._refuse(rows, found.question)
        else:
            self._agree(
                rows, self._add_stock(rows) if found.of_stock else self._add_positions(rows)
            )
            how = series([quoted(column.header) for column in found.by] or ["their sheet"], "or")
            what = "stock is" if found.of_stock else "quantities are"
            done = f"these differ in {how}, so their {what} added up."
            self.added.setdefault(done, []).extend(rows * (rows[1] not in self.causes))
            for column in found.by:
                column.used = True

    def _add_stock(self, rows: Group) -> set[str]:
        stock = self.table.numbers.get("stock")
        cells = [tuple(texts[row] for texts in self.texts.values()) for row in rows]
        # A report may close each item's rows with their total.
        counted = [
            row for row, each in zip(rows, cells, strict=True) if not any(map(says_total, each))
        ]
        if stock is not None and not np.isnan(stock[counted]).all():
            distinct = {*zip(map(self.table.title_of, rows), cells, stock[rows], strict=True)}
            if len(distinct) < len(rows):
                self.doubts[rows[0]] = "two of its rows are the same, and both are counted."
            stock[rows[0]] = np.nansum(stock[counted])
        return {"stock"}

    def _add_positions(self, rows: Group) -> set[str]:
        numbers, first = self.table.numbers, rows[0]
        if "quantity" not in numbers:
            self.table.put("quantity", self.table.number("quantity"))
        quantity = np.nan_to_num(numbers["quantity"][rows], nan=1)
        numbers["quantity"][first] = quantity.sum()
        free = {"quantity", "needed"}
        if "needed" in numbers and not np.isnan(needed := numbers["needed"][rows]).all():
            numbers["needed"][first] = np.where(np.isnan(needed), quantity, needed).sum()
            if 0 < numbers["needed"][first] < quantity.sum():
                self.doubts[first] = (
                    f"any {numbers['needed'][first]:.0f} of its {quantity.sum():.0f} units are "
                    "taken to be enough, whichever positions they are in."
                )
        for name, power in (
            ("failure_rate", 1),
            ("mtbf", -1),
            ("cause_share", 0),
            ("demand_rate", 0),
        ):
            values = numbers[name][rows] if name in numbers else np.array([np.nan])
            if np.isnan(values).any() or (power and _are_equal(values)):
                continue
            free.add(name)
            if power:
                numbers[name][first] = (
                    np.average(values**power, weights=np.fmax(quantity, 1e-9)) ** power
                )
            elif _are_equal(values) and values[0]:
                self._refuse(
                    rows,
                    f"{self.table.header(name)} is the same in each, so it could be each "
                    "position's "
                    "or the item's. Make one row, with the quantities added and the item's total.",
                )
            else:
                numbers[name][first] = values.sum()
        if "stock" in numbers and (numbers["stock"][rows] > 0).sum() > 1:
            self.doubts[first] = (
                f"its {self.table.header('stock')} stands in each row, and counts once."
            )
        return free

    def _agree(self, rows: Group, free: set[str]) -> None:
        """What is not added up must be the same wherever it is given."""
        table, first = self.table, rows[0]
        clashing = []
        for name, numbers in table.numbers.items():
            given = numbers[rows][~np.isnan(numbers[rows])]
            if name in _BLANK_COUNTS and len(given):
                given = np.nan_to_num(numbers[rows])
            if name not in free and len(given):
                numbers[first] = given[0]
                clashing += [name] * (not _are_equal(given))
        for name, texts in table.texts.items():
            said = [texts[row] for row in rows if texts[row] or name in _BLANK_COUNTS]
            texts[first] = said[0] if said else ""
            if name not in (*table.sheet.keys, "description"):
                clashing += [name] * (len({text.casefold() for text in said}) > 1)
        for faulty in table.faulty.values():
            faulty[first] = faulty[rows].any()
        if "parent" in clashing:
            self._refuse(
                rows,
                "For a part of several assemblies, keep one row here, and give each assembly "
                "a row on a Structure sheet.",
            )
        elif clashing:
            headers = series([quoted(table.header(name)) for name in clashing])
            strict = not set(clashing).isdisjoint(_BLANK_COUNTS)
            value = "the strictest of their values" if strict else "the item's own value"
            self._refuse(rows, f"The rows add up, but differ in {headers}. Give each {value}.")

    def _refuse(self, rows: Group, way_out: str) -> None:
        what = series(self.table.sheet.keys)
        earlier = self.table.row_name(rows[0], beside=rows[1])
        self.causes.setdefault(rows[1], f"this {what} is already in {earlier}. {way_out}")

    def report(self) -> None:
        table = self.table
        table.refuse(table.mask(self.causes), self.causes.__getitem__)
        table.guess(table.mask(self.doubts), self.doubts.__getitem__)
        for done, rows in self.added.items():
            table.name_rows(table.mask(rows), done)


def _stands_twice(serials: list[str], rows: Group) -> bool:
    numbers = [serials[row] for row in rows if any(map(str.isdigit, serials[row]))]
    return len(set(numbers)) < len(numbers)


def _are_equal(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-9 * values.max())


def _joined(column: UserColumn, rows: Group) -> object:
    values = list(
        dict.fromkeys(column.values[row] for row in rows if column.values[row] is not None)
    )
    if len(values) < 2:
        return values[0] if values else None
    return "; ".join(map(text_of, values[:100])) + "; …" * (len(values) > 100)

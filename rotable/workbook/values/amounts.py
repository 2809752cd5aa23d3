"""Parse a column of numbers into the fleet's units, and check its range."""

import datetime
from dataclasses import dataclass, field, replace

import numpy as np

from queues.runtime.arrays import Bools, Floats
from rotable.workbook.base import limits
from rotable.workbook.base.findings import quoted
from rotable.workbook.base.grid import Formatted, Percent, tidy
from rotable.workbook.schema.column import Column
from rotable.workbook.values.cells import (
    DURATION,
    Amount,
    as_shown,
    read_duration,
    read_figure,
    read_formatted,
)
from rotable.workbook.values.figures import Mark, parse_figure, proven_marks
from rotable.workbook.values.marks import Context, decimal_mark
from rotable.workbook.values.texts import DASHES, NO_VALUE, flaw_cause
from rotable.workbook.values.unit_words import CURRENCY_SIGNS, same_currency
from rotable.workbook.values.units import NO_UNIT, Unit

_NINES = [10**digits - 1 for digits in range(3, 13)]
_UNLIMITED = {"unlimited", "infinite", "infinity", "inf", "∞", "no limit", "ample"}


@dataclass(eq=False)
class Amounts:
    """NaN is a blank, or a cell that cannot be used; `causes` says why, by row index."""

    values: Floats
    per_asset: Bools
    """It counts the failures of all the units on an asset."""
    causes: dict[int, str] = field(default_factory=dict)
    units: set[Unit] = field(default_factory=set)
    doubts: dict[int, str] = field(default_factory=dict)


class AmountColumn:
    """Its text is parsed at once, so that a sheet's columns can pool what they prove."""

    def __init__(
        self, cells: list[object], column: Column, unit: Unit, unit_header: str = ""
    ) -> None:
        """`unit_header` names the column whose units have been put after the figures."""
        self.cells, self.column, self.unit = cells, column, unit
        self.unit_header = unit_header
        texts = {cell: tidy(cell) for cell in cells if cell and isinstance(cell, str)}
        self.figures = {
            cell: parse_figure(text, column.kind)
            for cell, text in texts.items()
            if not self._means_blank(text)
        }
        self.marks = proven_marks(self.figures.values())

    def _means_blank(self, text: str) -> bool:
        column = self.column
        # A dash is "nothing" or "zero": safe only where those agree, or a blank gets checked.
        dash_fits = (
            column.default == "0" or column.group == "failures" or column.name == "cause_share"
        )
        return (
            text in NO_VALUE
            or (text in DASHES and dash_fits)
            or (column.unlimited and text.casefold() in _UNLIMITED)
        )

    def read(self, context: Context) -> Amounts:
        mark, doubts = decimal_mark(self.cells, self.figures, self.column, context)
        found = Amounts(
            np.full(len(self.cells), np.nan), np.zeros(len(self.cells), dtype=bool), doubts=doubts
        )
        raw = [np.nan] * len(self.cells)
        own_units: dict[Unit, list[int]] = {}
        for index, cell in enumerate(self.cells):
            if type(cell) is float or type(cell) is int:
                raw[index] = cell
            elif not isinstance(cell, str) or cell in self.figures:
                result = self._read_cell(cell, mark, context)
                if isinstance(result, str):
                    found.causes[index] = result
                    continue
                raw[index] = result.value
                if result.unit is not None:
                    own_units.setdefault(result.unit, []).append(index)
                if result.doubt:
                    found.doubts[index] = result.doubt
        self._refuse_other_currencies(own_units, found)
        self._check_against_header(own_units, context, found)
        self._convert(np.array(raw, dtype=float), own_units, context, found)
        self._check_range(context, found)
        if self.column.is_timed:
            for row in np.flatnonzero(np.isin(raw, _NINES)).tolist():
                found.doubts[row] = (
                    f'is {raw[row]:.0f}, and is read so. Exports often write that for "unknown".'
                )
        found.values[list(found.causes)] = np.nan
        return found

    def _read_cell(self, cell: object, mark: Mark | None, context: Context) -> Amount | str:
        """The amount, or why there is none."""
        column = self.column
        if isinstance(cell, Formatted):
            return read_formatted(cell, column, self.unit, context.time_unit)
        figure = self.figures[cell] if isinstance(cell, str) else None
        if figure and not (figure.unit.operating and column.is_timed and not column.operating):
            return read_figure(cell, figure, mark)
        return (
            read_duration(cell, column, self.unit)
            or flaw_cause(cell)
            or f"is {_shown(cell)}. Enter {wanted(column, self.unit, context.time_unit)}."
        )

    def _convert(
        self, raw: Floats, own_units: dict[Unit, list[int]], context: Context, found: Amounts
    ) -> None:
        plain = np.ones(len(raw), dtype=bool)
        groups: list[tuple[Unit, Bools | list[int]]] = []
        for unit, rows in own_units.items():
            plain[rows] = False
            groups.append((self._within_header(unit), rows))
        groups.append((self._plain_unit(raw, plain, found), plain))
        for unit, where in groups:
            scale = unit.scale(self.column.kind, context.time_unit)
            with np.errstate(over="ignore"):
                found.values[where] = raw[where] * float(scale.numerator) / float(scale.denominator)
            found.per_asset[where] = unit.per == "asset"
            if np.nan_to_num(raw[where]).any():
                found.units.add(unit)

    def _refuse_other_currencies(self, own_units: dict[Unit, list[int]], found: Amounts) -> None:
        signed = [unit for unit in own_units if unit.currency]
        if not signed:
            return
        usual = self.unit.currency or max(signed, key=lambda unit: len(own_units[unit])).currency
        # A format for the whole column is often just the spreadsheet's own currency.
        habit = len({unit.currency for unit in signed}) == 1 and signed[0].from_format
        for unit in signed:
            if not same_currency(unit.currency, usual):
                rows = own_units.pop(unit)
                said = {
                    row: f"is {_shown(self.cells[row])}, but the column is in {usual}."
                    for row in rows
                }
                if habit:
                    found.doubts[rows[0]] = f"{said[rows[0]]} Its format is ignored."
                else:
                    found.causes |= {
                        row: f"{said[row]} Convert it to one currency." for row in rows
                    }

    def _check_against_header(
        self, own_units: dict[Unit, list[int]], context: Context, found: Amounts
    ) -> None:
        """A figure may name a period of its own, as 6 weeks does among days. Other clashes stop."""
        kind, time_unit = self.column.kind, context.time_unit
        header = self.unit.describe(kind, time_unit)
        for unit in filter(self.unit.clashes, [unit for unit in own_units if unit != DURATION]):
            # Accounts put a sign before figures that are in thousands.
            signed = unit.multiple == 1 and unit.currency in CURRENCY_SIGNS
            own = unit.describe(kind, time_unit)
            for row in own_units[unit]:
                said = f"is {_shown(self.cells[row])}"
                if self.unit_header:
                    said = f"has the unit {own} in {quoted(self.unit_header)}"
                elif signed:
                    found.doubts[row] = f"{said}, which is read in {header}, as its header says."
                    continue
                elif unit.period != self.unit.period:
                    found.doubts[row] = f"{said}, and is read so, though its header says {header}."
                    continue
                found.causes[row] = (
                    f"{said}, but its header says {header}. Keep the unit that is right."
                )

    def _within_header(self, unit: Unit) -> Unit:
        """A cell's own unit, which a currency sign alone does not take out of thousands."""
        header = self.unit
        if self.column.kind == "money":
            return replace(
                header if unit.multiple == 1 else unit,
                currency=header.currency or unit.currency,
                pack=unit.pack if unit.pack > 1 else header.pack,
                from_format=unit.from_format and not header.currency,
            )
        if self.column.kind == "hours":
            return unit if unit.period else header
        # A cell may change the period, but what is counted stays as the header has it.
        timed = unit if unit.period or not self.column.is_timed else header
        return replace(
            timed, operating=unit.operating or header.operating, per=unit.per or header.per
        )

    def _plain_unit(self, raw: Floats, plain: Bools, found: Amounts) -> Unit:
        """Under a % header, 0.5 could be 50% or 0.5%, unless another figure is above 1."""
        if not self.unit.percent or (raw[plain] > 1).any():
            return self.unit
        if self.column.name.endswith("availability"):
            return NO_UNIT
        for row in np.flatnonzero(plain & (raw > 0)).tolist():
            found.causes[row] = (
                f"is {raw[row]:g}, which could be {raw[row]:g}% or {100 * raw[row]:g}%. "
                f"Type the % sign in the cell. If it is {100 * raw[row]:g}%, you may instead "
                "take it out of the header."
            )
        return self.unit

    def _check_range(self, context: Context, found: Amounts) -> None:
        column, values = self.column, found.values
        wrong = (values < column.least) | (values == column.excludes)
        if column.excludes == 0:
            wrong |= values < 1 / limits.MAGNITUDE
        if column.kind == "count":
            whole = np.round(values)
            wrong |= ~np.isclose(values, whole, rtol=0, atol=1e-9, equal_nan=True)
            found.values = values = whole
        # Adding zero turns -0.0 into 0.0.
        values += 0.0
        for row in np.flatnonzero(wrong | (values > column.highest)).tolist():
            way_out = f". Enter {wanted(column, self.unit, context.time_unit)}."
            if values[row] > column.highest and column.kind not in ("share", "hours"):
                way_out = f", above the limit of {column.highest:,.0f}."
            elif column.kind == "share" and 2 <= values[row] <= 100:
                way_out += " If the whole column is in percent, add % to its header."
            found.causes.setdefault(row, f"is {_shown(self.cells[row])}{way_out}")


def wanted(column: Column, unit: Unit, time_unit: str) -> str:
    """What a cell of this column should hold, in words."""
    least = "above 0" if column.excludes == 0 else f"{column.least:g} or more"
    if column.kind == "share":
        return (
            "a share below 1, such as 0.95 or 95%"
            if column.excludes == 1
            else "a share from 0 to 1, or a percentage such as 35%"
        )
    if column.kind == "hours":
        return (
            f"the {unit.describe('hours', time_unit)} that one asset operates, "
            "which is at most all of them"
        )
    what = {
        "count": "a whole number",
        "money": "an amount",
        "time": f"a number of {unit.describe('time', time_unit)}",
        "rate": f"a number {unit.describe('rate', time_unit)}",
    }
    return f"{what.get(column.kind, 'a number')}, {least}"


def _shown(cell: object) -> str:
    if isinstance(cell, datetime.date) and cell.year == 1900:
        return "a number in the format of a date or a clock (for hours and minutes, use [h]:mm)"
    if isinstance(cell, datetime.date | datetime.time):
        return f"a date or a time of day, {cell}"
    if isinstance(cell, str) and cell.startswith("="):
        return f"the text of a formula, {quoted(cell)}"
    if isinstance(cell, Formatted):
        return as_shown(cell) if isinstance(cell, Percent) else quoted(as_shown(cell))
    return quoted(cell)

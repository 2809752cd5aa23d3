"""The user's own words for our columns, given with `--column`."""

from collections.abc import Mapping
from dataclasses import replace

from metric.errors import InputError
from rotable.workbook.base.findings import did_you_mean, quoted
from rotable.workbook.recognise.headers import (
    BRACKETS,
    IGNORED,
    MAPPED,
    Match,
    bracketed,
    fitting_unit,
    match,
)
from rotable.workbook.schema import SHEETS
from rotable.workbook.schema.column import FORMAT_VERSION, Column, Sheet
from rotable.workbook.values.units import Unit, any_clash, parse_unit, restated_unit
from rotable.workbook.values.words import key_of, words


class Vocabulary:
    """Our spellings, together with the user's `--column` pairs."""

    def __init__(self, columns: Mapping[str, str], version: int = FORMAT_VERSION) -> None:
        """Names that came after the format `version` are the user's own, unless mapped."""
        self.version = version
        self._pairs = {
            _literal(str(theirs)): (str(theirs), str(ours).strip())
            for theirs, ours in columns.items()
        }
        self._used: set[str] = set()
        known = [column.name for sheet in SHEETS for column in sheet.columns]
        problems = [
            f"--column {quoted(f'{theirs}={ours}')}: there is no column {quoted(ours)}."
            + (did_you_mean(ours, known) or " Name one of Rotable's columns, or ignore.")
            for theirs, ours in self._pairs.values()
            if not _says_ignore(ours) and not any(_target(ours, sheet) for sheet in SHEETS)
        ]
        if problems:
            raise InputError(problems)

    def _pair(self, header: str) -> str | None:
        names = (_literal(header), _literal(BRACKETS.sub(" ", header))) if self._pairs else ()
        return next((name for name in names if name in self._pairs), None)

    def ignores(self, header: str) -> bool:
        pair = self._pair(header)
        return header.casefold().endswith(IGNORED.strip()) or (
            pair is not None and _says_ignore(self._pairs[pair][1])
        )

    def match(self, header: str, sheet: Sheet) -> Match | None:
        if self.ignores(header):
            return None
        pair = self._pair(header)
        target = None if pair is None else _target(self._pairs[pair][1], sheet)
        if target is None:
            found = match(header, sheet)
            taken = found and found.column.since <= self.version and not found.column.only_if_mapped
            return found if taken else None
        own, column = match(header, sheet), target.column
        if own is None or own.column is not column:
            clash = any_clash(bracketed(header), column.kind)
            own = replace(target, unit=None if clash else _unit_in(header, column), clash=clash)
        # "Hours per month=operating_hours_per_year" names a column; it does not restate the unit.
        restated = target.unit != Unit() and not (
            column.kind == "hours" and own.unit and target.spelling == key_of(column.name)
        )
        spelling = own.spelling if target.spelling == key_of(column.name) else target.spelling
        return Match(column, target.unit if restated else own.unit, spelling, MAPPED, own.clash)

    def mark_used(self, header: str, sheet: Sheet) -> None:
        pair = self._pair(header)
        if pair is not None and (self.ignores(header) or _target(self._pairs[pair][1], sheet)):
            self._used.add(pair)

    def unused(self, headers: list[str]) -> list[str]:
        """A problem for each pair that met no header."""
        return [
            f"--column {quoted(f'{theirs}={ours}')}: no sheet that can take it has the header "
            f"{quoted(theirs)}."
            + did_you_mean(theirs, [header for header in headers if header != theirs])
            for pair, (theirs, ours) in self._pairs.items()
            if pair not in self._used
        ]


def _literal(header: str) -> str:
    return " ".join(words(header)) or header.strip()


def _says_ignore(ours: str) -> bool:
    return ours.casefold() in ("", "ignore", "ignored")


def _target(ours: str, sheet: Sheet) -> Match | None:
    """The right side of a pair, such as `mtbf`, `mtbf (h)` or `Sites.assets`."""
    first, dot, rest = ours.partition(".")
    if dot and first.casefold() == sheet.name.casefold():
        ours = rest
    found = match(ours, sheet)
    return found if found and found.unit is not None else None


def _unit_in(header: str, column: Column) -> Unit | None:
    """The unit in a header that is not one of our spellings: in its brackets, or its last words."""
    if column.is_text:
        return Unit()
    if column.kind == "hours":
        periods = (parse_unit([word], "hours") for word in words(header))
        return next((unit for unit in periods if unit and unit.period), None)
    if remarks := bracketed(header):
        unit = restated_unit(remarks, column.kind)
        return fitting_unit(unit, column, "") if column.is_timed else unit or Unit()
    parts = words(header)
    ends = [parts[start:] for start in range(len(parts))] + [parts[:1]]
    units = (parse_unit(end, column.kind) for end in ends)
    return fitting_unit(
        next((unit for unit in units if unit and unit != Unit()), Unit()), column, ""
    )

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
    match,
)
from rotable.workbook.recognise.mapped_units import unit_in
from rotable.workbook.recognise.qualifiers import qualifier_of
from rotable.workbook.schema import SHEETS
from rotable.workbook.schema.column import FORMAT_VERSION, Sheet
from rotable.workbook.schema.qualifiers import QUALIFIERS, Qualifier
from rotable.workbook.values.record_periods import record_period
from rotable.workbook.values.unit_words import whose
from rotable.workbook.values.units import Unit, any_clash
from rotable.workbook.values.words import key_of, words

_QUALIFIERS = {role.name: role for role in QUALIFIERS}


class Vocabulary:
    """Our spellings, together with the user's `--column` pairs."""

    def __init__(self, columns: Mapping[str, str], version: int = FORMAT_VERSION) -> None:
        """Names that came after the format `version` are the user's own, unless mapped."""
        self.version = version
        self.exported = False
        """The input is an exported plan, whose figures need no qualifying."""
        self.sites: tuple[str, ...] = ()
        self._pairs = {
            _literal(str(theirs)): (str(theirs), str(ours).strip())
            for theirs, ours in columns.items()
        }
        self._used: set[str] = set()
        known = [column.name for sheet in SHEETS for column in sheet.columns] + [*_QUALIFIERS]
        problems = [
            f"--column {quoted(f'{theirs}={ours}')}: there is no column {quoted(ours)}."
            + (did_you_mean(ours, known) or " Name one of Rotable's columns, or ignore.")
            for theirs, ours in self._pairs.values()
            if not _says_ignore(ours)
            and ours not in _QUALIFIERS
            and not any(_target(ours, sheet) for sheet in SHEETS)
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

    def maps(self, header: str) -> bool:
        return self._pair(header) is not None

    def settles(self, header: str) -> bool:
        """Whether the user has said that it is none of our columns."""
        pair = self._pair(header)
        return self.ignores(header) or (pair is not None and self._pairs[pair][1] in _QUALIFIERS)

    def qualifier(self, header: str) -> Qualifier | None:
        if pair := self._pair(header):
            return _QUALIFIERS.get(self._pairs[pair][1])
        return None if self.exported else qualifier_of(header)

    def match(self, header: str, sheet: Sheet) -> Match | None:
        if self.settles(header):
            return None
        pair = self._pair(header)
        target = None if pair is None else _target(self._pairs[pair][1], sheet)
        if target is None:
            found = match(header, sheet)
            if found and self.exported and found.is_translated:
                return None  # An export writes our columns under our names.
            taken = found and found.column.since <= self.version and not found.column.only_if_mapped
            return found if taken else None
        own, column = match(header, sheet), target.column
        if own is None or own.column is not column or own.is_translated:
            clash = any_clash(bracketed(header), column.kind)
            own = replace(target, unit=None if clash else unit_in(header, column), clash=clash)
        # "Hours per month=operating_hours_per_year" names a column; it does not restate the unit.
        restated = target.unit != Unit() and not (
            column.kind == "hours" and own.unit and target.spelling == key_of(column.name)
        )
        spelling = own.spelling if target.spelling == key_of(column.name) else target.spelling
        is_total = column.kind == "rate" and record_period(words(header)) is not None
        unit = _restated(target, header) if restated else own.unit
        return Match(column, unit, spelling, MAPPED, own.clash, is_total and not restated)

    def mark_used(self, header: str, sheet: Sheet) -> None:
        pair = self._pair(header)
        if pair is not None and (self.settles(header) or _target(self._pairs[pair][1], sheet)):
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


def _restated(target: Match, header: str) -> Unit | None:
    """The unit that a pair gives. Unless it says otherwise, "per turbine" in the header stands."""
    if target.unit is None or target.unit.per or target.column.group != "failures":
        return target.unit
    return replace(target.unit, per="asset") if whose(words(header))[0] == "asset" else target.unit

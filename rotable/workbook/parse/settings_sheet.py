"""The settings in force, from the Settings sheet and from the command."""

import math
from itertools import pairwise

from rotable.workbook.base.findings import Findings, quoted
from rotable.workbook.base.grid import Grid, is_blank, plain, text_of
from rotable.workbook.base.settings import HOURS_PER_YEAR, Settings
from rotable.workbook.formats.frames import cell_of
from rotable.workbook.parse.filling import Offer, context_of, take
from rotable.workbook.parse.readings import clean_values
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.binding import kept_header
from rotable.workbook.recognise.doubts import Doubts
from rotable.workbook.recognise.entries import Entry, find_entries
from rotable.workbook.recognise.headers import Match
from rotable.workbook.recognise.newer_names import own_use, why_own
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import SETTINGS
from rotable.workbook.values.amounts import AmountColumn
from rotable.workbook.values.marks import Context
from rotable.workbook.values.texts import parse_texts
from rotable.workbook.values.units import Unit


def read_settings(
    grid: Grid | None, vocabulary: Vocabulary, overrides: dict[str, object], findings: Findings
) -> Settings:
    settings = Settings()
    for name, value in overrides.items():
        if value is not None:
            _override(settings, name, cell_of(value), findings)
    if grid is not None:
        _read_sheet(settings, grid, vocabulary, findings)
        usage, hours = settings.number("usage"), settings.number("operating_hours_per_year")
        if (
            usage is not None
            and hours is not None
            and not math.isclose(usage * HOURS_PER_YEAR, hours, rel_tol=0.01)
        ):
            settings.faulty.add("usage")
            findings.problems.append(
                f"{grid.name}: usage means {usage * HOURS_PER_YEAR:.0f} hours a year, "
                f"but the operating hours are {hours:.0f} a year. Keep one of them."
            )
    return settings


def _override(settings: Settings, name: str, cell: object, findings: Findings) -> None:
    column = SETTINGS.by_name[name]
    settings.overridden.add(name)
    if column.is_text:
        (text,), causes = parse_texts([cell], column)
        if text:
            settings.values[name] = text
    else:
        amounts = AmountColumn([cell], column, Unit()).read(Context(settings.time_unit))
        causes = amounts.causes
        if not math.isnan(amounts.values[0]):
            settings.values[name] = int(amounts.values[0])
    if name not in settings.values:
        settings.faulty.add(name)
        findings.problems.append(f"--{name.replace('_', '-')} {causes.get(0, 'is blank.')}")


def _pick(
    settings: Settings, grid: Grid, vocabulary: Vocabulary, findings: Findings
) -> dict[Offer, int]:
    """Our settings that have a value, with their rows. The others are kept as the user's own."""
    entries = [
        (entry, _meaning(grid, entry, vocabulary, findings))
        for entry in find_entries(grid, vocabulary)
    ]
    surest: dict[str, int] = {}
    for entry, found in entries:
        if found and found.unit and not is_blank(entry.value):
            surest[found.column.name] = max(surest.get(found.column.name, 0), found.sureness)
    doubts = Doubts(SETTINGS, {*surest, *settings.overridden}, findings, settings.faulty)
    offers = {}
    for entry, found in entries:
        vocabulary.mark_used(entry.name, SETTINGS)
        if found and found.unit and found.sureness >= surest.get(found.column.name, 0):
            if not all(map(is_blank, entry.rest)):
                settings.remarks[found.column.name] = [plain(cell) for cell in entry.rest]
            if not is_blank(entry.value) and found.column.name not in settings.overridden:
                offers[Offer(entry.name, found, [entry.value])] = entry.row
        else:
            name = kept_header(entry.name, SETTINGS, vocabulary) or None
            settings.own.append([name, *map(plain, (entry.value, *entry.rest))])
            if not is_blank(entry.value) and not vocabulary.ignores(entry.name):
                _doubt(f"{grid.name}, row {entry.row}", entry, found, doubts)
        findings.warnings += [
            f"{grid.name}, row {entry.row}: {quoted(cell)} is ignored. "
            "Put all settings in one column."
            for cell, value in pairwise(entry.rest)
            if isinstance(cell, str)
            and not is_blank(value)
            and (beside := vocabulary.match(cell, SETTINGS))
            and beside.unit
            and beside.column.name not in doubts.present
        ]
    return offers


def _meaning(grid: Grid, entry: Entry, vocabulary: Vocabulary, findings: Findings) -> Match | None:
    found = vocabulary.match(entry.name, SETTINGS)
    if found and (why := why_own(found, [entry.value])):
        findings.warnings.append(own_use(f"{grid.name}, row {entry.row}", entry.name, why))
        return None
    return found


def _doubt(place: str, entry: Entry, found: Match | None, doubts: Doubts) -> None:
    if entry.name:
        doubts.examine(place, entry.name, found, [text_of(entry.value)])
    else:
        doubts.findings.warnings.append(
            f"{place}: {quoted(entry.value)} has no name beside it, and is ignored."
        )


def _read_sheet(settings: Settings, grid: Grid, vocabulary: Vocabulary, findings: Findings) -> None:
    offers = _pick(settings, grid, vocabulary, findings)
    context = context_of(list(offers), settings.time_unit, grid.delimiter)
    rows: dict[str, int] = {}
    for offer, row in offers.items():
        table = Table(SETTINGS, grid.name, findings, [row])
        settings.taken.append(take(table, offer, context))
        name = offer.column.name
        (value,) = clean_values(table, name)
        if table.is_faulty(name).any():
            settings.faulty.add(name)
        elif value is not None and settings.values.setdefault(name, value) != value:
            settings.faulty.add(name)
            findings.problems.append(
                f"{grid.name}, rows {rows[name]} and {row}: {name} is given twice, "
                "with different values. Keep one of them."
            )
        rows.setdefault(name, row)
        settings.places[name] = table.place(0)

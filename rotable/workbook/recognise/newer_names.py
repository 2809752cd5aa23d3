"""Sheets, columns and settings that came after format 1, whose names users had for their own use.

Such a name is taken as Rotable's only if what stands under it could be.
"""

from collections.abc import Sequence
from dataclasses import replace

from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.base.grid import Grid, cell_at, column_letters, is_blank, text_of
from rotable.workbook.recognise.headers import MAPPED, Match
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.periods import period_headers
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import EXPOSURE, REMOVALS, SHEETS, SUBFLEETS
from rotable.workbook.schema.column import YES_NO, Column, Sheet, listed
from rotable.workbook.values.amounts import AmountColumn
from rotable.workbook.values.marks import Context
from rotable.workbook.values.texts import flaw_cause, parse_texts
from rotable.workbook.values.units import Unit
from rotable.workbook.values.words import key_of

_FEW = 2
"""So many different figures out of range are still slips, even if there are no others."""
_FLAG = Column("", "choice", "", choices=YES_NO)
_ONE_OF = {
    SUBFLEETS: ("assets",),
    REMOVALS: ("date",),
    EXPOSURE: ("operating_hours", "assets"),
}
"""What a sheet must have beside its required columns."""


def why_own(found: Match, cells: Sequence[object]) -> str:
    """Why these cells are the user's own, though under one of our newer names; else empty."""
    if found.column.since == 1 or found.sureness == MAPPED:
        return ""
    filled = [cell for cell in cells if not is_blank(cell) and not flaw_cause(cell)]
    unfit = _unfit(found.column, found.unit or Unit(), filled)
    return f"it holds {quoted(filled[unfit[0]])}" if 2 * len(unfit) > len(filled) else ""


def own_use(place: str, name: str, why: str) -> str:
    return (
        f"{place}: {quoted(name)} is ignored as your own, because {why}, which Rotable's cannot. "
        "If it is meant for Rotable, correct it; if not, rename it."
    )


def _unfit(column: Column, unit: Unit, cells: list[object]) -> list[int]:
    """The cells that speak of another use. A figure of the right kind may be a mere slip."""
    if column.choices:
        return sorted(parse_texts(cells, column)[1])
    if column.kind == "date":
        return [n for n, cell in enumerate(cells) if not any(map(str.isdigit, text_of(cell)))]
    if column.is_text:
        answers = parse_texts(cells, _FLAG)[0]
        # A pool may be called 1, or N for north.
        return [n for n, cell in enumerate(cells) if answers[n] and len(text_of(cell)) > 1]
    kind = "number" if column.kind == "share" else column.kind
    unbounded = replace(column, kind=kind, least=-1e300, most=1e300, excludes=None)
    strict = AmountColumn(cells, column, unit).read(Context("day"))
    loose = AmountColumn(cells, unbounded, unit).read(Context("day"))
    beyond = [n for n in strict.causes if loose.values[n] >= 0]
    many = len({loose.values[n] for n in beyond}) > _FEW
    # Such as 1,500 or 35%: a figure, though it cannot be read as it stands.
    wordy = [
        n
        for n in strict.causes
        if n in loose.causes and not set(text_of(cells[n])) <= set("0123456789.,% ")
    ]
    return sorted(wordy + beyond * many)


def without_own_use(layout: Layout, findings: Findings) -> Layout:
    """The layout, less the matches of columns that hold other things than ours can."""
    grid, matches = layout.grid, list(layout.matches)
    for index, found in enumerate(layout.matches):
        if not found or found.column.since == 1:
            continue
        if why := why_own(found, [cell_at(row, index) for row in grid.rows[layout.body :]]):
            place = f"{grid.name}, row {grid.numbers[layout.main]}, column {column_letters(index)}"
            findings.warnings.append(own_use(place, layout.headers[index], why))
            matches[index] = None
    return replace(layout, matches=matches)


def is_called(title: str, sheet: Sheet) -> bool:
    """Whether it is our name in the singular or the plural, or one of our other spellings."""
    names = {key_of(name).removesuffix("s") for name in (sheet.name, *listed(sheet.spellings))}
    return key_of(title).removesuffix("s") in names


def claim_sheets(grids: list[Grid], vocabulary: Vocabulary, findings: Findings) -> dict[str, Grid]:
    """By our name, those of the user's sheets that have a newer sheet's name and its columns."""
    claimed: dict[str, Grid] = {}
    for sheet in SHEETS:
        for grid in grids:
            if not (1 < sheet.since <= vocabulary.version and is_called(grid.name, sheet)):
                continue
            why = why_not(find_layout(grid, sheet, vocabulary))
            if not why and claimed.setdefault(sheet.name, grid) is not grid:
                why = f"{quoted(claimed[sheet.name].name)} is read as {sheet.name}"
            if why:
                findings.warnings.append(
                    f"The sheet {quoted(grid.name)} is ignored as your own, because {why}."
                )
    return claimed


def why_not(layout: Layout) -> str:
    """Why a table cannot be the sheet that it is laid out as; empty if it can."""
    sheet = layout.sheet
    needs: list[tuple[str, ...]] = [(column.name,) for column in sheet.columns if column.required]
    if sheet in _ONE_OF and not (sheet is REMOVALS and period_headers(layout)):
        needs.append(_ONE_OF[sheet])
    for names in needs:
        if layout.names.isdisjoint(names):
            return f"it has no {series(names, 'or')} column"
    if sheet is SUBFLEETS and _lists_single_assets(layout):
        return "it lists single assets, not how many there are of each type"
    return ""


def _lists_single_assets(layout: Layout) -> bool:
    """Under "Aircraft" or "Number" there may be tail numbers, not counts."""
    if any(key_of(header) == "assets" for header in layout.headers):
        return False
    rows = layout.grid.rows[layout.body :]
    at = {found.column.name: index for index, found in enumerate(layout.matches) if found}
    counts = [cell for row in rows if not is_blank(cell := cell_at(row, at["assets"]))]
    if 2 * len(_unfit(SUBFLEETS.by_name["assets"], Unit(), counts)) > len(counts):
        return True
    keys = [at[name] for name in SUBFLEETS.keys if name in at]
    subfleets = {tuple(text_of(cell_at(row, index)) for index in keys) for row in rows}
    return len(subfleets) < len(rows) == len(set(counts))

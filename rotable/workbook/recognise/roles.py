"""Which of a workbook's sheets is which of ours."""

from dataclasses import dataclass, field
from itertools import pairwise

from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.base.grid import Grid
from rotable.workbook.recognise.headers import IGNORED, SPELLED, match
from rotable.workbook.recognise.layout import find_layout, nearly_named
from rotable.workbook.recognise.newer_names import claim_sheets, is_called
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import ITEMS, SETTINGS, SHEETS
from rotable.workbook.schema.column import Sheet
from rotable.workbook.values.words import is_typo, key_of, words

_FIRST_SHEETS = [sheet for sheet in SHEETS if sheet.since == 1]
"""A sheet with one of their names is ours, whatever it holds."""
AS_GIVEN = " (as given)"
"""At the end of its name, it marks an export's copy of one of the user's sheets."""
_HOLDS = {
    "Settings": "the settings of this fleet",
    "Shops": "the repair shops",
    "Sites": "the sites of this fleet",
    "Repairs": "the share of each item that a lower site repairs itself",
    "Stock": "the spares that are owned today",
    "Structure": "the parts of each assembly",
}
_STOCK_WORDS = {
    "inventory",
    "spares",
    "hand",
    "holdings",
    "stores",
    "bestand",
    "lagerbestand",
    "lager",
}
_TELLING = {"Shops": {"servers"}, "Sites": {"assets", "parent"}, "Stock": {"site", "stock"}}
"""Beside the required columns, those that give a sheet away under another name."""


@dataclass(eq=False)
class Roles:
    ours: dict[str, Grid] = field(default_factory=dict)
    own: list[Grid] = field(default_factory=list)
    rivals: list[Grid] = field(default_factory=list)
    """Those of `own` that have as good a claim to be the parts list as the one that is."""
    further: list[Grid] = field(default_factory=list)
    """Sheets that continue one of ours."""
    doubts: dict[Grid, list[str]] = field(default_factory=dict)
    """Warnings about sheets of `own`, which hold if those stay there."""

    def continue_with(self, grid: Grid) -> None:
        self.own.remove(grid)
        self.doubts.pop(grid, None)
        self.rivals = [rival for rival in self.rivals if rival is not grid]
        self.further.append(grid)


def is_set_aside(title: str) -> bool:
    return title.casefold().endswith((AS_GIVEN.strip(), IGNORED.strip()))


def assign_roles(grids: list[Grid], vocabulary: Vocabulary, findings: Findings) -> Roles:
    """Empty sheets get no role."""
    grids = [grid for grid in grids if grid.rows]
    if len(grids) == 1 and key_of(grids[0].name) not in ("settings", "shops", "sites"):
        return Roles({ITEMS.name: grids[0]})
    roles = Roles()
    aside = [grid for grid in grids if is_set_aside(grid.name)]
    for grid in (grid for grid in grids if grid not in aside):
        sheet = next(
            (sheet for sheet in _FIRST_SHEETS if key_of(grid.name) == key_of(sheet.name)), None
        )
        if sheet is None:
            roles.own.append(grid)
        elif roles.ours.setdefault(sheet.name, grid) is not grid:
            findings.problems.append(
                f"There are two {sheet.name} sheets, {quoted(roles.ours[sheet.name].name)} and "
                f"{quoted(grid.name)}. Keep the one that is up to date, or put the rows of "
                "both on one."
            )
    if ITEMS.name not in roles.ours:
        _find_items(roles, vocabulary, findings)
    roles.ours |= claim_sheets(roles.own, vocabulary, findings)
    roles.own = [grid for grid in roles.own if grid not in roles.ours.values()]
    for sheet in _FIRST_SHEETS:
        for grid in list(roles.own):
            _examine(grid, sheet, roles, vocabulary, findings)
    roles.own = [grid for grid in grids if grid in roles.own or grid in aside]
    return roles


def _find_items(roles: Roles, vocabulary: Vocabulary, findings: Findings) -> None:
    """The parts sheet may have any name. It is the one with most of what Items must have."""
    rates = ITEMS.alternatives(ITEMS.by_name["mtbf"])
    merits = {}
    for grid in [
        *roles.own,
        *(roles.ours[name] for name in ("Stock", "Repairs") if name in roles.ours),
    ]:
        names = nearly_named(find_layout(grid, ITEMS, vocabulary))
        has = len(names & {"item", "unit_cost", "repair_time"}) + bool(names & rates)
        ordinary = grid in roles.own
        if has == 4 or (ordinary and (has > 1 or is_called(grid.name, ITEMS))):
            merits[grid] = (has == 4, ordinary, not grid.hidden, is_called(grid.name, ITEMS), has)
    best = [grid for grid, merit in merits.items() if merit == max(merits.values())]
    if not best:
        others = [quoted(grid.name) for grid in roles.own[:12]]
        findings.problems.append(
            "No sheet looks like a parts list"
            + (f" (there {'is' if len(others) == 1 else 'are'} {series(others)})" if others else "")
            + ". Name it Items, with columns such as item, unit_cost, demand_rate and repair_time."
        )
    else:
        chosen, *roles.rivals = best
        roles.ours = {name: grid for name, grid in roles.ours.items() if grid is not chosen} | {
            ITEMS.name: chosen
        }
        roles.own = [grid for grid in roles.own if grid is not chosen]


def _examine(
    grid: Grid, sheet: Sheet, roles: Roles, vocabulary: Vocabulary, findings: Findings
) -> None:
    """Take, refuse or warn of a sheet that may be meant as `sheet`."""
    ours, name = key_of(sheet.name), key_of(grid.name)
    said = f"The sheet {quoted(grid.name)}"
    near = name.removesuffix("s") == ours.removesuffix("s") or is_typo(name, ours)
    if sheet.name in roles.ours:
        if near:
            roles.doubts.setdefault(grid, []).append(
                f"{said} is ignored. Did you mean {sheet.name}? The sheet "
                f"{quoted(roles.ours[sheet.name].name)} is used."
            )
        return
    if sheet is ITEMS:
        return
    fits, telling = _fit(grid, sheet, vocabulary)
    holds_name = ours.removesuffix("s") in (word.removesuffix("s") for word in words(grid.name))
    holds_name |= sheet.name == "Stock" and not _STOCK_WORDS.isdisjoint(words(grid.name))
    if fits and is_called(grid.name, sheet):
        roles.ours[sheet.name] = grid
        roles.own.remove(grid)
        if not near:
            findings.guess(
                f"{said} is read as {sheet.name}. Give it another name if it is your own."
            )
    elif fits and near:
        findings.problems.append(
            f"{said} is not known. Did you mean {sheet.name}? Rename it to that, "
            "or to something else if it is your own."
        )
    elif near or telling or (fits and holds_name):
        roles.doubts.setdefault(grid, []).append(
            f"{said} is ignored. Did you mean {sheet.name}? If it holds {_HOLDS[sheet.name]}, "
            "rename it."
        )


def _gives_fleet_size(row: list[object]) -> bool:
    """As in Number of aircraft | 14."""
    return any(
        isinstance(value, int | float)
        and isinstance(name, str)
        and len(words(name)) > 1
        and (found := match(name, SETTINGS))
        and found.column.name == "assets"
        for name, value in pairwise(row[:10])
    )


def _fit(grid: Grid, sheet: Sheet, vocabulary: Vocabulary) -> tuple[bool, bool]:
    """Whether its content could be `sheet`'s, and whether it can hardly be anything else."""
    if sheet is SETTINGS:
        cells = (
            cell for row in grid.rows[:30] for cell in row[:10] if cell and isinstance(cell, str)
        )
        names = {
            found.column.name
            for cell in cells
            if (found := vocabulary.match(cell, SETTINGS)) and found.sureness >= SPELLED
        }
        telling = names & {"time_unit", "operating_hours_per_year", "target_availability"}
        return bool(names), bool(telling) or any(map(_gives_fleet_size, grid.rows[:30]))
    layout = find_layout(grid, sheet, vocabulary)
    names = nearly_named(layout)
    fits = sheet.keys[0] in names and len(names) > 1
    return fits, layout.is_complete and _TELLING.get(sheet.name, set()) <= layout.names

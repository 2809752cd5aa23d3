"""A history in a file of its own."""

from metric.errors import InputError
from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.base.grid import Grid
from rotable.workbook.recognise.layout import Layout, find_layout
from rotable.workbook.recognise.newer_names import is_called, why_not
from rotable.workbook.recognise.roles import Roles, is_set_aside
from rotable.workbook.recognise.vocabulary import Vocabulary
from rotable.workbook.schema import EXPOSURE, REMOVALS


def use_separate(
    grids: list[Grid], roles: Roles, vocabulary: Vocabulary, findings: Findings
) -> None:
    """Give the sheets of a history file their roles, in place of the workbook's own."""
    grids = [grid for grid in grids if grid.rows]
    exposure = [grid for grid in grids if len(grids) > 1 and is_called(grid.name, EXPOSURE)]
    faults = {
        grid: why_not(find_layout(grid, REMOVALS, vocabulary))
        for grid in grids
        if grid not in exposure
    }
    fitting = [grid for grid, why in faults.items() if not why]
    fitting = [grid for grid in fitting if is_called(grid.name, REMOVALS)] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"The history has the sheets {series([quoted(grid.name) for grid in fitting[:12]])}, "
            "which each look like one. Put their rows on one sheet, named Removals."
        )
    if not fitting:
        said = [f"{grid.name} is no history: {why}" for grid, why in faults.items()]
        raise InputError(
            f"{said[0] if said else 'The history is empty'}. It needs the columns item and date, "
            'or item and a column to a period. Name yours with --column "Their header=date".'
        )
    if not find_layout(fitting[0], REMOVALS, vocabulary).length:
        raise InputError(f"{fitting[0].name}: the history has a header, and no rows under it.")
    others = [grid for grid in faults if grid is not fitting[0]]
    warn_of_more(find_layout(fitting[0], REMOVALS, vocabulary), others, vocabulary, findings)
    for sheet, found in ((REMOVALS, fitting), (EXPOSURE, exposure)):
        other = roles.ours.get(sheet.name)
        if found and other and find_layout(other, sheet, vocabulary).length:
            roles.own.append(other)
            findings.warnings.append(
                f"The sheet {quoted(other.name)} is ignored, and {quoted(found[0].name)} of the "
                "history that was given apart is used."
            )
        if found:
            roles.ours[sheet.name] = found[0]


def warn_of_more(
    history: Layout, others: list[Grid], vocabulary: Vocabulary, findings: Findings
) -> None:
    """A log may go on in a sheet for another year or another site."""
    for grid in others:
        if (
            not is_set_aside(grid.name)
            and not is_called(grid.name, REMOVALS)
            and find_layout(grid, REMOVALS, vocabulary).headers == history.headers
        ):
            findings.guess(
                f"The sheet {quoted(grid.name)} has the columns of the history, and is ignored. If "
                f"it lists other removals, move its rows to {quoted(history.grid.name)}."
            )

"""The line with which a run ends if it ignored figures or took a guess."""

from collections.abc import Mapping

from rotable.workbook.base.findings import Findings, counted, quoted, series
from rotable.workbook.base.source import SheetReading
from rotable.workbook.recognise.headers import IGNORED
from rotable.workbook.values.texts import are_figures

_NAMED = 2


def ignored_figures(sheets: Mapping[str, SheetReading]) -> list[str]:
    """The headers of columns of figures that were not used, unless the user said to ignore them."""
    taken = {each.header for sheet in sheets.values() for each in sheet.taken}
    return [
        column.header.removesuffix(IGNORED)
        for sheet in sheets.values()
        for column in sheet.own_columns
        if not column.used
        and not column.dismissed
        and column.header not in taken
        and are_figures(column.values)
    ]


def closing_line(ignored: list[str], findings: Findings) -> str:
    """Empty if there is nothing to say."""
    said = []
    if ignored:
        names = [*map(quoted, ignored[:_NAMED]), *["others"] * (len(ignored) > _NAMED)]
        said.append(f"ignored {counted(len(ignored), 'column')} of figures ({series(names)})")
    if guesses := len(set(findings.guesses)):
        said.append(f"took {guesses:,} guess{'es' * (guesses > 1)}")
    return (
        f"Rotable {' and '.join(said)}; `rotable check` shows how it read the file." if said else ""
    )

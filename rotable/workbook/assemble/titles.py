"""Settings and units that stand above a table, where they are not read."""

import re

from rotable.workbook.base.findings import Findings, quoted
from rotable.workbook.base.grid import text_of
from rotable.workbook.base.settings import Settings
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.headers import SPELLED, match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.schema import SETTINGS
from rotable.workbook.values.unit_words import whose
from rotable.workbook.values.words import words

_OF_FAILURES = re.compile(r"fail|rate|removal|demand|mtb|ausfall")
_PRICE_PER = re.compile(r"(?:price|cost|preis).* (per 1[0, ]*0)\b")
_NAME_IN_UNIT = re.compile(r"(\w+)(?: are| is)? in ([^,;.()]+)", re.IGNORECASE)


def check_titles(layout: Layout, table: Table, settings: Settings, findings: Findings) -> None:
    """Settings and units that stand above a table are not read, which must not pass unsaid."""
    grid = layout.grid
    bare = any(
        not unit.period
        for name, units in table.units.items()
        for unit in units
        if table.sheet.by_name[name].is_timed
    )
    for number, row in zip(grid.numbers[: layout.top], grid.rows, strict=False):
        texts = [text for cell in row if (text := text_of(cell))]
        for index, text in enumerate(texts):
            name, _, value = text.partition(":")
            found = match(name, SETTINGS)
            has_figure = " ".join([value, *texts[index + 1 :]]).strip()[:1].isdigit()
            if (
                found
                and found.sureness == SPELLED
                and has_figure
                and all(map(settings.lacks, SETTINGS.alternatives(found.column)))
            ):
                findings.guess(
                    f"{grid.name}, row {number}: {quoted(text)} stands above the table, "
                    "and is ignored. Put it on a sheet named Settings."
                )
        said = {word.removesuffix("s") for text in texts for word in words(text)}
        periods = sorted(said & {"hour", "week", "month", "year"})
        for text in texts:
            _check_title_units(f"{grid.name}, row {number}", text, table, settings, findings)
            _check_title_basis(f"{grid.name}, row {number}", text, table, findings)
        if bare and periods and said & {"time", "unit", "rate"} and settings.lacks("time_unit"):
            findings.guess(
                f"{grid.name}, row {number}: this row speaks of {periods[0]}s, but times without "
                "a unit are read in days. Write the unit in the header of each column that it is "
                f"meant for, or pass --time-unit {periods[0]} if it is meant for all."
            )


def _check_title_basis(place: str, text: str, table: Table, findings: Findings) -> None:
    """As in "Prices per 100" and "Failure rates are per turbine"."""
    parts = words(text[:300])
    said = " ".join(parts)
    for name, units in table.units.items():
        column = table.sheet.by_name[name]
        if column.group == "failures":
            basis = "per asset" * (whose(parts)[0] == "asset" and bool(_OF_FAILURES.search(said)))
        else:
            found = _PRICE_PER.search(said) if name == "unit_cost" else None
            basis = found[1] if found else ""
        if basis and not any(unit.per or unit.pack > 1 for unit in units):
            findings.guess(
                f"{place}: {quoted(text)} stands above the table, and is ignored. If it holds for "
                f"{quoted(table.header(name))}, add {quoted(basis)} to that header."
            )


def _check_title_units(
    place: str, text: str, table: Table, settings: Settings, findings: Findings
) -> None:
    """As in "Prices in kEUR, TAT in weeks", above columns that have no such unit."""
    for name, said in _NAME_IN_UNIT.findall(text[:300]):
        found = match(f"{name} ({said})", table.sheet) or match(
            f"{name.removesuffix('s')} ({said})", table.sheet
        )
        if not found or not found.unit:
            continue
        column = found.column
        meant = found.unit.scale(column.kind, settings.time_unit)
        if any(
            not unit.period
            and unit.multiple == 1
            and unit.scale(column.kind, settings.time_unit) != meant
            for unit in table.units.get(column.name, ())
        ):
            findings.guess(
                f"{place}: {quoted(f'{name} in {said}')} stands above the table, and is ignored. "
                f"Put the unit in the header {quoted(table.header(column.name))}."
            )

"""Checks of units over the whole workbook: of time, and of money."""

import re
from collections.abc import Mapping

from rotable.workbook.base.findings import Findings, mapping, quoted, series
from rotable.workbook.base.grid import text_of
from rotable.workbook.base.settings import Settings
from rotable.workbook.base.source import SheetReading
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.headers import MAPPED, SPELLED, match
from rotable.workbook.recognise.layout import Layout
from rotable.workbook.schema import SETTINGS
from rotable.workbook.schema.column import Column
from rotable.workbook.values.units import CURRENCY_HEADERS, Unit, parse_unit, same_currency, whose
from rotable.workbook.values.words import key_of, words

_OF_FAILURES = re.compile(r"fail|rate|removal|demand|mtb|ausfall")
_PRICE_PER = re.compile(r"(?:price|cost|preis).* (per 1[0, ]*0)\b")
_NAME_IN_UNIT = re.compile(r"(\w+)(?: are| is)? in ([^,;.()]+)", re.IGNORECASE)


def check_time_units(tables: Mapping[str, Table], settings: Settings, findings: Findings) -> None:
    """Without a time_unit, a bare figure is in days only where nothing suggests otherwise."""
    if not settings.lacks("time_unit"):
        _warn_of_turnaround_in_hours(tables["Items"], settings)
        return
    timed = [
        (table, table.sheet.by_name[name], unit)
        for table in tables.values()
        for name, units in table.units.items()
        for unit in sorted(units, key=repr)
        if table.sheet.by_name[name].is_timed
    ]
    stated = [(table, column, unit) for table, column, unit in timed if unit.period]
    for table, column, unit in timed:
        if unit.period:
            continue
        header = table.header(column.name)
        way_out = _way_to_give_unit(header, column, alone=len(timed) - len(stated) == 1)
        # Demand per year says little about repair times, and days beside a rate per day agree.
        telling = [
            other.header(each.name)
            for other, each, its in stated
            if its.period == "hour"
            or (each.kind == "time" and (column.kind == "time" or its.period != "day"))
        ]
        found = table.matches.get(column.name)
        if column.kind == "rate" and found and found.sureness == MAPPED:
            findings.problems.append(f"{table.title}: {quoted(header)} has no period. {way_out}")
        elif column.name == "mtbf":
            findings.problems.append(
                f"{table.title}: {quoted(header)} has no unit, and could be hours or days. "
                f"{way_out}"
            )
        elif telling:
            findings.problems.append(
                f"{table.title}: {quoted(header)} has no unit, but {quoted(telling[0])} has one. "
                f"{way_out}"
            )
        else:
            foreign = column.kind == "rate" and key_of(header) != key_of(column.name)
            if foreign or any(its.period != "day" for _, _, its in stated):
                findings.guess(
                    f"{table.title}: {quoted(header)} has no unit, so it is read "
                    f"{'per day' if column.kind == 'rate' else 'in days'}. {way_out}"
                )
            continue
        settings.faulty.add("time_unit")


def _way_to_give_unit(header: str, column: Column, *, alone: bool) -> str:
    """A time_unit would serve every bare column, though an MTBF and a TAT seldom share one."""
    period, unit = (
        ("a year's", " per year")
        if column.kind == "rate"
        else ("in hours", " (h)")
        if column.name == "mtbf"
        else ("in days", " (days)")
    )
    return (
        f"Write its unit in the header: if it is {period}, {quoted(header + unit)}, or pass "
        f"{mapping(header, column.name + unit)}."
        + " Or add time_unit to Settings, or pass --time-unit."
        * alone
    )


def _warn_of_turnaround_in_hours(items: Table, settings: Settings) -> None:
    found = items.matches.get("repair_time")
    bare = any(not unit.period for unit in items.units.get("repair_time", ()))
    if found and found.is_turnaround and bare and settings.time_unit not in ("day", "week"):
        header = items.header("repair_time")
        items.decide(
            f"{quoted(header)} has no unit, so it is read in {settings.time_unit}s, the time_unit. "
            f"If it is in days, pass {mapping(header, 'TAT (days)')}."
        )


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
                findings.warnings.append(
                    f"{grid.name}, row {number}: {quoted(text)} stands above the table, "
                    "and is ignored. Put it on a sheet named Settings."
                )
        said = {word.removesuffix("s") for text in texts for word in words(text)}
        periods = sorted(said & {"hour", "week", "month", "year"})
        for text in texts:
            _check_title_units(f"{grid.name}, row {number}", text, table, settings, findings)
            _check_title_basis(f"{grid.name}, row {number}", text, table, findings)
        if bare and periods and said & {"time", "unit", "rate"} and settings.lacks("time_unit"):
            findings.warnings.append(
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
            findings.warnings.append(
                f"{place}: {quoted(f'{name} in {said}')} stands above the table, and is ignored. "
                f"Put the unit in the header {quoted(table.header(column.name))}."
            )


def settle_currency(
    tables: Mapping[str, Table],
    readings: Mapping[str, SheetReading],
    settings: Settings,
    findings: Findings,
) -> None:
    """Take the currency from the prices if no setting gives it. Nothing is ever converted."""
    if not _multiples_agree(tables, settings, findings):
        return
    labels = {
        unit.currency: f"{table.title}, {quoted(table.header(name))}"
        for table in tables.values()
        for name, units in table.units.items()
        for unit in sorted(units, key=repr)
        if unit.currency
    }
    for reading in readings.values():
        for column in reading.own_columns:
            if key_of(column.header) in CURRENCY_HEADERS:
                texts = dict.fromkeys(text_of(value).upper() for value in column.values if value)
                labels |= {
                    text: f"{reading.title}, {quoted(column.header)}"
                    for text in texts
                    if _is_currency(text)
                }
    if "budget" in settings.values:
        labels |= {
            taken.unit.split()[-1]: quoted(taken.header)
            for taken in settings.taken
            if taken.column == "budget" and taken.unit and _is_currency(taken.unit.split()[-1])
        }
    labels = _without_habits(labels, tables, findings)
    if not labels:
        return
    label = max(labels, key=len)
    if not all(same_currency(label, other) for other in labels):
        places = [f"{other} ({place})" for other, place in labels.items()]
        findings.problems.append(
            f"Money is in several currencies: {series(places)}. Convert it to one."
        )
    elif not same_currency(stated := str(settings.values.setdefault("currency", label)), label):
        findings.warnings.append(
            f"{labels[label]} is in {label}, but the setting currency is {quoted(stated)}. "
            "Nothing is converted."
        )


def _without_habits(
    labels: dict[str, str], tables: Mapping[str, Table], findings: Findings
) -> dict[str, str]:
    """One format for all money may be just the spreadsheet's own currency. What is typed wins."""
    units = [unit for table in tables.values() for each in table.units.values() for unit in each]
    shown = {unit.currency for unit in units if unit.currency and unit.from_format}
    typed = {label: place for label, place in labels.items() if label not in shown}
    if len(shown) != 1 or all(same_currency(min(shown), label) for label in typed):
        return labels
    (habit,), (label, place) = shown, next(iter(typed.items()))
    findings.guess(
        f"{labels[habit]} is formatted as {habit}, but is taken to be in {label} ({place})."
    )
    return typed


def _multiples_agree(tables: Mapping[str, Table], settings: Settings, findings: Findings) -> bool:
    """A header's kEUR multiplies its figures, but the setting's is a label: they do not mix."""
    money = [
        (f"{table.title}, {quoted(table.header(name))}", unit)
        for table in tables.values()
        for name, units in table.units.items()
        for unit in sorted(units, key=repr)
        if table.sheet.by_name[name].kind == "money"
    ] + [
        (f"The setting {quoted(taken.header)}", parse_unit(words(taken.unit), "money") or Unit())
        for taken in settings.taken
        if taken.column == "budget" and settings.values.get("budget")
    ]
    label = str(settings.values.get("currency", ""))
    stated = [place for place, unit in money if unit != Unit()]
    if stated and (parse_unit(words(label), "money") or Unit()).multiple > 1:
        findings.problems.append(
            f"{stated[0]} has a unit of its own, and the setting currency is {quoted(label)}. "
            "Give the currency without its multiple, and put that in each header that needs it."
        )
        return False
    if scaled := [place for place, unit in money if unit.multiple > 1]:
        findings.warnings += [
            f"{place} has no unit, so it is not multiplied as other amounts are. "
            "Write its unit in its name."
            for place, unit in money
            if unit == Unit() and place not in scaled
        ]
    return True


def _is_currency(text: str) -> bool:
    unit = parse_unit(words(text), "money")
    return bool(unit and unit.currency) or (len(text) == 3 and text.isalpha())

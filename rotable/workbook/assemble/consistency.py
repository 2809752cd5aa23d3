"""The units of times and rates, over the whole workbook."""

from collections.abc import Mapping

from rotable.workbook.base.findings import Findings, mapping, quoted
from rotable.workbook.base.settings import Settings
from rotable.workbook.parse.table import Table
from rotable.workbook.recognise.headers import MAPPED
from rotable.workbook.schema.column import Column
from rotable.workbook.values.words import key_of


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

"""One currency, and one multiple of it, over the whole workbook."""

from collections.abc import Mapping

from rotable.workbook.base.findings import Findings, quoted, series
from rotable.workbook.base.grid import text_of
from rotable.workbook.base.settings import Settings
from rotable.workbook.base.source import SheetReading
from rotable.workbook.parse.table import Table
from rotable.workbook.values.unit_words import CURRENCY_HEADERS, same_currency
from rotable.workbook.values.units import Unit, parse_unit
from rotable.workbook.values.words import key_of, words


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
                given = dict.fromkeys(text_of(value) for value in column.values if value)
                texts = ["".join(words(text)).upper() for text in given]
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

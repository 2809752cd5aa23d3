"""A workbook that format 1 could read must open, though it uses our newer names in its own way."""

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.source import SheetReading, Source, TakenColumn
from rotable.workbook.schema import ITEMS, REMOVALS, SETTINGS, SHEETS
from rotable.workbook.schema.column import Sheet
from rotable.workbook.values.words import key_of


def doubtful_names(source: Source) -> list[str]:
    """What was taken under a newer name, if none of it is plainly Rotable's; else nothing."""
    found = _columns(SETTINGS, SheetReading("", taken=source.taken_settings))
    for sheet in SHEETS:
        reading = source.sheets.get(sheet.name)
        if reading is None or not reading.rows:
            continue
        if sheet.since == 1:
            found |= _columns(sheet, reading)
        elif sheet is REMOVALS and reading.title == source.sheets.get(ITEMS.name, reading).title:
            found[f"the history in {quoted(reading.title)}"] = False
        else:
            found[f"the sheet {quoted(reading.title)}"] = _is_plainly_ours(sheet, reading)
    return [] if any(found.values()) else list(found)


def _columns(sheet: Sheet, reading: SheetReading) -> dict[str, bool]:
    return {
        quoted(taken.header): _has_our_name(taken)
        for taken in reading.taken
        if sheet.by_name[taken.column].since > 1
    }


def _has_our_name(taken: TakenColumn) -> bool:
    return key_of(taken.header).startswith(key_of(taken.column))


def _is_plainly_ours(sheet: Sheet, reading: SheetReading) -> bool:
    """It has nothing but our columns, or has them under our names, and most of it can be read."""
    names = {taken.column for taken in reading.taken if _has_our_name(taken)}
    if sheet is not REMOVALS:
        return not reading.own_columns or "asset_type" in names
    dates = reading.clean.get("date", ())
    said = any(
        "remov" in text.casefold() for text in (reading.title, *(t.header for t in reading.taken))
    )
    counts = not reading.own_columns or "quantity" in names or said
    return counts and 2 * sum(date is None for date in dates) <= len(dates)

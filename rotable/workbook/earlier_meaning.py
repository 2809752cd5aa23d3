"""A workbook that format 1 could read must open, though it uses our newer names in its own way."""

from collections.abc import Sequence

from rotable.workbook.base.findings import quoted
from rotable.workbook.base.source import Source, TakenColumn
from rotable.workbook.schema import EXPOSURE, REMOVALS, SETTINGS, SHEETS
from rotable.workbook.schema.column import Sheet
from rotable.workbook.values.words import key_of


def doubtful_names(source: Source) -> list[str]:
    """What was taken under a newer name, if none of it is plainly Rotable's; else nothing.

    A column is plainly ours under our exact name, and so is a sheet with `asset_type`. A history
    never is: people kept those beside their rates, in any state.
    """
    plain = _columns(SETTINGS, source.taken_settings)
    for sheet in SHEETS:
        reading = source.sheets.get(sheet.name)
        if reading is None or not reading.rows:
            continue
        if sheet.since == 1:
            plain |= _columns(sheet, reading.taken)
        elif sheet is REMOVALS:
            plain[f"the history in {quoted(reading.title)}"] = False
        else:
            plain[f"the sheet {quoted(reading.title)}"] = sheet is not EXPOSURE and any(
                taken.column == "asset_type" and _has_our_name(taken) for taken in reading.taken
            )
    return [] if any(plain.values()) else list(plain)


def _columns(sheet: Sheet, columns: Sequence[TakenColumn]) -> dict[str, bool]:
    return {
        quoted(taken.header): _has_our_name(taken)
        for taken in columns
        if taken.column in sheet.by_name and sheet.by_name[taken.column].since > 1
    }


def _has_our_name(taken: TakenColumn) -> bool:
    return key_of(taken.header).startswith(key_of(taken.column))

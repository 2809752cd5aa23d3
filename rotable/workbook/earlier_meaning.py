"""A workbook that format 1 could read must open, though it uses our newer names in its own way."""

from collections.abc import Sequence

from rotable.workbook.base.findings import quoted, series
from rotable.workbook.base.source import Source, TakenColumn
from rotable.workbook.recognise.headers import match
from rotable.workbook.recognise.newer_names import is_called
from rotable.workbook.schema import EXPOSURE, REMOVALS, SETTINGS, SHEETS
from rotable.workbook.schema.column import FORMAT_VERSION, Sheet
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


def left_alone(source: Source) -> tuple[str, ...]:
    """A warning for newer names in a plan of an earlier format, which may have been added since."""
    if (version := source.version) is None:
        return ()
    headers = [(SETTINGS, str(row[0])) for row in source.own_settings] + [
        (sheet, column.header)
        for sheet in SHEETS
        if sheet.name in source.sheets
        for column in source.sheets[sheet.name].own_columns
    ]
    names = [
        header
        for sheet, header in headers
        if (found := match(header, sheet))
        and found.column.since > version
        and not found.column.only_if_mapped
    ] + [
        title
        for title in source.own_sheets
        if any(sheet.since > version and is_called(title, sheet) for sheet in SHEETS)
    ]
    said = (
        f"This plan's format_version is {version}, so Rotable ignores "
        f"{series([quoted(name) for name in names[:12]])} as your own. To have such names read, "
        f"change it to {FORMAT_VERSION}."
    )
    return (said,) if names else ()


def _columns(sheet: Sheet, columns: Sequence[TakenColumn]) -> dict[str, bool]:
    return {
        quoted(taken.header): _has_our_name(taken)
        for taken in columns
        if taken.column in sheet.by_name and sheet.by_name[taken.column].since > 1
    }


def _has_our_name(taken: TakenColumn) -> bool:
    return key_of(taken.header).startswith(key_of(taken.column))

"""The Settings sheet of an exported plan, with the plan's goal and the format's version."""

from collections.abc import Sequence

from optimizer.problem.options import Options
from rotable.export.inputs import own_header
from rotable.workbook.base.source import Source
from rotable.workbook.exported import VERSION_SETTING
from rotable.workbook.recognise.headers import gives_unit
from rotable.workbook.schema import SETTINGS
from rotable.workbook.schema.column import FORMAT_VERSION, Column
from rotable.workbook.styling import NUMBER_FORMATS, Book, Field

_GOALS = ("target_availability", "budget")


def add_settings(book: Book, source: Source, options: Options | None) -> None:
    values = dict(source.settings)
    # Settings has no place for the other goals, nor for a target of 100%.
    if options and (options.budget is not None or options.target not in (None, 1)):
        values |= {"target_availability": options.target, "budget": options.budget}
    ours = [
        column
        for column in SETTINGS.columns
        if values.get(column.name) is not None or column.name in source.setting_remarks
    ]
    vacated = [name for name in _GOALS if values.get(name) is None]
    vacated += [column.name for column in ours if column.since > 1]
    rows: list[Sequence[object]] = [
        *([c.name, values.get(c.name), *_remarks(c, source)] for c in ours),
        *(
            [name and own_header(str(name), SETTINGS, vacated, rest[:1]), *rest]
            for name, *rest in source.own_settings
        ),
        [VERSION_SETTING, FORMAT_VERSION],
    ]
    width = max(index for row in rows for index, cell in enumerate(row, 1) if cell is not None)
    headers = ["setting", "value", "remark", *[""] * width][:width]
    fields = [
        Field(header, [row[index] if index < len(row) else None for row in rows])
        for index, header in enumerate(headers)
    ]
    sheet = book.add_table(SETTINGS.name, fields, filtered=False)
    sheet.set_column(1, 1, max(18, *(min(len(str(row[1])) + 2, 60) for row in rows)))
    forms = [NUMBER_FORMATS[column.kind] for column in ours] + ["General"] * len(rows)
    for number, (row, form) in enumerate(zip(rows, forms, strict=False), 1):
        book.write(sheet, number, 1, row[1], book.style(num_format=form, align="left"))


def _remarks(column: Column, source: Source) -> Sequence[object]:
    """Without a unit such as "per month" beside the value, which has been converted since."""
    first, *rest = source.setting_remarks.get(column.name) or [None]
    is_unit = isinstance(first, str) and gives_unit(first, column)
    return [None if is_unit else first, *rest]

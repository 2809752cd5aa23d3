"""The manual's page on the workbook, made from the schema.

python -m rotable.workbook.manual > docs/workbook.md
"""

import sys
from collections.abc import Sequence

from rotable.workbook.base.findings import series
from rotable.workbook.schema import SETTINGS, SHEETS
from rotable.workbook.schema.column import Column, Sheet, listed

_INTRODUCTION = """\
# The workbook

<!-- Made from the schema: python -m rotable.workbook.manual > docs/workbook.md -->

A fleet is a workbook with the sheets below, and only `Items` is required. `rotable template
fleet.xlsx` writes an empty one, and `rotable check fleet.xlsx` shows how yours is understood.
[Reading your own files](reading.md) covers file formats, layouts and limits.

- A blank cell means the default.
- Times and rates are in `time_unit`, unless a header names its own unit: `MTBF (h)`, `TAT
  [days]`, `turn_time_days`, `Demand per year`. A year is 365 days, and a month a twelfth of that.
- A share is a number from 0 to 1, or a percentage such as `35%`.
- Other sheets and columns are your own. They are ignored, and kept in an [exported
  plan](exported-plan.md).
"""

_KINDS = {
    "text": "text",
    "date": "date",
    "number": "number",
    "count": "whole number",
    "money": "money",
    "share": "share",
    "time": "time",
    "rate": "rate",
    "hours": "hours",
}

_OTHER_HEADERS = """\
## Other headers

Letter case, spacing and punctuation do not count, and `No`, `Nr` and `#` are `Number`. A header
in italics is taken only when the sheet has no better one. `NRTS` is read as one minus `share`.
"""


def workbook_page() -> str:
    sections = [_INTRODUCTION, *map(_section, SHEETS), _OTHER_HEADERS, _other_headers()]
    return "\n".join(sections)


def _section(sheet: Sheet) -> str:
    rows = [
        (
            f"`{column.name}`",
            _holds(column),
            column.help,
            "required" if column.required else column.default,
        )
        for column in sheet.columns
    ]
    header = ("setting" if sheet is SETTINGS else "column", "holds", "meaning", "default")
    return f"## {sheet.name}\n\n{_escape(sheet.help)}\n\n" + _table(
        header, [tuple(map(_escape, row)) for row in rows]
    )


def _holds(column: Column) -> str:
    if column.choices:
        return series([f"`{choice}`" for choice in column.choices], "or")
    if column.excludes is not None:
        return (
            f"{_KINDS[column.kind]} {'below' if column.excludes else 'above'} {column.excludes:g}"
        )
    return _KINDS[column.kind] + (f" from {column.least:g}" if column.least else "")


def _other_headers() -> str:
    sheets: dict[tuple[str, str], list[str]] = {}
    for sheet in SHEETS:
        for column in sheet.columns:
            others = listed(column.spellings) + [f"*{name}*" for name in listed(column.fallbacks)]
            if others:
                sheets.setdefault((column.name, ", ".join(others)), []).append(sheet.name)
    rows = [(f"`{name}`", ", ".join(where), others) for (name, others), where in sheets.items()]
    return _table(("column", "on", "also read as this column"), sorted(rows))


def _escape(text: str) -> str:
    return text.replace("*", "`*`")


def _table(header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> str:
    lines = [header, ("---",) * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    sys.stdout.buffer.write(workbook_page().encode())

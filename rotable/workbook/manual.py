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
- [Mixed fleets](asset-types.md) explains `Assets` and `Fitted`, and [the history](history.md)
  `Removals` and `Exposure`.
- Other sheets and columns are your own. They are ignored, and kept in an [exported
  plan](exported-plan.md). So is one that has a name of Rotable's and [holds other
  things](exported-plan.md#format-versions), such as a sheet `Assets` of tail numbers.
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

_HISTORY = """\
## Forms of a history

The history is the first of these that is there: the file given with `--history`, a `Removals`
sheet, columns for periods in `Items`, or `Items` itself if it has a row to a removal. In that last
form, each part takes its latest price and its mean times.

| what | how it is read |
| --- | --- |
| a date | a date cell, an Excel serial number, `2024-03-09`, `9 Mar 24` or `09/03/2024`, with \
month names in the main languages of western Europe. If day and month could be swapped and no \
other date decides, the run stops. With a warning, `24-03-09` has its year first if the whole \
column looks so, and days and months that a spreadsheet has swapped are swapped back |
| a period | `JAN96`, `2024-03`, `2024-W10`, `Q2 2024`, `2023`, `2023/24`, or dates a week, a \
month, a quarter or a year apart, in any order. A header may add a word such as `Demand`. Months \
with no year take it from a column `Year`, or start at `history_from`, or else are the latest ones |
| a blank under a period | no removals. A month that has no column is not known, and is left out |
| a negative figure | a return. If the figures add up to less than 0, as in a stock ledger, \
their signs are turned |
| an installation, a receipt, a transfer, a stock level or a cancelled entry | not counted, where \
a column such as `Action` or SAP's `Movement type` tells it from a removal; named in a warning. So \
is a `Return` that has the sign of a removal |
| a part that is not in `Items` | not counted, and named in a warning |
| a part that has a `parent` | not counted as a failure: its demand comes from its `cause_share` |
| a row that repeats exactly | counted, unless it has a serial number; named in a warning |
| a total beside a part's own rows, for all sites or for a year | not counted; named in a warning |
| a row that is struck out or hidden | counted; named in a warning |
| a removal marked as scheduled | counted, since it takes a spare too; named in a warning |
| `Exposure` | compared with the `assets` and `usage` of today. A site with no row ran as it does \
today |
"""

_OTHER_HEADERS = """\
## Other headers

Letter case, spacing and punctuation do not count, and `No`, `Nr` and `#` are `Number`. A header
in italics is taken only when the sheet has no better one. `NRTS` is read as one minus `share`.
"""


def workbook_page() -> str:
    sections = [_INTRODUCTION, *map(_section, SHEETS), _HISTORY, _OTHER_HEADERS, _other_headers()]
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

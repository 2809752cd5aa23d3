"""An empty workbook to fill in, with help, drop-down lists and an example row."""

import os
from typing import Any

from rotable.workbook.base import limits
from rotable.workbook.base.grid import column_letters
from rotable.workbook.base.output import check_output
from rotable.workbook.schema import ITEMS, SETTINGS, SHEETS, SHOPS, SITES, SUBFLEETS
from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.styling import NUMBER_FORMATS, Book, Field, new_workbook
from rotable.workbook.values.amounts import wanted
from rotable.workbook.values.units import Unit

# The network's sheets have no example: a site left behind would change the answer unnoticed.
_EXAMPLES: dict[str, dict[str, object]] = {
    "Settings": {"time_unit": "day", "assets": 10, "target_availability": 0.95},
    "Items": {
        "item": "EXAMPLE-1",
        "description": "Made-up example: replace this row",
        "unit_cost": 12000,
        "demand_rate": 0.05,
        "quantity": 1,
        "repair_time": 14,
        "shop": "Example shop",
    },
    "Shops": {"shop": "Example shop", "servers": 2, "discipline": "preemptive", "ranks": 2},
}
_LAST_ROW = limits.ROWS - 1
_LISTED_ROWS = 20_000


def write_template(path: str | os.PathLike[str]) -> None:
    """Write a workbook with every sheet and column. As it stands, it is a valid input."""
    check_output(path, (), (".xlsx",))
    with new_workbook(path) as book:
        _add_settings(book)
        for sheet in SHEETS:
            if sheet is not SETTINGS:
                _add_table(book, sheet)


def _add_settings(book: Book) -> None:
    columns = SETTINGS.columns
    page = book.add_table(
        SETTINGS.name,
        [
            Field("setting", [column.name for column in columns], help=SETTINGS.help),
            Field("value", help="A blank value means the default.", width=14),
            Field("meaning", (), "@", "Rotable does not read this column.", width=80),
        ],
        filtered=False,
    )
    for row, column in enumerate(columns, 1):
        style = book.style(
            num_format=NUMBER_FORMATS[column.kind],
            align="right",
            indent=2,
            valign="vcenter",
            border=1,
            border_color="#BFBFBF",
        )
        page.write_blank(row, 1, None, style)
        book.write(page, row, 1, _EXAMPLES[SETTINGS.name].get(column.name), style)
        book.write(
            page,
            row,
            2,
            _help(column).replace("\n", " "),
            book.style(font_color="#595959", text_wrap=True, valign="vcenter"),
        )
        book.write(page, row, 0, column.name, book.style(valign="vcenter"))
        page.set_row(row, 33)
        if rule := _rule(SETTINGS, column):
            page.data_validation(row, 1, row, 1, rule)


def _add_table(book: Book, sheet: Sheet) -> None:
    example = _EXAMPLES.get(sheet.name, {})
    columns = [column for column in sheet.columns if not column.only_if_mapped]
    fields = [
        Field(
            column.name,
            [example.get(column.name)],
            NUMBER_FORMATS[column.kind],
            (f"{sheet.help}\n\n" if index == 0 else "") + _help(column),
            width=18 if column.is_text and column.name != "description" else None,
        )
        for index, column in enumerate(columns)
    ]
    page = book.add_table(sheet.name, fields)
    for index, column in enumerate(columns):
        if rule := _rule(sheet, column):
            page.data_validation(1, index, _LAST_ROW, index, rule)


def _help(column: Column) -> str:
    lines = [column.help]
    if column.is_timed:
        example = "per year" if column.kind == "rate" else "(h)"
        lines.append(
            f"In time_unit, unless you add a unit to this header: {column.name} {example}."
        )
    if column.required:
        lines.append("Required.")
    elif column.default:
        is_rule = column.default.startswith(("required", "one of"))
        lines.append(
            f"{column.default[0].upper()}{column.default[1:]}."
            if is_rule
            else f"Default: {column.default}."
        )
    return "\n".join(lines)


def _rule(sheet: Sheet, column: Column) -> dict[str, Any] | None:
    """What Excel lets one type in the column."""
    if column.choices:
        return {"validate": "list", "source": list(column.choices)}
    if column.kind == "date":
        return None
    if column.is_text:
        homes = {
            "shop": SHOPS,
            "site": SITES,
            "item": ITEMS,
            "asset_type": SUBFLEETS,
            "parent": SITES if sheet is SITES else ITEMS,
        }
        home = homes.get(column.name)
        if home is None or (home is sheet and column.name != "parent"):
            return None
        letter = column_letters(list(home.by_name).index(home.keys[0]))
        # The list only helps: * is allowed too, and a name may be defined later.
        return {
            "validate": "list",
            "source": f"={home.name}!${letter}$2:${letter}${_LISTED_ROWS}",
            "show_error": False,
        }
    return {
        "validate": "integer" if column.kind == "count" else "decimal",
        "criteria": "between",
        "minimum": column.least,
        "maximum": column.highest,
        "error_type": "warning",
        "error_message": f"Enter {wanted(column, Unit(), 'time unit')}.",
    }

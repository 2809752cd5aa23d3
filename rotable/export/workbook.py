"""The exported workbook: results, the input with the plan in force, and the user's own sheets."""

from collections.abc import Mapping
from pathlib import Path

from metric.errors import InputError
from rotable.export import levels, shops, spares
from rotable.export.curve import curve_fields, draw_curve
from rotable.export.front_page import fill_summary
from rotable.export.inputs import input_tables
from rotable.export.layout import LONGEST_TEXT, NAVY, PlanBook
from rotable.export.own_sheets import add_own_sheets
from rotable.export.settings import add_settings
from rotable.results.plan_result import PlanResult
from rotable.workbook.base import limits
from rotable.workbook.base.findings import counted, series
from rotable.workbook.base.source import LoadedFleet, Source
from rotable.workbook.exported import HEADING
from rotable.workbook.schema import ITEMS, SETTINGS
from rotable.workbook.styling import Field, new_workbook

Tables = Mapping[str, list[Field]]

_WHEN_EMPTY = {
    "Purchases": "Nothing is bought or moved.",
    "Priorities": "No shop has priorities.",
    "Shop loads": "There are no shops: every repair starts at once.",
    "Curve": "Only rotable optimize draws the curve.",
}
"""Any other result sheet is left out when it has no rows."""
_FROZEN_COLUMNS = {"Purchases": 2, "Repair card": 2, "Curve": 0}


def write_workbook(result: PlanResult, path: Path) -> tuple[str, ...]:
    """Write a workbook that `rotable.load` reads back as the plan.

    Returns a warning for whatever of the user's a spreadsheet cannot hold.
    """
    if not isinstance(result.given, LoadedFleet):
        raise InputError("Only a fleet from rotable.load can be exported as a workbook.")
    source, optimum = result.given.source, result.optimum
    reported, inputs = _result_tables(result, source), input_tables(result.fleet, source)
    _check_size({**reported, **inputs}, source)
    with new_workbook(path) as empty:
        book = PlanBook(empty.workbook)
        book.workbook.set_properties({"title": HEADING})
        summary = book.add_sheet("Summary")
        _add_results(book, result, reported)
        add_settings(book, source, optimum.options if optimum else None)
        for name, fields in inputs.items():
            book.add_table(name, fields)
        _hide_inputs(book, source)
        add_own_sheets(book, source)
        lost = _cut_text(book.cut)
        fill_summary(book, summary, result, source.name, reported, [*result.warnings, *lost])
        for sheet in book.workbook.worksheets():
            sheet.set_footer("&L&A&RPage &P of &N")
    return lost


def _result_tables(result: PlanResult, source: Source) -> Tables:
    own, optimum = source.sheets[ITEMS.name].own_columns, result.optimum
    tables = {
        "Allocation": spares.allocation(result, own),
        "Purchases": spares.purchases(result.fleet, result.changes, own),
        "Priorities": shops.priorities(result),
        "Repair card": shops.repair_card(result.fleet),
        "Shop loads": shops.shop_loads(result),
        "Site results": levels.site_results(result),
        "Type results": levels.type_results(result),
        "Floors": levels.floor_results(result),
        "Curve": curve_fields(result, optimum) if optimum else [Field("Plan", (), "@", width=40)],
    }
    return {
        name: fields for name, fields in tables.items() if fields[0].values or name in _WHEN_EMPTY
    }


def _add_results(book: PlanBook, result: PlanResult, tables: Tables) -> None:
    for name, fields in tables.items():
        frozen, filled = _FROZEN_COLUMNS.get(name, 1), bool(fields[0].values)
        filtered = filled and name != "Curve"
        sheet = book.add_table(name, fields, frozen_columns=frozen, filtered=filtered)
        if not filled:
            book.write(sheet, 1, 0, _WHEN_EMPTY[name], book.style(italic=True))
        elif name == "Curve":
            draw_curve(book.workbook, sheet, result, fields)
    for sheet in book.workbook.worksheets():
        sheet.set_tab_color(NAVY)


def _hide_inputs(book: PlanBook, source: Source) -> None:
    titles = {SETTINGS.name: SETTINGS.name} | {n: each.title for n, each in source.sheets.items()}
    for sheet in book.workbook.worksheets():
        if titles.get(sheet.name) in source.hidden_sheets:
            sheet.hide()


def _cut_text(cells: list[str]) -> tuple[str, ...]:
    if not (cells := list(dict.fromkeys(cells))):
        return ()
    named = series(cells[:5] + [f"{len(cells) - 5:,} more"] * (len(cells) > 5))
    return (
        f"A cell holds at most {LONGEST_TEXT:,} characters, so the exported plan cuts the text of "
        f"{counted(len(cells), 'cell')} short: {named}. Keep your own file for the whole text.",
    )


def _check_size(tables: Tables, source: Source) -> None:
    """XlsxWriter drops what is past a sheet's end, and the reader refuses too large a file."""
    way_out = "Write the allocation to a .csv file instead."
    spans = {name: (len(fields[0].values) + 1, len(fields)) for name, fields in tables.items()}
    own = {name: (len(r), max(map(len, r), default=0)) for name, r in source.own_sheets.items()}
    sizes = [*spans.items(), *own.items()]
    for name, (rows, columns) in sizes:
        if rows > limits.ROWS or columns > limits.COLUMNS:
            raise InputError(
                f"The plan's {name} sheet needs {rows:,} rows of {columns:,} columns, and a sheet "
                f"has {limits.ROWS:,} of {limits.COLUMNS:,}. {way_out}"
            )
    # The margin is for Summary and Settings.
    if sum(rows * columns for _, (rows, columns) in sizes) > 0.99 * limits.CELLS:
        raise InputError(
            f"The plan has more than the {limits.CELLS:,} cells that are read. {way_out}"
        )
    if limits.too_many_sheets(["Summary", SETTINGS.name, *(name for name, _ in sizes)]):
        raise InputError(f"The plan has more sheets than are read. {way_out}")

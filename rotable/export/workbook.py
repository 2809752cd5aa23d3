"""The exported workbook: results, the input with the plan in force, and the user's own sheets."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from metric.errors import InputError
from rotable.export import results
from rotable.export.curve import curve_fields, draw_curve
from rotable.export.front_page import add_summary
from rotable.export.inputs import input_tables
from rotable.export.layout import NAVY, PlanBook
from rotable.export.settings import add_settings
from rotable.results.decisions import Changes, changes
from rotable.results.plan_result import PlanResult
from rotable.workbook.base import limits
from rotable.workbook.base.source import LoadedFleet, Source
from rotable.workbook.exported import HEADING, RESULT_SHEETS
from rotable.workbook.schema import ITEMS
from rotable.workbook.styling import Field, new_workbook
from rotable.workbook.values.words import key_of

Tables = Mapping[str, list[Field]]

_WHEN_EMPTY = {
    "Purchases": "Nothing is bought or moved.",
    "Priorities": "No shop has priorities.",
    "Shop loads": "There are no shops: every repair starts at once.",
    "Curve": "Only rotable optimize draws the curve.",
}
_FROZEN_COLUMNS = {"Purchases": 2, "Curve": 0}


def write_workbook(outcome: PlanResult, path: Path) -> None:
    """Write a workbook that `rotable.load` reads back as the plan."""
    if not isinstance(outcome.given, LoadedFleet):
        raise InputError("Only a fleet from rotable.load can be exported as a workbook.")
    source, optimum, todo = outcome.given.source, outcome.optimum, changes(outcome)
    reported, inputs = _result_tables(outcome, source, todo), input_tables(outcome.fleet, source)
    _check_size({**reported, **inputs})
    with new_workbook(path) as empty:
        book = PlanBook(empty.workbook)
        book.workbook.set_properties({"title": HEADING})
        add_summary(book, outcome, todo, source.name)
        for name, fields in reported.items():
            frozen, filled = _FROZEN_COLUMNS.get(name, 1), bool(fields[0].values)
            filtered = filled and name != "Curve"
            sheet = book.add_table(name, fields, frozen_columns=frozen, filtered=filtered)
            if not filled:
                book.write(sheet, 1, 0, _WHEN_EMPTY[name], book.style(italic=True))
            elif name == "Curve":
                draw_curve(book.workbook, sheet, fields)
        for sheet in book.workbook.worksheets():
            sheet.set_tab_color(NAVY)
        add_settings(book, source, optimum.options if optimum else None)
        for name, fields in inputs.items():
            book.add_table(name, fields)
        for name, rows in _own_sheets(source):
            sheet = book.add_rows(name, rows)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
        for sheet in book.workbook.worksheets():
            sheet.set_footer("&L&A&RPage &P of &N")


def _result_tables(outcome: PlanResult, source: Source, todo: Changes) -> Tables:
    own, optimum = source.sheets[ITEMS.name].own_columns, outcome.optimum
    return {
        "Allocation": results.allocation(outcome, own),
        "Purchases": results.purchases(outcome.fleet, todo, own),
        "Priorities": results.priorities(outcome),
        "Shop loads": results.shop_loads(outcome),
        "Site results": results.site_results(outcome, todo),
        "Curve": curve_fields(outcome, optimum) if optimum else [Field("Plan", (), "@", width=40)],
    }


def _check_size(tables: Tables) -> None:
    """XlsxWriter would drop the rows past a sheet's end without a word."""
    way_out = "Write the allocation to a .csv file instead."
    for name, fields in tables.items():
        if (rows := len(fields[0].values)) >= limits.ROWS:
            raise InputError(
                f"The plan's {name} sheet needs {rows:,} rows, and a sheet has "
                f"{limits.ROWS - 1:,}. {way_out}"
            )
    if sum(len(fields) * len(fields[0].values) for fields in tables.values()) > limits.CELLS:
        raise InputError(f"The plan has more than {limits.CELLS:,} cells. {way_out}")


def _own_sheets(source: Source) -> Iterator[tuple[str, Sequence[Sequence[object]]]]:
    """One that has a result sheet's name, or Excel's reserved History, gets another."""
    taken = {key_of(name) for name in (*RESULT_SHEETS, "History")}
    for name, rows in source.own_sheets.items():
        yield f"{name} (yours)" if key_of(name) in taken else name, rows

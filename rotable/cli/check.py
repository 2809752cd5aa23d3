"""`rotable check`: how a workbook was understood, and everything that is wrong with it."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from metric.errors import InputError
from rotable.workbook.base.findings import brief, counted
from rotable.workbook.base.source import Value
from rotable.workbook.loading import Reading, read

_LISTED_SHOPS = 40


def run(
    file: Path,
    *,
    assets: int | None,
    time_unit: str | None,
    columns: Mapping[str, str] | None,
    as_json: bool,
) -> None:
    """Print what was understood, then raise InputError for problems or overloaded shops."""
    found = _account(read(file, assets=assets, time_unit=time_unit, columns=columns))
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        _show(found)
    if found["problems"]:
        raise InputError(found["problems"])


def _account(reading: Reading) -> dict[str, Any]:
    source, fleet = reading.source, reading.fleet
    problems = [*reading.problems, *reading.overloads]
    loads = (
        []
        if fleet is None or reading.load is None
        else zip(fleet.shops, reading.load.tolist(), strict=True)
    )
    return {
        "file": source.name,
        "ok": not problems,
        "items": len(fleet.items) if fleet else None,
        "sites": len(fleet.sites) if fleet else None,
        "assets": int(fleet.assets.sum()) if fleet else None,
        "settings": dict(source.settings),
        "setting_names": [asdict(taken) for taken in source.taken_settings],
        "ignored_settings": [row[0] for row in source.own_settings if row[0]],
        "sheets": [
            {
                "sheet": name,
                "title": sheet.title,
                "rows": len(sheet.rows),
                "columns": [asdict(taken) for taken in sheet.taken],
                "ignored_columns": [column.header for column in sheet.own_columns],
                "notes": list(sheet.notes),
            }
            for name, sheet in source.sheets.items()
        ],
        "ignored_sheets": list(source.own_sheets),
        "shops": [
            {
                "shop": shop.name,
                "site": fleet.sites[shop.site] if fleet else None,
                "servers": shop.servers,
                "discipline": shop.discipline,
                "load": load,
                "utilisation": load / shop.servers if shop.servers else None,
            }
            for shop, load in loads
        ],
        "warnings": list(reading.warnings),
        "problems": problems,
    }


def _show(found: dict[str, Any]) -> None:
    # Without markup, emoji codes and highlighting, users' text shows as typed.
    console = Console(markup=False, emoji=False, highlight=False)
    if found["sheets"]:
        counts = [
            counted(found[f"{noun}s"], noun)
            for noun in ("item", "site", "asset")
            if found[f"{noun}s"]
        ]
        console.print(
            ": ".join(filter(None, [brief(found["file"]), ", ".join(counts)])), style="bold"
        )
        _show_settings(console, found)
    for sheet in found["sheets"]:
        if sheet["rows"]:
            _show_sheet(console, sheet)
    if found["ignored_sheets"]:
        console.print()
        _show_ignored(console, "sheets", found["ignored_sheets"])
    if found["shops"]:
        _show_shops(console, found["shops"])
    console.print()
    errors = Console(markup=False, emoji=False, highlight=False, stderr=True, soft_wrap=True)
    for warning in found["warnings"]:
        errors.print(Text.assemble(("Warning: ", "yellow"), warning))
    if found["ok"]:
        warned = f", {counted(len(found['warnings']), 'warning')}" if found["warnings"] else ""
        console.print(f"No problems found{warned}.", style="green")


def _show_settings(console: Console, found: dict[str, Any]) -> None:
    headers = {taken["column"]: taken["header"] for taken in found["setting_names"]}
    rows = [
        (headers.get(name, ""), name, _value(value)) for name, value in found["settings"].items()
    ]
    _show_table(console, "Settings", ("Your name", "Taken for", "Value"), rows)
    _show_ignored(console, "settings", found["ignored_settings"])


def _show_sheet(console: Console, sheet: dict[str, Any]) -> None:
    origin = "" if sheet["title"] == sheet["sheet"] else f', from "{brief(sheet["title"])}"'
    rows = [(taken["header"], taken["column"], taken["unit"]) for taken in sheet["columns"]]
    _show_table(
        console,
        f"{sheet['sheet']}{origin}: {counted(sheet['rows'], 'row')}",
        ("Your header", "Taken for", "Unit"),
        rows,
    )
    _show_ignored(console, "columns", sheet["ignored_columns"])
    for note in sheet["notes"]:
        console.print(note)


def _show_shops(console: Console, shops: list[dict[str, Any]]) -> None:
    title = "Shop loads"
    if len(shops) > _LISTED_SHOPS:
        title += f": the busiest {_LISTED_SHOPS} of {len(shops):,}; --json lists all"
        shops = sorted(shops, key=lambda shop: -(shop["utilisation"] or 0))[:_LISTED_SHOPS]
    rows = [
        (
            shop["shop"],
            shop["site"],
            shop["discipline"],
            f"{shop['servers']:,}" if shop["servers"] else "unlimited",
            f"{shop['load']:,.2f}",
            "" if shop["utilisation"] is None else f"{shop['utilisation']:.1%}",
        )
        for shop in shops
    ]
    _show_table(
        console, title, ("Shop", "Site", "Discipline", "Servers", "Load", "Busy"), rows, figures=3
    )


def _show_table(
    console: Console,
    title: str,
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    figures: int = 0,
) -> None:
    """The last `figures` columns are aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="dim")
    for index, header in enumerate(headers):
        table.add_column(
            header, justify="right" if index >= len(headers) - figures else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(brief(cell)) for cell in row))
    console.print(f"\n{title}", style="bold")
    console.print(table)


def _show_ignored(console: Console, what: str, names: Sequence[str]) -> None:
    if names:
        console.print(f"Ignored {what}: {', '.join(map(brief, names))}")


def _value(value: Value) -> str:
    return f"{value:,.10g}" if isinstance(value, int | float) else str(value)

"""`rotable check`: how a workbook was understood, and everything that is wrong with it."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from metric.errors import InputError
from rotable.cli.check_plan import show_plan
from rotable.cli.check_words import essentiality_lines, history_lines, rule_lines
from rotable.cli.terminal import progress_bar
from rotable.services.checking import check
from rotable.services.type_plan import type_plan
from rotable.workbook.base.findings import brief, counted
from rotable.workbook.base.source import Value

_LISTED = 40


def run(file: Path, *, as_json: bool, **options: Any) -> None:
    """Print what was understood, then raise InputError for problems or overloaded shops."""
    with progress_bar() as progress:
        found = check(file, **options)
        found["plan"] = type_plan(file, found, progress, **options)
    if as_json:
        print(json.dumps(found, indent=2))
    else:
        _show(found)
    if found["problems"]:
        raise InputError(found["problems"])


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
    if found["history"]:
        _show_lines(console, "History", history_lines(found["history"]))
    if found["heaviest_items"]:
        _show_heaviest(console, found["heaviest_items"])
    if len(found["asset_types"]) > 1 or any(row["asset_type"] for row in found["asset_types"]):
        _show_assets(console, found["asset_types"])
    if found["rules"]:
        _show_lines(
            console,
            "Rules in force",
            [*essentiality_lines(found["essentiality"]), *rule_lines(found["rules"])],
        )
    if found["shops"]:
        _show_shops(console, found["shops"])
    if found["plan"]:
        show_plan(console, found["plan"])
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


def _show_lines(console: Console, title: str, lines: Iterable[str]) -> None:
    console.print(f"\n{title}", style="bold")
    for line in lines:
        console.print(line)


def _show_heaviest(console: Console, items: list[dict[str, Any]]) -> None:
    figures = ("removals_per_year", "days_away", "units_in_repair")
    rows = [
        (item["item"], *(_figure(item[name]) for name in figures), _figure(item["unit_cost"], 7))
        for item in items
    ]
    headers = ("Item", "Removals a year", "Days away", "Units in repair", "Price each")
    _show_table(console, "The items that weigh most. Do these look right?", headers, rows, 4)
    console.print(
        "Away is in repair, on the way or on order, before any wait for a server or part.",
        style="dim",
    )


def _show_assets(console: Console, groups: list[dict[str, Any]]) -> None:
    named = any(group["asset_type"] for group in groups)
    rows = [
        (
            group["asset_type"] or "every type",
            group["site"] or "all sites",
            f"{group['assets']:,}",
            f"{100 * group['min_availability']:.6g}%" if group["min_availability"] else "",
        )[not named :]
        for group in groups[:_LISTED]
    ]
    title = "Assets" + f": {_LISTED} of {len(groups):,} rows; --json lists all" * (
        len(groups) > _LISTED
    )
    _show_table(console, title, ("Type", "Site", "Assets", "Floor")[not named :], rows, figures=2)


def _figure(value: float | None, digits: int = 3) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 10 ** (digits - 1) else f"{value:,.{digits}g}"


def _show_shops(console: Console, shops: list[dict[str, Any]]) -> None:
    title = "Shop loads"
    if len(shops) > _LISTED:
        title += f": the busiest {_LISTED} of {len(shops):,}; --json lists all"
        shops = sorted(shops, key=lambda shop: -(shop["utilisation"] or 0))[:_LISTED]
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

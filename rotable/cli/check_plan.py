"""The part of `rotable check` that shows a mixed fleet's plan."""

from typing import Any

from rich.console import Console

from rotable.cli.listing import Listing
from rotable.results.wording import money, percent, percent_decimals
from rotable.workbook.base.findings import counted

_LISTED = 40


def show_plan(console: Console, plan: dict[str, Any]) -> None:
    if plan["note"]:
        notes = plan["note"].splitlines()
        Listing("No plan for the workbook's goal", notes=notes).show(console, console.width)
        return
    decimals = percent_decimals(row["asked"] for row in plan["floors"])
    types, floors = plan["asset_types"][:_LISTED], plan["floors"][:_LISTED]
    Listing(
        f"The plan for {plan['goal']} would cost {money(plan['cost'])}",
        [("Type", [row["asset_type"] for row in types]), ("Site", [row["site"] for row in types])],
        [("Availability", [percent(row["availability"], decimals) for row in types])],
        [*_left_out(plan["asset_types"]), f"Basis: {plan['basis']}."],
    ).show(console, console.width)
    if floors:
        Listing(
            "What each floor would cost",
            [
                ("Floor on", [row["floor_on"] for row in floors]),
                ("Measure", [row["measure"].replace("_", " ") for row in floors]),
            ],
            [
                ("Asked", [percent(row["asked"], decimals) for row in floors]),
                ("Reached", [percent(row["reached"], decimals) for row in floors]),
                ("Cost", ["-" if row["cost"] is None else money(row["cost"]) for row in floors]),
            ],
            _left_out(plan["floors"]),
        ).show(console, console.width)


def _left_out(rows: list[object]) -> list[str]:
    more = len(rows) - _LISTED
    return [f"... and {counted(more, 'more row')}; --json lists all."] if more > 0 else []

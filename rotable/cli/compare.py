"""The command `compare`. It imports what it needs when it runs."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from metric.errors import InputError
from rotable.cli import options as opt
from rotable.cli.terminal import (
    compile_notice,
    console,
    exit_status,
    print_json,
    progress_bar,
    tell,
)

if TYPE_CHECKING:
    from rotable.cli.request import Request
    from rotable.workbook import LoadedFleet

_LISTED = 30


def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="An exported plan, or any workbook.")],
    second: Annotated[Path, typer.Argument(metavar="B", help="The one to set beside it.")],
    seed: opt.Seed = 0,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    history: opt.History = None,
    learn_rates: opt.LearnRates = False,
    idle_when_down: opt.IdleWhenDown = False,
    cannibalise: opt.Cannibalise = False,
    as_json: opt.Json = False,
) -> None:
    """Set two plans side by side: cost, availability, and the items that differ."""
    with exit_status():
        from metric.progress import part_of
        from rotable.cli.request import Request, planning
        from rotable.results.differences import differences

        names = [first.name, second.name] if first.name != second.name else [first, second]
        reading = assets, time_unit, column, history, learn_rates, idle_when_down, cannibalise
        results, warnings = [], []
        with progress_bar() as progress, compile_notice():
            for done, (file, name) in enumerate(zip((first, second), names, strict=True)):
                part = part_of(progress, done / 2, (done + 1) / 2)
                try:
                    fleet = _load(Request(file, *reading))
                    results.append(planning().evaluated(fleet, "auto", seed, part))
                except InputError as error:
                    raise InputError([f"In {file}:", *error.problems]) from None
                remarks = filter(None, [*results[-1].warnings, fleet.source.caveat])
                warnings += [f"{name}: {remark}" for remark in remarks]
        found = differences(*results)
        found = found | {"warnings": found["warnings"] + warnings}
        if as_json:
            print_json(found)
        else:
            _show(found, *map(str, names))
        for warning in found["warnings"]:
            tell(f"Warning: {warning}")


def _load(request: "Request") -> "LoadedFleet":
    """`--column` is for the user's own workbook. An exported plan has no such header."""
    if request.columns:
        with suppress(InputError):
            if (fleet := replace(request, columns=None).load()).source.version:
                return fleet
    return request.load()


def _show(found: dict[str, Any], first: str, second: str) -> None:
    from rotable.cli.listing import DESCRIPTION, Listing
    from rotable.results.differences import figure_rows, signed_money

    labels, *figures = (list(column) for column in zip(*figure_rows(found), strict=True))
    headers = ("A", "B", "Change")
    listings = [
        Listing(
            f"A is {first}; B is {second}", [("", labels)], [*zip(headers, figures, strict=True)]
        )
    ]
    items, shops = found["items"][:_LISTED], found["shops"]

    def column(rows: list[dict[str, Any]], key: str, form: str = "", blank: str = "") -> list[str]:
        return [blank if row[key] is None else format(row[key], form) for row in rows]

    def rank(row: dict[str, Any]) -> str:
        old, new = row["first_priority"], row["second_priority"]
        return "" if old == new else f"{old or '-'} to {new or '-'}"

    listing = Listing("Items that differ", notes=["None: the stock and the ranks are the same."])
    if items:
        several = len({row["site"] for row in found["items"]} - {"Main"}) > 0
        listing.names = [
            ("Item", column(items, "item")),
            (DESCRIPTION, column(items, "description")),
            ("Site", column(items, "site") if several else []),
        ]
        listing.figures = [
            ("A", column(items, "first", ",")),
            ("B", column(items, "second", ",")),
            ("Cost", [signed_money(row["cost_change"]) for row in items]),
            ("Rank", [rank(row) for row in items]),
        ]
        rest = len(found["items"]) - len(items)
        listing.notes = [f"... and {rest:,} more; --json lists all."] * (rest > 0)
    listings.append(listing)
    if shops:
        places = [("Shop", column(shops, "shop")), ("Site", column(shops, "site"))]
        sides = (("A", "first"), ("B", "second"))
        servers = [(side, column(shops, key, ",", "unlimited")) for side, key in sides]
        listings.append(Listing("Servers that differ", places, servers))
    screen = console()
    for listing in listings:
        listing.show(screen, min(screen.width, 100))

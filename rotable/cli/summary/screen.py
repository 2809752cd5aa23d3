"""The leading figures, then the listings."""

from rich.console import Console
from rich.table import Table

from rotable.cli.listing import Listing, plain, print_table
from rotable.cli.summary import levels, shops, spares
from rotable.cli.summary.cells import amounts
from rotable.results.headlines import checks, headline_text, headlines, scope, title
from rotable.results.plan_result import PlanResult
from rotable.results.premises import premises
from rotable.results.wording import margin

_WIDTH = 80


def show(result: PlanResult, console: Console) -> None:
    """Print the summary. Warnings are the caller's to print."""
    width = min(console.width, _WIDTH)
    console.print(plain(title(result), "bold"), width=width)
    console.print(plain(scope(result.fleet)), width=width)
    console.print()
    print_table(console, _headline_table(result), width)
    console.print()
    for line in premises(result):
        console.print(plain(line), width=width)
    parts = (
        *(_checks, spares.stock, spares.moves, shops.repair_order, shops.loads),
        *(levels.sites, levels.asset_types, levels.item_floors),
    )
    listings = [listing for part in parts if (listing := part(result))]
    for listing in listings:
        listing.show(console, width)
    if not all(listing.whole for listing in listings):
        console.print()
        console.print(
            "For the whole plan, add --output plan.xlsx, --report plan.html or --json.", width=width
        )


def _headline_table(result: PlanResult) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(justify="right", no_wrap=True, style="bold")
    table.add_column(overflow="fold")
    for line in headlines(result):
        table.add_row(line.label, headline_text(result, line), plain(line.remark))
    return table


def _checks(result: PlanResult) -> Listing | None:
    found = checks(result)
    if not found:
        return None
    simulated = [f"{result.percent(each.simulated)} {margin(each.half_width)}" for each in found]
    note = "The unlimited-capacity plan is what a tool that ignores queues would buy."
    return Listing(
        "Checked by simulation",
        [("Plan", [each.plan for each in found]), ("Measure", [each.measure for each in found])],
        [
            ("Cost", amounts(each.cost for each in found)),
            ("Promised", [result.percent(each.promised) for each in found]),
            ("Simulated", simulated),
        ],
        [note] if found[-1].plan != found[0].plan else [],
    )

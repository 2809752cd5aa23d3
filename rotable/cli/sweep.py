"""`sweep`: the table of what-ifs."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from rich import box
from rich.table import Table

from optimizer.problem.options import Options
from rotable.cli.request import Request, planning
from rotable.cli.terminal import compile_notice, console, print_json, printable, progress_bar
from rotable.results.wording import money, percent, percent_decimals

if TYPE_CHECKING:
    from optimizer.studies.sweep import Sweep, WhatIf


def run(
    request: Request,
    options: Options,
    demand: list[float],
    repair_time: list[float],
    as_stocked: bool,
    as_json: bool,
) -> None:
    with progress_bar() as progress:
        fleet = request.load()
        with compile_notice():
            found = planning().swept(fleet, options, demand, repair_time, as_stocked, progress)
    if as_json:
        rows = [asdict(row) for row in found.rows]
        plan = {"cost": found.plan.cost, "basis": found.basis}
        print_json({**plan, "rows": rows, "warnings": list(fleet.warnings)})
    else:
        _show(found, budgeted=options.for_fleet(fleet).budget is not None)
    request.close(fleet, fleet.warnings)


def _show(found: "Sweep", budgeted: bool) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    headers = ("Demand", "Repair time", "Busiest shop", "Plan delivers", "New plan costs", "Top-up")
    for header in headers:
        table.add_column(header.replace(" ", "\n", 1), justify="right", overflow="fold")
    goal = found.goal
    if budgeted and goal.target:
        # The goal is then what the plan reaches, which is no round figure.
        goal = replace(goal, target=min(round(goal.target, 4), 0.9999))
    for row in found.rows:
        table.add_row(
            f"× {row.demand:g}",
            f"× {row.repair_time:g}",
            "–" if row.utilisation is None else f"{row.utilisation:.1%}",
            _delivered(row, goal),
            *("–" if amount is None else money(amount) for amount in (row.cost, row.top_up)),
        )
    screen = console()
    cost = money(found.plan.cost, found.plan.currency)
    screen.print(printable(f"The plan costs {cost}. The goal to hold is {goal.describe()}."), table)
    screen.print("Top-up is what must be bought on top of the unchanged plan to hold the goal.")
    screen.print(f"Basis: {found.basis}.")
    for row in found.rows:
        if row.note:
            place = f"Demand × {row.demand:g}, repair time × {row.repair_time:g}"
            screen.print(printable(f"{place}: {row.note}"))


def _delivered(row: "WhatIf", goal: Options) -> str:
    """On the goal's own measure."""
    from rotable.results.indicators import of_goal

    own = of_goal(goal)
    if (level := getattr(row, own.key)) is None:
        return "overloaded" if row.overloaded else "–"
    decimals = percent_decimals([goal.target, goal.target_fill_rate])
    return percent(level, decimals) if own.is_share else f"{level:.3f}"

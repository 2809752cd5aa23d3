"""`sweep`: the table of what-ifs."""

from dataclasses import asdict

from rich import box
from rich.table import Table

from metric.fleet.fleet import Fleet
from metric.threads import one_blas_thread
from optimizer.problem.options import Options
from optimizer.studies.sweep import Sweep, sweep
from rotable.cli.plans import compile_notice
from rotable.cli.terminal import console, print_json, printable, progress_bar, tell
from rotable.results.decisions import money


def run(
    fleet: Fleet,
    options: Options,
    demand: list[float],
    repair_time: list[float],
    as_stocked: bool,
    as_json: bool,
) -> None:
    with progress_bar() as progress, compile_notice(), one_blas_thread():
        found = sweep(fleet, options, demand, repair_time, as_stocked=as_stocked, progress=progress)
    if as_json:
        rows = [asdict(row) for row in found.rows]
        print_json({"cost": found.plan.cost, "rows": rows, "warnings": list(fleet.warnings)})
    else:
        _show(found)
    for warning in fleet.warnings:
        tell(f"Warning: {warning}")


def _show(found: Sweep) -> None:
    def cell(value: float | None, form: str) -> str:
        return "–" if value is None else format(value, form)

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    headers = ("Demand", "Repair time", "Busiest shop", "Plan delivers", "New plan costs", "Top-up")
    for header in headers:
        table.add_column(header.replace(" ", "\n", 1), justify="right", overflow="fold")
    goal = found.goal
    for row in found.rows:
        delivers = cell(row.availability, ".2%")
        if goal.target is None:
            fill = goal.target_fill_rate is not None
            delivers = cell(row.fill_rate, ".2%") if fill else cell(row.backorders, ".3f")
        table.add_row(
            f"× {row.demand:g}",
            f"× {row.repair_time:g}",
            cell(row.utilisation, ".1%"),
            "overloaded" if row.overloaded else delivers,
            *("–" if amount is None else money(amount) for amount in (row.cost, row.top_up)),
        )
    screen = console()
    cost = money(found.plan.cost, found.plan.currency)
    screen.print(printable(f"The plan costs {cost}. The goal to hold is {goal.describe()}."), table)
    screen.print("Top-up is what must be bought on top of the unchanged plan to hold the goal.")
    for row in found.rows:
        if row.note:
            place = f"Demand × {row.demand:g}, repair time × {row.repair_time:g}"
            screen.print(printable(f"{place}: {row.note}"))

"""The commands. Each imports what it needs when it runs, so that `--help` is instant."""

from pathlib import Path
from typing import Annotated

import typer

from rotable.cli import options as opt
from rotable.cli.terminal import exit_status, prepare_streams
from rotable.version import __version__

app = typer.Typer(
    help="Plan a fleet's repairable spares: how many, where, and which to repair first.",
    epilog="Start with: rotable example engine-shop, then rotable optimize engine-shop.xlsx",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main() -> None:
    prepare_streams()
    app(prog_name="rotable")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rotable {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command()
def optimize(
    file: opt.Workbook,
    target: opt.Target = None,
    budget: opt.Budget = None,
    target_fill_rate: opt.FillRate = None,
    target_backorders: opt.Backorders = None,
    method: opt.Method = "greedy",
    measure: opt.Measure = "joint",
    keep_stock: opt.KeepStock = False,
    keep_priorities: opt.KeepPriorities = False,
    servers: opt.Servers = False,
    time_limit: opt.TimeLimit = None,
    verify: opt.Verify = False,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    as_json: opt.Json = False,
    output: opt.Output = None,
    report: opt.Report = None,
) -> None:
    """Choose stock and repair priorities, for a target or a budget."""
    with exit_status():
        from optimizer.problem.options import Options
        from rotable.cli.plans import Request

        options = Options(
            target=target,
            budget=budget,
            target_fill_rate=target_fill_rate,
            target_backorders=target_backorders,
            method=method,
            measure=measure,
            keep_stock=keep_stock,
            keep_priorities=keep_priorities,
            servers=servers,
            time_limit=time_limit,
        )
        request = Request(file, assets, time_unit, column, as_json, output, report)
        request.optimize(options, verify)


@app.command()
def evaluate(
    file: opt.Workbook,
    shop_method: Annotated[
        str, typer.Option(metavar="NAME", help="Solve the shops with this method of rotable queue.")
    ] = "auto",
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    as_json: opt.Json = False,
    output: opt.Output = None,
    report: opt.Report = None,
) -> None:
    """Rate the workbook's own stock and priorities."""
    with exit_status():
        from rotable.cli.plans import Request

        Request(file, assets, time_unit, column, as_json, output, report).evaluate(shop_method)


@app.command()
def simulate(
    file: opt.Workbook,
    seed: opt.Seed = 0,
    precision: Annotated[
        float, typer.Option(metavar="P", help="Half-width of availability's 95% interval.")
    ] = 0.002,
    idle_when_down: Annotated[
        bool, typer.Option("--idle-when-down", help="No failures on assets that are down.")
    ] = False,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    as_json: opt.Json = False,
    output: opt.Output = None,
    report: opt.Report = None,
) -> None:
    """Rate the workbook's own stock and priorities by simulation."""
    with exit_status():
        from rotable.cli.plans import Request

        request = Request(file, assets, time_unit, column, as_json, output, report)
        request.simulate(seed, precision, idle_when_down)


@app.command()
def sweep(
    file: opt.Workbook,
    demand: Annotated[
        str | None, typer.Option(metavar="FACTORS", help="Scale all failure rates: 0.9,1,1.2.")
    ] = None,
    repair_time: Annotated[
        str | None, typer.Option(metavar="FACTORS", help="Scale all repair times.")
    ] = None,
    as_stocked: Annotated[
        bool, typer.Option("--as-stocked", help="Test the workbook's own stock, not a new plan.")
    ] = False,
    target: opt.Target = None,
    budget: opt.Budget = None,
    target_fill_rate: opt.FillRate = None,
    target_backorders: opt.Backorders = None,
    keep_stock: opt.KeepStock = False,
    keep_priorities: opt.KeepPriorities = False,
    servers: opt.Servers = False,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    as_json: opt.Json = False,
) -> None:
    """See what the plan delivers, and what the goal costs, if demand or repair times change."""
    with exit_status():
        from optimizer.problem.options import Options
        from rotable.cli.plans import Request
        from rotable.cli.sweep import run

        if demand is None and repair_time is None:
            raise typer.BadParameter("Give --demand or --repair-time, such as --demand 0.9,1,1.1.")
        options = Options(
            target=target,
            budget=budget,
            target_fill_rate=target_fill_rate,
            target_backorders=target_backorders,
            keep_stock=keep_stock,
            keep_priorities=keep_priorities,
            servers=servers,
        )
        factors = opt.factors(demand, "--demand"), opt.factors(repair_time, "--repair-time")
        run(Request(file, assets, time_unit, column).load(), options, *factors, as_stocked, as_json)


@app.command()
def check(
    file: opt.Workbook,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    as_json: opt.Json = False,
) -> None:
    """Say how the workbook was understood, and list every problem."""
    with exit_status():
        from rotable.cli.check import run

        columns = opt.column_names(column)
        run(file, assets=assets, time_unit=time_unit, columns=columns, as_json=as_json)


@app.command()
def queue(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A queue file, TOML or JSON.")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="Such as exact, workload or simulation.")
    ] = "auto",
    joint: Annotated[
        bool, typer.Option("--joint", help="Give the classes' joint distribution too.")
    ] = False,
    seed: opt.Seed = 0,
    as_json: opt.Json = False,
    report: opt.Report = None,
) -> None:
    """Solve one repair shop."""
    with exit_status():
        from rotable.cli.queue import run

        if report is None:
            run(file, method, joint, as_json, seed)
            return
        from rotable.cli.plans import REPORT_SUFFIXES
        from rotable.cli.terminal import tell
        from rotable.report import write_queue_report
        from rotable.workbook.base.output import check_output, replace_whole

        check_output(report, [file], REPORT_SUFFIXES)
        shop, result = run(file, method, joint, as_json, seed)
        with replace_whole(report) as temporary:
            write_queue_report(shop, result, temporary)
        tell(f"Wrote {report}")


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="With no name, list the examples.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Not NAME.xlsx but this.")
    ] = None,
    force: opt.Force = False,
    as_json: opt.Json = False,
) -> None:
    """Write an example workbook."""
    with exit_status():
        from rotable.cli.starters import list_examples, write_example

        if name is None:
            list_examples(as_json)
        else:
            write_example(name, output, force, as_json)


@app.command()
def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The .xlsx file to write.")],
    force: opt.Force = False,
    as_json: opt.Json = False,
) -> None:
    """Write a workbook to fill in."""
    with exit_status():
        from rotable.cli.starters import write_blank

        write_blank(file, force, as_json)

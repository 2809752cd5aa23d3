"""The commands `estimate` and `backtest`. Each imports what it needs when it runs."""

from pathlib import Path
from typing import Annotated

import typer

from rotable.cli import options as opt
from rotable.cli.terminal import compile_notice, console, exit_status, print_json, progress_bar

Filled = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the workbook as .xlsx, with the estimates filled in.",
        rich_help_panel="Output",
    ),
]
Cut = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="DATE", help="Replay from this date on. By default, the last third."
    ),
]


def estimate(
    file: opt.Workbook,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    history: opt.History = None,
    learn_rates: opt.LearnRates = False,
    as_json: opt.Json = False,
    output: Filled = None,
) -> None:
    """Show the rates, bursts and uncertainty that a history of removals gives."""
    with exit_status():
        from rotable.cli.history_summary import show_estimates
        from rotable.cli.request import Request
        from rotable.results.history import estimates_json, with_history
        from rotable.workbook.base.output import check_output

        request = Request(file, assets, time_unit, column, history, learn_rates)
        if output:
            check_output(output, request.inputs, [".xlsx"])
        with progress_bar() as progress:
            fleet, found = with_history(request.load())
            if output:
                from rotable.export.estimates import write_estimates

                progress(f"Writing {output.name}", 0.7)
                write_estimates(fleet, output)
        if as_json:
            print_json(estimates_json(fleet, found))
        else:
            show_estimates(fleet, found, console())
        request.close(fleet, fleet.warnings, [output] if output else [])


def backtest(
    file: opt.Workbook,
    cut: Cut = None,
    target: opt.Target = None,
    budget: opt.Budget = None,
    target_fill_rate: opt.FillRate = None,
    target_backorders: opt.Backorders = None,
    method: opt.Method = "greedy",
    measure: opt.Measure = "joint",
    keep_stock: opt.KeepStock = False,
    move_stock: opt.MoveStock = False,
    keep_priorities: opt.KeepPriorities = False,
    servers: opt.Servers = False,
    pin: opt.Pins = None,
    add_server: opt.AddServers = None,
    time_limit: opt.TimeLimit = None,
    verify: opt.Verify = False,
    seed: opt.Seed = 0,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    history: opt.History = None,
    learn_rates: opt.LearnRates = False,
    idle_when_down: opt.IdleWhenDown = False,
    cannibalise: opt.Cannibalise = False,
    as_json: opt.Json = False,
    output: opt.Output = None,
    report: opt.Report = None,
) -> None:
    """Plan on the earlier part of a history, and replay the rest against that plan."""
    with exit_status():
        from metric.progress import part_of
        from optimizer.problem.options import Options
        from rotable.cli.request import Request
        from rotable.services.pins import with_decisions
        from rotable.workbook.base.output import check_output

        decided = opt.counts(pin, "--pin"), opt.counts(add_server, "--add-server", 1)
        options = Options(
            target=target,
            budget=budget,
            target_fill_rate=target_fill_rate,
            target_backorders=target_backorders,
            method=method,
            measure=measure,
            keep_stock=keep_stock,
            move_stock=move_stock,
            keep_priorities=keep_priorities,
            servers=servers,
            time_limit=time_limit,
            seed=seed,
        )
        request = Request(
            file, assets, time_unit, column, history, learn_rates, idle_when_down, cannibalise
        )
        plan_suffixes = (".xlsx", ".csv")
        for path, suffixes in ((output, plan_suffixes), (report, opt.REPORT_SUFFIXES)):
            if path:
                check_output(path, request.inputs, suffixes)
        with progress_bar() as progress:
            fleet = request.load()
            from rotable.cli.history_summary import show_backtest
            from rotable.services.history import backtested, write_backtest
            from rotable.services.writing import write

            with compile_notice():
                as_decided = with_decisions(fleet, options, *decided)
                result = backtested(*as_decided, cut, verify, part_of(progress, 0.02, 0.9))
                plan = result.plan
                if output:
                    plan = write(plan, output, plan_suffixes, part_of(progress, 0.9, 1))
            if report:
                write_backtest(result, report)
        if as_json:
            print_json(result.as_json())
        else:
            show_backtest(result, console())
        written = [path for path in (output, report) if path]
        request.close(fleet, [*result.warnings, *plan.export_warnings], written)

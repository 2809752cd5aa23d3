"""The commands that make or test a plan. Each imports what it needs when it runs."""

from typing import Annotated

import typer

from metric.precision import PRECISION
from rotable.cli import options as opt
from rotable.cli.terminal import exit_status


def optimize(
    file: opt.Workbook,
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
    """Choose stock and repair priorities, for a target or a budget."""
    with exit_status():
        from optimizer.problem.options import Options
        from rotable.cli.request import Request, planning
        from rotable.services.pins import with_decisions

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
        request.plan(
            lambda fleet, bar: planning().optimized(
                *with_decisions(fleet, options, *decided), verify, bar
            ),
            as_json,
            output,
            report,
        )


def evaluate(
    file: opt.Workbook,
    shop_method: Annotated[
        str, typer.Option(metavar="NAME", help="Solve the shops with this method of rotable queue.")
    ] = "auto",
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
    """See what the workbook's own stock and priorities deliver."""
    with exit_status():
        from rotable.cli.request import Request, planning

        request = Request(
            file, assets, time_unit, column, history, learn_rates, idle_when_down, cannibalise
        )
        request.plan(
            lambda fleet, bar: planning().evaluated(fleet, shop_method, seed, bar),
            as_json,
            output,
            report,
        )


def simulate(
    file: opt.Workbook,
    seed: opt.Seed = 0,
    precision: Annotated[
        float, typer.Option(metavar="P", help="Half-width of availability's 95% interval.")
    ] = PRECISION,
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
    """Simulate the workbook's own stock and priorities."""
    with exit_status():
        from rotable.cli.request import Request, planning

        request = Request(
            file, assets, time_unit, column, history, learn_rates, idle_when_down, cannibalise
        )
        request.plan(
            lambda fleet, bar: planning().simulated(fleet, seed, precision, bar),
            as_json,
            output,
            report,
        )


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
    move_stock: opt.MoveStock = False,
    keep_priorities: opt.KeepPriorities = False,
    servers: opt.Servers = False,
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
    """See what the plan delivers, and what the goal costs, if demand or repair times change."""
    with exit_status():
        from optimizer.problem.options import Options
        from rotable.cli.request import Request
        from rotable.cli.sweep import run

        if demand is None and repair_time is None:
            raise typer.BadParameter("Give --demand or --repair-time, such as --demand 0.9,1,1.1.")
        options = Options(
            target=target,
            budget=budget,
            target_fill_rate=target_fill_rate,
            target_backorders=target_backorders,
            keep_stock=keep_stock,
            move_stock=move_stock,
            keep_priorities=keep_priorities,
            servers=servers,
            seed=seed,
        )
        factors = opt.factors(demand, "--demand"), opt.factors(repair_time, "--repair-time")
        request = Request(
            file, assets, time_unit, column, history, learn_rates, idle_when_down, cannibalise
        )
        run(request, options, *factors, as_stocked, as_json)

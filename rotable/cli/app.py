"""The commands. Each imports what it needs when it runs, so that `--help` is instant."""

import atexit
import gc
from pathlib import Path
from typing import Annotated

import typer

from rotable.cli import history as history_commands
from rotable.cli import options as opt
from rotable.cli import plans
from rotable.cli.compare import compare
from rotable.cli.serve import serve
from rotable.cli.terminal import exit_status, guarded_streams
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
    # Looking for cycles among the libraries' objects, as they load and at exit, only takes time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    with guarded_streams():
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


app.command()(plans.optimize)
app.command()(plans.evaluate)
app.command()(plans.simulate)
app.command()(plans.sweep)
app.command()(history_commands.estimate)
app.command()(history_commands.backtest)
app.command()(compare)
app.command()(serve)


@app.command()
def check(
    file: opt.Workbook,
    assets: opt.Assets = None,
    time_unit: opt.TimeUnit = None,
    column: opt.Columns = None,
    history: opt.History = None,
    learn_rates: opt.LearnRates = False,
    idle_when_down: opt.IdleWhenDown = False,
    cannibalise: opt.Cannibalise = False,
    as_json: opt.Json = False,
) -> None:
    """Say how the workbook was understood, and list every problem."""
    with exit_status():
        from rotable.cli.check import run
        from rotable.cli.request import Request

        request = Request(
            file, assets, time_unit, column, history, learn_rates, idle_when_down, cannibalise
        )
        run(file, as_json=as_json, **request.keywords)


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

        run(file, method, joint, as_json, seed, report)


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

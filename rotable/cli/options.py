"""The commands' arguments and options, each declared once."""

from pathlib import Path
from typing import Annotated

import typer

_GOAL, _INPUT, _OUTPUT = "Goal (give at most one)", "Reading the workbook", "Output"
_RULES = "How the fleet is run"
REPORT_SUFFIXES = (".html", ".htm")


def share(text: str) -> float:
    """0.95 or 95%."""
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a share such as 0.95 or 95%.') from None


def factors(text: str | None, option: str) -> list[float]:
    try:
        return [float(part) for part in ("1" if text is None else text).split(",")]
    except ValueError:
        message = f'"{text}" is not a list of numbers such as 0.9,1,1.2.'
        raise typer.BadParameter(message, param_hint=option) from None


def column_names(pairs: list[str] | None) -> dict[str, str]:
    """A header may itself hold "=", so the last one splits."""
    for pair in pairs or ():
        if "=" not in pair:
            message = f'"{pair}" is not of the form "Their header=our_column".'
            raise typer.BadParameter(message, param_hint="--column")
    return {pair.rpartition("=")[0]: pair.rpartition("=")[2].strip() for pair in pairs or ()}


def counts(pairs: list[str] | None, option: str, default: int | None = None) -> dict[str, int]:
    """NAME=N, or with a `default` NAME alone. A name that stands twice then adds up."""
    found: dict[str, int] = {}
    for pair in pairs or ():
        name, _, count = pair.rpartition("=")
        if not name and default is not None:
            name, count = pair, str(default)
        if not (name and count.strip().isdecimal()):
            message = f'"{pair}" is not of the form NAME=N, with a whole number.'
            raise typer.BadParameter(message, param_hint=option)
        if name in found and default is None:
            raise typer.BadParameter(f'"{name}" is given twice.', param_hint=option)
        found[name] = found.get(name, 0) + int(count)
    return found


Workbook = Annotated[
    Path, typer.Argument(metavar="FILE", help="A workbook, a CSV file or a folder of them.")
]
Assets = Annotated[
    int | None,
    typer.Option(metavar="N", help="Size of the fleet; beats Settings.", rich_help_panel=_INPUT),
]
TimeUnit = Annotated[
    str | None,
    typer.Option(
        metavar="UNIT",
        help="hour, day, week, month or year; beats Settings.",
        rich_help_panel=_INPUT,
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        metavar="THEIRS=OURS",
        help='Read a header as one of our columns: "Net price=unit_cost". May be repeated.',
        rich_help_panel=_INPUT,
    ),
]
History = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="A removal log or monthly usage, to estimate demand from.",
        rich_help_panel=_INPUT,
    ),
]
LearnRates = Annotated[
    bool,
    typer.Option(
        "--learn-rates", help="Let the history update stated rates too.", rich_help_panel=_INPUT
    ),
]

IdleWhenDown = Annotated[
    bool,
    typer.Option(
        "--idle-when-down", help="Nothing fails on an asset that is down.", rich_help_panel=_RULES
    ),
]
Cannibalise = Annotated[
    bool,
    typer.Option(
        "--cannibalise",
        help="Units are moved between assets, to keep the fewest down.",
        rich_help_panel=_RULES,
    ),
]

Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel=_OUTPUT)
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the plan as .xlsx, or its allocation as .csv.",
        rich_help_panel=_OUTPUT,
    ),
]
Report = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write a report as one .html page.", rich_help_panel=_OUTPUT),
]
Force = Annotated[bool, typer.Option("--force", help="Replace a file that is already there.")]

Target = Annotated[
    float | None,
    typer.Option(
        parser=share,
        metavar="SHARE",
        help="Availability to reach, such as 0.95. With no goal: the workbook's, or 0.95.",
        rich_help_panel=_GOAL,
    ),
]
Budget = Annotated[
    float | None, typer.Option(metavar="MONEY", help="The most to spend.", rich_help_panel=_GOAL)
]
FillRate = Annotated[
    float | None,
    typer.Option(
        parser=share,
        metavar="SHARE",
        help="Share of failures to meet from the shelf at once.",
        rich_help_panel=_GOAL,
    ),
]
Backorders = Annotated[
    float | None,
    typer.Option(
        metavar="UNITS", help="Most units missing from assets, on average.", rich_help_panel=_GOAL
    ),
]

Method = Annotated[
    str, typer.Option(metavar="NAME", help="greedy, or milp to search further and prove a bound.")
]
Measure = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="The availability to optimise: joint, a1, a2, independent, a_inf or ample_capacity.",
    ),
]
KeepStock = Annotated[
    bool,
    typer.Option("--keep-stock", help="Keep owned stock where it is; a budget counts purchases."),
]
MoveStock = Annotated[
    bool,
    typer.Option("--move-stock", help="Spend the least on top of owned stock, which may be moved."),
]
KeepPriorities = Annotated[
    bool, typer.Option("--keep-priorities", help="Keep the workbook's priorities.")
]
Servers = Annotated[
    bool, typer.Option("--servers", help="Buy repair capacity too, at each shop's server_cost.")
]
Pins = Annotated[
    list[str] | None,
    typer.Option(metavar="ITEM=N", help="Hold just N spares of an item, in all. May be repeated."),
]
AddServers = Annotated[
    list[str] | None,
    typer.Option(metavar="SHOP[=N]", help="Add a server to a shop, or N. May be repeated."),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Time for milp after the greedy plan; 60 if not given."),
]
Verify = Annotated[
    bool,
    typer.Option("--verify", help="Simulate the plan, and the one that ignoring queues would buy."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of any simulation.")]

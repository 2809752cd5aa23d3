"""The settings."""

from dataclasses import replace

from rotable.workbook.schema.column import YES_NO, Column, Sheet
from rotable.workbook.schema.common import (
    ASSETS,
    CANNIBALISE,
    HOURS,
    MIN_FILL_RATE,
    RATE_CV,
    USAGE,
    VMR,
)

TIME_UNITS = ("hour", "day", "week", "month", "year")

SETTINGS = Sheet(
    "Settings",
    "One setting to a row, under the headers setting and value.",
    (
        Column(
            "time_unit",
            "choice",
            "The unit of every time and rate whose header names none.",
            "day; but an mtbf column needs a unit, here or in its header",
            choices=TIME_UNITS,
            spellings="Unit of Time, Time Units, Time Base",
        ),
        Column("currency", "text", "A label for money.", "none"),
        replace(
            ASSETS,
            help="Size of the fleet, when there is no Sites sheet; the one site is then called "
            "Main.",
            default="required, here or as --assets, for availability and for rates per "
            "installed unit",
            least=1,
        ),
        USAGE,
        HOURS,
        Column(
            "target_availability",
            "share",
            "The availability to reach, when the command gives no goal.",
            "0.95",
            excludes=1,
            spellings="Target, Availability Target, Required Availability, Availability Goal",
            fallbacks="Availability, Fleet Availability",
        ),
        Column(
            "budget",
            "money",
            "The most to spend, when the command gives no goal.",
            "none",
            spellings="Spares Budget, Max Budget, Total Budget",
        ),
        *(
            replace(column, help=f"{column.help} For each item that gives none.")
            for column in (VMR, RATE_CV, MIN_FILL_RATE, CANNIBALISE)
        ),
        Column(
            "idle_when_down",
            "choice",
            "Whether an asset that is down stops failing.",
            "no",
            choices=YES_NO,
            since=2,
        ),
        Column(
            "history_from",
            "date",
            "The first day that the history covers.",
            "its first date or period",
            since=2,
        ),
        Column(
            "history_to",
            "date",
            "The last day that the history covers.",
            "its last date or period",
            since=2,
        ),
        Column(
            "learn_rates",
            "choice",
            "Whether the history also updates the rates that are stated.",
            "no",
            choices=YES_NO,
            since=2,
        ),
    ),
    spellings="Parameters, Params, Config, Configuration, Options",
)

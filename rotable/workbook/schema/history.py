"""The sheets that hold a fleet's past."""

from dataclasses import replace

from rotable.workbook.base import limits
from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.schema.common import ASSETS, ITEM, SITE

DATE = Column(
    "date",
    "date",
    "The day of the removal, or the month, week, quarter or year of a total.",
    "required, unless there is a column to a period",
    spellings="Removal Date, Date Removed, Date of Removal, Removed, Removed On, Date Off, "
    "Off Date, Failure Date, Date of Failure, Date Failed, Demand Date, Issue Date, Date Issued, "
    "Usage Date",
    fallbacks="Event Date, Transaction Date, Posting Date, Date Time, Timestamp, Datum, Fecha, "
    "Buchungsdatum, Ausbaudatum, Day, Week, Month, Year Month, Quarter, Period, Year",
)

REMOVALS = Sheet(
    "Removals",
    "The history, with a row to a removal. Or it has a row to an item and a column to a period, "
    "as may Items itself. The sheet may also be called History.",
    (
        replace(ITEM, spellings=f"{ITEM.spellings}, P/N Off, Off P/N, Removed P/N, P/N Removed"),
        DATE,
        Column(
            "quantity",
            "number",
            "Units removed; a negative figure is a return.",
            "1",
            least=-limits.STOCK,
            most=limits.STOCK,
            spellings="Qty Removed, Removed Qty, Units Removed, Qty Issued, Issued Qty, Issue Qty, "
            "Qty Used, Used Qty, Demand Qty, Removal Qty",
            fallbacks="Removals, Demand, Failures, Usage, Consumption, Issues, Issued, Used, "
            "Units, Count, Pieces, Pcs, Number of Pieces, Number of Pcs, Number of Units, "
            "Number of Removals, Number of Failures, Menge, Anzahl, Quantité, Cantidad",
            unlike="cumulative cum running ytd",
        ),
        replace(SITE, help="Where it was removed.", default="not known", required=False),
    ),
    keys=("item",),
    spellings="History, Removal Log, Removals Log, Removal History, Demand History, "
    "Usage History, Failure Log, Failure History, Consumption History",
    since=2,
)

EXPOSURE = Sheet(
    "Exposure",
    "How much the fleet ran during the history, from each date to the next. Without it, the fleet "
    "is taken to have run as it does today.",
    (
        replace(
            DATE,
            help="The day, or the period, from which the row holds.",
            default="",
            required=True,
            spellings="From, From Date, Start, Start Date",
        ),
        Column(
            "operating_hours",
            "number",
            "Hours that all the assets together ran, up to the next date.",
            "one of operating_hours and assets",
            group="exposure",
            spellings="Flight Hours, Flying Hours, FH, Running Hours, Op Hours, Block Hours, "
            "Fleet Hours, Fleet Flight Hours, Total Hours, Hours Flown",
            fallbacks="Hours",
        ),
        replace(
            ASSETS, kind="number", help="How many assets operated.", default="", group="exposure"
        ),
        replace(SITE, help="Where they ran.", default="the whole fleet", required=False),
    ),
    keys=("site",),
    since=2,
)

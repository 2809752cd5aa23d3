"""The sheets that describe the shops, the sites and what each site repairs and stocks."""

from dataclasses import replace

from queues.model.queue import DISCIPLINES
from rotable.workbook.base import limits
from rotable.workbook.schema.column import Column, Sheet
from rotable.workbook.schema.common import (
    ASSETS,
    HOURS,
    ITEM,
    PRIORITY,
    REPAIR_SCV,
    REPAIR_TIME,
    SHIP_TIME,
    SHOP,
    SITE,
    STOCK_LEVEL,
    USAGE,
)

SHOPS = Sheet(
    "Shops",
    "The repair shops.",
    (
        replace(SHOP, fallbacks=SHOP.fallbacks + ", Name"),
        replace(
            SITE,
            help="Where it is; * is one such shop at every site below the top.",
            default="the top site",
            required=False,
        ),
        Column(
            "servers",
            "count",
            "Jobs in work at once.",
            "unlimited",
            least=1,
            most=limits.SERVERS,
            unlimited=True,
            spellings="Number of Servers, Benches, Test Benches, Number of Benches, Bays, "
            "Repair Bays, Channels, Repair Channels, Workstations",
            lookalikes="Capacity, Technicians, Mechanics, Staff, Repairmen, Workers, Stations, "
            "Crews, Headcount",
        ),
        Column(
            "discipline",
            "choice",
            "The order of work: first come first served, by rank with or without interrupting "
            "a job, or first what is most likely to run short.",
            "fcfs",
            choices=(*DISCIPLINES, "by-need"),
            spellings="Queue Discipline, Priority Rule, Queue Rule, Scheduling",
            lookalikes="Priority, Priorities, Policy, Rule",
        ),
        Column(
            "ranks",
            "count",
            "How many priority ranks the optimiser may use.",
            "2",
            least=1,
            most=limits.RANKS,
            spellings="Number of Ranks, Priority Ranks, Priority Levels, Priority Classes",
        ),
        Column(
            "server_cost",
            "money",
            "Price of one more server, comparable with unit_cost.",
            "capacity is fixed",
            spellings="Cost per Server, Server Price, Price per Server, Bench Cost, Cost per Bench",
            lookalikes="Cost, Price",
        ),
        Column(
            "added_servers",
            "count",
            "How many of the servers a plan bought. They count in its cost.",
            "0",
            most=limits.SERVERS,
        ),
    ),
    keys=("shop", "site"),
    spellings="Repair Shops, Workshops",
)

SITES = Sheet(
    "Sites",
    "The support network: a tree of any depth with one top site.",
    (
        replace(SITE, fallbacks=SITE.fallbacks + ", Name"),
        Column(
            "parent",
            "text",
            "The site that supplies it.",
            "this is the top site",
            spellings="Parent Site, Supplied By, Supplied From, Supported By, Supplying Site",
        ),
        ASSETS,
        replace(USAGE, default="as in Settings"),
        replace(HOURS, default="as in Settings"),
        SHIP_TIME,
        Column(
            "return_time",
            "time",
            "Time for a failed unit to go from here to the parent.",
            "0",
            spellings="Retrograde Time, Return Transit Time, Return Shipping Time",
            lookalikes="Return",
        ),
        Column(
            "min_availability",
            "share",
            "A floor for this site's own availability.",
            "no floor",
            excludes=1,
            spellings="Availability Floor",
            lookalikes="Availability, Target, Target Availability",
        ),
        Column(
            "pool",
            "text",
            "Sites with the same name here lend spares to each other.",
            "no lending",
            spellings="Lending Pool",
            since=2,
        ),
        Column(
            "loan_time",
            "time",
            "Time for a loan to reach this site, and as long to repay it.",
            "0",
            since=2,
        ),
    ),
    keys=("site",),
    spellings="Locations, Bases",
)

REPAIRS = Sheet(
    "Repairs",
    "What a site below the top repairs itself; the rest goes to its parent. With no row, it "
    "repairs nothing. A row that names the item beats one that does not; after that, "
    "one that names the site.",
    (
        replace(ITEM, help="Part number; * is every item."),
        replace(SITE, help="The site that repairs it; * is every site below the top."),
        Column(
            "share",
            "share",
            "Share of the site's demand that it repairs itself.",
            required=True,
            spellings="Repair Share, Local Share, Local Repair Share, Local Repair, Repaired "
            "Locally, Repair Fraction, Base Repair Fraction, RTS, NRTS, NRTS Rate",
        ),
        replace(
            SHOP,
            help="The shop at that site that repairs it.",
            default="unlimited capacity",
            required=False,
        ),
        replace(REPAIR_TIME, help="Mean time in work at that site.", default="the item's"),
        replace(REPAIR_SCV, default="the item's"),
        replace(
            SHIP_TIME,
            help="Time from the parent's shelf to that site's, for this item.",
            default="the site's",
        ),
    ),
    keys=("item", "site"),
    spellings="Local Repairs",
)

STOCK = Sheet(
    "Stock",
    "Stock and rank per site. A value here beats the one in Items; * works as in Repairs.",
    (
        ITEM,
        replace(
            SITE,
            help="Where the stock is held.",
            default="required when there are several sites",
            required=False,
        ),
        replace(
            STOCK_LEVEL,
            help="Spares owned at that site.",
            default="as in Items at the top site, else 0",
            fallbacks="Qty, Menge, Anzahl, Quantité, Qté, Cantidad, Quantità, Aantal",
        ),
        replace(PRIORITY, default="as in Items at the top site, else the last rank"),
    ),
    keys=("item", "site"),
    spellings="Stock Levels, Stock on Hand",
)

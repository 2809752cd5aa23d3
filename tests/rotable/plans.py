"""Small made-up plans, and the means to look at what is written of them."""

from dataclasses import replace

import numpy as np
import openpyxl

import rotable
from metric.analysis.evaluate import evaluate
from rotable.results.plan_result import PlanResult
from rotable.services.comparisons import FOR_EXPORT, compared
from tests.rotable.workbook.books import book, parts, three_sites

ALWAYS_WRITTEN = [
    *("Summary", "Allocation", "Purchases", "Priorities"),
    *("Shop loads", "Site results", "Curve"),
]


def one_shop(settings=None, shop=None, **columns):
    """Three items, from cheap and slow to dear and quick, in a shop that is 75% busy."""
    columns = {"unit_cost": [100, 900, 5000], "repair_time": [8, 5, 2], "shop": "Bench", **columns}
    shops = [{"shop": "Bench", "servers": 2, "discipline": "preemptive", **(shop or {})}]
    return book(parts(3, **columns), settings, Shops=shops)


def network(settings=None, items=None, **sheets):
    """A depot and two bases, each with a shop."""
    sheets = {
        "Sites": three_sites(),
        "Shops": [
            {"shop": "Bench", "servers": 2, "discipline": "preemptive", "server_cost": 700},
            {"shop": "Line", "site": "*", "servers": 1, "server_cost": 50},
        ],
        "Repairs": [{"item": "*", "site": "*", "share": 0.3, "shop": "Line"}],
        **sheets,
    }
    return book(one_shop(**(items or {}))["Items"], settings, **sheets)


def optimised(source, **options):
    """With all that the summary and the export set beside it."""
    return compared(rotable.optimize(rotable.load(source), **options)._result, FOR_EXPORT)


def changed(given, stock=None, servers=None):
    """A result whose plan is set by hand. `servers` gives the number added, by shop."""
    shops = tuple(
        replace(shop, servers=shop.servers + added, added_servers=added)
        if (added := (servers or {}).get(index))
        else shop
        for index, shop in enumerate(given.shops)
    )
    fleet = replace(given, shops=shops, stock=given.stock if stock is None else np.array(stock))
    return PlanResult("evaluate", given, fleet, evaluate(fleet))


def sheets_of(path):
    """The values of each sheet, as another library reads them."""
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]

"""Made-up histories, and fleets to go with them."""

import numpy as np

from metric.demand.estimation import estimate_demand
from metric.demand.history import ANY_SITE, History
from tests.cases import fleet_of

START = 18_262.0  # 2020-01-01
MONTH = 365 / 12


def history_of(item, day, quantity, items, days, length=0.0, **more):
    order = np.argsort(day, kind="stable")
    none = np.zeros(items, dtype=bool)
    values = {
        "start": START,
        "end": START + days,
        "item": np.asarray(item, dtype=np.int64)[order],
        "site": np.full(len(order), ANY_SITE),
        "day": START + np.asarray(day, dtype=float)[order],
        "length": np.full(len(order), length),
        "quantity": np.asarray(quantity, dtype=float)[order],
        "exposure_from": np.array([START]),
        "exposure": np.ones(1),
        "rate_stated": none,
        "vmr_stated": none,
        "rate_cv_stated": none,
        "site_share": np.ones((items, 1)),
        "learn_rates": False,
    }
    return History(**values | more)


def monthly(table, **more):
    """From units by [item, month]."""
    table = np.asarray(table)
    item, month = np.nonzero(table)
    items, months = table.shape
    return history_of(
        item, month * 30.0, table[item, month], items, months * 30.0, length=30.0, **more
    )


def log(yearly, years, seed=0, vmr=1.0, **more):
    """A dated log of steady removals, `yearly[item]` units a year, in geometric bursts."""
    rng = np.random.default_rng(seed)
    size = (np.broadcast_to(vmr, len(yearly)) + 1) / 2
    item = np.repeat(np.arange(len(yearly)), rng.poisson(np.asarray(yearly) * years / size))
    day = rng.integers(0, round(365 * years), len(item))
    return history_of(item, day, rng.geometric(1 / size[item]), len(yearly), 365 * years, **more)


def bought_new(prices, lead_time=60.0, rate=1.0, **columns):
    """A one-site fleet; each argument is a value for all items, or one for each."""
    columns |= {"unit_cost": prices, "lead_time": lead_time, "demand_rate": rate}
    each = {name: np.broadcast_to(values, len(prices)).tolist() for name, values in columns.items()}
    rows = [
        {"item": f"P{at}", "scrap_share": 1} | {name: values[at] for name, values in each.items()}
        for at in range(len(prices))
    ]
    return fleet_of(*rows)


def prices_of(items, seed=0):
    return np.random.default_rng([seed, 1]).lognormal(7, 1.5, items).round(2)


def estimated(history, **columns):
    return estimate_demand(bought_new(prices_of(len(history.rate_stated)), **columns), history)[1]

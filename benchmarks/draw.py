"""Random pieces of made-up workbooks."""

import math

from queues.model.queue import DISCIPLINES

BUSIEST = 0.92


def settings(availability, **more):
    settings = {"time_unit": "day", "target_availability": availability} | more
    return [{"setting": name, "value": value} for name, value in settings.items()]


def target(random):
    return pick(random, [0.90, 0.92, 0.95, 0.97, 0.98, 0.99])


def discipline(random, turn=None):
    discipline = pick(random, DISCIPLINES) if turn is None else DISCIPLINES[turn % 3]
    return {"discipline": discipline, "ranks": pick(random, [2, 2, 3])}


def fit(random):
    if random.random() < 0.7:
        return {}
    quantity = int(random.integers(2, 5))
    return {"quantity": quantity} | ({"needed": quantity - 1} if random.random() < 0.4 else {})


def scrap(random):
    share = pick(random, [0.02, 0.05, 0.1, 0.2])
    return {"scrap_share": share, "lead_time": int(random.integers(20, 120))}


def vary_repair_times(random, items):
    """In one fleet out of four, repair times are not all exponential."""
    if random.random() < 0.25:
        choices = pick(random, [[0, 0.25, 0.5], [1.5, 2, 3], [0, 0.5, 1, 2]])
        for item in items:
            item["repair_scv"] = pick(random, choices)


def cause_shares(random, parts):
    """Shares for an assembly's parts, which leave some repairs that need none."""
    shares = random.dirichlet([3] * parts) * random.uniform(0.4, 0.95)
    return [max(math.floor(1000 * share), 1) / 1000 for share in shares]


def scale(rows, column, factor):
    for row in rows:
        if column in row:
            row[column] *= float(factor)


def pick(random, choices):
    return choices[random.integers(len(choices))]


def log_uniform(random, low, high):
    return math.exp(random.uniform(math.log(low), math.log(high)))


def price(random, median, spread=1.0):
    return max(10, round(median * random.lognormal(0, spread) / 10) * 10)


def days(random, median, spread=0.5):
    return max(0.1, round(median * random.lognormal(0, spread), 1))

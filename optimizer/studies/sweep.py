"""What a plan would deliver, and what the goal would cost, if the inputs were wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from metric.analysis.evaluate import evaluate
from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow, overloads
from metric.progress import Progress, part_of, silent
from optimizer.planning.optimize import optimize
from optimizer.problem.goal import UnreachableError
from optimizer.problem.options import Options


@dataclass(frozen=True)
class WhatIf:
    """One row of a sweep. A figure is None where `note` says why there is none."""

    demand: float
    repair_time: float
    utilisation: float | None
    """Of the plan's busiest shop."""
    availability: float | None
    """Of the unchanged plan, as are the next two."""
    backorders: float | None
    fill_rate: float | None
    cost: float | None
    """Of a new plan that holds the goal."""
    top_up: float | None
    """What must be bought on top of the unchanged plan to hold the goal."""
    overloaded: bool
    note: str


@dataclass(frozen=True, eq=False)
class Sweep:
    plan: Fleet
    goal: Options
    rows: list[WhatIf]


def sweep(
    fleet: Fleet,
    options: Options,
    demand: Sequence[float],
    repair_time: Sequence[float],
    *,
    as_stocked: bool = False,
    progress: Progress = silent,
) -> Sweep:
    """Scale every failure rate and every repair time by each pair of factors.

    The plan is the optimised one or, with `as_stocked`, the fleet's own. Under a budget, the goal
    held is the availability that the plan reaches.
    """
    for name, factors in (("demand", demand), ("repair_time", repair_time)):
        if not len(factors) or not all(0 <= factor < math.inf for factor in factors):
            raise InputError(f"{name} needs factors of 0 or more, such as 0.9,1,1.2.")
    options = options.for_fleet(fleet)
    pairs = list(product(demand, repair_time))
    share = 1 / (len(pairs) + 1)
    plan = fleet
    if not as_stocked:
        plan = optimize(fleet, options, part_of(progress, 0, share), compare=False).solution.fleet
    if options.budget is not None:
        reached = evaluate(plan).measures[options.measure]
        options = replace(options, budget=None, target=max(reached - 1e-9, 0))
    rows = []
    for done, factors in enumerate(pairs, start=1):
        progress("Demand × {:g}, repair time × {:g}".format(*factors), done * share)
        rows.append(_what_if(fleet, plan, options, *factors))
    return Sweep(plan, options, rows)


def _what_if(fleet: Fleet, plan: Fleet, goal: Options, demand: float, time: float) -> WhatIf:
    def scaled(base: Fleet) -> Fleet:
        rate = base.failure_rate * demand
        return replace(base, failure_rate=rate, repair_time=base.repair_time * time)

    plan = scaled(plan)
    load = flow(plan).load
    overloaded = overloads(plan, load)
    busy = [
        work / shop.servers for work, shop in zip(load, plan.shops, strict=True) if shop.servers
    ]
    notes, figures, cost, top_up = list(overloaded.values()), None, None, None
    try:
        figures = None if overloaded else evaluate(plan)
        if goal.servers or not overloaded:
            cost = optimize(scaled(fleet), goal, compare=False).solution.cost
            kept = replace(goal, keep_stock=True, keep_priorities=True)
            topped = optimize(plan, kept, compare=False).solution.fleet
            top_up = topped.cost - (plan.cost - plan.server_cost)
    except (InputError, UnreachableError) as error:
        notes += [line for line in str(error).splitlines() if line not in notes]
    return WhatIf(
        demand=float(demand),
        repair_time=float(time),
        utilisation=float(max(busy)) if busy else None,
        availability=figures.availability if figures else None,
        backorders=figures.backorders if figures else None,
        fill_rate=figures.fill_rate if figures else None,
        cost=cost,
        top_up=top_up,
        overloaded=bool(overloaded),
        note=" ".join(notes),
    )

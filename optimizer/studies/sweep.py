"""What a plan would deliver, and what the goal would cost, if the inputs were wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from metric.analysis.validity import reasons_to_simulate
from metric.errors import InputError
from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow, overloads
from metric.fleet.supply_graph import supply_graph
from metric.progress import Progress, part_of, silent
from metric.shops.solver import ShopSolver
from optimizer.planning.assess import assess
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
    basis: Literal["analysis", "simulation"] = "analysis"
    """The latter if any row was simulated."""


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
    first = part_of(progress, 0, share)
    found = None if as_stocked else optimize(fleet, options, first, compare=False)
    plan = found.fleet if found else fleet
    if options.budget is not None:
        figures = found.figures if found else assess(plan, seed=options.seed)
        # A simulated level that was met by luck would call for a top-up in the next simulation.
        doubt = (figures.half_width or 0.0) * (options.measure == "joint")
        reached = figures.measures[options.measure] - max(doubt, 1e-9)
        options = replace(options, budget=None, target=max(reached, 0))
    rows = []
    for done, factors in enumerate(pairs, start=1):
        progress("Demand × {:g}, repair time × {:g}".format(*factors), done * share)
        known = found.figures if found and factors == (1, 1) else None
        rows.append(_what_if(fleet, plan, options, *factors, known))
    scaled = (_scaled(plan, *factors) for factors in pairs)
    simulated = any(reasons_to_simulate(f, ShopSolver(f, supply_graph(f))) for f in scaled)
    return Sweep(plan, options, rows, "simulation" if simulated else "analysis")


def _scaled(fleet: Fleet, demand: float, time: float) -> Fleet:
    rate = fleet.failure_rate * demand
    return replace(fleet, failure_rate=rate, repair_time=fleet.repair_time * time)


def _what_if(
    fleet: Fleet, plan: Fleet, goal: Options, demand: float, time: float, known: Figures | None
) -> WhatIf:
    """The figures are `known` in the row that the plan was made for, which needs no new plan."""
    plan = _scaled(plan, demand, time)
    load = flow(plan).load
    overloaded = overloads(plan, load)
    busy = [
        work / shop.servers for work, shop in zip(load, plan.shops, strict=True) if shop.servers
    ]
    notes, figures, cost, top_up = list(overloaded.values()), None, None, None
    try:
        figures = known or (None if overloaded else assess(plan, seed=goal.seed))
        if known:
            cost, top_up = plan.cost, 0.0
        elif goal.servers or not overloaded:
            cost = optimize(
                _scaled(fleet, demand, time), goal, compare=False, promised=False
            ).fleet.cost
            kept = replace(goal, keep_stock=True, move_stock=False, keep_priorities=True)
            topped = optimize(plan, kept, compare=False, promised=False).fleet
            top_up = topped.cost - (plan.cost - plan.server_cost)
    except (InputError, UnreachableError) as error:
        notes += [line for line in str(error).splitlines() if line not in notes]
    return WhatIf(
        demand=float(demand),
        repair_time=float(time),
        utilisation=float(max(busy)) if busy else None,
        availability=figures.availability if figures and plan.size_known else None,
        backorders=figures.backorders if figures else None,
        fill_rate=figures.fill_rate if figures else None,
        cost=cost,
        top_up=top_up,
        overloaded=bool(overloaded),
        note=" ".join(notes),
    )

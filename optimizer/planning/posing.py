"""From a fleet and the options to the problem that the search solves."""

from dataclasses import replace

import numpy as np

from metric.errors import InputError
from metric.fleet.fleet import Fleet
from metric.fleet.floors import floors
from metric.fleet.flow import flow, overloads
from metric.fleet.measures import AVAILABILITY, BACKORDERS, UNFILLED, Measure
from metric.fleet.supply_graph import USUAL_AVAILABILITY, SupplyGraph, supply_graph
from metric.shops.solver import ShopSolver
from optimizer.marginal.stock import Problem
from optimizer.planning.owned_stock import owned_totals
from optimizer.problem.goal import Goal, limits
from optimizer.problem.options import Options
from optimizer.shops.choice import with_servers, with_stable_servers

_BUSIEST_START = 0.97


def pose(fleet: Fleet, options: Options) -> tuple[Fleet, Problem]:
    """The fleet that the search starts from, and its problem. Raises InputError."""
    expected = float(np.clip(options.target or USUAL_AVAILABILITY, 0.5, 0.999))
    if options.keep_stock or options.move_stock:
        # Like its stock, the servers that an earlier plan bought are owned by now.
        fleet = replace(fleet, shops=tuple(replace(s, added_servers=0) for s in fleet.shops))
    for shop, servers in options.least_servers:
        fleet = with_servers(fleet, shop, max(servers, fleet.shops[shop].servers or 0))
    load = flow(fleet).load
    if options.servers:
        running = load * expected if fleet.rules.idle_when_down else load
        busiest = 1 if options.measure == "ample_capacity" else _BUSIEST_START
        fleet = with_stable_servers(fleet, running, busiest)
    if overloaded := overloads(fleet, load):
        raise InputError(overloaded.values())
    network = supply_graph(fleet, expected)
    kept = fleet.stock * options.keep_stock
    owned = owned_totals(fleet) if options.move_stock else kept.sum(axis=1)
    goal = _goal(network, options, float(fleet.unit_cost @ owned))
    # Owned spares cost nothing, which is the same as having to stock them somewhere.
    least = np.maximum(fleet.min_stock, owned * options.move_stock)
    bounds = limits(network, kept, least, fleet.max_stock)
    return fleet, Problem(ShopSolver(fleet, network), goal, bounds)


def _goal(network: SupplyGraph, options: Options, paid: float) -> Goal:
    least = np.array([floor.least for floor in floors(network.fleet)])
    goal = Goal(AVAILABILITY[options.measure], least)
    if options.budget is not None:
        goal = replace(goal, budget=options.budget + paid)
    elif options.target_fill_rate is not None:
        goal = Goal(Measure(UNFILLED), least, target=options.target_fill_rate - 1)
    elif options.target_backorders is not None:
        goal = Goal(Measure(BACKORDERS), least, target=-options.target_backorders)
    else:
        goal = replace(goal, target=options.target or 0.0)
    if 0 in (options.target, options.target_fill_rate):
        goal = replace(goal, target=-np.inf)
    rates = network.flow
    if (rates.in_transit + rates.repairs * network.fleet.repair_time).any():
        # Cutting negligible tails must not make perfection look reachable.
        target = goal.perfect + 1e-9 if goal.target >= goal.perfect else goal.target
        goal = replace(goal, target=target, floors=np.where(least < 1, least, 1 + 1e-9))
    return goal
